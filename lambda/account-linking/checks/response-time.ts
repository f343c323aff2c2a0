import { SECOND } from '../../../protocol/durations.ts';
import { type Finding, fail, pass, warn } from '../../../protocol/finding.ts';
import { isSuccess } from '../../platform/http.ts';
import { type Exchange, REQUEST_TIMEOUT } from '../exchange.ts';

export const TIME_LIMIT = 4.5 * SECOND;

export const inSeconds = (length: number): string => `${(length / SECOND).toFixed(2)} s`;

/** Judges the requests that Alexa would make too. How errors are written is for `error-shape`. */
export function checkResponseTime(exchanges: readonly Exchange[]): Finding {
  if (exchanges.some(({ failure }) => failure?.kind === 'timeout')) {
    return fail(`A refresh had no answer after ${REQUEST_TIMEOUT / SECOND} s.`);
  }
  const answers = exchanges.filter(({ failure }) => !failure);
  const slowest = Math.max(...answers.map(({ took }) => took));
  const subject = answers.length === 1 ? 'The answer' : `The slowest of ${answers.length} answers`;
  const saw = `${subject} took ${inSeconds(slowest)} from this machine.`;
  const successes = answers.filter(({ status }) => isSuccess(status));
  if (successes.some(({ format }) => format !== 'json')) return fail(`Tokens did not come as JSON. ${saw}`);
  if (slowest > TIME_LIMIT) return fail(saw);
  if (successes.some(({ headers }) => !/json/i.test(String(headers['content-type'])))) {
    return warn(`Tokens came as JSON, but the Content-Type says otherwise. ${saw}`);
  }
  return pass(saw);
}
