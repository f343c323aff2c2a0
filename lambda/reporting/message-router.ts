import type { HouseholdMessage } from '../devices/households/share-store.ts';
import type { ExpectationMessage } from '../devices/late-commands.ts';
import type { StateMessage } from '../devices/merge.ts';
import type { OwnerMessage } from '../devices/ownership/owners.ts';
import type { HubMessage, PullMessage, RelayMessage, ReportJob } from '../devices/report-jobs.ts';
import type { ShadowMessage } from '../devices/shadows/messages.ts';
import type { TokensMessage } from '../grants/refresher.ts';
import type {
  EraseMessage,
  EventMessage,
  FollowUpJob,
  NoticeMessage,
  Queued,
  ReceiptMessage,
  ScheduledMessage,
} from '../outbox/message.ts';
import { handleDeviceJob } from './device-job.ts';
import { finishPull, finishRefresh, storeExpectation, storeReceipt, storeState } from './fallback-writes.ts';
import { trimGrants } from './grant-trimmer.ts';
import { reviewHubs } from './hub-review.ts';
import { reviewLinks } from './link-review.ts';
import { notify } from './notifier.ts';
import { reviewOwner } from './owner-review.ts';
import { relay } from './relay.ts';
import { NotYet } from './retry-later.ts';
import type { Services } from './services.ts';
import { eraseUser } from './user-eraser.ts';

// The reporter: `BatchConsumer` takes messages from the queue, and this file gives each to the handler of its kind.
//
// Invariant: a handler decides what to do from what the tables hold now, so a message may come late or twice. A handler
// that returns has finished its work or stored it elsewhere. One that throws gets the message again. Only this folder
// calls Alexa's event gateway, and only it advances a cursor.

type Known =
  | ReportJob
  | EventMessage
  | ReceiptMessage
  | RelayMessage
  | HouseholdMessage
  | OwnerMessage
  | HubMessage
  | PullMessage
  | ShadowMessage
  | NoticeMessage
  | EraseMessage
  | FollowUpJob
  | ScheduledMessage
  | StateMessage
  | ExpectationMessage
  | TokensMessage;

/**
 * Handles one message.
 *
 * @param deadline After it, no report is tried again, and nobody waits for a refresh's lease.
 * @param comeBackSoon Shortens the message's visibility timeout, so that it returns within seconds if this process
 *   dies.
 * @throws If the message must be tried again.
 */
export type HandleMessage = (
  message: Queued,
  deadline: number,
  comeBackSoon: () => Promise<void>,
) => Promise<unknown>;

export function messageRouter(deps: Services): HandleMessage {
  return async (queued, deadline, comeBackSoon) => {
    const message = queued as Queued<Known>;
    switch (message.kind) {
      // A report job, a momentary event, a deferred answer, and an event that stays true, such as a meter's reading.
      case 'device':
      case 'event':
      case 'answer':
      case 'record':
        return handleDeviceJob(deps, message, deadline);
      case 'receipt':
        return storeReceipt(deps, message);
      case 'relay':
        return relay(deps, message);
      case 'household':
        return deps.households.review({ ownerId: message.ownerId, memberId: message.userId }, message.id);
      case 'hubs':
        return reviewHubs(deps, message);
      case 'owner':
        return reviewOwner(deps, message);
      case 'take-back':
      case 'disconnect': {
        if (!deps.shadows) throw new Error('This message needs a deviceCloud of the kind shadow');
        const { takeBack, reports } = await deps.shadows();
        return message.kind === 'take-back' ? takeBack.handle(message) : reports.disconnect(message);
      }
      case 'notice':
        return notify(deps, message);
      case 'review':
        return reviewLinks(deps, message);
      case 'trim':
        return trimGrants(deps, message.userId, deadline);
      case 'erase':
        return eraseUser(deps, message);
      case 'state':
        return storeState(deps, message);
      case 'expectation':
        return storeExpectation(deps, message);
      case 'pull':
        return finishPull(deps, message);
      case 'refresh':
        return finishRefresh(deps, message, deadline, comeBackSoon);
      case 'tokens':
        return deps.refresher.store(message, message.tokens);
      case 'later':
        if (deps.clock.now() < message.at) throw new NotYet(message.at);
        return deps.outbox.send([message.message]);
      default:
        throw new Error('This release does not know this kind of message');
    }
  };
}
