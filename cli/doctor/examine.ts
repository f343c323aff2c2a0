import { checkAccessTokenTtl } from '../../lambda/account-linking/checks/access-token-ttl.ts';
import { checkErrorShape } from '../../lambda/account-linking/checks/error-shape.ts';
import {
  checkInactivityExpiry,
  IDLE_CHECK_GAP,
  idleLimitIn,
  mayBeShortIdleLimit,
} from '../../lambda/account-linking/checks/inactivity-expiry.ts';
import { checkOldAccessToken } from '../../lambda/account-linking/checks/old-access-token.ts';
import { checkRefreshTokenTtl } from '../../lambda/account-linking/checks/refresh-token-ttl.ts';
import { checkResponseTime } from '../../lambda/account-linking/checks/response-time.ts';
import { checkRotationGrace } from '../../lambda/account-linking/checks/rotation-grace.ts';
import type { Endpoint } from '../../lambda/account-linking/endpoint.ts';
import type { TimedClient } from '../../lambda/account-linking/exchange.ts';
import type { Inspector } from '../../lambda/account-linking/inspector.ts';
import {
  echoesAccessToken,
  isByIntrospection,
  type Lifetime,
  lengthOf,
  lifetimesOf,
  refreshLifetimesIn,
  shortest,
} from '../../lambda/account-linking/lifetime.ts';
import { type Link, type Refresh, type Refreshed, succeeded } from '../../lambda/account-linking/link.ts';
import type { RuleId } from '../../lambda/account-linking/rules.ts';
import { fromSeconds } from '../../lambda/identity/token.ts';
import type { Clock } from '../../lambda/platform/clock.ts';
import { SECOND } from '../../protocol/durations.ts';
import { type Finding, unknown } from '../../protocol/finding.ts';
import type { Progress } from '../progress.ts';
import type { Login } from './browser-login.ts';
import { cannotRun } from './cannot-run.ts';
import { checkPkce } from './checks/pkce.ts';
import { checkPreviousServer } from './checks/previous-server.ts';
import { checkUserClaim } from './checks/user-claim.ts';
import type { Setup } from './setup.ts';

export type Findings = Partial<Record<RuleId, Finding>>;

export interface Examination {
  readonly setup: Setup;
  readonly link: Link;
  /** Absent if the doctor was given a refresh token. */
  readonly login?: Login;
  readonly previous?: { readonly endpoint: Endpoint; readonly link?: Link };
  readonly inspector: Inspector;
  readonly timedClient: TimedClient;
  readonly progress: Progress;
  readonly clock: Clock;
}

/** What the first refresh shows of how long tokens live. */
interface TokenLifetimes {
  readonly access?: Lifetime;
  readonly refresh?: Lifetime;
  /** Introspection gave the refresh token the access token's expiry, so that answer was ignored. */
  readonly introspectionEchoes: boolean;
}

const DEAD_TOKEN =
  "The refresh token has expired, is used up or is another client's: get a new one, or sign in with --authorize-url";
const NEW_TOKEN_REFUSED =
  'The server refuses the refresh token that it has just issued. Check that the client may use the refresh token grant';

