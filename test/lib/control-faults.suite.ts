import { describe, expect, it } from '@jest/globals';
import { CfnParameter, Stack } from 'aws-cdk-lib';
import { UserPool } from 'aws-cdk-lib/aws-cognito';
import { SubnetType, Vpc } from 'aws-cdk-lib/aws-ec2';
import { ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Alias, Key, KeySpec } from 'aws-cdk-lib/aws-kms';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { CognitoAccountLinking, SmartHomeSkill } from '../../lib/index.ts';
import { APP_REDIRECT, faultsOf, LINKING, newStack, PROPS, sketch } from './support/apps.ts';
import {
  arnOf,
  domainIn,
  endpointIn,
  importedKey,
  importedTopic,
  importedVpc,
  newRole,
} from './support/controlled.ts';
import { allows } from './support/iam.ts';

const build = (propsFor, stack = newStack()) =>
  new SmartHomeSkill(stack, 'Skill', { ...PROPS, ...propsFor(stack) });
/** The construct's own warnings, which need no synthesis. */
const warningsOf = (propsFor) =>
  build(propsFor)
    .node.root.node.findAll()
    .flatMap(({ node }) => node.metadata)
    .filter(({ type, data }) => type === 'aws:cdk:warning' && data.includes('cdk-alexa-smart-home:'))
    .map(({ data }) => data);
const webhook = (url) => ({ deviceCloud: { kind: 'webhook', url } });
const clients = (bytes) => ({
  identityServers: [{ ...PROPS.identityServers[0], clientIds: Array(bytes / 50).fill('c'.repeat(45)) }],
});
const newVpc = (stack, props) => new Vpc(stack, 'Vpc', { availabilityZones: ['us-east-1a'], ...props });
const ABROAD = { alexaRegions: ['NA', 'EU'] };

