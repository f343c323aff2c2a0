import { SECOND } from '../../../protocol/durations.ts';
import type { LogLine } from '../log-line.ts';
import type { Entry } from './causes.ts';
import type { Subject } from './summary.ts';

/** A warning or an error from the Lambdas' log. */
export interface Warning extends Subject {
  readonly id: number;
  readonly at: number;
  readonly title: string;
  readonly reason: string;
  readonly isError: boolean;
}

/** The members of a log line that say why. The others are ids and counts. */
const EXPLANATIONS = ['reason', 'likelyCause', 'error', 'detail', 'description'];
const ERROR_CLASS = /^(?:[A-Z][a-z]+)+: /;
/** A failed call is logged at most this long after it has ended. */
const TIME_TO_LOG = SECOND;

export function warningOf(
  { level, message, userId, deviceId, fields }: LogLine,
  id: number,
  at: number,
): Warning | undefined {
  if (level !== 'WARN' && level !== 'ERROR') return undefined;
  const reason = EXPLANATIONS.map((name) => fields[name])
    .filter((value) => typeof value === 'string')
    .join(': ')
    .replace(ERROR_CLASS, '');
  return { id, at, title: message, reason, userId, deviceId, isError: level === 'ERROR' };
}

/** Whether the warning was logged during this exchange or just after, and names no other device. */
export function isAbout({ at, deviceId }: Warning, { exchange, summary }: Entry): boolean {
  const isOtherDevice =
    deviceId !== undefined && summary.deviceId !== undefined && deviceId !== summary.deviceId;
  return !isOtherDevice && exchange.startedAt <= at && at <= exchange.endedAt + TIME_TO_LOG;
}
