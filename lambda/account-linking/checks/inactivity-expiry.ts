import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import { fromSeconds } from '../../identity/token.ts';
import type { Exchange } from '../exchange.ts';
import { inWords, type Lifetime, lengthOf, YEAR } from '../lifetime.ts';
import { isLongEnough } from './refresh-token-ttl.ts';

/** The wait between two refreshes: long enough to tell a sliding expiry from rounding. */
export const IDLE_CHECK_GAP = 4 * SECOND;

/**
 * Whether the lifetime is from 180 days to a year. A shorter one fails `refresh-token-ttl`, and a longer one passes
 * even as an idle limit.
 */
export function mayBeShortIdleLimit(life: Lifetime | undefined): life is Lifetime {
  return life !== undefined && isLongEnough(life) && lengthOf(life) < YEAR - MINUTE;
}

/**
 * The idle limit in `refresh_token_timeout`, from the IETF's draft on refresh token expiration. A timeout that only
 * reflects the end of the authorization is not an idle limit.
 */
export function idleLimitIn({ fields }: Exchange): number | undefined {
  const timeout = fromSeconds(fields.refresh_token_timeout);
  return timeout && timeout < (fromSeconds(fields.authorization_expires_in) ?? Infinity)
    ? timeout
    : undefined;
}

/** `before` and `after` are the refresh token's life at two refreshes. */
export function checkInactivityExpiry(answer: Exchange, before?: Lifetime, after?: Lifetime): Finding {
  const idleLimit = idleLimitIn(answer);
  if (idleLimit) {
    const saw = `An unused refresh token ends after ${inWords(idleLimit)}, by refresh_token_timeout.`;
    return idleLimit >= YEAR ? pass(saw) : fail(saw);
  }
  if (mayBeShortIdleLimit(before) && after && after.until - before.until >= IDLE_CHECK_GAP / 2) {
    return warn(
      `Each refresh gives the token another ${inWords(lengthOf(before))}, by ${before.source}, so that seems to be an idle limit.`,
    );
  }
  return unknown('The server states no idle limit, and one would take months to show.');
}
