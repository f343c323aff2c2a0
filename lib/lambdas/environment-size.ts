import { Annotations, Aws, Stack, Tokenization } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { InvalidSettings } from '../props/faults.ts';

/**
 * Lambda's limit, which it applies to the variables as one JSON object.
 *
 * @see https://docs.aws.amazon.com/lambda/latest/dg/gettingstarted-limits.html
 */
const MAX_BYTES = 4096;
/** What a deploy-time value, such as an ARN or an address, is assumed to take at most. */
const UNKNOWN_BYTES = 150;
const PSEUDO_PARAMETERS = {
  [Aws.ACCOUNT_ID]: '123456789012',
  [Aws.PARTITION]: 'aws',
  [Aws.URL_SUFFIX]: 'amazonaws.com',
};

/** The props behind the variables that can grow. */
const PROPS: Readonly<Record<string, string>> = {
  IDENTITY: 'identityServers',
  DEVICE_CLOUD: 'deviceCloud',
  DEVICE_DEFAULTS: 'deviceDefaults',
  APP_LINKING: 'appLinking',
};

/**
 * Warns if deploy-time values may overfill a Lambda's environment.
 *
 * @throws InvalidSettings if what is known at synth already does.
 */
export function checkEnvironmentSize(
  scope: Construct,
  lambda: string,
  variables: Record<string, string>,
): void {
  const all = measure(scope, variables);
  if (all.known + all.unknowns * UNKNOWN_BYTES <= MAX_BYTES) return;
  const shares = Object.entries(PROPS)
    .flatMap(([name, prop]) => (name in variables ? { prop, ...measure(scope, variables[name]) } : []))
    .sort((one, other) => other.known - one.known)
    .map(({ prop, known }) => `${prop} takes ${known}`);
  const size = `the ${lambda} Lambda's environment has ${all.known} bytes, and ${MAX_BYTES} fit: ${shares.join(', ')}`;
  if (all.known > MAX_BYTES)
    throw new InvalidSettings(`"${scope.node.path}"`, [{ field: '', message: size }]);
  Annotations.of(scope).addWarningV2(
    'cdk-alexa-smart-home:environmentSize',
    `The deployment may fail. Before its deploy-time values, ${size}.`,
  );
}

function measure(scope: Construct, value: unknown): { known: number; unknowns: number } {
  const known = { ...PSEUDO_PARAMETERS, [Aws.REGION]: Stack.of(scope).region };
  const text = Object.entries(known).reduce(
    (json, [token, its]) => json.replaceAll(token, its),
    JSON.stringify(value),
  );
  const fragments = Tokenization.reverseString(text);
  const literal = fragments
    .mapTokens({ mapToken: () => '' })
    .join({ join: (left, right) => `${left}${right}` });
  return { known: Buffer.byteLength(literal), unknowns: fragments.tokens.length };
}
