import { expect, test } from '@jest/globals';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { LAMP } from '../../support/customer.ts';
import { LOCK } from '../../support/devices.ts';
import { pass } from '../../support/passing-time.ts';

export function afterImportSuite(rig, operator) {
  test.each([
    ['with a grant', () => rig.customer()],
    ['with no grant', () => rig.stranger()],
  ])(
    'a device for a user %s who was just deleted is being-erased, and stays if imported later',
    async (_title, user) => {
      const customer = await (await user()).owns('old');
      const entries = [{ userId: customer.userId, deviceId: 'lamp', ...LAMP }];
      const importAndWait = async () => {
        const { verdicts } = await operator.importDevices(entries);
        await pass(rig, 5 * MINUTE, { step: 10 * SECOND });
        return [...verdicts, (await rig.api('GET', customer.path('lamp'))).status];
      };
      await rig.api('DELETE', userPath(customer.userId));
      expect(await importAndWait()).toEqual(['being-erased', 404]);
      expect(await importAndWait()).toEqual(['imported', 200]);
    },
  );

  test('state that is imported with no --as-of gives way to a post that is dated 10 minutes ago', async () => {
    const customer = rig.stranger();
    const entry = { userId: customer.userId, deviceId: 'door', ...LOCK, state: { lockState: 'LOCKED' } };
    expect((await operator.importDevices([entry])).verdicts).toEqual(['imported']);
    expect((await customer.stored('door')).lockState).toBe('LOCKED');
    const time = new Date(rig.clock.now() - 10 * MINUTE).toISOString();
    await customer.post('door', { lockState: 'UNLOCKED' }, { time });
    expect((await customer.stored('door')).lockState).toBe('UNLOCKED');
  });
}