export function controlFaultsSuite() {
  describe('a refusal', () => {
    it.each([
      [/^encryptionKey: must be a KMS key/, () => ({ encryptionKey: arnOf('kms', 'key/1') })],
      [
        /^encryptionKey: must be a KMS key/,
        (stack) => ({ encryptionKey: Alias.fromAliasName(stack, 'A', 'alias/a') }),
      ],
      [
        /^encryptionKey: must be a KMS key/,
        (stack) => ({ encryptionKey: Key.fromKeyArn(stack, 'Key', arnOf('kms', 'alias/company')) }),
      ],
      [
        /^encryptionKey: must be symmetric/,
        (stack) => ({ encryptionKey: new Key(stack, 'Key', { keySpec: KeySpec.RSA_2048 }) }),
      ],
      [
        /^alarmTopic: is encrypted with alias\/aws\/sns/,
        (stack) => ({
          alarmTopic: new Topic(stack, 'Oncall', {
            masterKey: Alias.fromAliasName(stack, 'A', 'alias/aws/sns'),
          }),
        }),
      ],
      [
        /^alarmTopic: is encrypted with alias\/aws\/sns/,
        (stack) => ({
          alarmTopic: Topic.fromTopicAttributes(stack, 'Oncall', {
            topicArn: arnOf('sns', 'oncall'),
            keyArn: arnOf('kms', 'alias/aws/sns'),
          }),
        }),
      ],
      [
        /^encryptionKey: needs one in us-east-1/,
        (stack) => ({ ...ABROAD, encryptionKey: importedKey(stack, 'eu-west-1') }),
      ],
      [
        /^alarmTopic: has one in us-west-2, where/,
        (stack) => ({ alarmTopic: [importedTopic(stack), importedTopic(stack, 'us-west-2')] }),
      ],
      [
        /^alarmTopic: has two/,
        (stack) => ({ alarmTopic: [importedTopic(stack), new Topic(stack, 'Second')] }),
      ],
      [/^alarmTopic: .* not a FIFO/, (stack) => ({ alarmTopic: new Topic(stack, 'Fifo', { fifo: true }) })],
      [/^network\.vpc: must be a VPC/, () => ({ network: { vpc: 'vpc-1' } })],
      [
        /^network\.subnets: must be a selection/,
        (stack) => ({ network: { vpc: importedVpc(stack), subnets: ['subnet-1'] } }),
      ],
      [/^tracing: /, () => ({ tracing: 'false' })],
      [
        /^stateApi\.webAcl: .* REGIONAL/,
        () => ({ stateApi: { webAcl: arnOf('wafv2', 'global/webacl/a/1') } }),
      ],
      [
        /^stateApi\.webAcl: must be in us-east-1/,
        () => ({ stateApi: { webAcl: arnOf('wafv2', 'regional/webacl/a/1', 'eu-west-1') } }),
      ],
      [/^stateApi\.privateEndpoints: must have at least 1/, () => ({ stateApi: { privateEndpoints: [] } })],
      [
        /^stateApi\.domain\.domainName: must be a host/,
        (stack) => ({ stateApi: { domain: { ...domainIn(stack), domainName: 'https://a.example.com' } } }),
      ],
      [
        /^stateApi\.domain\.certificate: must be in us-east-1/,
        (stack) => ({ stateApi: { domain: domainIn(stack, 'eu-west-1') } }),
      ],
      [
        /^stateApi\.domain: .* privateEndpoints/,
        (stack) => ({ stateApi: { domain: domainIn(stack), privateEndpoints: [endpointIn(stack)] } }),
      ],
      [
        /^the directive Lambda's environment has \d+ bytes, and 4096 fit: identityServers takes/,
        () => clients(4000),
      ],
      [
        /^the directive .*: deviceCloud takes \d+, identityServers/,
        () => ({ ...clients(1500), ...webhook(`https://example.com/${'é'.repeat(1100)}`) }),
      ],
      [
        /^the ingest .*: appLinking takes/,
        () => ({ appLinking: { redirectUris: Array(120).fill(APP_REDIRECT) } }),
      ],
    ])('says %s', (fault, propsFor) => {
      expect(faultsOf(() => build(propsFor))).toEqual([expect.stringMatching(fault)]);
    });

    it("says that deletionProtection cannot reach the maker's pool", () => {
      const stack = newStack();
      const props = { ...LINKING, userPool: new UserPool(stack, 'Users'), deletionProtection: true };
      expect(faultsOf(() => new CognitoAccountLinking(stack, 'Linking', props))).toEqual([
        expect.stringMatching(/^deletionProtection: applies to a new pool only/),
      ]);
    });
  });

  describe('a warning', () => {
    it.each([
      [/url is a loopback/, () => webhook('https://localhost/alexa')],
      [/url is a loopback/, () => webhook('https://[::1]:8443')],
      [/url is a private address/, () => webhook('https://10.0.3.7/alexa')],
      [
        /no way out .*PrivateSubnet1/,
        (stack) => ({
          network: { vpc: newVpc(stack, { natGateways: 0, subnetConfiguration: Vpc.DEFAULT_SUBNETS }) },
        }),
      ],
      [
        /no way out .*PublicSubnet1/,
        (stack) => ({ network: { vpc: newVpc(stack), subnets: { subnetType: SubnetType.PUBLIC } } }),
      ],
      [
        /no way out .*IsolatedSubnet1/,
        (stack) => ({ network: { vpc: importedVpc(stack, { isolatedSubnetIds: ['subnet-1'] }) } }),
      ],
      [/alarms in eu-west-1 cannot notify/, (stack) => ({ ...ABROAD, alarmTopic: importedTopic(stack) })],
      [
        /may fail.* directive Lambda's environment/,
        (stack) => ({ ...clients(3300), ...webhook(new CfnParameter(stack, 'Url').valueAsString) }),
      ],
    ])('says %s', (warning, propsFor) => {
      expect(warningsOf(propsFor)).toEqual([expect.stringMatching(warning)]);
    });

    it('is absent for a private webhook behind a NAT gateway, a topic in each region, and settings that fit', () => {
      const warnings = warningsOf((stack) => ({
        ...ABROAD,
        ...clients(3000),
        ...webhook('https://devices.corp.internal/alexa'),
        network: { vpc: newVpc(stack) },
        alarmTopic: [importedTopic(stack), importedTopic(stack, 'eu-west-1')],
      }));
      expect(warnings).toEqual([]);
    });
  });

  it("the maker's topic keeps its default policy, and admits the alarms once the maker gives it another", () => {
    const { stacks } = sketch((stack) => {
      const env = { account: stack.account, region: 'eu-west-1' };
      const ireland = new Topic(new Stack(stack.node.root, 'Ireland', { env }), 'Oncall');
      build(() => ({ ...ABROAD, alarmTopic: [new Topic(stack, 'Oncall'), ireland] }), stack);
      ireland.grantPublish(new ServicePrincipal('events.amazonaws.com'));
    });
    const publishersIn = (name) =>
      stacks
        .find((stack) => stack.name === name)
        .all('SNS::TopicPolicy')
        .flatMap(({ PolicyDocument }) => PolicyDocument.Statement.map(({ Principal }) => Principal.Service));
    expect(publishersIn('Acme')).toEqual([]);
    expect(publishersIn('Ireland').sort()).toEqual(['cloudwatch.amazonaws.com', 'events.amazonaws.com']);
  });

  it.each([
    ['imported', importedKey],
    ["in the skill's stack", (stack) => new Key(stack, 'Key')],
  ])("a backend in another stack can read the webhook's secret under a key that is %s", async (_, keyIn) => {
    const { home, stacks } = sketch((stack) => {
      const skill = build(() => ({ encryptionKey: keyIn(stack) }), stack);
      const env = { account: stack.account, region: stack.region };
      const backend = newRole(new Stack(stack.node.root, 'Backend', { env }), 'Role');
      skill.grantStateApiAccess(backend);
      skill.webhookSecret.grantRead(backend);
    });
    const backend = stacks.find(({ name }) => name === 'Backend');
    const statements = backend.statementsOf(backend.one('IAM::Role').id);
    const mayRead = async (name) => {
      const { arn, keyArn } = home.secrets.find((secret) => secret.arn.includes(name));
      const context = {
        'kms:ViaService': 'secretsmanager.us-east-1.amazonaws.com',
        'kms:EncryptionContext:SecretARN': arn,
      };
      return [
        await allows(statements, 'secretsmanager:GetSecretValue', arn, {}),
        await allows(statements, 'kms:Decrypt', keyArn, context),
      ];
    };
    expect(await mayRead('Acme/webhook')).toEqual([true, true]);
    expect(await mayRead('Acme/key-ring')).toEqual([false, false]);
  });

  it("an imported key brings a warning for each service, and a private API's caller can still read its API key", async () => {
    const { home, warnings } = sketch((stack) => {
      const stateApi = { auth: { kind: 'apiKey' }, privateEndpoints: [endpointIn(stack)] };
      build(() => ({ encryptionKey: importedKey(stack), stateApi }), stack).grantStateApiAccess(
        newRole(stack, 'Caller'),
      );
    });
    expect(warnings.map((each) => /must already allow (\S+)/.exec(each)[1]).sort()).toEqual([
      'cloudwatch.amazonaws.com',
      'logs.us-east-1.amazonaws.com',
    ]);
    expect(home.one('ApiGateway::RestApi').Policy.Statement.map(({ Effect }) => Effect)).toEqual([
      'Deny',
      'Allow',
    ]);
    const caller = home.statementsOf(home.all('IAM::Role').find(({ id }) => id.startsWith('Caller')).id);
    const mayDecrypt = (secret) =>
      allows(caller, 'kms:Decrypt', arnOf('kms', 'key/company'), {
        'kms:ViaService': 'secretsmanager.us-east-1.amazonaws.com',
        'kms:EncryptionContext:SecretARN': arnOf('secretsmanager', `secret:Acme/${secret}-Ab12Cd`),
      });
    expect([await mayDecrypt('api-key'), await mayDecrypt('key-ring')]).toEqual([true, false]);
  });
}
