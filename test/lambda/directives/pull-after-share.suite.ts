import { expect, test } from '@jest/globals';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { userPath } from '../../../simulator/home/backend.ts';
import { json } from '../../../simulator/http/messages.ts';
import { pass } from '../../support/passing-time.ts';
import { errorOf, LAMP, nameOf } from '../../support/system.ts';

export function pullAfterShare(rig) {
  test.each([0, 3])(
    "a member's own device is pulled, %i minutes after a share of that id has ended",
    async (minutes) => {
      const [owner, member] = [await rig.stranger().owns('lamp'), await rig.customer()];
      const path = `${userPath(owner.userId)}/members/${member.userId}`;
      await rig.api('PUT', path, {});
      await rig.settle();
      await rig.api('DELETE', path);
      await pass(rig, minutes * MINUTE, { step: 10 * SECOND });
      rig.cloud.answer = ({ type }) =>
        type === 'discover' ? json(200, { devices: [{ deviceId: 'lamp', ...LAMP }] }) : undefined;
      const answer = await member.say('lamp', 'PowerController.TurnOn');
      const asked = rig.cloud.received.filter(({ type }) => type !== 'linked');
      expect(asked.map(({ type, userId }) => [type, userId])).toEqual([
        ['discover', member.userId],
        ['command', member.userId],
      ]);
      expect(errorOf(answer) ?? nameOf(answer)).toBe('Response');
    },
  );
}
