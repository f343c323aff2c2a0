import type { RelayMessage, Wake } from '../devices/device-store.ts';
import type { HouseholdMessage } from '../devices/households/share-store.ts';
import type { ExpectationMessage } from '../devices/late-commands.ts';
import type { StateMessage } from '../devices/merge.ts';
import type { Refresher, TokensMessage } from '../grants/refresher.ts';
import type { Trimmer } from '../grants/trimmer.ts';
import type {
  ChoreMessage,
  EraseMessage,
  LaterMessage,
  NoticeMessage,
  OneOffMessage,
  Queued,
} from '../outbox/message.ts';
import type { DeviceReporter } from './device-reporter.ts';
import type { LinkReview } from './link-review.ts';
import { type NoticeDependencies, notify } from './notifier.ts';
import { type RelayDependencies, relay } from './relay.ts';
import { finishRefresh, type RescueDependencies, storeExpectation, storeState } from './rescues.ts';
import { NotYet } from './retry-later.ts';
import type { UserEraser } from './user-eraser.ts';

interface Dependencies extends NoticeDependencies, RescueDependencies, RelayDependencies {
  readonly reporter: DeviceReporter;
  readonly review: LinkReview;
  readonly trimmer: Trimmer;
  readonly eraser: UserEraser;
  readonly refresher: Refresher;
}

type Known =
  | Wake
  | OneOffMessage
  | RelayMessage
  | HouseholdMessage
  | NoticeMessage
  | EraseMessage
  | ChoreMessage
  | LaterMessage
  | StateMessage
  | ExpectationMessage
  | TokensMessage;

/** After `comeBackSoon`, the queue gives the message out again within seconds if this process dies. */
export type HandleMessage = (
  message: Queued,
  deadline: number,
  comeBackSoon: () => Promise<void>,
) => Promise<unknown>;

export function messageRouter(deps: Dependencies): HandleMessage {
  return async (queued, deadline, comeBackSoon) => {
    const message = queued as Queued<Known>;
    switch (message.kind) {
      case 'device':
      case 'event':
      case 'answer':
      case 'record':
        return deps.reporter.handle(message, deadline);
      case 'relay':
        return relay(deps, message);
      case 'household':
        return deps.households.review({ ownerId: message.ownerId, memberId: message.userId }, message.id);
      case 'notice':
        return notify(deps, message);
      case 'review':
        return deps.review.review(message);
      case 'trim':
        return deps.trimmer.trim(message.userId, deadline);
      case 'erase':
        return deps.eraser.erase(message);
      case 'state':
        return storeState(deps, message);
      case 'expectation':
        return storeExpectation(deps, message);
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
