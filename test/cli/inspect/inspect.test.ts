import { expect, test } from '@jest/globals';
import { addInspectCommand } from '../../../cli/inspect.ts';
import { MINUTE } from '../../../protocol/durations.ts';
import { gatewayError } from '../../../simulator/amazon/gateway.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { keepAnswering } from '../../support/faults.ts';
import { page } from '../../support/markdown.ts';
import { LAMP, useSystem } from '../../support/system.ts';
import { runCommand } from '../support/command-line.ts';
import { useOperator } from '../support/operator.ts';

const rig = useSystem();
const { runner } = useOperator(rig);

/** No run may write, or print anything of a token. */
async function inspect(...args) {
  rig.awsCalls.length = 0;
  const result = await runCommand(addInspectCommand, ['inspect', '--url', runner.url, ...args], {});
  expect(rig.awsCalls.filter(({ action }) => !/^(GetItem|Query)$/.test(action))).toEqual([]);
  expect(result.stdout).not.toMatch(/Atz[ar]|sealed|digest/i);
  return result;
}
const text = async (...args) => (await inspect(...args)).stdout;
const json = async (...args) => JSON.parse(await text('--json', ...args));
const undelivered = async ({ userId }) => (await json(userId)).devices[0].reports[0].owed;
const member = (owner, { userId }) => `${userPath(owner.userId)}/members/${userId}`;

async function lampOwner(userId = undefined) {
  const customer = await (await rig.settledCustomer({ userId })).owns('lamp');
  rig.clock.advance(10 * MINUTE);
  return customer;
}

test('tells a user never seen from one who is not linked, linked or being erased', async () => {
  const [stranger, linked, erased] = [
    await rig.stranger().owns('lamp'),
    await lampOwner(),
    await lampOwner(),
  ];
  await rig.api('DELETE', userPath(erased.userId));
  const statuses = [];
  for (const { userId } of [rig.stranger(), stranger, linked, erased])
    statuses.push((await json(userId)).status);
  expect(statuses).toEqual(['unknown', 'not-linked', 'linked', 'being-erased']);
  expect(await undelivered(erased)).toMatchObject({ what: 'removal' });
  expect(await text('nobody')).toMatch(/^nobody is unknown/);
  expect(await text(linked.userId, 'fan')).toContain('They have no device fan.');
});

test('gives each value its time and source, and says what is undelivered until it is sent', async () => {
  const customer = await lampOwner();
  const time = new Date(rig.clock.now() - 1000).toISOString();
  await customer.say('lamp', 'PowerController.TurnOn');
  await rig.drain();
  await customer.post('lamp', { brightness: 7 }, { time });
  expect((await json(customer.userId, 'lamp')).devices[0].values).toMatchObject([
    { key: 'powerState', value: 'ON', source: 'command' },
    { key: 'brightness', value: 7, source: 'post', time },
    { key: 'connectivity', value: 'OK', source: 'command' },
  ]);
  expect(await undelivered(customer)).toEqual({ what: 'state', keys: ['brightness'], why: 'queued' });
  await rig.drain();
  expect(await undelivered(customer)).toBeUndefined();
});

test('says that a grant is suspended, or that Login with Amazon is failing', async () => {
  const [refused, stale] = [await lampOwner(), await lampOwner()];
  keepAnswering(rig.system.gateway.service, gatewayError(403, 'SKILL_DISABLED_EXCEPTION'));
  await refused.post('lamp', { brightness: 1 });
  await rig.drain();
  expect(await undelivered(refused)).toMatchObject({ what: 'everything', why: 'suspended' });
  const story = await text(refused.userId);
  expect(story).toMatch(/gateway refuses.*suspended .*SKILL_DISABLED_EXCEPTION since/s);
  expect(story).not.toMatch(/told up to|no report since/);

  rig.clock.advance(60 * MINUTE);
  keepAnswering(rig.system.lwa.service, { status: 503 });
  await stale.post('lamp', { brightness: 1 });
  await rig.drain();
  expect(await undelivered(stale)).toMatchObject({ why: 'lwa-failing' });
});

