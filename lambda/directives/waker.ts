import { canWake, WAKE_UP } from '../../protocol/alexa/interfaces/wake-on-lan-controller.ts';
import { message } from '../../protocol/alexa/messages.ts';
import { type LateCommands, recipientsOf } from '../devices/late-commands.ts';
import { updateFrom } from '../devices/outcome.ts';
import { isAsleep, type WakeUpAnswer } from '../devices/wake-on-lan.ts';
import type { Outbox } from '../outbox/outbox.ts';
import { receiptKey } from '../platform/keys.ts';
import type { Caller } from './caller.ts';
import { deferralFor } from './deferral.ts';
import type { SentCommand } from './outcome-waiter.ts';
import { type DirectiveRequest, TIME_TO } from './request.ts';

interface Dependencies {
  readonly lateCommands: LateCommands;
  readonly outbox: Outbox;
}

/** Has an Echo wake a sleeping device, which the maker's cloud cannot reach. The reporter does the rest. */
export class Waker {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Resolves to whether Wake-on-LAN handles this command. It needs a working grant, as the WakeUp goes to the gateway.
   */
  async takes(command: SentCommand, caller: Caller, request: DirectiveRequest): Promise<boolean> {
    const { lateCommands, outbox } = this.#deps;
    const { id, userId, deviceId, device, stored, sentAt, desired } = command;
    if (!canWake(device, request.directive) || !isAsleep(stored.document)) return false;
    const deferral = await deferralFor(command, caller, request);
    if (!deferral) return false;

    // This item is also the answer's receipt, which keeps a repeated message from being answered twice.
    await lateCommands.expect(command, { desired, needsState: false });
    // Nothing acknowledges a wake-up packet, so it does not show that the device is reachable.
    const update = {
      ...updateFrom(command, desired, { receivedAt: sentAt, state: [] }),
      reachedAt: undefined,
    };
    const answers = recipientsOf(command, deferral).map(
      (recipient): WakeUpAnswer => ({
        kind: 'answer',
        id,
        ...recipient,
        changeId: id,
        wakeUp: { message: message(WAKE_UP, request.replyTo), update },
        message: message({ namespace: 'Alexa', name: 'Response', payload: {} }, request.replyTo, []),
        receipt: receiptKey(userId, deviceId, 'command', id),
        happenedAt: sentAt,
      }),
    );
    await outbox.send(answers, request.startedAt + TIME_TO.finish);
    return true;
  }
}
