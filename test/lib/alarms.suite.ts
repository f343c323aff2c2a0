import { describe, expect, it } from '@jest/globals';
import { systemClock } from '../../lambda/platform/clock.ts';
import { wireForwarder } from '../../lambda/wiring/forwarder.ts';
import { discover } from '../../simulator/amazon/directives.ts';
import { gatewayError } from '../../simulator/amazon/gateway.ts';
import { json } from '../../simulator/http/messages.ts';
import { keepAnswering } from '../support/faults.ts';
import { page } from '../support/markdown.ts';
import { useSystem } from '../support/system.ts';
import { variant } from './support/apps.ts';

const FUNCTIONS = { IF: (test, yes, no) => (test ? yes : no), FILL: (value, filler) => value ?? filler };

/** Whether the alarm's condition holds in a period with these values, by `Name.Statistic`. A metric left out is missing. */
function breaches(stack, name, values) {
  const alarm = stack.all('CloudWatch::Alarm').find(({ AlarmName }) => AlarmName === `Acme-${name}`);
  const queries = alarm.Metrics ?? [
    { Id: 'only', MetricStat: { Metric: alarm, Stat: alarm.Statistic ?? alarm.ExtendedStatistic } },
  ];
  const inputs = Object.fromEntries(
    queries
      .filter(({ MetricStat }) => MetricStat)
      .map(({ Id, MetricStat }) => [Id, values[`${MetricStat.Metric.MetricName}.${MetricStat.Stat}`]]),
  );
  // These expressions read the same as JavaScript.
  const expression = queries.find(({ Expression }) => Expression)?.Expression ?? Object.keys(inputs)[0];
  const scope = { ...FUNCTIONS, ...inputs };
  return (
    new Function(...Object.keys(scope), `return ${expression}`)(...Object.values(scope)) >= alarm.Threshold
  );
}

const home = () => variant('three regions').home;
const ireland = () => variant('three regions').stacks.find(({ region }) => region === 'eu-west-1');

/** The count that chance exceeds in one hour of a million, around this mean. */
function unluckiest(mean) {
  let count = 0;
  for (let chance = Math.exp(-mean), below = chance; below < 1 - 1e-6; below += chance)
    chance *= mean / ++count;
  return count;
}

/** What CloudWatch would make of the metrics in these log lines, as `breaches` takes it. */
function statisticsOf(lines) {
  const samples = {};
  for (const line of lines.map((text) => JSON.parse(text))) {
    const [{ Dimensions = [], Metrics = [] } = {}] = line._aws?.CloudWatchMetrics ?? [];
    if (Dimensions.join() === 'service')
      for (const { Name } of Metrics) samples[Name] = [...(samples[Name] ?? []), line[Name]];
  }
  return Object.fromEntries(
    Object.entries(samples).flatMap(([name, values]) => [
      [`${name}.Sum`, values.reduce((sum, value) => sum + value)],
      [`${name}.SampleCount`, values.length],
      [`${name}.p90`, values.toSorted((a, b) => a - b)[Math.ceil(0.9 * values.length) - 1]],
    ]),
  );
}

function amazonBarsSuite() {
  const rig = useSystem();
  const fires = (name) => breaches(home(), name, statisticsOf(rig.lines));
  const owner = async () => (await rig.settledCustomer()).owns('lamp');
  async function times(count, act) {
    for (let turn = 0; turn < count; turn++) await act(turn + 1);
  }

  it('SuccessRate fires at 88%, however often the app asks for state, and not for a handful', async () => {
    const customer = await owner();
    const turnOn = () => customer.say('lamp', 'PowerController.TurnOn');
    rig.cloud.answer = () => json(200, { error: { type: 'ENDPOINT_UNREACHABLE' } });
    await times(9, turnOn);
    expect(fires('SuccessRate')).toBe(false);
    await turnOn();
    rig.mend();
    await times(30, () => customer.reportState('lamp'));
    await times(73, () => customer.discover());
    expect(['SuccessRate', 'DirectiveErrors'].map(fires)).toEqual([true, false]);
    await times(20, () => customer.discover());
    expect(fires('SuccessRate')).toBe(false);
  });

  it('ReportLatency fires under 3 s, and not for a handful, for quick reports or for a slow resync', async () => {
    const customer = await owner();
    const after = (delay, request) => async (turn) => {
      await request(turn);
      rig.clock.advance(delay);
      await rig.drain();
    };
    const change = (brightness) => customer.post('lamp', { brightness });
    await times(10, after(2500, change));
    await times(
      10,
      after(2500, () => rig.api('POST', `/v1/users/${customer.userId}/resync`)),
    );
    expect(fires('ReportLatency')).toBe(false);
    await times(10, after(2500, change));
    expect(fires('ReportLatency')).toBe(true);
    expect(
      breaches(home(), 'ReportLatency', { 'ReportLatency.SampleCount': 500, 'ReportLatency.p90': 900 }),
    ).toBe(false);
  });

  it('ReportsDropped fires for malformed reports, and not for a handful or for an unlinked customer', async () => {
    const [customer, leaver] = [await owner(), await owner()];
    const change = (who) => (brightness) => who.post('lamp', { brightness }).then(() => rig.drain());
    await times(6, (brightness) => leaver.post('lamp', { brightness }));
    await rig.system.alexa.disableSkill(leaver.account);
    await rig.drain();
    expect(rig.metric('ReportsDroppedByReason')).toBeGreaterThanOrEqual(5);
    keepAnswering(rig.system.gateway.service, gatewayError(400, 'INVALID_REQUEST_EXCEPTION'));
    await times(4, change(customer));
    expect(fires('ReportsDropped')).toBe(false);
    await change(customer)(99);
    expect(fires('ReportsDropped')).toBe(true);
  });

  it("the dashboard shows availability against Amazon's figure, and the logins", () => {
    const body = JSON.stringify(home().all('CloudWatch::Dashboard'));
    expect(body).toContain("Amazon's 99.93%");
    expect(body).toMatch(/start\W+P30D/);
    expect(body).toMatch(/AlexaSmartHome,service,server,client\} MetricName=\W+TokensAcceptedByLogin/);
  });
}