test("shows a member's shared device, and its removal until Alexa has heard of it", async () => {
  const [owner, guest] = [await lampOwner(), await lampOwner()];
  await rig.api('PUT', member(owner, guest), {});
  await rig.drain();
  const { devices, memberOf, logs } = await json(guest.userId, 'lamp');
  expect(devices).toMatchObject([
    { endpointId: 'lamp' },
    { ownerId: owner.userId, endpointId: expect.stringMatching(/^shared-/) },
  ]);
  expect(memberOf).toEqual([{ ownerId: owner.userId }]);
  expect(logs.query).toContain(`(userId = "${owner.userId}" and deviceId = "lamp")`);

  await rig.api('DELETE', userPath(owner.userId));
  expect(await text(guest.userId)).toMatch(/lamp, no longer shared, from .*\n.*yet to send a DeleteReport/);
  await rig.drain();
  expect((await json(guest.userId)).devices).toHaveLength(1);
});

test('shows a shared device whose news is still in the queue', async () => {
  const [owner, guest] = [await lampOwner(), await rig.customer()];
  await rig.api('PUT', member(owner, guest), {});
  await rig.drain();
  await owner.put('fan');
  expect((await json(guest.userId, 'fan')).devices).toMatchObject([
    { ownerId: owner.userId, reports: [{ owed: { what: 'definition', why: 'queued' } }] },
  ]);
  expect((await json(guest.userId)).devices).toHaveLength(2);
});

test('keeps many members and long names on one screen', async () => {
  const owner = rig.stranger();
  for (let index = 0; index < 20; index++) {
    await owner.put(`${index}`.padEnd(200, 'x'), { ...LAMP, friendlyName: 'n'.repeat(120) });
    await rig.api('PUT', member(owner, { userId: `${index}`.padEnd(200, 'm') }), { deviceIds: [] });
  }
  const lines = (await text(owner.userId)).split('\n');
  expect(lines.length).toBeLessThan(36);
  expect(lines.filter((line) => line.length > 120)).toEqual([]);
});

test('lets no stored text steer the terminal, and keeps it whole in the query and in JSON', async () => {
  const customer = rig.stranger('a\u202eb');
  const [friendlyName, channel] = ['c\u202ed\u2028e', { callSign: '\u009b2J\u007f' }];
  await customer.put('tv', {
    ...LAMP,
    friendlyName,
    capabilities: ['ChannelController'],
    state: { channel },
  });
  const [story, printed] = [await text(customer.userId), await text('--json', customer.userId)];
  expect(story + printed).not.toMatch(/[\u007f\u009b\u2028\u202e]/);
  expect(story).toContain('userId = "a\\u202eb"');
  expect(JSON.parse(printed).devices).toMatchObject([{ friendlyName, values: [{ value: channel }, {}] }]);
});

test('keeps a large home on one screen, with its troubles first, and its text as text', async () => {
  const customer = rig.stranger('a" or 1');
  for (let index = 10; index < 30; index++) await customer.put(`lamp-${index}`, LAMP);
  await customer.post('lamp-29', { connectivity: 'UNREACHABLE' });
  const story = await text(customer.userId);
  expect(story).toMatch(/20 devices.*\n {2}lamp-29 "Desk lamp" +unreachable\n/);
  expect(story.split('\n').length).toBeLessThan(30);
  expect(story).toContain('userId = "a\\" or 1"');
  expect(await inspect('a\u001b')).toMatchObject({ exitCode: 2, stdout: '' });
});

test("prints the manual's example, of a report deferred through a gateway outage", async () => {
  const owner = await lampOwner('ada');
  await rig.api('PUT', member(owner, { userId: 'ben' }), {});
  await owner.say('lamp', 'PowerController.TurnOn');
  await rig.drain();
  keepAnswering(rig.system.gateway.service, gatewayError(403, 'INSUFFICIENT_PERMISSION_EXCEPTION'));
  await owner.post('lamp', { brightness: 80 });
  rig.clock.advance(3 * MINUTE);
  await rig.drain();
  const story = await text('ada', 'lamp');
  const general = (shown) => shown.replace(/\d{4}-[\d\-T:]+Z/g, 'TIME').replace(/\b[\da-f]{8}\b/g, 'GRANT');
  expect(story).toContain("yet to send brightness: waiting while Alexa's gateway fails");
  expect(general(page('inspect'))).toContain(general(story));
});
