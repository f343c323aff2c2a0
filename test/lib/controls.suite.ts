import { describe, expect, it } from '@jest/globals';
import { Template } from 'aws-cdk-lib/assertions';
import { NIST80053R5Checks } from 'cdk-nag';
import { ACCESS } from '../../lib/lambdas/access.ts';
import { variant } from './support/apps.ts';
import { arnOf, controlled, PRIVATE, PUBLIC, uncontrolled, WEB_ACL } from './support/controlled.ts';
import { admits, allows } from './support/iam.ts';
import { replacingProperties } from './support/resource-schemas.ts';
import { ACCOUNT } from './support/template.ts';

const KEY_PROPERTY = {
  'DynamoDB::Table': (table) => table.SSESpecification?.KMSMasterKeyId,
  'SQS::Queue': (queue) => queue.KmsMasterKeyId,
  'SecretsManager::Secret': (secret) => secret.KmsKeyId,
  'Logs::LogGroup': (group) => group.KmsKeyId,
  'Lambda::Function': (lambda) => lambda.KmsKeyArn,
  'SNS::Topic': (topic) => topic.KmsMasterKeyId,
};
/** Each change of a function or an API makes a new one of these. */
const RENEWED = /::(Version|Deployment)$/;

const nistFindings = (skill) =>
  new NIST80053R5Checks()
    .validateScope(skill.node.root)
    .violations.flatMap(({ ruleName, violatingResources }) =>
      violatingResources.map(({ constructPath }) => `${ruleName} ${constructPath}`),
    );
const stackNamed = (app, name) => controlled(app).stacks.find((stack) => stack.name === name);
const keyOf = (stack) => {
  const { id, KeyPolicy } = stack.one('KMS::Key');
  return { arn: arnOf('kms', `key/${id}`, stack.region), policy: KeyPolicy };
};
const via = (service, region = 'us-east-1') => ({ 'kms:ViaService': `${service}.${region}.amazonaws.com` });

