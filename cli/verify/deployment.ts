import { ALEXA_REGIONS, type AlexaRegion, LAMBDA_REGIONS } from '../../protocol/alexa/regions.ts';
import { isLoopback } from '../../protocol/loopback.ts';
import { deploymentNameIn, homeRegionIn, readStackOutputs, regionsLeftOutOf } from '../stack-outputs.ts';
import { UsageError } from '../usage-error.ts';

export interface VerifyFlags {
  readonly outputs: readonly string[];
  readonly stack?: string;
  readonly awsRegion?: string;
  readonly profile?: string;
  readonly stateApiUrl?: string;
  readonly json?: boolean;
}

/** The Lambda alias that Alexa calls in one of its regions. */
export interface Endpoint {
  readonly region: AlexaRegion;
  readonly awsRegion: string;
  readonly arn: string;
}

/** A deployment, as its outputs describe it. */
export interface Deployment {
  readonly name: string;
  /** Absent if only the AWS profile can tell. */
  readonly homeRegion?: string;
  readonly skillId: string;
  readonly endpoints: readonly Endpoint[];
  readonly regionsLeftOut: readonly AlexaRegion[];
  readonly stateApiUrl: URL;
  readonly apiKeySecretId?: string;
}

/** @throws UsageError If the outputs are not those of one whole skill. */
export async function readDeployment(flags: VerifyFlags): Promise<Deployment> {
  const outputs = await readStackOutputs(flags.outputs, flags.stack === undefined ? [] : [flags.stack]);
  const [name, skillId] = [deploymentNameIn(outputs), outputs('SkillId')];
  if (!name || !skillId)
    throw new UsageError(
      "the outputs have no AdminFunctionName or SkillId: add those of the skill's home stack",
    );
  const endpoints = ALEXA_REGIONS.flatMap((region) => {
    const arn = outputs(`DirectiveEndpoint${region}`);
    return arn ? [{ region, awsRegion: LAMBDA_REGIONS[region], arn }] : [];
  });
  if (endpoints.length === 0)
    throw new UsageError('the outputs have no DirectiveEndpoint: write them with "cdk deploy --all"');
  const stateApiUrl = URL.parse((flags.stateApiUrl ?? outputs('StateApiUrl') ?? '').trim());
  const isSafe =
    stateApiUrl?.protocol === 'http:' ? isLoopback(stateApiUrl.hostname) : stateApiUrl?.protocol === 'https:';
  if (!stateApiUrl || !isSafe)
    throw new UsageError("--state-api-url must give the state API's https address");
  return {
    name,
    homeRegion: flags.awsRegion ?? homeRegionIn(outputs),
    skillId,
    endpoints,
    regionsLeftOut: regionsLeftOutOf(outputs),
    stateApiUrl,
    apiKeySecretId: outputs('ApiKeySecretId'),
  };
}
