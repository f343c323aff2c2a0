import { DAY } from '../../protocol/durations.ts';
import { fail } from '../../protocol/finding.ts';
import { blamesTokenForOutage } from '../account-linking/checks/error-shape.ts';
import { judgePreviousServer } from '../account-linking/checks/previous-server.ts';
import { checkRefreshTokenTtl } from '../account-linking/checks/refresh-token-ttl.ts';
import { type Endpoint, refusesClient } from '../account-linking/endpoint.ts';
import { describe, isOutage } from '../account-linking/exchange.ts';
import { inWords, YEAR } from '../account-linking/lifetime.ts';
import type { Refresh } from '../account-linking/link.ts';
import type { TestAccount } from './contract.ts';
import { type MonitorRuleId, observe } from './rules.ts';
import { isAtPreviousServer, type RefreshFailure, type TestLink } from './test-link.ts';

/** A run's refresh that failed, and the second try if there was one. */
export interface FailedRefresh {
  readonly account: TestAccount;
  /** The link as it was before the run. */
  readonly link: TestLink;
  readonly endpoint: Endpoint;
  readonly tries: readonly Refresh[];
  readonly last: Refresh;
}

type Cause = readonly [MonitorRuleId, string];

export const isInvalidGrant = ({ fields }: Refresh): boolean => fields.error === 'invalid_grant';

/** Some servers say that a token is dead with another error than OAuth's, in a 400 or a 403. */
const refusesToken = (refresh: Refresh): boolean =>
  !isOutage(refresh) &&
  !refusesClient(refresh) &&
  (isInvalidGrant(refresh) || (refresh.format === 'json' && [400, 403].includes(refresh.status)));

/** Names the rule that a failed refresh breaks. A server does not say why a token is dead, so the link's past tells. */
export function failureOf(failed: FailedRefresh): RefreshFailure {
  const { link, tries, last } = failed;
  const earlier = link.failure;
  const refused = refusesToken(last);
  // Only the first refusal shows how long the token lasted.
  const [id, saw] = refused && earlier?.refused ? [earlier.id, earlier.saw] : causeOf(failed);
  const invalidGrants = (earlier?.invalidGrants ?? 0) + Number(tries.some(isInvalidGrant));
  return { ...observe(earlier, fail(saw), last.sentAt), id, refused, invalidGrants };
}

function causeOf(failed: FailedRefresh): Cause {
  const { account, link, endpoint, last } = failed;
  const saw = `A refresh at ${endpoint.name} got ${describe(last)}.`;
  if (blamesTokenForOutage(last)) return ['error-shape', saw];
  if (isAtPreviousServer(account, link)) return ['previous-server', judgePreviousServer(endpoint, last).saw];
  if (isOutage(last)) return ['response-time', saw];
  if (!refusesToken(last))
    return ['previous-server', `${saw} The address or client with which the link was made no longer works.`];
  const [id, why] = whyRefused(failed);
  return [id, `${saw} ${why}`];
}

function whyRefused({ account, link, tries, last }: FailedRefresh): Cause {
  if (link.rotates && link.findings['rotation-grace']?.status === 'fail')
    return ['rotation-grace', link.findings['rotation-grace'].saw];
  if (link.rotates && link.inDoubt)
    return ['test-account', 'An earlier refresh was cut short, and may have used the token up.'];
  if (link.rotates && tries.length > 1)
    return [
      'rotation-grace',
      'An answer was lost, and the token was refused when it was sent again at once.',
    ];

  const age = last.sentAt - link.linkedAt;
  const rest = last.sentAt - link.refreshedAt;
  // The server stated this end, and a later refresh did not move it. So it is no idle limit.
  const { from = Infinity, until = Infinity } = link.refreshLife ?? {};
  const isOfAge = until <= last.sentAt && from <= link.refreshedAt - DAY;
  if (account.restDays !== undefined && rest >= DAY && rest < YEAR && !isOfAge) {
    const orAge = `If links that are in use end within ${inWords(age)} too, the rule is refresh-token-ttl.`;
    return ['inactivity-expiry', `The link had been unused for ${inWords(rest)}. ${orAge}`];
  }
  const life = checkRefreshTokenTtl(
    { source: 'that refusal', from: link.linkedAt, until: last.sentAt },
    false,
  );
  return life.status === 'fail'
    ? ['refresh-token-ttl', `${life.saw} If the server is having an outage, the rule is error-shape.`]
    : ['test-account', `${life.saw} Amazon allows that.`];
}
