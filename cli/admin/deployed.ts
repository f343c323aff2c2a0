import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { sentence } from '../../protocol/finding.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import { homeRegionIn, readStackOutputs } from '../stack-outputs.ts';
import { UsageError } from '../usage-error.ts';
import { INVOKE_TIMEOUT, type Route, Throttled } from './route.ts';
import type { TargetOptions } from './target.ts';

/** The outputs that name a function, each with what to do if it is missing. */
const IF_MISSING = {
  AdminFunctionName: "use those of the skill's home stack",
  LinkMonitorFunctionName: "deploy with the linkMonitor prop, and use those of the skill's home stack",
};
type FunctionOutput = keyof typeof IF_MISSING;

const CONNECT_TIMEOUT = 10_000;

const ADVICE: Readonly<Record<string, string>> = {
  CredentialsProviderError: 'Sign in to AWS, or name a profile with --profile.',
  AccessDeniedException: 'These credentials need lambda:InvokeFunction on it.',
  ResourceNotFoundException: 'Check the account, and --aws-region.',
};

/** Invokes the function with the operator's own credentials, so the key ring never leaves AWS. */
export async function deployedRoute(
  options: TargetOptions,
  output: FunctionOutput = 'AdminFunctionName',
): Promise<Route> {
  const { name, region } = await findFunction(options, output);
  const client = new LambdaClient({
    region: options.awsRegion ?? region,
    profile: options.profile,
    requestHandler: { connectionTimeout: CONNECT_TIMEOUT, socketTimeout: INVOKE_TIMEOUT },
  });
  await client.config.region().catch(() => {
    throw new UsageError(`name the AWS region of ${name} with --aws-region, such as us-east-1`);
  });
  return {
    name,
    close: () => client.destroy(),
    async send(request) {
      const { FunctionError, Payload } = await client
        .send(new InvokeCommand({ FunctionName: name, Payload: JSON.stringify(request) }))
        .catch((error: Error) => {
          const Failure = error.name === 'TooManyRequestsException' ? Throttled : UsageError;
          throw new Failure(
            `cannot invoke ${name}: ${sentence(error.message)} ${ADVICE[error.name] ?? ''}`.trim(),
          );
        });
      const answer = tryParseJson(Payload?.transformToString() ?? '');
      if (!FunctionError) return answer;
      const reason = sentence(isObject(answer) ? answer.errorMessage : FunctionError);
      if (reason.startsWith('action:'))
        throw new UsageError(`${name} is older than this command: deploy this version first`);
      throw new UsageError(`${name} failed: ${reason}`);
    },
  };
}

async function findFunction(
  options: TargetOptions,
  output: FunctionOutput,
): Promise<{ name: string; region?: string }> {
  if (options.function !== undefined)
    return { name: options.function, region: /^arn:[^:]+:lambda:([^:]+):/.exec(options.function)?.[1] };
  const { outputs: files = ['cdk-outputs.json'], stack } = options;
  const outputs = await readStackOutputs(files, stack === undefined ? [] : [stack]).catch(
    (error: unknown) => {
      if (options.outputs || stack || !(error instanceof UsageError)) throw error;
      const orLocal = output === 'AdminFunctionName' ? ', or --url for the local runner' : '';
      throw new UsageError(`${error.message}. Or pass --function${orLocal}`);
    },
  );
  const name = outputs(output);
  if (!name) throw new UsageError(`the outputs have no ${output}: ${IF_MISSING[output]}`);
  return { name, region: homeRegionIn(outputs) };
}
