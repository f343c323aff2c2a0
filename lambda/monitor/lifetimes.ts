import { DAY } from '../../protocol/durations.ts';
import { type Finding, pass, unknown } from '../../protocol/finding.ts';
import { checkAccessTokenTtl } from '../account-linking/checks/access-token-ttl.ts';
import { checkInactivityExpiry, idleLimitIn } from '../account-linking/checks/inactivity-expiry.ts';
import { checkRefreshTokenTtl, isLongEnough } from '../account-linking/checks/refresh-token-ttl.ts';
import { inWords, lifetimesOf, refreshLifetimesIn, shortest } from '../account-linking/lifetime.ts';
import type { Refreshed } from '../account-linking/link.ts';
import { LONGEST_REST, type TestLink } from './test-link.ts';

// How long tokens live: by what the server states, as for the doctor, and else by what the link has lived through.

/** Judges the access token that `refresh` has replaced, whose whole life has now been seen. */
export async function judgeAccessToken(link: TestLink, token: string, refresh: Refreshed): Promise<Finding> {
  const { refreshedAt: from, endedAt, expiresIn } = link;
  const stated = await lifetimesOf(token, 'access_token', undefined, from);
  const seen = endedAt === undefined ? [] : [{ source: 'its refusal at the skill', from, until: endedAt }];
  const replaced = { accessToken: token, fields: { expires_in: expiresIn } };
  return checkAccessTokenTtl(replaced, refresh, shortest([...stated, ...seen]));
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
    const refreshLife = Number.isFinite(stated.until) ? stated : undefined;
    return { finding: checkRefreshTokenTtl(stated, false), refreshLife };
  }
  const lived = { source: 'its age', from: link.linkedAt, until: sentAt };
  const saw = `The link still refreshes after ${inWords(sentAt - link.linkedAt)}.`;
  return { finding: isLongEnough(lived) ? pass(saw) : unknown(saw), refreshLife: undefined };
}

export function judgeInactivity(longestRest: number, refresh: Refreshed): Finding {
  if (idleLimitIn(refresh) || longestRest < DAY) return checkInactivityExpiry(refresh);
  const saw = `The link refreshed after a rest of ${inWords(longestRest)}.`;
  return longestRest >= LONGEST_REST ? pass(saw) : unknown(saw);
}
