import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { SETTINGS } from '../../lambda/wiring/settings.ts';
import { ACCESS } from '../../lib/lambdas/access.ts';
import { EmbeddedTables, TABLES } from '../../simulator/aws/tables.ts';
import { deniedCalls } from '../support/access.ts';
import { Rig } from '../support/rig.ts';
import { MAKER_FUNCTION, variant } from './support/apps.ts';
import { allows, refusedCalls, requestsOf } from './support/iam.ts';
import { ACCOUNT } from './support/template.ts';
import { deploy, tour } from './support/tour.ts';

/** AWS makes these calls with the function's role: to keep its log, to poll the queue, to decrypt a secret. */
const MADE_BY_AWS = {
  all: ['logs:CreateLogStream', 'logs:PutLogEvents', 'kms:Decrypt'],
  reporter: ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'],
};
const madeByAws = (lambda) => [...MADE_BY_AWS.all, ...(MADE_BY_AWS[lambda] ?? [])];

const FRANKFURT = `eu-central-1:${ACCOUNT}`;
const secret = (name) => `arn:aws:secretsmanager:${FRANKFURT}:secret:${name}-AbCdEf`;
/** What the variants import. */
const IMPORTED = [
  { arn: secret('own/lwa'), keyArn: `arn:aws:kms:${FRANKFURT}:key/own` },
  { arn: secret('login/alexa-secret') },
];

/** The entries for which an asynchronous test holds. */
async function those(entries, test) {
  const verdicts = await Promise.all(entries.map(test));
  return entries.filter((_, index) => verdicts[index]);
}

