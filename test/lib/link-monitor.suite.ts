import { expect, it } from '@jest/globals';
import { readSettings } from '../../lambda/wiring/settings.ts';
import { SmartHomeSkill } from '../../lib/index.ts';
import { worldWith } from '../lambda/monitor/support/world.ts';
import { faultsOf, newStack, PROPS, variant } from './support/apps.ts';
import { allows } from './support/iam.ts';
import { monitored, TEST_ACCOUNTS } from './support/monitored.ts';
import { ACCOUNT } from './support/template.ts';

const monitor = () => monitored().home.lambda('monitor');

export function linkMonitorSuite() {
  it('is absent by default', () => {
    expect(JSON.stringify(variant('three regions').home.json)).not.toMatch(/LinkMonitor|-monitor/);
  });

  it('runs every five minutes with its accounts, its regions and the controls of every other Lambda', () => {
    const { home, findings } = monitored();
    expect(findings).toEqual([]);
    expect(readSettings('monitor', monitor().Environment.Variables).LINK_MONITOR).toEqual({
      accounts: TEST_ACCOUNTS,
      regions: ['NA', 'EU'],
    });
    const { KmsKeyArn, TracingConfig, VpcConfig } = home.lambda('admin');
    expect(monitor()).toMatchObject({
      KmsKeyArn,
      TracingConfig,
      VpcConfig: { SubnetIds: VpcConfig.SubnetIds },
    });
    const actions = monitor().statements.flatMap(({ Action }) => Action);
    expect(actions).toEqual(expect.arrayContaining(['kms:Decrypt', 'ec2:CreateNetworkInterface']));
    expect(home.all('Events::Rule').find(({ id }) => id.includes('LinkMonitor'))).toMatchObject({
      ScheduleExpression: 'rate(5 minutes)',
      Targets: [{ Arn: `${monitor().id}.Arn`, Input: '{"action":"run"}' }],
    });
    expect(home.outputs.SkillLinkMonitorFunctionName).toBe('Acme-monitor');
  });

  it("may use its own partition, the key ring and each region's endpoint, and no customer's item", async () => {
    const { statements } = monitor();
    const own = statements.filter(({ Action }) => !/^(logs|kms|xray|ec2):/.test(Action[0]));
    const table = `arn:aws:dynamodb:us-east-1:${ACCOUNT}:table/Acme-grants`;
    const endpoints = monitored().stacks.flatMap(({ outputs }) =>
      Object.entries(outputs).flatMap(([key, arn]) => (key.includes('DirectiveEndpoint') ? arn : [])),
    );
    expect(Object.fromEntries(own.map(({ Action, Resource }) => [Action.join(), Resource.sort()]))).toEqual({
      'dynamodb:GetItem,dynamodb:UpdateItem': [table],
      'secretsmanager:GetSecretValue': [expect.stringContaining('Acme/key-ring')],
      'lambda:InvokeFunction': endpoints.sort(),
    });
    const [{ pk }] = (await worldWith({})).tables.rows;
    const mayRead = (key) => allows(statements, 'dynamodb:GetItem', table, { 'dynamodb:LeadingKeys': [key] });
    expect([await mayRead(pk), await mayRead('user#ann')]).toEqual([true, false]);
  });

  it("alarms on the handler's own metric when a rule is broken, and when that metric is missing", async () => {
    const { home } = monitored();
    const alarm = home.all('CloudWatch::Alarm').find(({ AlarmName }) => AlarmName === 'Acme-LinkMonitor');
    const world = await worldWith({});
    const breaches = async () => {
      await world.run();
      const line = JSON.parse(world.lines.at(-1));
      const [{ Namespace, Dimensions }] = line._aws.CloudWatchMetrics;
      expect(alarm).toMatchObject({
        Namespace,
        Dimensions: Dimensions[0].map((Name) => ({ Name, Value: line[Name] })),
      });
      return line[alarm.MetricName] >= alarm.Threshold;
    };
    expect(await breaches()).toBe(false);
    world.regionsDown = ['EU'];
    expect([await breaches(), await breaches()]).toEqual([false, true]);
    expect(alarm).toMatchObject({ TreatMissingData: 'breaching', Period: 300, EvaluationPeriods: 2 });
  });

  const [main] = TEST_ACCOUNTS;
  it.each([
    [[], 'linkMonitor.accounts'],
    [[main, main], 'must have different names'],
    [[{ ...main, name: 'my account' }], 'linkMonitor.accounts[0].name'],
    [[{ ...main, tokenUrl: 'http://login.example.com/token' }], 'must be an https address'],
    [[{ ...main, restDays: 0 }], 'linkMonitor.accounts[0].restDays'],
    [[{ ...main, clientSecret: 'x' }], 'clientSecret'],
  ])('refuses the accounts %j', (accounts, fault) => {
    const build = () => new SmartHomeSkill(newStack(), 'Skill', { ...PROPS, linkMonitor: { accounts } });
    expect(faultsOf(build)).toEqual([expect.stringContaining(fault)]);
  });
}
