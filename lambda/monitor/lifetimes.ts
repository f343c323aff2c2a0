import { DAY } from '../../protocol/durations.ts';
import { type Finding, pass, unknown } from '../../protocol/finding.ts';
import { checkAccessTokenTtl } from '../account-linking/checks/access-token-ttl.ts';
import { checkInactivityExpiry, idleLimitIn } from '../account-linking/checks/inactivity-expiry.ts';
import { checkRefreshTokenTtl, isLongEnough } from '../account-linking/checks/refresh-token-ttl.ts';
import {
  inWords,
  type Lifetime,
  lifetimesOf,
  refreshLifetimesIn,
  shortest,
} from '../account-linking/lifetime.ts';
import type { Refreshed } from '../account-linking/link.ts';
import { LONGEST_REST, type TestLink } from './test-link.ts';

// How long tokens live: by what the server states, as for the doctor, and else by what the link has lived through.

/**
 * Judges the access token that `refresh` has replaced, whose whole life has now been seen. Some servers give the same
 * token again, with the time that it has left. Such a token is judged when it is replaced, by its first answer.
 */
export async function judgeAccessToken(
  link: TestLink,
  token: string,
  refresh: Refreshed,
): Promise<Pick<TestLink, 'firstIssued'> & { finding?: Finding }> {
  const { refreshedAt: from, expiresIn } = link.firstIssued ?? link;
  if (refresh.accessToken === token && Number(refresh.fields.expires_in) < Number(expiresIn))
    return { firstIssued: { refreshedAt: from, expiresIn } };
  const { endedAt } = link;
  const stated = await lifetimesOf(token, 'access_token', undefined, from);
  const seen = endedAt === undefined ? [] : [{ source: 'its refusal at the skill', from, until: endedAt }];
  const replaced = { accessToken: token, fields: { expires_in: expiresIn } };
  return { finding: checkAccessTokenTtl(replaced, refresh, shortest([...stated, ...seen])) };
}

export async function judgeRefreshToken(
  link: TestLink,
  refresh: Refreshed,
): Promise<Pick<TestLink, 'refreshLife'> & { finding: Finding }> {
  const { latestToken, sentAt } = refresh;
  // With an idle limit, the token's own `exp` only repeats that limit.
  const ofToken = idleLimitIn(refresh)
    ? []
    : await lifetimesOf(latestToken, 'refresh_token', undefined, sentAt);
  const stated = shortest(
    [...refreshLifetimesIn(refresh), ...ofToken],
    link.refreshLife ? [link.refreshLife] : [],
  );
  if (stated) {
    const life = upToLimit(stated, link.refreshLife);
    const refreshLife = Number.isFinite(life.until) ? life : undefined;
    return { finding: checkRefreshTokenTtl(life, false), refreshLife };
  }
  const lived = { source: 'its age', from: link.linkedAt, until: sentAt };
  const saw = `The link still refreshes after ${inWords(sentAt - link.linkedAt)}.`;
  return { finding: isLongEnough(lived) ? pass(saw) : unknown(saw), refreshLife: undefined };
}

/** An end that each refresh moves on may reach the link's maximum age. Little time is left then, but none was taken. */
function upToLimit(stated: Lifetime, earlier: Lifetime | undefined): Lifetime {
  const isKept = earlier && isLongEnough(earlier) && stated.until >= earlier.until;
  return isKept && !isLongEnough(stated) ? { ...stated, from: earlier.from } : stated;
}

export function judgeInactivity(longestRest: number, refresh: Refreshed): Finding {
  if (idleLimitIn(refresh) || longestRest < DAY) return checkInactivityExpiry(refresh);
  const saw = `The link refreshed after a rest of ${inWords(longestRest)}.`;
  return longestRest >= LONGEST_REST ? pass(saw) : unknown(saw);
}
