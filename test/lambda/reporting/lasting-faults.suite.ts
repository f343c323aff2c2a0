import { expect, test } from '@jest/globals';
import { DAY, HOUR, MINUTE, SECOND } from '../../../protocol/durations.ts';
import { gatewayError } from '../../../simulator/amazon/gateway.ts';
import { DOORBELL } from '../../support/devices.ts';
import { keepAnswering } from '../../support/faults.ts';
import { pass } from '../../support/passing-time.ts';
import { LAMP, nameOf } from '../../support/system.ts';
import { ownerOf } from './support/homes.ts';
import { gateway, refreshes, rig, sent } from './support/system.ts';

const COARSELY = { step: 10 * MINUTE };

/** A customer disables the skill, while the webhook answers everything with this status. */
async function unlinkWhileRefused(status) {
  const { account, userId } = await ownerOf({});
  rig.cloud.service.interceptor = () => ({ status });
  await rig.system.alexa.disableSkill(account, { disabledEvent: true });
  return userId;
}

export function lastingFaults() {
  test("a 401 for one grant costs at most a call an hour after a day, and Alexa's view is true within 7 hours of its end", async () => {
    const customer = await ownerOf({ lamp: LAMP });
    const calls = () => rig.calls('gateway').length + rig.calls('lwa').length;
    keepAnswering(gateway(), gatewayError(401, 'INVALID_ACCESS_TOKEN_EXCEPTION'));
    await customer.post('lamp', { powerState: 'ON' });
    await pass(rig, DAY, COARSELY);
    const onFirstDay = calls();
    await pass(rig, 12 * HOUR, COARSELY);
    expect(calls() - onFirstDay).toBeLessThanOrEqual(12);
    rig.mend();
    await pass(rig, 7 * HOUR, COARSELY);
    expect(customer.alexaSees('lamp').powerState).toBe('ON');
  });

  test('a trigger for a grant that keeps failing is tried once, and arrives once the grant works', async () => {
    const customer = await ownerOf({ lamp: LAMP, bell: DOORBELL });
    const press = () => rig.api('POST', customer.path('bell', '/events'), { name: 'DoorbellPress' });
    keepAnswering(gateway(), gatewayError(401, 'INVALID_ACCESS_TOKEN_EXCEPTION'));
    await customer.post('lamp', { powerState: 'ON' });
    await pass(rig, DAY, { step: 2 * HOUR });
    const before = { posts: sent().length, refreshes: refreshes() };
    await press();
    await pass(rig, MINUTE, { step: 5 * SECOND });
    // One refresh is for the expired token, and one for the 401.
    expect([sent().length - before.posts, refreshes() - before.refreshes]).toEqual([2, 2]);
    rig.mend();
    await press();
    expect((await customer.reports()).map(nameOf)).toEqual(['DoorbellPress']);
  });

  test.each([401, 403])('a notice that the webhook answers with %i is retried', async (status) => {
    const userId = await unlinkWhileRefused(status);
    await pass(rig, MINUTE, { step: 5 * SECOND });
    rig.mend();
    await pass(rig, 10 * MINUTE, { step: 30 * SECOND });
    expect(rig.cloud.notices).toEqual([{ type: 'unlinked', userId }]);
    expect(rig.metric('NoticesGivenUp')).toBe(0);
  });

  test.each([401, 403])('a notice that gets %i for 6 hours is given up, and counted', async (status) => {
    await unlinkWhileRefused(status);
    await pass(rig, 6 * HOUR - 10 * MINUTE, COARSELY);
    expect(rig.metric('NoticesGivenUp')).toBe(0);
    await pass(rig, HOUR, COARSELY);
    expect(rig.metric('NoticesGivenUp')).toBe(1);
  });
}
