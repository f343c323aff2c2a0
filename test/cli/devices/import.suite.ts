import { expect, test } from '@jest/globals';
import { awsCallOf, awsError } from '../../../simulator/aws/local-aws.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { LAMP, nameOf } from '../../support/customer.ts';
import { holdAnswer, keepAnswering } from '../../support/faults.ts';
import { jsonLines } from '../support/command-line.ts';

const entry = ({ userId }, deviceId, more = {}) => ({ userId, deviceId, ...LAMP, ...more });
const entries = (customer, count) =>
  Array.from({ length: count }, (_, index) => entry(customer, `lamp-${index}`));

export function importSuite(rig, operator) {
  const nameIn = async (customer, deviceId) =>
    (await rig.api('GET', customer.path(deviceId))).body.friendlyName;
  const writes = () => rig.awsCalls.filter(({ action }) => !/^(Get|Query)/.test(action));
  const now = () => {
    rig.clock.advance(10_000);
    const time = new Date(rig.clock.now()).toISOString();
    rig.clock.advance(10_000);
    return time;
  };

  test('each device has its verdict and warnings, and a bad line stops no other', async () => {
    const { userId } = rig.stranger('ada');
    const text = [
      jsonLines([entry({ userId }, 'a', { password: 'hunter2' })]),
      '{"userId": "ada", "deviceId": "cut", "friendlyNa\n',
      jsonLines([
        entry({ userId }, 'b', { friendlyName: null }),
        { userId, endpoints: [{ ...LAMP, endpointId: 'c.1' }] },
      ]),
    ].join('');
    const { stdout, stderr, exitCode } = await operator.devices(
      [operator.file(text), '--url', operator.runner.url],
      { isTTY: true },
    );
    expect(stdout.replace(/ +/g, ' ').split('\n')).toEqual([
      'line 1 imported ada a',
      ' Warning: password: left out, as no part of a device',
      expect.stringMatching(/^line 2 invalid It is cut short/),
      'line 3 invalid ada b friendlyName: is required',
      'line 4 imported ada c.1',
      expect.stringMatching(/^ Warning: endpointId: becomes =b64=Yy4x, so to Alexa this is a new device/),
      '',
    ]);
    expect(stderr).toMatch(/4 devices so far.*2 imported, 2 invalid.*2 with warnings/s);
    expect(exitCode).toBe(1);
    const { body } = await rig.api('GET', `${userPath(userId)}/devices`);
    expect(body.devices).toMatchObject([{ deviceId: 'a', state: LAMP.state }, { deviceId: 'c.1' }]);
    expect(JSON.stringify(body)).not.toContain('hunter2');
  });

  test("a verdict has the warnings that a PUT's answer would", async () => {
    const customer = rig.stranger();
    const doubtful = { ...LAMP, friendlyName: 'Lamp (left)!' };
    const { lines } = await operator.importDevices([entry(customer, 'a', doubtful)], '--dry-run');
    const [{ field, message }] = (await customer.put('a', doubtful)).body.warnings;
    expect(lines).toMatchObject([{ verdict: 'would-import', warnings: [`${field}: ${message}`] }]);
  });

  test('CSV has a row for each device', async () => {
    const file = operator.file(jsonLines([entry({ userId: 'csv' }, '=1+1', { row: 1 })]));
    const { stdout } = await operator.devices([file, '--csv', '--url', operator.runner.url]);
    expect(stdout).toBe(
      `line,userId,deviceId,verdict,detail\n1,csv,'=1+1,imported,"Warning: row: left out, as no part of a device"\n`,
    );
  });

  test('a dry run writes nothing', async () => {
    const customer = rig.stranger();
    const { verdicts, exitCode } = await operator.importDevices(
      [entry(customer, 'a'), entry(customer, 'b', { capabilities: [] })],
      '--dry-run',
    );
    expect([verdicts, exitCode, writes()]).toEqual([['would-import', 'invalid'], 1, []]);
  });

  test('a second run writes nothing, and undoes no post, PUT or DELETE', async () => {
    const customer = rig.stranger();
    const file = entries(customer, 3);
    await operator.importDevices(file);
    await customer.post('lamp-0', { brightness: 7 });
    await customer.put('lamp-1', { ...LAMP, friendlyName: 'Renamed' });
    await rig.api('DELETE', customer.path('lamp-2'));
    rig.clock.advance(60_000);
    rig.awsCalls.length = 0;
    const { verdicts, exitCode } = await operator.importDevices(file);
    expect([verdicts, exitCode, writes()]).toEqual([
      ['already-there', 'changed-here', 'deleted-here'],
      0,
      [],
    ]);
    expect(await customer.stored('lamp-0')).toMatchObject({ brightness: 7 });
  });

  test('a PUT that lands between the read and the write stays', async () => {
    const customer = rig.stranger();
    const read = holdAnswer(rig.system.aws.service, (request) => awsCallOf(request).resource === 'devices');
    const running = operator.importDevices([entry(customer, 'a')]);
    await read.arrived;
    await customer.put('a', { ...LAMP, friendlyName: 'Newer' });
    read.release();
    expect([(await running).verdicts, await nameIn(customer, 'a')]).toEqual([['changed-here'], 'Newer']);
  });

  test('a PUT that came before the import and is slower than it stays too', async () => {
    const customer = rig.stranger();
    const read = holdAnswer(rig.system.aws.service, (request) => awsCallOf(request).resource === 'devices');
    const putting = customer.put('a', { ...LAMP, friendlyName: 'Newer' });
    await read.arrived;
    await operator.importDevices([entry(customer, 'a')]);
    read.release();
    await putting;
    expect(await nameIn(customer, 'a')).toBe('Newer');
  });

  test('a device that was deleted before it was imported stays deleted', async () => {
    const customer = rig.stranger();
    await rig.api('DELETE', customer.path('a'));
    expect((await operator.importDevices([entry(customer, 'a')])).verdicts).toEqual(['deleted-here']);
  });

  test('--as-of replaces what is older than the export, and keeps what is newer', async () => {
    const customer = rig.stranger();
    await operator.importDevices(entries(customer, 2));
    const exportedAt = now();
    await customer.post('lamp-0', { brightness: 7 });
    await customer.put('lamp-1', { ...LAMP, friendlyName: 'Newer' });
    const second = entries(customer, 2).map((each) => ({
      ...each,
      friendlyName: 'Second',
      state: { powerState: 'ON', brightness: 90 },
    }));
    expect((await operator.importDevices(second, '--as-of', exportedAt)).verdicts).toEqual([
      'replaced',
      'changed-here',
    ]);
    expect([await nameIn(customer, 'lamp-0'), await nameIn(customer, 'lamp-1')]).toEqual(['Second', 'Newer']);
    expect(await customer.stored('lamp-0')).toMatchObject({ powerState: 'ON', brightness: 7 });
  });

  test.each([
    ['2999-01-01T00:00:00Z', 'is in the future'],
    ['2026-01-31 08:00', 'has no time zone'],
  ])('--as-of %s is refused', async (time, message) => {
    expect((await operator.importDevices([entry(rig.stranger(), 'a')], '--as-of', time)).error).toContain(
      message,
    );
  });

  test("a linked user's Alexa hears of the device, and one who is being erased gets none", async () => {
    const [linked, leaving] = [await rig.customer(), await rig.customer()];
    await rig.api('DELETE', userPath(leaving.userId));
    expect((await operator.importDevices([entry(linked, 'a'), entry(leaving, 'a')])).verdicts).toEqual([
      'imported',
      'being-erased',
    ]);
    expect((await linked.reports()).map(nameOf)).toEqual(['AddOrUpdateReport']);
  });

  test('an exclusive device goes to one user, and to another only from a later export', async () => {
    const [first, second] = [rig.stranger(), rig.stranger()];
    const run = (user, ...flags) =>
      operator.importDevices([entry(user, 'sold', { exclusive: true })], ...flags);
    expect((await run(first)).verdicts).toEqual(['imported']);
    for (const flags of [[], ['--dry-run']])
      expect(await run(second, ...flags)).toMatchObject({ verdicts: ['other-owner'], exitCode: 1 });
    expect((await run(second, '--as-of', now())).verdicts).toEqual(['imported']);
    expect([await nameIn(first, 'sold'), await nameIn(second, 'sold')]).toEqual([undefined, 'Desk lamp']);
  });

  test('a line that drops exclusive gets a warning', async () => {
    const user = rig.stranger();
    await operator.importDevices([entry(user, 'dropped', { exclusive: true })]);
    const { lines } = await operator.importDevices([entry(user, 'dropped')], '--as-of', now());
    expect(lines[0].warnings).toEqual([expect.stringContaining('exclusive: is no longer set')]);
  });

  test('a hub that is neither stored nor among the lines gets a warning', async () => {
    const user = rig.stranger();
    const behind = (endpointId) =>
      entry(user, `by-${endpointId}`, { relationships: { isConnectedBy: { endpointId } } });
    const { lines } = await operator.importDevices(
      [behind('hub'), behind('none'), entry(user, 'hub')],
      '--dry-run',
    );
    expect(lines.map(({ warnings }) => warnings)).toEqual([
      undefined,
      [expect.stringContaining('names none')],
      undefined,
    ]);
  });

  test('a home of 300 devices has no room', async () => {
    const places = { SS: Array.from({ length: 299 }, (_, place) => `place-${place}`) };
    const Item = { pk: { S: 'user#full' }, sk: { S: 'roster' }, places };
    await rig.system.aws.tables.call('PutItem', { TableName: 'devices', Item });
    const { verdicts, exitCode } = await operator.importDevices(entries({ userId: 'full' }, 2));
    expect([verdicts.sort(), exitCode]).toEqual([['imported', 'no-room'], 1]);
  });

  // With a status of 400 and this name, the SDK does not try again by itself, in real time.
  const throttle = (isThrottled) => {
    rig.system.aws.service.interceptor = (_request, proceed) =>
      isThrottled() ? awsError(400, 'SimulatedThrottling') : proceed();
  };

  test('it backs off while the table throttles, and then goes on', async () => {
    const until = rig.clock.now() + 20_000;
    let refused = 0;
    throttle(() => rig.clock.now() < until && ++refused);
    const { verdicts, exitCode } = await operator.importDevices(entries(rig.stranger(), 40));
    expect([verdicts, exitCode]).toEqual([Array(40).fill('imported'), 0]);
    // At most seven rounds, in each of which the first 16 devices made their two reads.
    expect(refused).toBeLessThanOrEqual(7 * 32);
  });

  test('it gives up on throttling that does not end', async () => {
    throttle(() => true);
    const { verdicts, stderr, exitCode } = await operator.importDevices(entries(rig.stranger(), 1));
    expect([verdicts, exitCode]).toEqual([['throttled'], 1]);
    expect(stderr).toContain('Stopped: no device has got through for minutes (SimulatedThrottling');
  });

  test('it rides out a short outage', async () => {
    const until = rig.clock.now() + 20_000;
    rig.system.aws.service.interceptor = (_request, proceed) =>
      rig.clock.now() < until ? awsError(400, 'SimulatedOutage') : proceed();
    expect((await operator.importDevices(entries(rig.stranger(), 2))).verdicts).toEqual([
      'imported',
      'imported',
    ]);
  });

  test('it goes on past a device that always fails, stops at a batch that does, and finishes in the next run', async () => {
    const [a, b, c, d] = ['a', 'stuck-b', 'stuck-c', 'd'].map((id) => entry({ userId: 'outage' }, id));
    const file = [a, b, ...Array(98).fill({}), c, ...Array(99).fill({}), d];
    keepAnswering(rig.system.aws.service, awsError(400, 'SimulatedOutage'), 'device#stuck');
    const verdictsOfARun = async () =>
      (await operator.importDevices(file)).verdicts.filter((each) => each !== 'invalid');
    expect(await verdictsOfARun()).toEqual(['imported', 'failed', 'failed', 'not-tried']);
    rig.mend();
    expect(await verdictsOfARun()).toEqual(['already-there', 'imported', 'imported', 'imported']);
  });
}
