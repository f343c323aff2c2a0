import { marshall } from '@aws-sdk/util-dynamodb';
import { expect, test } from '@jest/globals';
import { keyAttributes } from '../../lambda/platform/aws/item.ts';
import { deviceKey } from '../../lambda/platform/keys.ts';
import { DAY } from '../../protocol/durations.ts';
import { Customer } from '../support/customer.ts';
import { changedIn, nameOf, type Rig } from '../support/system.ts';
import { useFixture } from './support/fixture.ts';

let rig: Rig;
let alice: Customer;

const saved = useFixture('format-1', (started) => {
  rig = started;
  alice = new Customer(
    rig,
    'alice',
    rig.system.alexa.accounts.find(({ region }) => region === 'EU'),
  );
});

const summaryOf = (message) => {
  const { endpointId } = message.event.endpoint ?? message.event.payload.endpoints[0];
  return `${endpointId} ${nameOf(message)} ${JSON.stringify(changedIn(message))}`;
};

test('an upgrade finishes all that format 1 left waiting', async () => {
  await rig.api('POST', alice.path('lock', `/commands/${saved.lockCommand}`), {});
  expect(
    (await rig.api('POST', alice.path('bell', '/events'), { id: 'press-1', name: 'DoorbellPress' })).body
      .duplicate,
  ).toBe(true);
  await rig.settle();
  expect((await alice.reports()).map(summaryOf).sort()).toEqual([
    '=b64=aHViLzI ChangeReport {"brightness":7}',
    '=b64=aHViLzI ChangeReport {"powerState":"ON"}',
    'bell DoorbellPress {}',
    'lock ChangeReport {"lockState":"LOCKED"}',
    'lock Response {}',
    'old DeleteReport {}',
    'parked ChangeReport {"brightness":8}',
    'rescued ChangeReport {"powerState":"ON"}',
  ]);
  expect(rig.cloud.notices).toEqual([
    { type: 'linked', userId: 'carol' },
    { type: 'unlinked', userId: 'bob' },
  ]);
});

test('a year on, its devices are discovered and its sealed refresh token still sends a report', async () => {
  await rig.system.aws.queue.purge();
  rig.clock.advance(365 * DAY);
  expect((await alice.discover()).event.payload.endpoints).toHaveLength(5);
  await alice.post('hub/2', { brightness: 99 });
  expect((await alice.reports()).map(changedIn)).toEqual([{ powerState: 'ON', brightness: 99 }]);
  expect(rig.metric('Refreshes')).toBe(1);
});

test('its binding to an Amazon account still ends the grant when the skill is disabled', async () => {
  await rig.system.alexa.disableSkill(alice.account, { disabledEvent: true });
  expect(await alice.status()).toMatchObject({ linked: false });
});

test('a reason is stored beside the status, which is all that release 0.1.0 can report', async () => {
  await alice.reports();
  const [lost, cut] = ['WIFI_AP_NOT_FOUND', 'INTERNET_UNREACHABLE'].map((reason) => ({
    connectivity: { value: 'UNREACHABLE', reason },
  }));
  await alice.post('lock', lost);
  await alice.post('lock', cut);
  const Key = marshall(keyAttributes(deviceKey('alice', 'lock')));
  const { Item } = await rig.system.aws.tables.call('GetItem', { TableName: 'devices', Key });
  const record = JSON.parse(Item.doc.S);
  const earlier = record.journal.flatMap(({ before }) => before.samples.map(([, sample]) => sample));
  const samples = [...earlier, ...record.samples].filter((sample) => sample?.key === 'connectivity');
  expect(samples.map(({ value }) => value)).toEqual(['OK', 'UNREACHABLE', 'UNREACHABLE']);
  expect((await alice.reports()).map(changedIn)).toEqual([lost, cut]);
  expect((await alice.post('lock', cut)).body.changed).toEqual([]);
  expect(await alice.stored('lock')).toMatchObject(cut);
});
