import { DAY, HOUR } from '../../../protocol/durations.ts';
import { type Finding, fail, pass, unknown } from '../../../protocol/finding.ts';
import { inWords, type Lifetime, lengthOf } from '../lifetime.ts';

/** Whether a refresh token lasts 180 days, less an hour for the time between signing in and running the doctor. */
export const isLongEnough = (life: Lifetime): boolean => lengthOf(life) >= 180 * DAY - HOUR;

export function checkRefreshTokenTtl(life: Lifetime | undefined, introspectionEchoes: boolean): Finding {
  if (!life && introspectionEchoes) {
    return unknown(
      'Introspection gives the refresh token the very end of the access token, as Doorkeeper does for one that never ends. So it cannot tell.',
    );
  }
  if (!life) {
    return unknown("Neither the answer, the token nor introspection gave the refresh token's end.");
  }
  if (life.until === Infinity) return pass(`The refresh token has no end, by ${life.source}.`);
  const saw = `The refresh token lasts ${inWords(lengthOf(life))}, by ${life.source}.`;
  return isLongEnough(life) ? pass(saw) : fail(saw);
}