export function codeAndTemplateSuite() {
  describe.each([
    ['three regions', 'FE'],
    ['API key, in Frankfurt', 'EU'],
    ['Lambda', 'NA'],
    ['IoT', 'NA'],
    ['shadows', 'NA'],
  ])('the handlers, deployed as "%s" and called from %s', (name, region) => {
    const rig = new Rig();
    const lambdas = [];
    const secrets = () => [...variant(name).home.secrets, ...IMPORTED];
    const callsOf = (lambda) => rig.awsCalls.filter(({ caller }) => caller === lambda.name);

    beforeAll(async () => {
      const { home, stacks } = variant(name);
      const isToured = ({ name, Environment }) =>
        name !== 'forwarder' || Environment.Variables.ALEXA_REGION === region;
      lambdas.push(...stacks.flatMap((stack) => stack.lambdas).filter(isToured));
      await rig.start({
        // The variants have the same tables, so one on the engines shows that those serve.
        ...(name === 'shadows' && { engines: true }),
        handler: name === 'Lambda' ? async () => {} : undefined,
      });
      await deploy(rig, home, lambdas);
      await tour(rig, region);
    }, 120_000);
    afterAll(() => rig.stop());

    it('make no call that their roles refuse, in any region', async () => {
      const everywhere = variant(name).stacks.flatMap((stack) => stack.lambdas);
      const refused = everywhere.map((lambda) => refusedCalls(lambda, callsOf(lambda), secrets()));
      expect((await Promise.all(refused)).flat()).toEqual([]);
    });

    it('use every action of their roles, on every resource', async () => {
      const grants = lambdas.flatMap((lambda) =>
        lambda.statements.flatMap(({ Action, Resource }) =>
          Action.filter((action) => !madeByAws(lambda.name).includes(action)).flatMap((action) =>
            // Lambda itself sends there what it has given up on.
            Resource.filter((pattern) => !pattern.endsWith('-iot-failures')).map((pattern) => ({
              lambda,
              action,
              pattern,
            })),
          ),
        ),
      );
      const unused = await those(grants, async ({ lambda, action, pattern }) => {
        const requests = callsOf(lambda)
          .flatMap((call) => requestsOf(call, lambda, secrets()))
          .filter((request) => request.action === action);
        const grant = [{ Effect: 'Allow', Action: action, Resource: pattern }];
        return (await those(requests, ({ arn }) => allows(grant, action, arn))).length === 0;
      });
      expect(unused.map(({ lambda, action, pattern }) => `${lambda.name} ${action} ${pattern}`)).toEqual([]);
    });

    it('have in their environments the settings that they read, and no other', () => {
      const names = lambdas.map(({ name, Environment }) => [name, Object.keys(Environment.Variables).sort()]);
      const { built, home } = variant(name);
      const isOff = (lambda, setting) =>
        (setting === 'APP_LINKING' && !built.appLinkingSecret) ||
        (setting === 'DEVICE_CLOUD' && ['ingest', 'admin'].includes(lambda) && !/shadow/i.test(name)) ||
        (setting === 'ALEXA_REGION' && lambda === 'directive' && home.region === 'eu-central-1');
      const read = Object.entries(SETTINGS)
        .filter(([lambda]) => lambda !== 'monitor')
        .filter(([lambda]) => lambda !== 'forwarder' || region !== 'NA')
        .map(([lambda, settings]) => [
          lambda,
          Object.keys(settings)
            .filter((setting) => !isOff(lambda, setting))
            .sort(),
        ]);
      expect(Object.fromEntries(names)).toEqual(Object.fromEntries(read));
    });

    it('are pointed at the tables, queue and secrets that the home stack makes', () => {
      const { home } = variant(name);
      const made = [
        ...home.all('DynamoDB::Table').map(({ TableName }) => TableName),
        ...home.all('SecretsManager::Secret').map(({ Name }) => Name),
      ];
      const called = new Set(rig.awsCalls.map(({ resource }) => resource));
      expect([...called]).toEqual(expect.arrayContaining(made));
      const [{ arn }] = requestsOf({ service: 'sqs' }, home.lambda('ingest'));
      expect(arn).toBe(home.one('Lambda::EventSourceMapping').EventSourceArn);
    });

    it("run locally on tables with the template's keys", async () => {
      const localTables = await EmbeddedTables.start();
      const describeTable = (TableName) => localTables.call('DescribeTable', { TableName });
      const described = await Promise.all(Object.values(TABLES).map(describeTable)).finally(() =>
        localTables.close(),
      );
      for (const [kind, TableName] of Object.entries(TABLES)) {
        const { Table } = described.find((each) => each.Table.TableName === TableName);
        const deployed = variant(name)
          .home.all('DynamoDB::Table')
          .find((table) => table.TableName === `Acme-${kind}`);
        for (const part of ['KeySchema', 'AttributeDefinitions', 'GlobalSecondaryIndexes']) {
          expect(Table[part]).toEqual(deployed[part]);
        }
      }
    });
  });

  describe('the access table, to which every end-to-end test is held', () => {
    const PLACES = {
      devicesTable: ['API key, in Frankfurt', `arn:aws:dynamodb:${FRANKFURT}:table/Acme-devices`],
      grantsTable: ['API key, in Frankfurt', `arn:aws:dynamodb:${FRANKFURT}:table/Acme-grants`],
      queue: ['API key, in Frankfurt', `arn:aws:sqs:${FRANKFURT}:Acme-events.fifo`],
      lwaSecret: ['API key, in Frankfurt', secret('own/lwa')],
      keyRingSecret: ['API key, in Frankfurt', secret('Acme/key-ring')],
      webhookSecret: ['API key, in Frankfurt', secret('Acme/webhook')],
      apiKeySecret: ['API key, in Frankfurt', secret('Acme/api-key')],
      appLinkingSecret: ['API key, in Frankfurt', secret('Acme/app-linking')],
      identitySecrets: ['API key, in Frankfurt', secret('login/alexa-secret')],
      homeAlias: ['API key, in Frankfurt', `arn:aws:lambda:${FRANKFURT}:function:Acme-directive:live`],
      makerFunction: ['Lambda', MAKER_FUNCTION],
      commandTopics: ['IoT', `arn:aws:iot:us-east-1:${ACCOUNT}:topic/alexa/user/lamp/commands`],
      noticeTopics: ['IoT', `arn:aws:iot:us-east-1:${ACCOUNT}:topic/alexa/user/notices`],
      shadows: ['shadows', `arn:aws:iot:us-east-1:${ACCOUNT}:thing/acme-1/named`],
    };

    it.each(Object.entries(PLACES))('is what the roles allow on %s', async (resource, [name, arn]) => {
      for (const lambda of variant(name).stacks.flatMap((stack) => stack.lambdas)) {
        const isOwn = (action) => !madeByAws(lambda.name).includes(action);
        const listed = ACCESS[lambda.name][resource] ?? [];
        const ofService = lambda.statements
          .flatMap(({ Action }) => Action)
          .filter((action) => action.startsWith(`${arn.split(':')[2]}:`))
          // iam-simulate refuses to judge an action on a kind of resource that it does not have.
          .filter((action) => action.endsWith('ThingShadow') === arn.includes(':thing/'));
        const allowed = await those(ofService, (action) => allows(lambda.statements, action, arn));
        expect(allowed).toEqual(expect.arrayContaining(listed));
        expect(new Set(allowed.filter(isOwn))).toEqual(new Set(listed.filter(isOwn)));
      }
    });

    it('refuses a call that is not in it', () => {
      const settings = { GRANTS_TABLE: 'grants', KEY_RING_SECRET: 'ring', DEVICE_CLOUD: {} };
      const calls = [
        { caller: 'ingest', service: 'dynamodb', action: 'GetItem', resource: 'grants' },
        { caller: 'ingest', service: 'dynamodb', action: 'Scan', resource: 'grants' },
        { caller: 'ingest', service: 'secretsmanager', action: 'GetSecretValue', resource: 'ring' },
      ];
      expect(deniedCalls(calls, settings)).toEqual([
        expect.stringContaining('ingest Lambda may not call dynamodb:Scan on grantsTable'),
        expect.stringContaining('on keyRingSecret'),
      ]);
    });
  });
}
