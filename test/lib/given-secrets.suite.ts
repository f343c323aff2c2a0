import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { Aws, CfnOutput, Fn, PhysicalName, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { Alias, Key } from 'aws-cdk-lib/aws-kms';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { readSettings } from '../../lambda/wiring/settings.ts';
import { SmartHomeSkill } from '../../lib/index.ts';
import { leavesOf } from '../../lib/props/leaves.ts';
import { Rig } from '../support/rig.ts';
import { faultsOf, newStack, PROPS, sketch } from './support/apps.ts';
import { allows, refusedCalls } from './support/iam.ts';
import { ACCOUNT } from './support/template.ts';
import { deploy, tour } from './support/tour.ts';

const OTHER_ACCOUNT = '444455556666';
const partialArn = (name, account = ACCOUNT) => `arn:aws:secretsmanager:us-east-1:${account}:secret:${name}`;
const completeArn = (name, account) => `${partialArn(name, account)}-Zy98Xw`;
const keyArn = (account = ACCOUNT) => `arn:aws:kms:us-east-1:${account}:key/own`;

const HOME = { account: ACCOUNT, region: 'us-east-1' };
const beside = (stack, env) =>
  stack.node.root.node.tryFindChild('Vault') ?? new Stack(stack.node.root, 'Vault', { env });
const made = (scope, name, props) =>
  new Secret(scope, name, { removalPolicy: RemovalPolicy.RETAIN, ...props });

/** Each way to come by a secret. The imported ones exist in `account`, under a KMS key. */
const KINDS = {
  'made with a name': (stack, name) => made(stack, name, { secretName: name }),
  'made without a name': (stack, name) => made(stack, name),
  'made with a name only if needed': (stack, name) =>
    made(stack, name, { secretName: PhysicalName.GENERATE_IF_NEEDED }),
  'made in another stack, under a new key': (stack, name) => {
    const vault = beside(stack, HOME);
    return made(vault, name, { secretName: name, encryptionKey: new Key(vault, `${name}-key`) });
  },
  'made, and imported again by its ARN': (stack, name) =>
    Secret.fromSecretCompleteArn(stack, `${name}-again`, made(stack, name, { secretName: name }).secretArn),
  'imported by name': (stack, name) => Secret.fromSecretNameV2(stack, name, name),
  'imported by name, in a stack with no region': (stack, name) =>
    Secret.fromSecretNameV2(beside(stack), name, name),
  'imported by partial ARN': (stack, name) => Secret.fromSecretPartialArn(stack, name, partialArn(name)),
  "imported by complete ARN, with its key's alias": (stack, name) =>
    Secret.fromSecretAttributes(stack, name, {
      secretCompleteArn: completeArn(name),
      encryptionKey: Alias.fromAliasName(stack, `${name}-key`, 'alias/own'),
    }),
  'imported by an ARN that has Aws.REGION': (stack, name) =>
    Secret.fromSecretCompleteArn(stack, name, completeArn(name).replace('us-east-1', Aws.REGION)),
  "imported by an export's value, as is its key": (stack, name) => {
    const exported = (what, value) =>
      Fn.importValue(
        new CfnOutput(beside(stack, HOME), `${name}-${what}`, {
          value,
          exportName: `${name}-${what}`.replace('/', '-'),
        }).exportName,
      );
    return Secret.fromSecretAttributes(stack, name, {
      secretCompleteArn: exported('arn', completeArn(name)),
      encryptionKey: Key.fromKeyArn(stack, `${name}-key`, exported('key', keyArn())),
    });
  },
  'imported from another account': (stack, name) =>
    Secret.fromSecretCompleteArn(stack, name, completeArn(name, OTHER_ACCOUNT)),
};

// The last ends as a complete ARN does.
const NAMES = ['acme/lwa', 'acme/ring', 'acme/webhook', 'acme/api', 'acme/login-secret'];
const IMPORTED = NAMES.flatMap((name) =>
  [ACCOUNT, OTHER_ACCOUNT].map((account) => ({ arn: completeArn(name, account), keyArn: keyArn(account) })),
);

/** A skill in two regions, whose every secret is of one kind. */
function deploymentWith(kind) {
  const { stacks, home } = sketch((stack) => {
    const [lwaSecret, keyRingSecret, webhook, apiKey, credentials] = NAMES.map((name) =>
      KINDS[kind](stack, name),
    );
    new SmartHomeSkill(stack, 'Skill', {
      ...PROPS,
      alexaRegions: ['NA', 'EU'],
      lwaSecret,
      keyRingSecret,
      deviceCloud: { ...PROPS.deviceCloud, secret: webhook },
      stateApi: { auth: { kind: 'apiKey', secret: apiKey } },
      identityServers: [{ kind: 'introspection', url: 'https://login.example.com/introspect', credentials }],
    });
  });
  const secrets = [
    ...stacks.flatMap((stack) => stack.secrets),
    ...(kind.startsWith('imported') ? IMPORTED : []),
  ];
  return { home, secrets, lambdas: home.lambdas };
}

const settingsOf = ({ name, Environment }) => leavesOf(readSettings(name, Environment.Variables));

export function givenSecretsSuite() {
  const rig = new Rig();
  const toured = {};
  beforeAll(async () => {
    Object.assign(toured, deploymentWith('made with a name'));
    await rig.start();
    await deploy(rig, toured.home, toured.home.lambdas);
    await tour(rig, 'NA');
  }, 120_000);
  afterAll(() => rig.stop());

  /** The tour's calls as this Lambda would make them: on whatever it has in the same setting. */
  function callsOf(lambda) {
    const before = settingsOf(toured.home.lambda(lambda.name));
    const now = new Map(settingsOf(lambda));
    const calls = rig.awsCalls
      .filter(({ caller }) => caller === lambda.name)
      .map(({ service, action, resource }) => {
        const [setting] = before.find(([, value]) => value === resource) ?? [];
        return { service, action, resource: now.get(setting) ?? resource };
      });
    return [...new Map(calls.map((call) => [JSON.stringify(call), call])).values()];
  }

  const refusedIn = async ({ lambdas, secrets }) =>
    (await Promise.all(lambdas.map((lambda) => refusedCalls(lambda, callsOf(lambda), secrets)))).flat();

  it('are all read on the tour', () => {
    const read = rig.awsCalls.map(({ resource }) => resource);
    expect(read).toEqual(expect.arrayContaining(NAMES.map((name) => expect.stringContaining(name))));
  });

  it.each(Object.keys(KINDS))('serve every Lambda when %s', async (kind) => {
    const deployment = deploymentWith(kind);
    expect(deployment.lambdas).toHaveLength(4);
    expect(await refusedIn(deployment)).toEqual([]);
  });

  it('are refused to a role that has the ARN without its suffix', async () => {
    const directive = toured.home.lambda('directive');
    const statements = JSON.parse(
      JSON.stringify(directive.statements).replace(/(acme\/webhook)-\w{6}/, '$1'),
    );
    expect(await refusedIn({ ...toured, lambdas: [{ ...directive, statements }] })).toEqual([
      expect.stringMatching(/^directive in us-east-1: secretsmanager:GetSecretValue .*acme\/webhook/),
    ]);
  });

  it('open a key that the app does not know for nothing but themselves', async () => {
    const { statements } = deploymentWith('imported by name').home.lambda('ingest');
    const mayDecrypt = (name, service) =>
      allows(statements, 'kms:Decrypt', keyArn(), {
        'kms:ViaService': `${service}.us-east-1.amazonaws.com`,
        'kms:EncryptionContext:SecretARN': completeArn(name),
      });
    expect(await mayDecrypt('acme/api', 'secretsmanager')).toBe(true);
    expect(await mayDecrypt('acme/ring', 'secretsmanager')).toBe(false);
    expect(await mayDecrypt('acme/api', 's3')).toBe(false);
  });

  it.each([
    [{ ...HOME, region: 'eu-west-1' }, /not in eu-west-1: replicate it there/],
    [undefined, /has no region: set its env\.region to us-east-1/],
    [{ ...HOME, account: OTHER_ACCOUNT }, /another account, so it needs an encryptionKey/],
  ])('are refused at synth when made in a stack of %j', (env, fault) => {
    const stack = newStack();
    const keyRingSecret = made(beside(stack, env), 'ring');
    expect(faultsOf(() => new SmartHomeSkill(stack, 'Skill', { ...PROPS, keyRingSecret }))).toEqual([
      expect.stringMatching(fault),
    ]);
  });

  it('are refused at synth when an ARN is given as the name', () => {
    const stack = newStack();
    const lwaSecret = Secret.fromSecretNameV2(stack, 'Lwa', completeArn('acme/lwa'));
    expect(faultsOf(() => new SmartHomeSkill(stack, 'Skill', { ...PROPS, lwaSecret }))).toEqual([
      expect.stringMatching(/^lwaSecret: .*fromSecretCompleteArn/),
    ]);
  });

  it('bring a warning if the key ring would go with its stack', () => {
    const warningsWith = (removalPolicy) =>
      sketch(
        (stack) =>
          new SmartHomeSkill(stack, 'Skill', {
            ...PROPS,
            keyRingSecret: made(stack, 'ring', { removalPolicy }),
          }),
      ).warnings;
    expect(warningsWith(undefined)).toEqual([expect.stringContaining('keyRingSecret would be deleted')]);
    expect(warningsWith(RemovalPolicy.RETAIN)).toEqual([]);
  });
}
