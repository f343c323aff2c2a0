import { Duration } from 'aws-cdk-lib';
import { AuthorizationType, LambdaIntegration, ResponseType, RestApi } from 'aws-cdk-lib/aws-apigateway';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import { accessLogsTo, addWebAclAndDomain, reachableThrough } from '../controls/api-controls.ts';
import { suppress } from '../controls/suppressions.ts';
import type { Deployment } from '../home/deployment.ts';
import { grantReadByIam } from '../home/secret-grants.ts';
import type { ResolvedSecret } from '../home/secrets.ts';
import { SkillFunction, skillLogGroup } from './skill-function.ts';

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

/** The ingest Lambda behind a REST API, which unlike an HTTP API hands on a path still percent-encoded. */
export class StateApi extends Construct {
  readonly function: LambdaFunction;
  readonly api: RestApi;
  /** Without a slash at the end, so that `/v1/…` can follow. */
  readonly url: string;
  readonly #apiKey?: ResolvedSecret;

  constructor(scope: Construct, id: string, deployment: Deployment) {
    super(scope, id);
    const { stateApi = {}, ingestCapacity, tracing } = deployment.props;
    this.#apiKey = deployment.secrets.apiKey;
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
      ...reachableThrough(stateApi.privateEndpoints, !this.#apiKey),
      // Otherwise API Gateway decodes every body as UTF-8, which corrupts one in another charset.
      binaryMediaTypes: ['*/*'],
      // That role is set once for the whole account, so a construct must not take it over.
      cloudWatchRole: false,
      deployOptions: {
        stageName: STAGE,
        throttlingRateLimit: stateApi.rateLimit ?? DEFAULT_RATE_LIMIT,
        throttlingBurstLimit: stateApi.burstLimit ?? DEFAULT_BURST_LIMIT,
        tracingEnabled: tracing,
        ...(stateApi.accessLogs && accessLogsTo(skillLogGroup(this, deployment, 'access'))),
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
    addWebAclAndDomain(this.api, stateApi);

    suppress(
      this.api,
      'AwsSolutions-APIG2',
      'AwsSolutions-APIG6',
      'AwsSolutions-COG4',
      'NIST.800.53.R5-APIGWCacheEnabledAndEncrypted',
      'NIST.800.53.R5-APIGWExecutionLoggingEnabled',
      'NIST.800.53.R5-APIGWSSLEnabled',
    );
    if (!stateApi.accessLogs) suppress(this.api, 'AwsSolutions-APIG1');
    if (!stateApi.webAcl) suppress(this.api, 'AwsSolutions-APIG3');
    if (this.#apiKey) suppress(this.api, 'AwsSolutions-APIG4');
  }

  grantAccess(grantee: IGrantable): Grant {
    if (this.#apiKey)
      return grantReadByIam(this, this.#apiKey, grantee) ?? this.#apiKey.secret.grantRead(grantee);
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
