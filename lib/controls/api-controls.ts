import {
  AccessLogFormat,
  type EndpointConfiguration,
  EndpointType,
  LogGroupLogDestination,
  type RestApi,
  SecurityPolicy,
  type StageOptions,
} from 'aws-cdk-lib/aws-apigateway';
import type { IVpcEndpoint } from 'aws-cdk-lib/aws-ec2';
import { AnyPrincipal, Effect, PolicyDocument, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import { ARecord, RecordTarget } from 'aws-cdk-lib/aws-route53';
import { ApiGatewayDomain } from 'aws-cdk-lib/aws-route53-targets';
import { CfnWebACLAssociation } from 'aws-cdk-lib/aws-wafv2';
import type { StateApiControls } from '../props/control-props.ts';

/**
 * Keys and tokens travel in headers and bodies, so none is in this list. Nor is the error's message, which for a bad
 * signature quotes the request's headers.
 *
 * @see https://docs.aws.amazon.com/apigateway/latest/developerguide/api-gateway-variables-for-access-logging.html
 */
const ACCESS_LOG = {
  requestId: '$context.requestId',
  time: '$context.requestTime',
  sourceIp: '$context.identity.sourceIp',
  caller: '$context.identity.userArn',
  method: '$context.httpMethod',
  path: '$context.path',
  status: '$context.status',
  error: '$context.error.responseType',
  latency: '$context.responseLatency',
};

export function accessLogsTo(logGroup: ILogGroup): StageOptions {
  return {
    accessLogDestination: new LogGroupLogDestination(logGroup),
    accessLogFormat: AccessLogFormat.custom(JSON.stringify(ACCESS_LOG)),
  };
}

interface Reach {
  readonly endpointConfiguration: EndpointConfiguration;
  readonly policy?: PolicyDocument;
}

/**
 * A regional API, or a private one. With IAM its policy only denies: an Allow would let in any signed request,
 * whatever the caller's own policy says.
 *
 * @see https://docs.aws.amazon.com/apigateway/latest/developerguide/apigateway-authorization-flow.html
 */
export function reachableThrough(endpoints: readonly IVpcEndpoint[] | undefined, usesIam: boolean): Reach {
  if (!endpoints) return { endpointConfiguration: { types: [EndpointType.REGIONAL] } };
  const ids = { 'aws:SourceVpce': endpoints.map(({ vpcEndpointId }) => vpcEndpointId) };
  const calls = {
    principals: [new AnyPrincipal()],
    actions: ['execute-api:Invoke'],
    resources: ['execute-api:/*'],
  };
  const statements = [
    new PolicyStatement({ ...calls, effect: Effect.DENY, conditions: { StringNotEquals: ids } }),
    ...(usesIam ? [] : [new PolicyStatement({ ...calls, conditions: { StringEquals: ids } })]),
  ];
  return {
    endpointConfiguration: { types: [EndpointType.PRIVATE], vpcEndpoints: [...endpoints] },
    policy: new PolicyDocument({ statements }),
  };
}

export function addWebAclAndDomain(api: RestApi, { webAcl, domain }: StateApiControls): void {
  if (webAcl) {
    new CfnWebACLAssociation(api, 'WebAcl', {
      webAclArn: typeof webAcl === 'string' ? webAcl : webAcl.attrArn,
      resourceArn: api.deploymentStage.stageArn,
    });
  }
  if (!domain) return;
  const { domainName, certificate, hostedZone: zone } = domain;
  // No base path: API Gateway would leave it in the path that the ingest Lambda routes by.
  const name = api.addDomainName('Domain', {
    domainName,
    certificate,
    securityPolicy: SecurityPolicy.TLS_1_2,
  });
  if (zone) {
    const target = RecordTarget.fromAlias(new ApiGatewayDomain(name));
    new ARecord(api, 'DomainRecord', { zone, recordName: `${domainName}.`, target });
  }
}
