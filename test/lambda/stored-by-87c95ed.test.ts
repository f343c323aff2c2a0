import { expect, test } from '@jest/globals';
import { MINUTE, SECOND } from '../../protocol/durations.ts';
import { userPath } from '../../simulator/home/backend.ts';
import { Customer, statusesOf } from '../support/customer.ts';
import { lastingItemsNaming } from '../support/items.ts';
import { pass } from '../support/passing-time.ts';
import { changedIn, errorOf, nameOf, type Rig, valuesOf } from '../support/system.ts';
import { useFixture } from './support/fixture.ts';

let rig: Rig;

useFixture('release-87c95ed', (started) => {
  rig = started;
});

const ON = { powerState: 'ON' };
const SHARED = { lamp: ON, door: { lockState: 'LOCKED' }, bell: { presses: 2 } };
/** What each user's Alexa has yet to be sent. Users are named for what the release left them in the middle of. */
const UNDELIVERED = {
  // Report jobs and events, and for the member relays and the messages of shared-device entries.
  owner: SHARED,
  member: SHARED,
  'former-member': { door: 'deleted' },
  overflowed: { lamp: ON },
  deferred: { lamp: ON },
  suspended: { lamp: ON },
  closing: { lamp: 'deleted' },
  // A report job with the origin `inherited`, and two with `repeat`.
  relinked: { lamp: ON },
  repeated: { lamp: ON, fan: ON },
  // `forgotGrants`, and a grant with `restoredAt` and `resyncOwed`.
  returning: { lamp: ON, old: 'deleted' },
};

/** With the account that linked last. */
function customer(userId) {
  const account = rig.system.alexa.accounts.find(({ makerToken }) => makerToken.startsWith(`sim:${userId}:`));
  return new Customer(rig, userId, account);
}

/** Where these events leave each endpoint. The fixture has no record of what Alexa believed before them. */
function outcomeOf(messages) {
  const told = {};
  for (const message of messages) {
    const { endpoint, payload } = message.event;
    if (endpoint) {
      const known = { ...told[endpoint.endpointId], ...valuesOf(message.context?.properties) };
      if (nameOf(message) === 'DoorbellPress') known.presses = (known.presses ?? 0) + 1;
      told[endpoint.endpointId] = { ...known, ...changedIn(message) };
    }
    if (nameOf(message) === 'DeleteReport')
      for (const { endpointId } of payload.endpoints) told[endpointId] = 'deleted';
  }
  return told;
}

test('an upgrade finishes all that release 87c95ed left waiting', async () => {
  const { aws } = rig.system;
  const waitingInTable = async () =>
    (await aws.tables.scan('devices')).filter(({ sk }) => sk.S.startsWith('message#')).map(({ pk }) => pk.S);
  expect(new Set(await waitingInTable())).toEqual(new Set(['parked', 'later', 'held#FE']));

  // Long enough for the second probe of the suspended grant to fall due, which is arranged before the first succeeds.
  await pass(rig, 20 * MINUTE, { step: 15 * SECOND });
  expect([aws.queue.messages, await waitingInTable()]).toEqual([[], []]);
  expect(rig.logs().filter(({ level }) => level === 'ERROR')).toEqual([]);
  const told = {};
  for (const userId of Object.keys(UNDELIVERED)) told[userId] = outcomeOf(await customer(userId).reports());
  expect(told).toMatchObject(UNDELIVERED);
  expect(Object.keys(told['former-member'])).toEqual(['door']);
  expect(await statusesOf(customer('suspended'))).toEqual(['active']);
  expect(await lastingItemsNaming(customer('closing'))).toEqual([]);
  expect(new Set(rig.cloud.notices.map(({ type, userId }) => `${userId} ${type}`))).toEqual(
    new Set(['closing unlinked', 'relinked linked', 'returning linked']),
  );
});

test('its share still gives access, its ended share gives none, and its account binding ends a grant', async () => {
  const [owner, member, former] = ['owner', 'member', 'former-member'].map(customer);
  expect((await rig.api('GET', `${userPath('owner')}/members`)).body.members).toEqual([
    { memberId: 'member' },
  ]);
  const { endpoints } = (await member.discover()).event.payload;
  expect(endpoints.map(({ endpointId }) => endpointId).sort()).toEqual(['bell', 'door', 'lamp']);
  expect(nameOf(await member.say('lamp', 'PowerController.TurnOff'))).toBe('Response');
  expect(errorOf(await former.say('door', 'LockController.Unlock'))).toBe('NO_SUCH_ENDPOINT');
  expect(rig.cloud.commands).toMatchObject([{ userId: 'owner', deviceId: 'lamp' }]);

  await rig.system.alexa.disableSkill(owner.account, { disabledEvent: true });
  expect(await statusesOf(owner)).toEqual(['revoked']);
});
