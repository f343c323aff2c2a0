import { expect, test } from '@jest/globals';
import { HOUR, MINUTE, SECOND } from '../../../../protocol/durations.ts';
import { userPath } from '../../../../simulator/home/backend.ts';
import { LOCK } from '../../../support/devices.ts';
import { answerWith, failAws } from '../../../support/faults.ts';
import { itemsNaming, lastingItemsNaming } from '../../../support/items.ts';
import { pass } from '../../../support/passing-time.ts';
import { errorOf } from '../../../support/system.ts';
import { discovered, heard, rig, share, unshare } from './support.ts';

const passMinutes = (minutes) => pass(rig, minutes * MINUTE, { step: 10 * SECOND });

/** The member, in Europe, has heard of the owner's door and of all that follows a link. */
async function sharedDoor(ownerId = undefined) {
  const [owner, member] = [
    await rig.stranger(ownerId).owns('door', LOCK),
    await rig.customer({ region: 'EU' }),
  ];
  await share(owner, member);
  await passMinutes(3);
  await member.reports();
  return { owner, member };
}

function takeDown(region) {
  rig.system.gateway.service.interceptor = (request, proceed) =>
    request.path.startsWith(`/${region}`) ? { status: 503 } : proceed();
}

const NEWCOMERS = {
  "another owner's": async (member) => share(await rig.stranger().owns('door', LOCK), member),
  "the member's own": (member) => member.put('door', LOCK),
};

async function expectAnotherId(member) {
  expect(errorOf(await member.say('door', 'LockController.Unlock'))).toBe('NO_SUCH_ENDPOINT');
  rig.mend();
  await passMinutes(5);
  const known = [...member.account.view.devices.keys()];
  expect(known).toEqual([expect.not.stringMatching(/^door$/)]);
  expect([await discovered(member), rig.cloud.commands]).toEqual([known, []]);
}

async function memberItemsNaming(owner, member) {
  const items = (await itemsNaming(owner)).filter(({ pk }) => pk.S === `user#${member.userId}`);
  return items.map(({ sk }) => sk.S);
}

