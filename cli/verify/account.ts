import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import type { AwsCredentials } from '../../client/state-api/auth.ts';
import {
  type Verification,
  type VerifyRequest,
  verifyAnswerSchema,
} from '../../lambda/operator/verification/contract.ts';
import { member } from '../../protocol/alexa/reply-address.ts';
import { type Finding, fail, sentence, unknown } from '../../protocol/finding.ts';
import { tryParseJson } from '../../protocol/json.ts';
import { UsageError } from '../usage-error.ts';

/** A request may take as long as the slowest Lambda. */
const TIMEOUTS = { connectionTimeout: 10_000, socketTimeout: 40_000 };

interface ClientConfig {
  readonly region?: string;
  readonly profile?: string;
  readonly requestHandler: typeof TIMEOUTS;
}

/** A part of the deployment is broken. Any other error means only that it could not be checked. */
class Broken extends Error {}

/** A Lambda is of a release that cannot check itself. */
export class Outdated extends Error {}

/** AWS's errors that speak of the deployment, and not of the operator's credentials or network. */
const OF_THE_DEPLOYMENT = /NotFound|DoesNotExist|^(KMS|EC2|ENI|InvalidS(ubnet|ecurityGroup)|SubnetIP)/;

/** The finding of a check that ended in an error. */
export function findingOf(error: unknown): Finding {
  const isBroken = error instanceof Broken || (error instanceof Error && OF_THE_DEPLOYMENT.test(error.name));
  return isBroken ? fail(sentence(error)) : unknown(`It could not be checked: ${sentence(error)}`);
}

/** The AWS account, with the operator's own credentials. */
export class Account {
  readonly homeRegion: string;
  readonly credentials: AwsCredentials;
  readonly #profile: string | undefined;

  private constructor(homeRegion: string, credentials: AwsCredentials, profile: string | undefined) {
    this.homeRegion = homeRegion;
    this.credentials = credentials;
    this.#profile = profile;
  }

  /** @throws UsageError If there are no credentials, or the home region is not known. */
  static async open(region: string | undefined, profile: string | undefined): Promise<Account> {
    const { config } = new LambdaClient({ region, profile });
    const homeRegion = await config.region().catch(() => {
      throw new UsageError('name the home region with --aws-region, such as us-east-1');
    });
    const credentials = await config.credentials().catch((error: unknown) => {
      throw new UsageError(`${sentence(error)} Sign in to AWS, or name a profile with --profile.`);
    });
    return new Account(homeRegion, credentials, profile);
  }

  /** Runs `work` with a service's client, and closes the client's connections. */
  async using<Client extends { destroy(): void }, T>(
    Service: new (config: ClientConfig) => Client,
    region: string,
    work: (client: Client) => Promise<T>,
  ): Promise<T> {
    const { credentials } = this;
    const config = {
      region,
      profile: this.#profile,
      credentials,
      requestHandler: TIMEOUTS,
      useQueueUrlAsEndpoint: false,
    };
    const client = new Service(config);
    return work(client).finally(() => client.destroy());
  }

  /** @throws Broken If the function fails, or Lambda has no capacity for it. */
  async invoke(name: string, event: object, region = this.homeRegion): Promise<unknown> {
    const request = new InvokeCommand({ FunctionName: name, Payload: JSON.stringify(event) });
    const { FunctionError, Payload } = await this.using(LambdaClient, region, (lambda) =>
      lambda.send(request),
    ).catch((error: Error) => {
      if (error.name !== 'TooManyRequestsException') throw error;
      throw new Broken(`Lambda throttles ${name}. Check its reserved concurrency.`);
    });
    if (FunctionError) throw new Broken(`${name} failed: see its log in ${region}.`);
    return tryParseJson(Payload?.transformToString() ?? '');
  }

  /** Has one of the stack's Lambdas check itself. */
  async verify(
    name: string,
    verify: VerifyRequest['verify'],
    region = this.homeRegion,
  ): Promise<Verification> {
    const answer = await this.invoke(name, { verify }, region);
    const verification = verifyAnswerSchema.safeParse(answer).data?.event.verification;
    if (verification) return verification;
    // Only a forwarder gives this error for an event that is no directive.
    if (member(answer, 'event', 'payload', 'type') === 'INTERNAL_ERROR')
      throw new Broken(`${name} got no answer from the home region: see its log in ${region}.`);
    throw new Outdated(`${name} is older than this command: deploy this version first.`);
  }
}
