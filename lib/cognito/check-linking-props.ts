import { Duration } from 'aws-cdk-lib';
import { Construct } from 'constructs';
import * as z from 'zod/mini';
import { faultIf, faultsOfShape, InvalidSettings } from '../props/faults.ts';
import * as field from '../props/fields.ts';
import type { CognitoAccountLinkingProps } from './linking-props.ts';

const MILLISECONDS = { seconds: 1000, minutes: 60_000 };

/**
 * A duration whose minimum is one of Amazon's account-linking rules, and whose maximum is Cognito's limit.
 *
 * @see https://developer.amazon.com/docs/alexaplus/account-linking/requirements-account-linking.html
 */
function durationWithin(
  rule: string,
  [min, max]: readonly [Duration, Duration],
  unit: keyof typeof MILLISECONDS,
  consequence: string,
): z.ZodMiniType {
  const within = (test: (milliseconds: number) => boolean) => (value: Duration) =>
    test(value.toMilliseconds());
  return z.optional(
    z
      .custom<Duration>(
        (value) => value instanceof Duration && !value.isUnresolved(),
        'must be a fixed Duration',
      )
      .check(
        z.refine(
          within((length) => length >= min.toMilliseconds()),
          `breaks the rule ${rule}: it must be at least ${min.toHumanString()}, or ${consequence}`,
        ),
        z.refine(
          within((length) => length <= max.toMilliseconds()),
          `must be at most ${max.toHumanString()}, Cognito's limit`,
        ),
        z.refine(
          within((length) => length % MILLISECONDS[unit] === 0),
          `must be a whole number of ${unit}`,
        ),
      ),
  );
}

const SHAPE: Record<keyof CognitoAccountLinkingProps, z.ZodMiniType> = {
  vendorId: field.vendorId,
  loginDomain: field.loginDomain,
  userPool: z.optional(z.custom((value) => Construct.isConstruct(value), 'must be a Cognito user pool')),
  selfSignUp: z.optional(z.boolean()),
  deletionProtection: z.optional(z.boolean()),
  managedLogin: z.optional(z.boolean()),
  identityProviders: z.optional(z.array(z.object({ name: z.string() })).check(z.minLength(1))),
  appRedirectUris: z.optional(z.array(field.httpsUrl)),
  accessTokenValidity: durationWithin(
    'access-token-ttl',
    [Duration.hours(1), Duration.days(1)],
    'minutes',
    'tokens expire on their way here and directives fail',
  ),
  refreshTokenValidity: durationWithin(
    'refresh-token-ttl',
    [Duration.days(180), Duration.days(3650)],
    'minutes',
    'every customer is unlinked that soon after signing in',
  ),
  refreshTokenRotation: z.optional(
    z.strictObject({
      gracePeriod: durationWithin(
        'rotation-grace',
        [Duration.seconds(30), Duration.seconds(60)],
        'seconds',
        'a refresh that Alexa repeats fails and unlinks the customer',
      ),
    }),
  ),
};

export function isExistingDomain(loginDomain: string): boolean {
  // An unresolved CDK token also contains a dot. That is right, as it can only refer to an existing domain.
  return loginDomain.includes('.');
}

/** @throws InvalidSettings naming every wrong prop. */
export function checkLinkingProps(linking: Construct, props: CognitoAccountLinkingProps): void {
  const { userPool, loginDomain } = props;
  const faults = [
    ...faultsOfShape(z.strictObject(SHAPE), props),
    ...(['selfSignUp', 'deletionProtection'] as const).flatMap((name) =>
      faultIf(
        userPool !== undefined && props[name] !== undefined,
        name,
        'applies to a new pool only: set it on your userPool',
      ),
    ),
    ...faultIf(
      userPool === undefined && typeof loginDomain === 'string' && isExistingDomain(loginDomain),
      'loginDomain',
      'must be a prefix with no dots, because a new pool has no domain yet',
    ),
  ];
  if (faults.length > 0) throw new InvalidSettings(`CognitoAccountLinking "${linking.node.path}"`, faults);
}
