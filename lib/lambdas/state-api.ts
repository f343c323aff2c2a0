import { Duration, Validations } from 'aws-cdk-lib';
import {
  AuthorizationType,
  EndpointType,
  LambdaIntegration,
  ResponseType,
  RestApi,
} from 'aws-cdk-lib/aws-apigateway';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import type { Deployment } from '../home/deployment.ts';
import { SkillFunction } from './skill-function.ts';

const STAGE = 'live';
/**
 * Below API Gateway's 29 s timeout, so that the caller never gets a 504 for a request that the Lambda goes on to
 * finish.
 */
const TIMEOUT = Duration.seconds(25);
/**
 * A twentieth of an account's default quota, so that a runaway caller cannot starve other APIs or the directive
 * Lambda.
 */
const DEFAULT_RATE_LIMIT = 500;
const DEFAULT_BURST_LIMIT = 1000;

const NO_ACCOUNT_ROLE =
  "API Gateway's logs need a role that is set once for the whole account, which a construct must not take over. " +
  'The ingest Lambda keeps the log.';
const ACKNOWLEDGED = {
  'AwsSolutions-APIG1': NO_ACCOUNT_ROLE,
  'AwsSolutions-APIG6': NO_ACCOUNT_ROLE,
  'AwsSolutions-APIG2': 'The ingest Lambda checks every request, and names the field at fault.',
  'AwsSolutions-APIG3':
    "One authenticated backend calls it, under a throttle. A web ACL is the maker's choice.",
  'AwsSolutions-COG4': "The caller is the maker's backend, not a signed-in user.",
};

/** The ingest Lambda behind a REST API, which unlike an HTTP API hands on a path still percent-encoded. */
export class StateApi extends Construct {
  readonly function: LambdaFunction;
  readonly api: RestApi;
  /** Without a slash at the end, so that `/v1/…` can follow. */
  readonly url: string;
  readonly #apiKey?: ISecret;

  constructor(scope: Construct, id: string, deployment: Deployment) {
    super(scope, id);
    const { stateApi, ingestCapacity } = deployment.props;
    this.#apiKey = deployment.secrets.apiKey?.secret;
    this.function = new SkillFunction(this, 'Handler', {
      lambda: 'ingest',
      deployment,
      settings: deployment.settings,
      description: "Takes devices, state and events from the maker's backend",
      timeout: TIMEOUT,
      capacity: ingestCapacity,
    }).function;

    this.api = new RestApi(this, 'Api', {
      restApiName: `${deployment.name}-state`,
      description: 'The state API of an Alexa Smart Home backend',
      endpointTypes: [EndpointType.REGIONAL],
      // Otherwise API Gateway decodes every body as UTF-8, which corrupts one in another charset.
      binaryMediaTypes: ['*/*'],
      cloudWatchRole: false,
      deployOptions: {
        stageName: STAGE,
        throttlingRateLimit: stateApi?.rateLimit ?? DEFAULT_RATE_LIMIT,
        throttlingBurstLimit: stateApi?.burstLimit ?? DEFAULT_BURST_LIMIT,
      },
    });
    // RestApi outputs its address under a generated key. The skill outputs it under a readable one.
    this.api.node.tryRemoveChild('Endpoint');
    this.url = this.api.url.replace(/\/$/, '');
    this.api.root
      .resourceForPath('v1/{proxy+}')
      .addMethod('ANY', new LambdaIntegration(this.function, { allowTestInvoke: false }), {
        authorizationType: this.#apiKey ? AuthorizationType.NONE : AuthorizationType.IAM,
      });
    this.#answerWithProblems();

    const validations = Validations.of(this.api);
    for (const [id, reason] of Object.entries(ACKNOWLEDGED)) validations.acknowledge({ id, reason });
    if (this.#apiKey) {
      validations.acknowledge({
        id: 'AwsSolutions-APIG4',
        reason: 'The ingest Lambda checks the API key before it does anything else.',
      });
    }
  }

  grantAccess(grantee: IGrantable): Grant {
    if (this.#apiKey) return this.#apiKey.grantRead(grantee);
    return Grant.addToPrincipal({
      grantee,
      actions: ['execute-api:Invoke'],
      resourceArns: [this.api.arnForExecuteApi('*', '/v1/*', STAGE)],
    });
  }

  /**
   * Makes API Gateway's own errors, such as for a bad signature or throttling, problem documents too.
   *
   * @see https://www.rfc-editor.org/rfc/rfc9457#section-3
   */
  #answerWithProblems(): void {
    for (const type of [ResponseType.DEFAULT_4XX, ResponseType.DEFAULT_5XX]) {
      this.api.addGatewayResponse(type.responseType, {
        type,
        responseHeaders: { 'Content-Type': "'application/problem+json'" },
        templates: {
          'application/json': '{"title":"$context.error.responseType","detail":$context.error.messageString}',
        },
      });
    }
  }
}
