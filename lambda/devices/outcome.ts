import * as z from 'zod/mini';
import type { Device } from '../../protocol/alexa/device.ts';
import { AlexaError, type ErrorType } from '../../protocol/alexa/errors.ts';
import { parseMakerError } from '../../protocol/alexa/maker-error.ts';
import { parseState, propertiesOf } from '../../protocol/alexa/properties.ts';
import { parseTime } from '../../protocol/alexa/time.ts';
import { InvalidInput, parseInput } from '../../protocol/invalid-input.ts';
import { isObject, type JsonObject, sameJson } from '../../protocol/json.ts';
import { outcomeSchema } from '../../protocol/maker/webhook.ts';
import { readingsOf, type StateUpdate, type Values } from './merge.ts';

/** How a command ended, checked against its device. Plain JSON, so that it can be stored. */
export interface Outcome {
  readonly receivedAt: number;
  readonly state: Values;
  /** When the maker says that `state` was true. */
  readonly time?: number;
  /** Values that the maker put beside `state` instead of in it. They are not applied, but may contradict a success. */
  readonly misplaced?: Values;
  /** The device was not asked, so this is no evidence that it is reachable. */
  readonly isInferred?: boolean;
  readonly payload?: JsonObject;
  readonly responseName?: string;
  readonly error?: { readonly type: ErrorType; readonly message: string; readonly details: JsonObject };
}

/** An error that the maker's backend reported for a command. */
export class DeviceError extends AlexaError {
  constructor({ type, message, details }: NonNullable<Outcome['error']>) {
    super(type, message, details);
  }
}

/** What we asked of the device. */
export interface Expectation {
  readonly desired: Values;
  readonly needsState: boolean;
}

const RIGHT_FORMS =
  'A success is {} or {"state": {…}}, and a failure {"error": {"type": "ENDPOINT_UNREACHABLE"}}, with any "state" beside it';

/**
 * Checks the maker's answer to a command.
 *
 * @throws InvalidInput if it is malformed, or reports a failure in a form other than `error`.
 */
export function parseOutcome(device: Device, body: unknown, receivedAt: number): Outcome {
  const { time, ...members } = isObject(body) ? body : {};
  const { state, payload, responseName, error } =
    parseInput(z.nullish(outcomeSchema), isObject(body) ? members : body) ?? {};
  const denial = error ? undefined : denialIn(members);
  if (denial) throw InvalidInput.at(denial, `says that the command failed. ${RIGHT_FORMS}`);
  const failure = error ? parseMakerError(error) : undefined;
  const misplaced = Object.entries(members)
    .filter(([key]) => propertiesOf(device).has(key))
    .flatMap(([key, value]) => [...(ifValid(() => parseState(device, { [key]: value })) ?? [])]);
  return {
    receivedAt,
    state: state ? [...parseState(device, state)] : [],
    // An invalid `time` is ignored and not refused, because existing backends may use that name for something else.
    time: time === undefined ? undefined : ifValid(() => parseTime(time, 'time')),
    misplaced: misplaced.length > 0 ? misplaced : undefined,
    payload: payload ?? undefined,
    responseName: responseName ?? undefined,
    error: failure && { type: failure.type, message: failure.message, details: failure.details },
  };
}

/** Finds a member such as `"success": false`. Such an answer has no `error`, and would otherwise count as a success. */
function denialIn({ success, ok, errors }: Readonly<Record<string, unknown>>): string | undefined {
  if (success === false) return 'success';
  if (ok === false) return 'ok';
  return Object.keys(errors ?? {}).length > 0 ? 'errors' : undefined;
}

function ifValid<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof InvalidInput) return undefined;
    throw error;
  }
}

/** @throws InvalidInput if a success contradicts what the command asked for, or lacks a `state` that is needed. */
export function requireFitting(outcome: Outcome, { desired, needsState }: Expectation): void {
  if (outcome.error) return;
  const contradicted = contradictedKey(outcome, desired);
  if (contradicted)
    throw InvalidInput.at(
      contradicted,
      `is not what the command asked for, and is outside "state". ${RIGHT_FORMS}`,
    );
  if (needsState && outcome.state.length === 0) {
    throw InvalidInput.at(
      'state',
      'is required, as the command was relative to an unknown value and had no desired',
    );
  }
}

function contradictedKey({ state, misplaced = [] }: Outcome, desired: Values): string | undefined {
  const [stated, asked] = [new Map(state), new Map(desired)];
  const contradicts = ([key, value]: Values[number]): boolean =>
    value !== null && asked.has(key) && !stated.has(key) && !sameJson(asked.get(key) ?? null, value);
  return misplaced.find(contradicts)?.[0];
}

/**
 * The outcome as it may be stored. A backend may quote the command, with its PIN, in an error's text or in the payload.
 */
export function withoutSecrets({ error, payload, ...rest }: Outcome): Outcome {
  const withoutPin = (key: string, value: unknown): unknown =>
    /^(authorization|pin)$/i.test(key) ? undefined : value;
  return {
    ...rest,
    payload: payload && !error ? (JSON.parse(JSON.stringify(payload, withoutPin)) as JsonObject) : undefined,
    error: error && { ...error, message: `The device cloud answered ${error.type}.` },
  };
}

/** The outcome's `state`, laid over `desired` unless the command failed. */
export function updateFrom(
  { id, sentAt }: { id: string; sentAt: number },
  desired: Values,
  outcome: Outcome,
): StateUpdate {
  const { receivedAt, time = receivedAt } = outcome;
  const stated = new Map(outcome.state);
  const hasFailed = outcome.error || contradictedKey(outcome, desired);
  const implied = hasFailed ? [] : desired.filter(([key]) => !stated.has(key));
  return {
    readings: [
      ...readingsOf(implied, { from: 'desired', time: sentAt, orderedAt: sentAt }),
      // Whatever its clock says, the device answered between the command and now.
      ...readingsOf(stated, {
        from: 'outcome',
        time: Math.max(sentAt, Math.min(time, receivedAt)),
        orderedAt: sentAt,
      }),
    ],
    reachedAt: hasFailed || outcome.isInferred || stated.has('connectivity') ? undefined : sentAt,
    cause: 'VOICE_INTERACTION',
    changeId: id,
  };
}