export function controlsSuite() {
  describe.each([
    [PUBLIC, 'Acme'],
    [PRIVATE, 'Keys'],
  ])('on %s', (app, keyStack) => {
    const key = () => keyOf(stackNamed(app, keyStack));

    it("pass the AwsSolutions and NIST 800-53 packs and CDK's validator", () => {
      expect([...controlled(app).findings, ...nistFindings(controlled(app).built)]).toEqual([]);
    }, 120_000);

    it('make no circle of dependencies', () => {
      for (const { json } of controlled(app).stacks) expect(() => Template.fromJSON(json)).not.toThrow();
    });

    it('replace nothing when they are switched on, and remove only a topic that gives way', () => {
      const identities = ({ stacks }) =>
        stacks.flatMap(({ name, json }) =>
          Object.entries(json.Resources)
            .filter(([, { Type }]) => !RENEWED.test(Type))
            .map(([id, { Type, Properties = {} }]) =>
              JSON.stringify([Type, name, id, replacingProperties(Type).map((each) => Properties[each])]),
            ),
        );
      const after = identities(controlled(app));
      const lost = identities(uncontrolled(app)).filter((each) => !after.includes(each));
      expect(lost.map((each) => JSON.parse(each)[0])).toEqual(
        app === PRIVATE ? ['AWS::SNS::Topic', 'AWS::SNS::TopicPolicy'] : [],
      );
    }, 120_000);

    it('encrypt all that the home stack stores', () => {
      const keys = Object.entries(KEY_PROPERTY).flatMap(([type, keyIn]) =>
        controlled(app).home.all(type).map(keyIn),
      );
      expect(keys.length).toBeGreaterThan(14);
      expect(new Set(keys)).toEqual(new Set([key().arn]));
    });

    it('let each Lambda use the key through the services that it calls, and in no other way', async () => {
      const NEEDS = {
        dynamodb: ['Decrypt'],
        secretsmanager: ['Decrypt'],
        sqs: ['Decrypt', 'GenerateDataKey'],
      };
      for (const { name, statements } of controlled(app).home.lambdas) {
        const may = (action, context) => allows(statements, `kms:${action}`, key().arn, context);
        for (const service of new Set(Object.values(ACCESS[name]).map(([action]) => action.split(':')[0]))) {
          for (const action of NEEDS[service] ?? []) expect(await may(action, via(service))).toBe(true);
        }
        const others = [may('Decrypt', {}), may('Decrypt', via('s3')), may('CreateGrant', via('dynamodb'))];
        expect(await Promise.all(others)).toEqual([false, false, false]);
      }
    });

    it('give every role the key before anything is encrypted with it', () => {
      const { home } = controlled(app);
      const policy = home.all('IAM::Policy').find(({ id }) => id.includes('KeyUse'));
      expect(policy.Roles.toSorted()).toEqual(
        home
          .all('IAM::Role')
          .map(({ id }) => id)
          .sort(),
      );
      for (const { id } of ['DynamoDB::Table', 'SQS::Queue', 'SecretsManager::Secret'].flatMap((type) =>
        home.all(type),
      )) {
        expect(home.json.Resources[id].DependsOn).toContain(policy.id);
      }
    });

    it("let CloudWatch Logs use the key for the skill's log groups, and no others", async () => {
      const mayWrite = (name) =>
        admits(key(), 'logs.us-east-1.amazonaws.com', 'kms:GenerateDataKey', {
          'kms:EncryptionContext:aws:logs:arn': arnOf('logs', `log-group:${name}`),
        });
      for (const { LogGroupName } of controlled(app).home.all('Logs::LogGroup')) {
        expect(await mayWrite(LogGroupName)).toBe(true);
      }
      expect(await mayWrite('/alexa-smart-home/AcmeTest/ingest')).toBe(false);
    });

    it('put the home Lambdas in the VPC, where Lambda may manage interfaces and their code may not', async () => {
      const anyInterface = arnOf('ec2', 'network-interface/eni-1');
      for (const { VpcConfig, FunctionName, statements } of controlled(app).home.lambdas) {
        const may = (context) => allows(statements, 'ec2:DeleteNetworkInterface', anyInterface, context);
        expect(VpcConfig).toEqual({
          SubnetIds: ['subnet-0123456789abcdef0'],
          SecurityGroupIds: [app === PRIVATE ? 'sg-0123456789abcdef0' : expect.stringMatching(/GroupId$/)],
        });
        expect(await may({})).toBe(true);
        expect(await may({ 'lambda:SourceFunctionArn': arnOf('lambda', `function:${FunctionName}`) })).toBe(
          false,
        );
      }
    });

    it('trace every Lambda and the API', async () => {
      for (const { TracingConfig, statements } of controlled(app).stacks.flatMap(({ lambdas }) => lambdas)) {
        expect(TracingConfig).toEqual({ Mode: 'Active' });
        expect(await allows(statements, 'xray:PutTraceSegments', '*')).toBe(true);
      }
      expect(controlled(app).home.one('ApiGateway::Stage').TracingEnabled).toBe(true);
    });

    it('protect the tables from deletion, and the API with the web ACL', () => {
      const { home } = controlled(app);
      expect(home.all('DynamoDB::Table').map((table) => table.DeletionProtectionEnabled)).toEqual([
        true,
        true,
      ]);
      expect(home.one('WAFv2::WebACLAssociation')).toMatchObject({
        WebACLArn: WEB_ACL,
        ResourceArn: expect.stringMatching(/\/restapis\/\w+\/stages\/live$/),
      });
    });
  });

  it('are off by default, which the NIST pack finds', () => {
    const { built, stacks } = variant('three regions');
    expect(JSON.stringify(stacks.map(({ json }) => json))).not.toMatch(
      /Kms|kms:|Vpc|Tracing|xray|AccessLog|WAF|DeletionProtection/,
    );
    expect(nistFindings(built).join()).toMatch(/LambdaInsideVPC/);
  });

  it("leave Lambda's loop detection on, except for the reporter, which queues for itself", () => {
    const allowed = controlled(PUBLIC).home.lambdas.filter(({ RecursiveLoop }) => RecursiveLoop === 'Allow');
    expect(allowed.map(({ name }) => name)).toEqual(['reporter']);
  });

  it('protect a new user pool from deletion', () => {
    expect(controlled(PUBLIC).home.one('Cognito::UserPool').DeletionProtection).toBe('ACTIVE');
  });

  it("use a key abroad only where the maker gives one, and keep forwarders out of the home's VPC", async () => {
    const [ireland, oregon] = ['Acme-eu-west-1', 'Acme-us-west-2'].map((name) => stackNamed(PUBLIC, name));
    const { arn } = keyOf(stackNamed(PUBLIC, 'Ireland'));
    const keysIn = (stack) =>
      Object.entries(KEY_PROPERTY).flatMap(([type, keyIn]) => stack.all(type).map(keyIn));
    expect([keysIn(ireland), keysIn(oregon)]).toEqual([Array(3).fill(arn), Array(3).fill(undefined)]);
    expect(JSON.stringify([ireland.json, oregon.json])).not.toMatch(/Vpc|ec2:|DefaultPolicy/);
    const { statements } = ireland.lambda('forwarder');
    expect(await allows(statements, 'kms:GenerateDataKey', arn, via('logs', 'eu-west-1'))).toBe(true);
  });

  it("send alarms to the maker's topic, and to the construct's where it has addresses or is abroad", () => {
    const actionsIn = (stack) => [
      ...new Set(stack.all('CloudWatch::Alarm').map(({ AlarmActions }) => AlarmActions.join())),
    ];
    expect(actionsIn(controlled(PRIVATE).home)).toEqual([arnOf('sns', 'oncall')]);
    expect(actionsIn(controlled(PUBLIC).home)).toEqual([
      expect.stringMatching(/^Oncall\w+,SkillAlarmsTopic\w+$/),
    ]);
    expect(actionsIn(stackNamed(PUBLIC, 'Acme-us-west-2'))).toEqual([
      expect.stringMatching(/^AlarmsTopic\w+$/),
    ]);
    expect(controlled(PUBLIC).built.alarmTopics).toHaveLength(4);
  });

  it("let this account's alarms publish to an encrypted topic, and no other account's", async () => {
    const { home } = controlled(PUBLIC);
    const topics = home.all('SNS::TopicPolicy').map(({ PolicyDocument, Topics: [id] }) => {
      const arn = arnOf('sns', id);
      return [{ arn, policy: JSON.parse(JSON.stringify(PolicyDocument).replaceAll(id, arn)) }, 'sns:Publish'];
    });
    const keys = [home, stackNamed(PUBLIC, 'Ireland')].flatMap((stack) => [
      [keyOf(stack), 'kms:GenerateDataKey'],
      [keyOf(stack), 'kms:Decrypt'],
    ]);
    expect(topics).toHaveLength(2);
    for (const [resource, action] of [...topics, ...keys]) {
      const mayFrom = (account) =>
        admits(resource, 'cloudwatch.amazonaws.com', action, {
          'aws:SourceAccount': account,
          'aws:SecureTransport': 'true',
        });
      expect([await mayFrom(ACCOUNT), await mayFrom('999999999999')]).toEqual([true, false]);
    }
  });

  it('put no header, query, body or error message in the access log', () => {
    const { home } = controlled(PUBLIC);
    const { AccessLogSetting, MethodSettings } = home.one('ApiGateway::Stage');
    expect(AccessLogSetting.DestinationArn).toContain('/alexa-smart-home/Acme/access');
    expect(Object.values(JSON.parse(AccessLogSetting.Format)).join(' ').replaceAll('$context.', '')).toBe(
      'requestId requestTime identity.sourceIp identity.userArn httpMethod path status error.responseType responseLatency',
    );
    expect(JSON.stringify(MethodSettings)).not.toMatch(/"DataTraceEnabled":true|LoggingLevel/);
    expect(home.all('ApiGateway::Account')).toEqual([]);
  });

  it('serve the API at the root of the domain, and keep its first address', () => {
    const { home } = controlled(PUBLIC);
    const target = `${home.one('ApiGateway::DomainName').id}.RegionalDomainName`;
    expect(home.one('ApiGateway::BasePathMapping').BasePath).toBeUndefined();
    expect(home.one('Route53::RecordSet')).toMatchObject({
      Name: 'alexa.example.com.',
      AliasTarget: { DNSName: target },
    });
    expect(home.outputs).toMatchObject({
      SkillStateApiDomainTarget: target,
      SkillStateApiUrl: variant('one region').home.outputs.SkillStateApiUrl,
    });
  });

  it('close a private API to other endpoints, and leave it to IAM who may call', () => {
    expect(controlled(PRIVATE).home.one('ApiGateway::RestApi')).toMatchObject({
      EndpointConfiguration: { Types: ['PRIVATE'], VpcEndpointIds: ['vpce-1'] },
      Policy: {
        Statement: [{ Effect: 'Deny', Condition: { StringNotEquals: { 'aws:SourceVpce': ['vpce-1'] } } }],
      },
    });
  });
}