/** Runs the checks with the destructive ones last, so that a revoked token does not fail the others. */
export async function examine(examination: Examination): Promise<Findings> {
  const { setup, link, login, previous, inspector, progress, clock } = examination;
  const pkce = checkPkce(login, setup.start.pkce);
  progress.step('Refreshing');
  const atStart = [
    ...(login ? refreshLifetimesIn(login.exchange) : []),
    ...(await lifetimesOf(link.latestToken, 'refresh_token', inspector, clock.now())),
  ];
  const first = await link.refresh();
  if (first.failure?.kind === 'timeout') return { pkce, 'response-time': checkResponseTime([first]) };
  if (!succeeded(first)) throw cannotRun(link.endpoint, first, login ? NEW_TOKEN_REFUSED : DEAD_TOKEN);

  const tokenLifetimes = await tokenLifetimesAt(first, atStart, inspector);
  const { second, findings } = await refreshAgain(first, tokenLifetimes, examination);
  progress.step('Provoking errors');
  const errorShape = await checkErrorShape(link);
  progress.step('Trying the previous server');
  const previousServer = previous
    ? await checkPreviousServer(previous.endpoint, previous.link)
    : unknown('No previous server was named. If nothing has ever changed, the rule does not apply.');
  progress.step('Looking for rotation');
  const refreshTokenLife = tokenLifetimes.refresh && lengthOf(tokenLifetimes.refresh);
  const rotationGrace = await checkRotationGrace(second, { ...examination, refreshTokenLife });
  return {
    ...findings,
    pkce,
    'refresh-token-ttl': checkRefreshTokenTtl(tokenLifetimes.refresh, tokenLifetimes.introspectionEchoes),
    'error-shape': errorShape,
    'previous-server': previousServer,
    'rotation-grace': rotationGrace,
    'response-time': checkResponseTime([...(login ? [login.exchange] : []), ...link.refreshes]),
  };
}

async function tokenLifetimesAt(
  first: Refreshed,
  atStart: readonly Lifetime[],
  inspector: Inspector,
): Promise<TokenLifetimes> {
  const ofAccess = await lifetimesOf(first.accessToken, 'access_token', inspector, first.sentAt);
  const ofRefresh = await refreshLifetimes(first, inspector);
  const introspectionEchoes = echoesAccessToken(ofRefresh, ofAccess);
  const isReliable = (life: Lifetime): boolean => !(introspectionEchoes && isByIntrospection(life));
  const earlier = atStart.filter(isReliable);
  // With an idle limit, the token's own `exp` only repeats that limit, and says nothing of its full lifetime.
  const refresh = idleLimitIn(first)
    ? shortest(refreshLifetimesIn(first))
    : (shortest(ofRefresh.filter(isReliable), earlier) ?? shortest(earlier));
  return { access: shortest(ofAccess), refresh, introspectionEchoes };
}

/** The checks that compare the tokens before and after an ordinary refresh. */
async function refreshAgain(
  first: Refreshed,
  { access: accessLife, refresh: refreshLife }: TokenLifetimes,
  { setup, link, inspector, timedClient, progress, clock }: Examination,
): Promise<{ second: Refresh; findings: Findings }> {
  const token = first.accessToken;
  const lasts = Math.min(
    fromSeconds(first.fields.expires_in) || Infinity,
    accessLife ? lengthOf(accessLife) : Infinity,
  );
  const hasExpired = (): boolean => clock.now() >= first.sentAt + lasts - SECOND;
  const old = { token, hasExpired, verdicts: await inspector.use(token) };
  // `user-claim` is last in the report, but runs here because it needs a token that no other check has invalidated.
  const { clientId } = setup.token.client;
  const userClaim = await checkUserClaim(token, { ...setup, clientId, inspector, timedClient, hasExpired });

  const gap = mayBeShortIdleLimit(refreshLife) ? IDLE_CHECK_GAP : SECOND;
  await progress.waitUntil(first.sentAt + gap, 'Waiting to refresh again');
  const second = await link.refresh();
  const laterLife = succeeded(second) ? shortest(await refreshLifetimes(second, inspector)) : undefined;
  const findings = {
    'access-token-ttl': checkAccessTokenTtl(first, second, accessLife),
    'old-access-token': await checkOldAccessToken(old, second, inspector),
    'inactivity-expiry': checkInactivityExpiry(first, refreshLife, laterLife),
    'user-claim': userClaim,
  };
  return { second, findings };
}

async function refreshLifetimes(refresh: Refresh, inspector: Inspector): Promise<Lifetime[]> {
  const ofToken = await lifetimesOf(refresh.latestToken, 'refresh_token', inspector, refresh.sentAt);
  return [...refreshLifetimesIn(refresh), ...ofToken];
}
