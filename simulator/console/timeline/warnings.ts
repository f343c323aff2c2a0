import { SECOND } from '../../../protocol/durations.ts';
import type { Channel, Exchange } from '../../activity.ts';
import type { LogLine } from '../log-line.ts';
import type { Entry } from './causes.ts';
import { iotTrafficOf } from './iot-traffic.ts';
import type { Subject } from './summary.ts';

/** A warning or an error from the Lambdas' log. */
export interface Warning extends Subject {
  readonly id: number;
  readonly at: number;
  readonly lambda: LogLine['lambda'];
  readonly title: string;
  readonly reason: string;
  readonly isError: boolean;
}

/** The members of a log line that say why. The others are ids and counts. */
const EXPLANATIONS = ['key', 'reason', 'likelyCause', 'error', 'detail', 'description'];
const ERROR_CLASS = /^(?:[A-Z][a-z]+)+: /;
const SERVES: Partial<Record<LogLine['lambda'], Channel>> = {
  directive: 'directive',
  forwarder: 'directive',
  ingest: 'state-api',
};
/** A failed call is logged at most this long after it has ended. */
const TIME_TO_LOG = SECOND;

export function warningOf(
  { lambda, level, message, userId, deviceId, fields }: LogLine,
  id: number,
  at: number,
): Warning | undefined {
  if (level !== 'WARN' && level !== 'ERROR') return undefined;
  const reason = EXPLANATIONS.map((name) => fields[name])
    .filter((value) => typeof value === 'string')
    .join(': ')
    .replace(ERROR_CLASS, '');
  return { id, at, lambda, title: message, reason, userId, deviceId, isError: level === 'ERROR' };
}

/** Whether the Lambda that served this call logged the warning meanwhile, and for no other device. */
export function explains({ at, lambda, deviceId }: Warning, { exchange, summary }: Entry): boolean {
  const isOtherDevice =
    deviceId !== undefined && summary.deviceId !== undefined && deviceId !== summary.deviceId;
  return (
    SERVES[lambda] === exchange.channel &&
    !isOtherDevice &&
    exchange.startedAt <= at &&
    at <= exchange.endedAt
  );
}

/** Whether the warning only quotes the status or the error code of a call that has just failed. */
export function repeats({ at, lambda, reason }: Warning, { exchange, summary }: Entry): boolean {
  const { channel, status, endedAt } = exchange;
  if (lambda !== 'reporter' || Object.values(SERVES).includes(channel)) return false;
  const words = reason.split(/\W+/);
  const code = summary.failure?.reasons[0]?.split(':')[0] ?? '';
  return (
    endedAt <= at &&
    at <= endedAt + TIME_TO_LOG &&
    [String(status), code].some((each) => each !== '' && words.includes(each))
  );
}

/** By the log's message, what has become of a device's message. Its publisher gets no answer that would say so. */
export const LOSSES: ReadonlyMap<string, string> = new Map([
  ['IoT message dropped', 'Dropped'],
  ['IoT message not stored', 'Not stored'],
  ['Shadow value dropped', 'Value dropped'],
]);

/** Whether the line may be about this message at the broker. */
export function isAbout({ fields: { topic, thing, receivedAt } }: LogLine, exchange: Exchange): boolean {
  if (exchange.channel !== 'iot' || exchange.startedAt !== receivedAt) return false;
  const { kind, deviceId } = iotTrafficOf(exchange);
  return exchange.url === topic || (kind === 'reported' && deviceId === thing);
}
