import { answerTo } from '../../../protocol/alexa/commands.ts';
import { parseState } from '../../../protocol/alexa/properties.ts';
import { SECOND } from '../../../protocol/durations.ts';
import { isObject, type JsonObject, sameJson } from '../../../protocol/json.ts';
import { dig } from '../../../simulator/dig.ts';
import { DEFERRED_TIMEOUT, isDeferred, type Trial } from '../trial.ts';
import { faultInMedia } from './media.ts';

/** What went wrong with a directive, and the one check that reports it. */
export interface Fault {
  readonly check: 'directives' | 'answer-form' | 'state' | 'payloads' | 'late-outcomes' | 'response-time';
  readonly status: 'fail' | 'warn';
  readonly saw: string;
}

/**
 * Errors that contradict what the device declared, and so fail the check. Any other may be true at the moment, and
 * only warns.
 */
const DENIALS = /^(INVALID_|NO_SUCH_ENDPOINT|INTERNAL_ERROR|UNSUPPORTED_)|OUT_OF_RANGE$/;
const MAX_QUOTED_JSON = 300;

const failed = (check: Fault['check'], saw: string): Fault => ({ check, status: 'fail', saw });

/**
 * Finds the fault in a trial, if any. The real handlers have judged the answer, and this works out which part they
 * refused.
 */
export function faultOf(trial: Trial): Fault | undefined {
  const { call, command, body, error, isLate } = trial;
  if (trial.byState) return faultInStateAfter(trial, trial.byState);
  // A shadow that agrees already is not written to.
  if (!call && !error) return undefined;
  if (!call || !command)
    return { check: 'directives', status: 'warn', saw: `it was not passed on: ${error?.reason}` };
  if (call.status === undefined)
    return error?.type === 'ENDPOINT_UNREACHABLE'
      ? failed('response-time', 'there was no answer by the deadline')
      : failed('answer-form', String(call.response));
  const lateFault = isLate ? faultInOutcome(trial) : undefined;
  if (lateFault) return failed(call.channel === 'iot' ? 'directives' : 'late-outcomes', lateFault);

  const state = dig(body, 'state');
  const stateFault = Boolean(state) && messageOf(() => parseState(trial.device, state));
  if (stateFault) return failed('state', stateFault);
  if (isObject(dig(body, 'error'))) return faultInError(trial);
  if (!error) {
    const mediaFault = faultInMedia(trial);
    return mediaFault ? failed('payloads', mediaFault) : staleState(trial);
  }
  const payload = dig(body, 'payload') as JsonObject | undefined;
  const isPlain = call.status < 300 && (body === undefined || isObject(body));
  const payloadFault =
    isPlain &&
    messageOf(() => answerTo(trial.device, { ...command, namespace: command.interface }, { payload }, 0));
  if (payloadFault) return failed('payloads', payloadFault);
  return failed(
    isPlain && error.reason.startsWith('state') ? 'state' : 'answer-form',
    `Alexa got ${error.type}: ${error.reason}`,
  );
}

const timeAllowed = ({ answer }: Trial): string =>
  isDeferred(answer) ? `within ${DEFERRED_TIMEOUT / SECOND} s` : 'by the deadline';

function faultInStateAfter(
  trial: Trial,
  { endedAt, shadow }: NonNullable<Trial['byState']>,
): Fault | undefined {
  const { error, desired } = trial;
  if (endedAt) return error && { check: 'directives', status: 'warn', saw: `Alexa got ${error.type}` };
  if (!shadow)
    return failed(
      'late-outcomes',
      `no post of ${JSON.stringify(desired)} followed the 202 ${timeAllowed(trial)}`,
    );
  const [wanted, reported] = [shadow.desired, shadow.reported].map((each) =>
    JSON.stringify(each)?.slice(0, MAX_QUOTED_JSON),
  );
  return failed(
    'directives',
    `reported did not agree with ${wanted} ${timeAllowed(trial)}. It is ${reported}`,
  );
}

function faultInOutcome(trial: Trial): string | undefined {
  const { outcome, call, answer, command } = trial;
  if (!outcome)
    return `no outcome followed the ${call?.channel === 'iot' ? 'command' : 202} ${timeAllowed(trial)}`;
  if (outcome.status !== 202) return `its outcome got ${outcome.status}: ${dig(outcome.response, 'detail')}`;
  const isOverdue = !isDeferred(answer) && outcome.startedAt > Date.parse(command?.deadline ?? '');
  return isOverdue
    ? `its outcome came after ${outcome.startedAt - (call?.startedAt ?? 0)} ms, past the deadline`
    : undefined;
}

function faultInError({ body, error, call }: Trial): Fault {
  const who = call?.channel === 'iot' ? 'device' : 'webhook';
  const named = String(dig(body, 'error', 'type'))
    .trim()
    .toUpperCase()
    .slice(0, 60);
  if (error?.type === 'INTERNAL_ERROR' && named !== error.type)
    return failed('answer-form', `the error type ${named} is none that a ${who} may give`);
  return {
    check: 'directives',
    status: DENIALS.test(named) ? 'fail' : 'warn',
    saw: `the ${who} answered ${named}`,
  };
}

/** A backend that answers from its cache before the device has moved tells Alexa the old value. */
function staleState({ device, body, command, before }: Trial): Fault | undefined {
  const desired = command?.desired ?? {};
  const [key, value] =
    [...parseState(device, dig(body, 'state') ?? {})].find(
      ([each, stated]) =>
        Object.hasOwn(desired, each) && sameJson(stated, before[each]) && !agrees(stated, desired[each]),
    ) ?? [];
  if (key === undefined) return undefined;
  const saw = `it succeeded with ${key} still ${JSON.stringify(value)}, not ${JSON.stringify(desired[key])}`;
  // An unchanged number only warns: a device with coarse steps may round it back to its old value.
  return {
    check: 'state',
    status: typeof value === 'string' || typeof value === 'boolean' ? 'fail' : 'warn',
    saw,
  };
}

/** An answer may say more than was asked, as with a channel's call sign. */
function agrees(stated: unknown, desired: unknown): boolean {
  return sameJson(stated, isObject(stated) && isObject(desired) ? { ...stated, ...desired } : desired);
}

function messageOf(attempt: () => unknown): string | undefined {
  try {
    attempt();
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