export function alarmsSuite() {
  it('that no forwarder can fire are those that the runbook names', async () => {
    const lines = [];
    for (const type of ['INTERNAL_ERROR', 'ACCEPT_GRANT_FAILED', 'INVALID_AUTHORIZATION_CREDENTIAL']) {
      await wireForwarder({
        env: ireland().lambda('forwarder').Environment.Variables,
        clock: systemClock,
        write: (line) => lines.push(line),
        invokeHome: async () => ({ event: { header: { name: 'ErrorResponse' }, payload: { type } } }),
      })(discover('token'));
    }
    const written = [...Object.keys(statisticsOf(lines)), 'Errors.Sum'];
    const worst = Object.fromEntries(written.map((name) => [name, 10_000]));
    const silent = ireland()
      .all('CloudWatch::Alarm')
      .map(({ AlarmName }) => AlarmName.replace('Acme-', ''))
      .filter((name) => !breaches(ireland(), name, worst));
    const [named = ''] = /.* fire only at home/.exec(page('runbook')) ?? [];
    expect(named.match(/(?<=`)\w+(?=`)/g)).toEqual(silent.sort());
  });

  it('read as many metrics as the cost model says', () => {
    const [atHome, abroad] = [variant('API key, in Frankfurt').home, ireland()].map(
      (stack) =>
        stack
          .all('CloudWatch::Alarm')
          .flatMap((alarm) => alarm.Metrics?.filter(({ MetricStat }) => MetricStat) ?? alarm).length,
    );
    expect(page('performance')).toContain(`${atHome} at home, and ${abroad} in each`);
  });

  describe("for Amazon's bars, on the handlers' own metrics", amazonBarsSuite);

  // In the cost model of docs/performance.md, a home makes 25 directives and 12 refreshes a day.
  const DIRECTIVES = ['DirectiveLatency.SampleCount', 25 / 24];
  const REFRESHES = ['Refreshes.Sum', 12 / 24];

  describe.each([
    ['GrantsLost', 'at home', home, REFRESHES],
    ['GrantsLost', 'with directives and no refreshes', home, DIRECTIVES],
    ['GrantsSuspended', 'at home', home, REFRESHES],
  ])('%s %s', (name, _, stack, [activity, perHome]) => {
    const fires = (count, activeHomes) =>
      breaches(stack(), name, { [`${name}.Sum`]: count, [activity]: activeHomes * perHome });

    it.each([100, 1000, 10_000, 100_000, 1_000_000])(
      'is quiet when %d homes churn by 5%% a month, at half the usual traffic',
      (homes) => {
        expect(fires(unluckiest((homes * 0.05) / (30 * 24)), homes / 2)).toBe(false);
      },
    );

    it.each([250, 10_000, 1_000_000])('fires when 4%% of %d homes go within an hour', (homes) => {
      expect(fires(homes * 0.04, homes)).toBe(true);
    });

    it('fires when nothing else happens at all', () => {
      expect(breaches(stack(), name, { [`${name}.Sum`]: 50 })).toBe(true);
    });
  });

  it.each([
    ['DirectiveErrors', { 'DirectiveFaults.Sum': 5, 'DirectiveLatency.SampleCount': 100 }],
    ['CredentialErrors', { 'CredentialErrors.Sum': 5, 'DirectiveLatency.SampleCount': 100 }],
    ['AcceptGrantFailures', { 'AcceptGrantFailures.Sum': 1 }],
    ['DirectiveLambdaFailures', { 'Throttles.Sum': 1 }],
  ])("have %s in a forwarder's region, and in a home that Alexa does not call", (name, values) => {
    for (const stack of [ireland(), variant('API key, in Frankfurt').home])
      expect([breaches(stack, name, values), breaches(stack, name, {})]).toEqual([true, false]);
  });

  it('count lost and suspended grants over an hour', () => {
    const alarms = home()
      .all('CloudWatch::Alarm')
      .filter(({ AlarmName }) => /-Grants(Lost|Suspended)$/.test(AlarmName));
    const periods = alarms.flatMap(({ Metrics }) =>
      Metrics.flatMap(({ MetricStat }) => MetricStat?.Period ?? []),
    );
    expect(new Set(periods)).toEqual(new Set([3600]));
  });

  it.each([
    ['ReportsDeferred', { 'ReportsDeferred.Sum': 300, 'ReportLatency.SampleCount': 9000 }, false],
    ['ReportsDeferred', { 'ReportsDeferred.Sum': 3 }, false],
    ['ReportsDeferred', { 'ReportsDeferred.Sum': 3000, 'ReportLatency.SampleCount': 9000 }, true],
    ['ReportsDeferred', { 'ReportsDeferred.Sum': 20 }, true],
    ['OldestOwedAge', { 'OldestOwedAge.Maximum': 120_000 }, false],
    ['OldestOwedAge', { 'OldestOwedAge.Maximum': 900_000 }, true],
    ['MessagesInFlight', { 'ApproximateNumberOfMessagesNotVisible.Maximum': 10_000 }, false],
    ['MessagesInFlight', { 'ApproximateNumberOfMessagesNotVisible.Maximum': 60_000 }, true],
  ])('judge %s with %j as %s', (name, values, fires) => {
    expect(breaches(home(), name, values)).toBe(fires);
  });
}
