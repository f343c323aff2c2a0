import { expect, test } from '@jest/globals';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { awsCallOf, awsError } from '../../../simulator/aws/local-aws.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { LOCK } from '../../support/devices.ts';
import { itemsNaming } from '../../support/items.ts';
import { pass } from '../../support/passing-time.ts';
import { errorOf, nameOf } from '../../support/system.ts';
import { warningsOf } from '../../support/warnings.ts';
import {
  discovered,
  heard,
  holdCall,
  household,
  membersOf,
  rig,
  share,
  unshare,
} from './households/support.ts';

const EXCLUSIVE = { ...LOCK, exclusive: true };
let serials = 0;
const newId = () => `lock-${++serials}`;

const unlock = async (customer, id) => {
  const answer = await customer.say(id, 'LockController.Unlock');
  return errorOf(answer) ?? nameOf(answer);
};
const minutesPass = () => pass(rig, 4 * MINUTE, { step: 20 * SECOND });

export function resale() {
  test("once the buyer's PUT is answered, the seller and their guest have lost the lock", async () => {
    const id = newId();
    const { owner: seller, member: guest } = await household({ [id]: EXCLUSIVE }, { deviceIds: [id] });
    const buyer = await rig.customer();
    expect(await buyer.put(id, EXCLUSIVE)).toMatchObject({ status: 201, body: { exclusive: true } });
    for (const former of [seller, guest]) expect(await unlock(former, id)).toBe('NO_SUCH_ENDPOINT');
    expect(await unlock(buyer, id)).toBe('Response');
    for (const former of [seller, guest]) expect(await heard(former)).toEqual([`DeleteReport ${id}`]);
    expect((await membersOf(seller))[0].deviceIds).toEqual([]);
    expect((await buyer.discover()).event.payload.endpoints[0]).not.toHaveProperty('exclusive');
  });

  test('a lock can be sold back at once, and no review undoes that', async () => {
    const [id, first, second] = [newId(), await rig.customer(), await rig.customer()];
    for (const buyer of [first, second, first]) {
      rig.clock.advance(5);
      await buyer.owns(id, EXCLUSIVE);
    }
    await minutesPass();
    expect([await discovered(first), await discovered(second)]).toEqual([[id], []]);
  });

  test("a buyer who was a guest while their PUT was under way does not get the seller's endpoint id", async () => {
    const [id, seller, buyer] = [newId(), rig.stranger(), await rig.settledCustomer()];
    await seller.owns(id, EXCLUSIVE);
    const write = holdCall('UpdateItem', buyer, 'roster');
    const buying = buyer.put(id, EXCLUSIVE);
    await write.arrived;
    await share(seller, buyer);
    await buyer.reports();
    await unshare(seller, buyer);
    write.release();
    await buying;
    expect((await heard(buyer)).sort()).toEqual([`AddOrUpdateReport =b64=#${id}`, `DeleteReport ${id}`]);
  });

  test('a device that is not exclusive writes no owner record, and is taken from nobody', async () => {
    const [id, one, other] = [newId(), await rig.customer(), await rig.customer()];
    await one.owns(id, { ...LOCK, exclusive: false });
    await other.owns(id, LOCK);
    await rig.api('DELETE', other.path(id));
    const writes = rig.awsCalls.filter(({ action }) => action !== 'GetItem');
    expect(JSON.stringify(writes)).not.toMatch(/owner#|\\"owner\\"/);
    await other.owns(id, EXCLUSIVE);
    expect(await unlock(one, id)).toBe('Response');
  });

  test("a seller's PUT without exclusive gets 409 for as long as the buyer owns the lock", async () => {
    const [id, seller, buyer] = [newId(), await rig.customer(), await rig.customer()];
    await seller.owns(id, EXCLUSIVE);
    rig.clock.advance(5);
    const write = holdCall('UpdateItem', buyer, `device#${id}`);
    const buying = buyer.put(id, EXCLUSIVE);
    await write.arrived;
    rig.clock.advance(5);
    expect((await seller.put(id, LOCK)).status).toBe(409);
    write.release();
    await buying;
    expect([(await seller.put(id, LOCK)).status, await unlock(seller, id)]).toEqual([
      409,
      'NO_SUCH_ENDPOINT',
    ]);
    await rig.api('DELETE', buyer.path(id));
    expect((await seller.put(id, LOCK)).status).toBe(201);
  });

  test('a PUT warns if it drops exclusive, or keeps a device whose id another user owns', async () => {
    const [id, earlier, owner] = [newId(), rig.stranger(), rig.stranger()];
    const warningsTo = async (user, body) => warningsOf((await user.put(id, body)).body);
    const warning = (text) => [{ field: 'exclusive', message: expect.stringContaining(text) }];
    expect(await warningsTo(earlier, LOCK)).toEqual([]);
    expect(await warningsTo(owner, EXCLUSIVE)).toEqual([]);
    expect(await warningsTo(earlier, LOCK)).toEqual(warning('another user owns'));
    expect(await warningsTo(owner, LOCK)).toEqual(warning('no longer'));
    expect(await warningsTo(earlier, LOCK)).toEqual([]);
  });

  test('a PATCH warns if it drops exclusive', async () => {
    const [id, owner] = [newId(), rig.stranger()];
    await owner.owns(id, EXCLUSIVE);
    const warningsTo = async (patch) => warningsOf((await rig.api('PATCH', owner.path(id), patch)).body);
    expect(await warningsTo({ friendlyName: 'Gate' })).toEqual([]);
    expect(await warningsTo({ exclusive: null })).toMatchObject([{ field: 'exclusive' }]);
  });

  test('the calls for many sales of one lock within a minute grow in proportion to them', async () => {
    const callsFor = async (sales) => {
      const id = newId();
      rig.awsCalls.length = 0;
      for (let sale = 0; sale < sales; sale++) {
        rig.clock.advance(SECOND);
        await rig.stranger().owns(id, EXCLUSIVE);
      }
      await pass(rig, 5 * MINUTE, { step: 5 * SECOND });
      return rig.awsCalls.filter(({ action }) => /^(Get|Update|Delete)Item$/.test(action)).length;
    };
    const [few, many] = [await callsFor(10), await callsFor(40)];
    expect(many).toBeLessThan(5 * few);
  }, 60_000);

  test.each([
    ['before it has claimed the id', 'roster'],
    ['after it has claimed the id', 'device'],
  ])('a PUT that a later one overtakes %s gets 409, and no device', async (_when, item) => {
    const [id, slow, quick] = [newId(), await rig.customer(), await rig.customer()];
    const write = holdCall('UpdateItem', slow, item === 'device' ? `device#${id}` : item);
    const putting = slow.put(id, EXCLUSIVE);
    await write.arrived;
    rig.clock.advance(10);
    expect((await quick.put(id, EXCLUSIVE)).status).toBe(201);
    write.release();
    expect((await putting).status).toBe(409);
    expect([await unlock(slow, id), await unlock(quick, id)]).toEqual(['NO_SUCH_ENDPOINT', 'Response']);
  });

  test('wherever a sale dies, one user at most has the lock, and each Alexa learns the truth', async () => {
    const sales = [];
    for (const calls of [3, 4, 5, 7, 8, 9, 10, 11, 12, 14, Infinity]) {
      const id = newId();
      const { owner: seller, member: guest } = await household({ [id]: EXCLUSIVE });
      sales.push({ id, seller, guest, calls });
    }
    // The links' resyncs and the seller's own review would make up for what the sale loses.
    await minutesPass();
    for (const sale of sales) {
      sale.buyer = rig.stranger();
      let left = sale.calls;
      rig.system.aws.service.interceptor = (request, proceed) =>
        awsCallOf(request).service === 'secretsmanager' || left-- > 0
          ? proceed()
          : awsError(400, 'SimulatedOutage');
      sale.status = (await sale.buyer.put(sale.id, EXCLUSIVE)).status;
      rig.mend();
    }
    await minutesPass();
    expect([sales[0].status, sales.at(-1).status]).toEqual([503, 201]);
    for (const { id, seller, guest, buyer } of sales) {
      const isKept = (await seller.stored(id)) !== undefined;
      expect(isKept && (await buyer.stored(id)) !== undefined).toBe(false);
      expect([seller, guest].map((each) => each.alexaSees(id) !== undefined)).toEqual([isKept, isKept]);
    }
  });

  test.each(['an owner', 'a seller', 'a seller whose lock is sold just afterwards'])(
    'erasing %s leaves no item that names them',
    async (who) => {
      const id = newId();
      const [user, buyer] = [await rig.customer({ userId: `erased-${id}.` }), rig.stranger()];
      await user.owns(id, EXCLUSIVE);
      if (who === 'an owner') await minutesPass();
      rig.clock.advance(5);
      if (who === 'a seller') await buyer.owns(id, EXCLUSIVE);
      await rig.api('DELETE', userPath(user.userId));
      await pass(rig, 40 * SECOND, { step: 10 * SECOND });
      if (who.endsWith('afterwards')) await buyer.owns(id, EXCLUSIVE);
      await minutesPass();
      expect(await itemsNaming(user)).toEqual([]);
    },
  );
}
