import { hasOpenDetails } from '../../protocol/alexa/maker-error.ts';
import { DAY } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { EventMessage, Message } from '../outbox/message.ts';
import type { Table } from '../platform/aws/table.ts';
import { receiptKey } from '../platform/keys.ts';
import { hadPin } from './command-id.ts';
import { type Expectation, type Outcome, requireFitting, withoutSecrets } from './outcome.ts';

export interface CommandAddress extends DeviceAddress {
  readonly id: string;
  readonly sentAt: number;
}

/** The shared-device entry through which a member gave a command. */
export interface MemberEntry extends DeviceAddress {
  readonly endpointId: string;
  /** The share period, under its stored name. */
  readonly tenure: string;
}

/** Where the answer goes after a DeferredResponse. */
export interface Deferral {
  readonly namespace: string;
  readonly name: string;
  readonly correlationToken: string;
  /**
   * The owner's grants. A member's are kept apart, because a release without households would take them for the
   * owner's.
   */
  readonly grantIds: readonly string[];
  readonly member?: MemberEntry & { readonly grantIds: readonly string[] };
}

/** The address of each message that carries the answer. */
export function recipientsOf(
  { userId, deviceId }: DeviceAddress,
  { grantIds, member }: Deferral,
): Pick<EventMessage, 'userId' | 'deviceId' | 'grantId' | 'isShared' | 'sharePeriod'>[] {
  const to = member
    ? { userId: member.userId, deviceId: member.deviceId, isShared: true, sharePeriod: member.tenure }
    : { userId, deviceId };
  return (member?.grantIds ?? grantIds).map((grantId) => ({ ...to, grantId }));
}

/**
 * A command that did not end in its webhook call. Its expectation and its outcome may be stored in either order, and
 * whoever stores the second applies both.
 */
export interface LateCommand {
  readonly expectation?: Expectation;
  readonly deferral?: Deferral;
  readonly outcome?: Outcome;
  /** The expectation and the outcome have both been applied. */
  readonly settled?: boolean;
}

/** What was asked of a device, which the table did not take at the time. */
export interface ExpectationMessage extends Message {
  readonly kind: 'expectation';
  readonly deviceId: string;
  readonly sentAt: number;
  readonly expectation: Expectation;
}

export const OUTCOME_ACCEPTED_FOR = DAY;

/**
 * For a command with a PIN. The PIN is not known here, so every member in which the backend could quote it is dropped.
 */
function withoutFreeText({ error, payload: _payload, ...rest }: Outcome): Outcome {
  return { ...rest, error: error && hasOpenDetails(error.type) ? { ...error, details: {} } : error };
}

/**
 * Stores late commands, which the directive and ingest Lambdas both write. It never stores a directive's payload or a
 * PIN.
 */
export class LateCommands {
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
  }

  async read({ userId, deviceId, id }: CommandAddress): Promise<LateCommand> {
    return (await this.#table.get<LateCommand>(receiptKey(userId, deviceId, 'command', id)))?.document ?? {};
  }

  /** Stores what the command asked for. The result has the outcome, if that came first. */
  expect(address: CommandAddress, expectation: Expectation): Promise<LateCommand> {
    return this.#update(address, (stored) => (stored.expectation ? undefined : { ...stored, expectation }));
  }

  /** Stores where a deferred answer goes, unless the outcome is there already and Alexa can be answered at once. */
  defer(address: CommandAddress, deferral: Deferral): Promise<LateCommand> {
    return this.#update(address, (stored) =>
      stored.outcome || stored.deferral ? undefined : { ...stored, deferral },
    );
  }

  /**
   * Stores an outcome, unless the command has one.
   *
   * @throws InvalidInput if it does not fit what the command asked for.
   */
  async conclude(
    address: CommandAddress,
    posted: Outcome,
  ): Promise<{ stored: LateCommand; isFirst: boolean }> {
    const kept = withoutSecrets(posted);
    const outcome = hadPin(address.id) ? withoutFreeText(kept) : kept;
    const stored = await this.#update(address, (current) => {
      if (current.outcome) return undefined;
      if (current.expectation) requireFitting(outcome, current.expectation);
      return { ...current, outcome };
    });
    return { stored, isFirst: stored.outcome === outcome };
  }

  async markSettled(address: CommandAddress): Promise<void> {
    await this.#update(address, (stored) => (stored.settled ? undefined : { ...stored, settled: true }));
  }

  async #update(
    { userId, deviceId, id, sentAt }: CommandAddress,
    change: (stored: LateCommand) => LateCommand | undefined,
  ): Promise<LateCommand> {
    const item = await this.#table.update<LateCommand>(
      receiptKey(userId, deviceId, 'command', id),
      (current) => {
        const document = change(current?.document ?? {});
        return document && { document, expiresAt: sentAt + OUTCOME_ACCEPTED_FOR };
      },
    );
    return item?.document ?? {};
  }
}
