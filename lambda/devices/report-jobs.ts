import { randomUUID } from 'node:crypto';
import type { Audience, Grant } from '../grants/grant.ts';
import type { EventMessage, ForGrantAndDevice, Message } from '../outbox/message.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { hasUndelivered, type StoredDevice } from './cursors.ts';
import type { OwnOrShared } from './device-store.ts';
import type { StateUpdate } from './merge.ts';

/**
 * Asks the reporter to send one device's undelivered changes to one grant. With `since`, the reporter also resends the
 * changes after that sequence number, as Alexa may have lost them.
 */
export interface ReportJob extends ForGrantAndDevice {
  readonly kind: 'device';
  /** A `repeat` covers only what was sent after `since`. A `probe` finds out whether a suspended grant works. */
  readonly origin?: 'repeat' | 'probe';
  /** The change itself, if the job was queued at the same time as the write and may arrive first. */
  readonly update?: StateUpdate;
}

/** A change or an event of an owner's device, for one member. `userId` is the member. */
export interface RelayMessage extends Message, Pick<ReportJob, 'update'> {
  readonly kind: 'relay';
  readonly ownerId: string;
  readonly deviceId: string;
  readonly changeId: string;
  readonly event?: Pick<EventMessage, 'message' | 'receipt' | 'happenedAt'> & {
    readonly receivedAt: number;
  };
}

/** Has the reporter bring a user's devices into line with their hubs. */
export interface HubMessage extends Message, Pick<ReportJob, 'update'> {
  readonly kind: 'hubs';
  /** The device that changed. It is not in `deviceId`, so that all of a user's reviews are one message group. */
  readonly changedId?: string;
}

/** Queues the jobs for the user's devices that have changed after `since`, when a pull began. Nobody retries a pull. */
export interface PullMessage extends Message {
  readonly kind: 'pull';
  readonly since: number;
}

type Reported = OwnOrShared & Pick<ReportJob, 'changeId'>;

export interface JobOptions extends Partial<Pick<ReportJob, 'id' | 'since' | 'origin' | 'update'>> {
  /**
   * When the job is due.
   *
   * @default now
   */
  readonly at?: number;
  readonly deadline?: number;
}

/** Queues the jobs that have the reporter tell Alexa about a device. */
export class ReportJobs {
  readonly #outbox: Outbox;
  readonly #clock: Clock;

  constructor(outbox: Outbox, clock: Clock) {
    this.#outbox = outbox;
    this.#clock = clock;
  }

  /** Queues one report job for each grant. */
  queue(
    { userId, deviceId, isShared, changeId }: Reported,
    grants: readonly Grant[],
    { id = randomUUID(), at, deadline, ...more }: JobOptions = {},
  ): Promise<void> {
    const messages = grants.map(
      (grant): ReportJob => ({
        kind: 'device',
        id,
        userId,
        deviceId,
        isShared,
        grantId: grant.id,
        changeId,
        ...more,
      }),
    );
    return this.#send(messages, { at, deadline });
  }

  /**
   * Queues a job for each grant with undelivered changes. Its id is the last change's, so SQS drops it if it is a
   * repeat.
   */
  queueUndelivered(
    about: Reported,
    stored: StoredDevice,
    grants: readonly Grant[],
    deadline?: number,
  ): Promise<void> {
    const behind = grants.filter((grant) => hasUndelivered(stored, grant));
    return this.queue(about, behind, { id: `change-${stored.document.reportableSequence}`, deadline });
  }

  /**
   * Schedules a resend of the changes after `since`, for when no call that is now under way can still take effect. The
   * time is rounded up, so that the retries of one report share a resend.
   */
  repeatLater(about: Reported, grant: Grant, since: number): Promise<void> {
    const at = (Math.ceil(this.#clock.now() / CALLS_LAND_WITHIN) + 1) * CALLS_LAND_WITHIN;
    return this.queue(about, [grant], { id: `repeat-${since}-${at}`, at, since, origin: 'repeat' });
  }

  /** Queues a message for each member, which the reporter passes on to that member's grants. */
  relay(
    { userId: ownerId, deviceId, changeId, memberIds }: Reported & Pick<Audience, 'memberIds'>,
    { id = randomUUID(), at, deadline, ...more }: JobOptions & Pick<RelayMessage, 'event'> = {},
  ): Promise<void> {
    const messages = memberIds.map(
      (userId): RelayMessage => ({
        kind: 'relay',
        id: `${id} ${ownerId}`,
        userId,
        ownerId,
        deviceId,
        changeId,
        ...more,
      }),
    );
    return this.#send(messages, { at, deadline });
  }

  /** Queues a review of the user's hubs, for a change of this device. */
  reviewHubs(
    { userId, deviceId: changedId, changeId }: Reported,
    { id = randomUUID(), update, deadline }: JobOptions = {},
  ): Promise<void> {
    const message: HubMessage = {
      kind: 'hubs',
      id: `${id} ${changedId}`,
      userId,
      changedId,
      changeId,
      update,
    };
    return this.#send([message], { deadline });
  }

  #send(messages: readonly Message[], { at, deadline }: JobOptions): Promise<void> {
    return at === undefined
      ? this.#outbox.send(messages, deadline)
      : forEachConcurrently(messages, (message) => this.#outbox.sendAt(at, message));
  }
}
