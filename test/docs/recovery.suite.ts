import { randomBytes } from 'node:crypto';
import { afterEach, beforeEach, expect, it } from '@jest/globals';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { SmartHomeSkill } from '../../lib/index.ts';
import { HOUR } from '../../protocol/durations.ts';
import { LWA_CLIENT } from '../../simulator/amazon/lwa.ts';
import { PROPS, sketch, variant } from '../lib/support/apps.ts';
import { schemaOf } from '../lib/support/resource-schemas.ts';
import { configure, deploy } from '../lib/support/tour.ts';
import { errorOf, nameOf, statusesOf } from '../support/customer.ts';
import { blocksOf, page, section } from '../support/markdown.ts';
import { Rig, until } from '../support/rig.ts';
import { commandsUnder, runCommands } from './support/shell.ts';

const KEPT = /^Retain/;
const resourcesOf = ({ json }) => Object.values(json.Resources);
const nameIn = ({ Properties }) => Properties?.TableName ?? Properties?.Name ?? Properties?.Domain;

/** The home stack of the app that the runbook prints. */
function recoveredStack() {
  const [snippet] = blocksOf(section(page('runbook'), 'A deleted stack'), 'ts');
  const code = snippet.replace(/^import .*$/gm, '').replaceAll('AcmeLights', 'Acme');
  const build = new Function('Secret', 'SmartHomeSkill', 'props', 'stack', code);
  return sketch((stack) => build(Secret, SmartHomeSkill, PROPS, stack)).home;
}

/** What exists under a name that the template wants, and that `--import-existing-resources` cannot take over. */
function clashes(template, kept) {
  const isImportable = ({ Type, Properties, DeletionPolicy }) =>
    KEPT.test(DeletionPolicy) &&
    schemaOf(Type).primaryIdentifier.every((key) => typeof Properties[key] === 'string');
  return resourcesOf(template)
    .filter(
      (each) => nameIn(each) && kept.some((old) => old.Type === each.Type && nameIn(old) === nameIn(each)),
    )
    .filter((each) => !isImportable(each))
    .map(nameIn);
}

function generated({ SecretStringTemplate, GenerateStringKey }) {
  const random = randomBytes(24).toString('hex');
  return GenerateStringKey
    ? JSON.stringify({ ...JSON.parse(SecretStringTemplate), [GenerateStringKey]: random })
    : random;
}

export function recoverySuite() {
  const live = {};
  beforeEach(async () => {
    const { home } = variant('one region');
    const rig = await new Rig().start({ engines: true });
    await deploy(rig, home, home.lambdas);
    const alice = await (await rig.customer()).owns('lamp');
    Object.assign(live, { rig, aws: rig.system.aws, home, alice });
  }, 120_000);
  afterEach(() => live.rig.stop());

  it('takes back what a deleted stack left, and an old grant reports', async () => {
    const { rig, aws, home, alice } = live;
    const kept = resourcesOf(home).filter(({ DeletionPolicy }) => KEPT.test(DeletionPolicy));
    expect(
      kept
        .map(({ Type }) => Type.split('::')[2])
        .sort()
        .join(' '),
    ).toBe('ManagedLoginBranding Secret Table Table UserPool UserPoolClient UserPoolDomain');
    await alice.post('lamp', { brightness: 10 });
    await aws.queue.purge();
    for (const name of aws.secrets.keys()) if (!kept.map(nameIn).includes(name)) aws.secrets.delete(name);
    rig.clock.advance(2 * HOUR);

    const recovered = recoveredStack();
    expect(clashes(home, kept).sort()).toEqual(['Acme/key-ring', 'acme-login']);
    expect(clashes(recovered, kept)).toEqual([]);
    expect(JSON.stringify(recovered.json)).not.toContain('AWS::Cognito');
    for (const { Name, GenerateSecretString } of recovered.all('SecretsManager::Secret')) {
      aws.secrets.set(Name, generated(GenerateSecretString));
    }
    configure(rig, recovered.lambdas);

    // The backend posts what it had posted before. Until the maker has stored the LWA pair again, the report waits.
    await alice.post('lamp', { brightness: 10 });
    expect(await alice.reports()).toEqual([]);
    expect(rig.metric('LwaCredentialsRefused')).toBeGreaterThan(0);
    aws.secrets.set('Acme/lwa', JSON.stringify(LWA_CLIENT));
    rig.cloud.secret = aws.secrets.get('Acme/webhook');
    await rig.settle({ step: 30_000 });

    expect(alice.alexaSees('lamp')).toMatchObject({ brightness: 10 });
    expect(nameOf(await alice.say('lamp', 'PowerController.TurnOn'))).toBe('Response');
    expect(recovered.outputs.SkillDirectiveEndpointNA).toBe(home.outputs.SkillDirectiveEndpointNA);
  }, 120_000);

  const restore = (state) =>
    runCommands(commandsUnder('runbook', 'A damaged table'), state, {
      TABLE: 'Acme-grants',
      RESTORE_TO: 'noon',
    });

  it('restores a table under its own name, unlinks nobody meanwhile, and an old grant reports', async () => {
    const { rig, aws, home, alice } = live;
    const table = home.all('DynamoDB::Table').find(({ TableName }) => TableName === 'Acme-grants');
    const { TableName, KeySchema, AttributeDefinitions, BillingMode } = table;
    const status = () =>
      aws.tables.call('DescribeTable', { TableName }).then(
        ({ Table }) => Table.TableStatus,
        () => 'GONE',
      );
    const history = { noon: await aws.tables.scan(TableName) };

    await aws.tables.call('DeleteTable', { TableName });
    await until(async () => (await status()) === 'GONE');
    const meanwhile = await alice.say('lamp', 'PowerController.TurnOn');
    expect(errorOf(meanwhile) ?? nameOf(meanwhile)).toMatch(/^(INTERNAL_ERROR|Response)$/);

    const { tables, backups } = await restore({
      tables: { [TableName]: { items: ['damaged'], history } },
      backups: {},
    });
    expect(Object.values(backups).map(({ items }) => items)).toContainEqual(['damaged']);
    expect(tables[TableName]).toMatchObject({
      timeToLive: `Enabled=true,AttributeName=${table.TimeToLiveSpecification.AttributeName}`,
      recovery: 'PointInTimeRecoveryEnabled=true',
    });
    await aws.tables.call('CreateTable', { TableName, KeySchema, AttributeDefinitions, BillingMode });
    await until(async () => (await status()) === 'ACTIVE');
    for (const Item of tables[TableName].items) await aws.tables.call('PutItem', { TableName, Item });

    rig.clock.advance(2 * HOUR);
    await alice.post('lamp', { brightness: 10 });
    await rig.settle({ step: 30_000 });
    expect(alice.alexaSees('lamp')).toMatchObject({ brightness: 10 });
    expect(await statusesOf(alice)).toEqual(['active']);
  });

  it('leaves the table alone when there is nothing to restore', async () => {
    const tables = { 'Acme-grants': { items: ['damaged'], history: {} } };
    expect((await restore({ tables, backups: {} })).tables).toEqual(tables);
  });
}