export function endedShares() {
  test.each(Object.keys(NEWCOMERS).flatMap((whose) => [0, 3].map((minutes) => [whose, minutes])))(
    '%s door gets another id %i minutes after a share of that id ended, while the gateway is down',
    async (whose, minutes) => {
      const { owner, member } = await sharedDoor();
      takeDown('EU');
      await unshare(owner, member);
      await passMinutes(minutes);
      await NEWCOMERS[whose](member);
      await expectAnotherId(member);
    },
  );

  test("another owner's door gets another id while one of the member's two accounts lacks the DeleteReport", async () => {
    const { owner, member } = await sharedDoor();
    const partner = await rig.customer({ userId: member.userId });
    await passMinutes(3);
    takeDown('EU');
    await unshare(owner, member);
    expect(await heard(partner)).toContain('DeleteReport door');
    await NEWCOMERS["another owner's"](member);
    await expectAnotherId(member);
  });

  test.each(Object.keys(NEWCOMERS))('%s door gets the id once Alexa has the DeleteReport', async (whose) => {
    const { owner, member } = await sharedDoor();
    await unshare(owner, member);
    expect(await heard(member)).toEqual(['DeleteReport door']);
    await NEWCOMERS[whose](member);
    expect([(await heard(member))[0], await discovered(member)]).toEqual([
      'AddOrUpdateReport door',
      ['door'],
    ]);
  });

  test.each(Object.keys(NEWCOMERS))(
    '%s door gets another id if an unanswered announcement may land after the DeleteReport',
    async (whose) => {
      const { owner, member } = await sharedDoor();
      let land: () => Promise<unknown>;
      rig.system.gateway.service.interceptor = (_request, proceed) => {
        rig.mend();
        land = proceed;
        return { status: 504 };
      };
      await owner.put('door', { ...LOCK, friendlyName: 'Renamed' });
      await rig.drain();
      await unshare(owner, member);
      await pass(rig, 5 * SECOND);
      expect(await heard(member)).toContain('DeleteReport door');
      await land();
      await NEWCOMERS[whose](member);
      await expectAnotherId(member);
    },
  );

  test("a device that is refused for an id too long to tell from a shared one's takes no place of the quota", async () => {
    const id = 'd'.repeat(256);
    const [owner, member] = [await rig.stranger().owns(id, LOCK), await rig.customer()];
    await share(owner, member);
    await rig.drain();
    expect((await member.put(id, LOCK)).status).toBe(400);
    expect((await itemsNaming(member)).map(({ sk }) => sk.S)).not.toContain('roster');
  });

  test('a new link does not free an id whose announcement went unanswered', async () => {
    const { owner, member } = await sharedDoor();
    answerWith(rig.system.gateway.service, { status: 504 });
    await owner.put('door', { ...LOCK, friendlyName: 'Renamed' });
    await rig.drain();
    await unshare(owner, member);
    await rig.customer({ userId: member.userId, token: member.account.makerToken });
    await passMinutes(3);
    for (const _ of ['at once', 'after a write has dropped the old cursors']) {
      await member.put('door', LOCK);
      expect(await discovered(member)).toEqual(['=b64=#door']);
      rig.clock.advance(2 * HOUR);
      await rig.api('DELETE', member.path('door'));
    }
  });

  test("a late report of the member's former door does not go under the id that a shared door has had since", async () => {
    const [owner, member] = [await rig.stranger().owns('door', LOCK), await rig.settledCustomer()];
    failAws(rig, { action: 'SendMessage' });
    await member.put('door', { ...LOCK, friendlyName: 'Former' });
    await rig.api('DELETE', member.path('door'));
    rig.mend();
    await share(owner, member);
    expect(await heard(member)).toContain('AddOrUpdateReport door');
    await rig.api('DELETE', owner.path('door'));
    await rig.settle({ within: 0 });
    expect(new Set(await heard(member))).toEqual(new Set(['DeleteReport door']));
  });

  test.each(['stays away', 'comes back'])(
    "a report of the member's door that lands on a shared door is undone, if theirs %s",
    async (fate) => {
      const owner = await rig.stranger().owns('door', { ...LOCK, state: { lockState: 'LOCKED' } });
      const member = await (await rig.settledCustomer()).owns('door', LOCK);
      let land = () => {};
      rig.system.gateway.service.interceptor = (_request, proceed) => {
        rig.mend();
        land = proceed;
        return { status: 504 };
      };
      await member.post('door', { lockState: 'JAMMED' });
      await rig.drain();
      await rig.api('DELETE', member.path('door'));
      await share(owner, member);
      expect(await heard(member)).toContain('AddOrUpdateReport door');
      if (fate === 'comes back') await member.put('door', LOCK);
      await land();
      expect(member.alexaSees('door').lockState).toBe('JAMMED');
      await passMinutes(2);
      expect(member.alexaSees('door').lockState).toBe('LOCKED');
    },
  );

  test("an unanswered report of the member's door under its new id does not resend the shared door", async () => {
    const owner = await rig.stranger().owns('door', LOCK);
    const member = await (await rig.settledCustomer()).owns('door', LOCK);
    await rig.api('DELETE', member.path('door'));
    await share(owner, member);
    await member.reports();
    await member.owns('door', LOCK);
    answerWith(rig.system.gateway.service, { status: 504 });
    await member.post('door', { lockState: 'JAMMED' });
    await passMinutes(2);
    expect(await heard(member)).toEqual(['ChangeReport =b64=#door']);
  });

  test("within two minutes the member's items do not name the owner, and the share expires within a day", async () => {
    const { owner, member } = await sharedDoor('former-owner');
    expect(await memberItemsNaming(owner, member)).not.toEqual([]);
    await unshare(owner, member);
    await pass(rig, 130 * SECOND, { step: 5 * SECOND });
    expect(await memberItemsNaming(owner, member)).toEqual([]);
    expect(await lastingItemsNaming(owner)).not.toContain(`user#${owner.userId} member#${member.userId}`);
  });

  test("an erased owner's id leaves their member's items, and nothing lasting names them", async () => {
    const { owner, member } = await sharedDoor('erased-owner');
    await rig.api('DELETE', userPath(owner.userId));
    await passMinutes(5);
    expect(await heard(member)).toContain('DeleteReport door');
    expect([await memberItemsNaming(owner, member), await lastingItemsNaming(owner)]).toEqual([[], []]);
  });

  test("a directive from an erased user's Alexa stores nothing lasting", async () => {
    const customer = await (await rig.customer({ userId: 'erased-speaker' })).owns('lamp');
    await rig.api('DELETE', userPath(customer.userId));
    await passMinutes(5);
    expect(await lastingItemsNaming(customer)).toEqual([]);
    rig.clock.advance(HOUR);
    expect(errorOf(await customer.say('lamp', 'PowerController.TurnOn'))).toBe('NO_SUCH_ENDPOINT');
    await rig.settle();
    expect(await lastingItemsNaming(customer)).toEqual([]);
  });
}
