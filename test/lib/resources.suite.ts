import { readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { CfnQueue } from 'aws-cdk-lib/aws-sqs';
import { SmartHomeSkill } from '../../lib/index.ts';
import {
  newStack,
  PROPS,
  SKILL_ID,
  sketch,
  synthesize,
  VARIANT_NAMES,
  variant,
  withCognito,
} from './support/apps.ts';
import { allows } from './support/iam.ts';
import { ACCOUNT, Template } from './support/template.ts';

const KEY = 'API key, in Frankfurt';

export function resourcesSuite() {
  describe.each(VARIANT_NAMES)('the variant "%s"', (name) => {
    it("passes cdk-nag and CDK's template validator", () => {
      expect(variant(name).findings).toEqual([]);
    }, 120_000);

    it('lets only the given skill invoke each Lambda that Alexa calls', () => {
      const served = variant(name).stacks.filter(({ region }) => region !== 'eu-central-1');
      expect(served.length).toBeGreaterThan(0);
      for (const stack of served) {
        const onDirective = stack
          .all('Lambda::Permission')
          .filter(({ FunctionName }) => /directive/i.test(FunctionName));
        const alias = `arn:aws:lambda:${stack.region}:${ACCOUNT}:function:Acme-directive:live`;
        expect(onDirective.map((each) => [each.Principal, each.EventSourceToken, each.FunctionName])).toEqual(
          [
            ['alexa-connectedhome.amazon.com', SKILL_ID, alias],
            ['alexa-appkit.amazon.com', SKILL_ID, alias],
          ],
        );
      }
    });

    it('runs Node 24 on arm64, and gives every log a retention', () => {
      for (const stack of variant(name).stacks) {
        const groups = stack.all('Logs::LogGroup').filter(({ RetentionInDays }) => RetentionInDays === 30);
        for (const { Runtime, Architectures, LoggingConfig } of stack.lambdas) {
          expect([Runtime, Architectures]).toEqual(['nodejs24.x', ['arm64']]);
          expect(groups.map(({ LogGroupName }) => LogGroupName)).toContain(LoggingConfig.LogGroup);
        }
      }
    });

    it("puts no secret's value in a template, and ties no stack to another by an export", () => {
      for (const { json } of variant(name).stacks) {
        expect(JSON.stringify(json)).not.toMatch(
          /\{\{resolve:|"SecretString"|"Export"|Fn::ImportValue|Custom::/,
        );
      }
    });

    it("sends every alarm to its own region's topic, where CloudWatch may publish", () => {
      for (const stack of variant(name).stacks) {
        const topic = stack.one('SNS::Topic').id;
        const actions = stack.all('CloudWatch::Alarm').map(({ AlarmActions }) => AlarmActions.join());
        expect(new Set(actions)).toEqual(new Set([topic]));
        expect(stack.one('SNS::TopicPolicy').PolicyDocument.Statement).toContainEqual(
          expect.objectContaining({ Effect: 'Allow', Principal: { Service: 'cloudwatch.amazonaws.com' } }),
        );
      }
      expect(variant(name).stacks.flatMap((stack) => stack.all('CloudWatch::Dashboard'))).toHaveLength(1);
    });
  });

  describe('an app with the feature flags of cdk init', () => {
    it('is as clean, and has the same logical ids', () => {
      const flags = JSON.parse(
        readFileSync('node_modules/aws-cdk-lib/recommended-feature-flags.json', 'utf8'),
      );
      const { findings, stacks } = synthesize(
        'us-east-1',
        (stack) => withCognito(stack, { alexaRegions: ['NA', 'EU', 'FE'] }),
        flags,
      );
      const idsIn = (all) =>
        all
          .flatMap(({ json }) => Object.keys(json.Resources))
          .filter((id) => !/(ApiDeployment|CurrentVersion)[0-9A-F]/.test(id));
      expect(findings).toEqual([]);
      expect(idsIn(stacks)).toEqual(idsIn(variant('three regions').stacks));
    });
  });

  describe('the two checkers', () => {
    it('do find what is wrong with a stack', () => {
      const failure = (build) => {
        const { exitCode } = process;
        try {
          return synthesize('us-east-1', build).findings.join();
        } catch (error) {
          return error.message;
        } finally {
          process.exitCode = exitCode;
        }
      };
      const found = failure((stack) => {
        new Bucket(stack, 'Plain');
        new CfnQueue(stack, 'Slow', { visibilityTimeout: 999_999 });
      });
      expect(found).toContain('AwsSolutions-S1');
      expect(found).toContain('VisibilityTimeout');
    });
  });

  describe('storage', () => {
    it('keeps both tables, on demand and with point-in-time recovery', () => {
      const kept = {
        BillingMode: 'PAY_PER_REQUEST',
        PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
        TimeToLiveSpecification: { AttributeName: 'expiresAt', Enabled: true },
        DeletionPolicy: 'RetainExceptOnCreate',
      };
      expect(variant('one region').home.all('DynamoDB::Table')).toMatchObject([kept, kept]);
    });

    it('has a high-throughput FIFO queue with dead letters and partial batch failures', () => {
      const { home } = variant('one region');
      const queue = home.all('SQS::Queue').find(({ QueueName }) => QueueName === 'Acme-events.fifo');
      expect(queue).toMatchObject({
        FifoQueue: true,
        DeduplicationScope: 'messageGroup',
        FifoThroughputLimit: 'perMessageGroupId',
        RedrivePolicy: { deadLetterTargetArn: `arn:aws:sqs:us-east-1:${ACCOUNT}:Acme-dead-letters.fifo` },
      });
      expect(queue.VisibilityTimeout).toBeGreaterThan(home.lambda('reporter').Timeout);
      expect(home.one('Lambda::EventSourceMapping')).toMatchObject({
        FunctionName: 'Acme-reporter',
        FunctionResponseTypes: ['ReportBatchItemFailures'],
      });
      expect(home.one('Events::Rule').Targets).toMatchObject([{ Input: '{"sweep":true}' }]);
    });

    it('is made before the Lambdas, which know it by name only', () => {
      const { home } = variant('one region');
      const needed = [...home.all('DynamoDB::Table'), ...home.all('SecretsManager::Secret')].map(
        ({ id }) => id,
      );
      for (const { id } of home.lambdas) {
        expect(home.json.Resources[id].DependsOn).toEqual(expect.arrayContaining(needed));
      }
    });

    it('has its new reporter before a new directive Lambda sends to it', () => {
      const { home } = variant('one region');
      const idOf = (name) => home.lambdas.find(({ FunctionName }) => FunctionName === `Acme-${name}`).id;
      expect(home.json.Resources[idOf('directive')].DependsOn).toContain(idOf('reporter'));
    });
  });

  describe('secrets', () => {
    const generated = (name) =>
      Object.fromEntries(
        variant(name)
          .home.all('SecretsManager::Secret')
          .map(({ Name, GenerateSecretString }) => [Name, GenerateSecretString]),
      );

    // If this fails, undo the change: CloudFormation would overwrite the secret in every deployed stack.
    it('are generated with settings that never change', () => {
      expect({ ...generated('one region'), ...generated(KEY) }).toEqual({
        'Acme/key-ring': {
          SecretStringTemplate: '{"current":"k1"}',
          GenerateStringKey: 'k1',
          PasswordLength: 64,
          ExcludePunctuation: true,
        },
        'Acme/lwa': {
          SecretStringTemplate: '{"clientId":"not-set"}',
          GenerateStringKey: 'clientSecret',
          ExcludePunctuation: true,
        },
        'Acme/app-linking': {
          SecretStringTemplate: '{"clientId":"not-set"}',
          GenerateStringKey: 'clientSecret',
          ExcludePunctuation: true,
        },
        'Acme/webhook': { PasswordLength: 48, ExcludePunctuation: true },
        'Acme/api-key': {
          SecretStringTemplate: '{}',
          GenerateStringKey: 'current',
          PasswordLength: 48,
          ExcludePunctuation: true,
        },
      });
    });

    it('keep the key ring when the stack goes', () => {
      expect(variant('one region').home.all('SecretsManager::Secret')).toContainEqual(
        expect.objectContaining({ Name: 'Acme/key-ring', DeletionPolicy: 'RetainExceptOnCreate' }),
      );
    });

    it("are the maker's own where given, by complete ARN or by a name that looks like one's ending", async () => {
      const { Environment, statements } = variant(KEY).home.lambda('directive');
      const arn = (name) => `arn:aws:secretsmanager:eu-central-1:${ACCOUNT}:secret:${name}`;
      const mayRead = (name) => allows(statements, 'secretsmanager:GetSecretValue', arn(name));

      expect(Object.keys(generated(KEY))).not.toContain('Acme/lwa');
      expect(Environment.Variables.LWA_SECRET).toBe(arn('own/lwa-AbCdEf'));
      expect(JSON.parse(Environment.Variables.IDENTITY).servers[0].credentialsSecretId).toBe(
        'login/alexa-secret',
      );
      expect(await mayRead('login/alexa-secret-Xy12Zq')).toBe(true);
      expect(await mayRead('login/alexa-secret-of-admins-Xy12Zq')).toBe(false);
    });
  });

  describe('the state API', () => {
    it('is a throttled REST API behind IAM that hands on bodies in any charset intact', () => {
      const { home } = variant('one region');
      expect(home.one('ApiGateway::RestApi').BinaryMediaTypes).toEqual(['*/*']);
      expect(home.one('ApiGateway::Method').AuthorizationType).toBe('AWS_IAM');
      expect(home.one('ApiGateway::Stage').MethodSettings).toMatchObject([
        { ThrottlingRateLimit: 500, ThrottlingBurstLimit: 1000 },
      ]);
      expect(home.outputs.SkillStateApiUrl).toMatch(/\.execute-api\.us-east-1\.amazonaws\.com\/live$/);
    });

    it('goes without IAM only where the Lambda checks a key', () => {
      const { home } = variant(KEY);
      expect(home.one('ApiGateway::Method').AuthorizationType).toBe('NONE');
      expect(JSON.parse(home.lambda('ingest').Environment.Variables.API_AUTH)).toEqual({
        kind: 'apiKey',
        secretId: 'Acme/api-key',
      });
      expect(home.one('ApiGateway::Stage').MethodSettings).toMatchObject([
        { ThrottlingRateLimit: 50, ThrottlingBurstLimit: 80 },
      ]);
    });

    it.each([
      ['iam', 'execute-api:Invoke', /:execute-api:us-east-1:\d+:\w+\/live\/\*\/v1\/\*$/],
      ['apiKey', 'secretsmanager:GetSecretValue', /:secret:Acme\/api-key-/],
    ])('grants a caller what %s needs', (kind, action, resource) => {
      const stack = newStack();
      const skill = new SmartHomeSkill(stack, 'Skill', { ...PROPS, stateApi: { auth: { kind } } });
      const caller = new Role(stack, 'Caller', { assumedBy: new ServicePrincipal('ec2.amazonaws.com') });
      skill.grantStateApiAccess(caller);

      const template = Template.of(stack);
      expect(template.statementsOf(stack.getLogicalId(caller.node.defaultChild))).toMatchObject([
        { Action: expect.arrayContaining([action]), Resource: [expect.stringMatching(resource)] },
      ]);
    });
  });

  describe('AWS IoT Core', () => {
    it('has a rule for each topic, which may invoke the ingest Lambda and passes the payload as one value', () => {
      const { home } = variant('IoT');
      const rules = home.all('IoT::TopicRule');
      const selection = "topic() AS iotTopic, encode(*, 'base64') AS iotPayload, timestamp() AS iotTime";
      expect(rules.map(({ TopicRulePayload }) => TopicRulePayload.Sql)).toEqual(
        ['state', 'events', 'outcomes/+'].map((topic) => `SELECT ${selection} FROM 'alexa/+/+/${topic}'`),
      );
      const allowed = home
        .all('Lambda::Permission')
        .filter(({ Principal }) => Principal === 'iot.amazonaws.com');
      expect(allowed.map(({ SourceArn }) => SourceArn)).toEqual(rules.map(({ id }) => `${id}.Arn`));
    });

    it('keeps things without the prefix away from the Lambda, and from every role', async () => {
      const { home } = variant('shadows');
      const sql = home.all('IoT::TopicRule').map(({ TopicRulePayload }) => TopicRulePayload.Sql);
      expect(sql.slice(3).map((text) => text.split(' FROM ')[1])).toEqual([
        "'$aws/things/+/shadow/update/documents' WHERE startswith(topic(3), 'acme-')",
        "'$aws/things/+/shadow/name/+/update/documents' WHERE startswith(topic(3), 'acme-')",
        "'$aws/events/presence/+/+' WHERE startswith(topic(5), 'acme-')",
      ]);
      const truck = `arn:aws:iot:us-east-1:${ACCOUNT}:thing/truck-1`;
      for (const { statements } of home.lambdas)
        expect(await allows(statements, 'iot:GetThingShadow', truck)).toBe(false);
      expect(JSON.stringify(variant('IoT').home.json)).not.toContain('ThingShadow');
    });

    it('keeps a message that Lambda gives up on', async () => {
      const { home } = variant('IoT');
      const { FunctionName, DestinationConfig } = home.one('Lambda::EventInvokeConfig');
      expect(FunctionName).toBe('Acme-ingest');
      expect(
        await allows(
          home.lambda('ingest').statements,
          'sqs:SendMessage',
          DestinationConfig.OnFailure.Destination,
        ),
      ).toBe(true);
    });

    it('is absent from a stack with a webhook', () => {
      expect(JSON.stringify(variant('one region').home.json)).not.toMatch(/AWS::IoT|iot:|iot-failures/);
    });
  });

  describe('capacity', () => {
    it('reserves nothing by default, and gives the directive Lambda the most memory', () => {
      const { home } = variant('one region');
      expect(
        home.lambdas.map((each) => [each.name, each.MemorySize, each.ReservedConcurrentExecutions]),
      ).toEqual([
        ['ingest', 512, undefined],
        ['reporter', 512, undefined],
        ['admin', 512, undefined],
        ['directive', 1024, undefined],
      ]);
      expect(home.lambda('directive').Timeout).toBeGreaterThanOrEqual(8);
    });

    it('limits the reporters that the queue runs, by default and by the prop', () => {
      const limitOf = ({ home }) => home.one('Lambda::EventSourceMapping').ScalingConfig?.MaximumConcurrency;
      const reporterCapacity = { maxConcurrency: 5, reservedConcurrency: 50 };
      expect(limitOf(variant('one region'))).toBe(100);
      expect(limitOf(sketch((stack) => withCognito(stack, { reporterCapacity })))).toBe(5);
    });

    it('follows the props, and polls within the reservation', () => {
      const { home, stacks } = variant(KEY);
      const ireland = stacks.find(({ region }) => region === 'eu-west-1');
      expect([home.lambda('directive'), ireland.lambda('forwarder')]).toMatchObject([
        { MemorySize: 2048, ReservedConcurrentExecutions: 40 },
        { MemorySize: 512, ReservedConcurrentExecutions: 40 },
      ]);
      for (const stack of [home, ireland]) {
        expect(stack.one('Lambda::Alias')).toMatchObject({
          FunctionVersion: `${stack.one('Lambda::Version').id}.Version`,
          ProvisionedConcurrencyConfig: { ProvisionedConcurrentExecutions: 2 },
        });
      }
      expect(home.lambda('ingest').MemorySize).toBe(256);
      expect(home.one('Lambda::EventSourceMapping').ScalingConfig).toEqual({ MaximumConcurrency: 9 });
    });
  });
}
