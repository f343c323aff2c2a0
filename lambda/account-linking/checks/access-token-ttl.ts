import { HOUR, MINUTE } from '../../../protocol/durations.ts';
import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import { fromSeconds } from '../../identity/token.ts';
import { inWords, type Lifetime, lengthOf } from '../lifetime.ts';
import type { Refresh } from '../link.ts';

/** Servers round down, and clocks differ: 3599 s is an hour. */
const ROUNDING = MINUTE;

type Answer = Pick<Refresh, 'accessToken' | 'fields'>;

/** @param real The first access token's lifetime, by its own claims or by introspection. */
export function checkAccessTokenTtl(first: Answer, second: Answer, real: Lifetime | undefined): Finding {
  const announced = fromSeconds(first.fields.expires_in);
  if (real && announced && announced >= lengthOf(real) + ROUNDING) {
    return fail(
      `expires_in promises ${inWords(announced)}, but by ${real.source} the token lasts ${inWords(lengthOf(real))}. Alexa would go on sending it after its end.`,
    );
  }
  // Some servers return the same token on each refresh. Their expires_in is the time left, not the lifetime.
  const isSameToken =
    second.accessToken === first.accessToken && second.fields.expires_in !== first.fields.expires_in;
  const length = real && (isSameToken || !announced) ? lengthOf(real) : announced;
  if (!length) return unknown('The answer has no usable expires_in, and the token does not show its end.');

  const saw = `An access token lasts ${inWords(length)}, by ${length === announced ? 'expires_in' : real?.source}.`;
  if (length > HOUR - ROUNDING) {
    return announced ? pass(saw) : warn(`${saw} The answer has no expires_in to tell Alexa when to refresh.`);
  }
  return isSameToken && !real
    ? unknown(`Each refresh returns the same access token, which has ${inWords(length)} left.`)
    : fail(saw);
}
