import { SECOND } from '../../protocol/durations.ts';
import type { CommandAddress, Deferral, ExpectationMessage, LateCommands } from '../devices/late-commands.ts';
import type { Expectation, Outcome } from '../devices/outcome.ts';
import type { Outbox } from '../outbox/outbox.ts';
import { byDeadline, type Clock, DeadlinePassed } from '../platform/clock.ts';
import { tableHedgeDelay, withFallback } from '../platform/fallback.ts';
import { retryUntil } from '../platform/retry.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import type { AddressedDevice, Caller } from './caller.ts';
import { deferralFor } from './deferral.ts';
import { type DirectiveRequest, TIME_TO } from './request.ts';

export interface SentCommand extends AddressedDevice, CommandAddress, Expectation {
  readonly deferrable: boolean;
}

interface Dependencies {
  readonly lateCommands: LateCommands;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** An outcome that comes sooner is answered directly, which needs neither a grant nor the gateway. */
const DEFER_AFTER = 1.5 * SECOND;
const FIRST_PAUSE = 25;
const LONGEST_PAUSE = 200;

/** Waits for an outcome that comes through the state API, and so to another process. */
export class OutcomeWaiter {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Gives `undefined` if none came in time. One that comes later is still stored and reported. */
  wait(
    command: SentCommand,
    caller: Caller,
    request: DirectiveRequest,
    { mayDefer }: { readonly mayDefer: boolean },
  ): Promise<Outcome | 'deferred' | undefined> {
    const { startedAt } = request;
    const deferral = mayDefer && command.deferrable ? deferralFor(command, caller, request) : undefined;
    return byDeadline(
      this.#deps.clock,
      startedAt + TIME_TO.store,
      this.#poll(command, deferral, startedAt),
    ).catch((error: unknown) => {
      if (error instanceof DeadlinePassed) return undefined;
      throw error;
    });
  }

  /** Stores what was asked, without which an outcome of `{}` means nothing. Gives an outcome that came first. */
  expect(command: SentCommand, { startedAt }: DirectiveRequest): Promise<Outcome | undefined> {
    const deadline = startedAt + TIME_TO.store;
    const { lateCommands, outbox, clock, telemetry } = this.#deps;
    const { id, userId, deviceId, sentAt, desired, needsState } = command;
    const expectation = { desired, needsState };
    const inTable = lateCommands.expect(command, expectation).then(({ outcome }) => outcome);
    const inQueue = async (): Promise<undefined> => {
      await outbox.send<ExpectationMessage>(
        [{ kind: 'expectation', id, userId, deviceId, sentAt, expectation }],
        deadline,
      );
    };
    const storing = withFallback(clock, tableHedgeDelay(clock, deadline), inTable, inQueue);
    return byDeadline(clock, deadline, storing).catch((error: unknown) => {
      telemetry.error('The outcome may be lost', {
        userId,
        deviceId,
        changeId: id,
        error: describeError(error),
      });
      return undefined;
    });
  }

  async #poll(
    command: SentCommand,
    whereToDefer: Promise<Deferral | undefined> | undefined,
    startedAt: number,
  ): Promise<Outcome | 'deferred' | undefined> {
    const { lateCommands, clock } = this.#deps;
    let outcome: Outcome | undefined;
    const deferral = await whereToDefer;
    const until = startedAt + (deferral ? DEFER_AFTER : TIME_TO.deviceAnswer);
    for (
      let pause = FIRST_PAUSE;
      !outcome && clock.now() < until;
      pause = Math.min(2 * pause, LONGEST_PAUSE)
    ) {
      await clock.sleep(Math.min(pause, until - clock.now()));
      // A failed read is ignored, as the next turn reads again.
      outcome = (await lateCommands.read(command).catch(() => undefined))?.outcome;
    }
    if (outcome || !deferral) return outcome;
    const stored = await retryUntil(clock, startedAt + TIME_TO.store, () =>
      lateCommands.defer(command, deferral),
    );
    return stored.deferral ? 'deferred' : stored.outcome;
  }
}
