import { DAY, HOUR } from '../../protocol/durations.ts';
import { type Lifetime, YEAR } from '../account-linking/lifetime.ts';
import type { Refreshed } from '../account-linking/link.ts';
import type { ClientAuth } from '../identity/client-auth.ts';
import { fromSeconds } from '../identity/token.ts';
import type { TestAccount } from './contract.ts';
import type { MonitorRuleId, Observation } from './rules.ts';
import { RUN_INTERVAL } from './schedule.ts';

/** What is sealed of a test account's link. */
export interface LinkSecrets {
  readonly clientSecret?: string;
  readonly refreshToken: string;
  readonly accessToken: string;
}

/** Refreshes have failed since the last one that worked. */
export interface RefreshFailure extends Observation {
  /** The rule that is taken to be the cause. */
  readonly id: MonitorRuleId;
  /** The server said that the token is dead. */
  readonly refused: boolean;
  /** In how many runs the server answered `invalid_grant`. */
  readonly invalidGrants: number;
}

/** A test account's link, as Alexa would keep it, and what the monitor has seen of it. */
export interface TestLink {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientAuth: ClientAuth;
  /** A digest of the request that made the link. */
  readonly madeBy: string;
  readonly linkedAt: number;
  readonly refreshedAt: number;
  /** The access token's `expires_in`, in seconds. */
  readonly expiresIn?: number;
  /** The refresh that first gave the access token, if later ones gave it again. */
  readonly firstIssued?: Pick<TestLink, 'refreshedAt' | 'expiresIn'>;
  /** Whether the last refresh gave a new refresh token. */
  readonly rotates: boolean;
  /** A refresh was sent, and no tokens were stored since. So the server may have retired the stored refresh token. */
  readonly inDoubt?: boolean;
  /** The skill has accepted the access token. */
  readonly accepted?: boolean;
  /** When the skill first refused the access token, having accepted it before. */
  readonly endedAt?: number;
  /** No region answered the last discovery. */
  readonly unanswered?: boolean;
  /** The refresh token's life, as the server last stated it. Absent if it has no end. */
  readonly refreshLife?: Lifetime;
  /** The longest time between two refreshes. */
  readonly longestRest?: number;
  readonly lastRunAt?: number;
  readonly findings: Readonly<Partial<Record<MonitorRuleId, Observation>>>;
  readonly failure?: RefreshFailure;
}

/** A server may end a link that is unused for a year, so a refusal after a longer rest would prove nothing. */
export const LONGEST_REST = YEAR - HOUR;
/** Early enough for a run to find the old access token still valid. */
const REFRESH_AHEAD = 1.5 * RUN_INTERVAL;

/** What a refresh that worked changes in the link. */
export function afterRefresh(
  refresh: Refreshed,
): Pick<TestLink, 'refreshedAt' | 'expiresIn' | 'rotates' | 'inDoubt' | 'accepted' | 'endedAt'> {
  const lifetime = fromSeconds(refresh.fields.expires_in);
  return {
    refreshedAt: refresh.sentAt,
    expiresIn: lifetime && lifetime > 0 ? lifetime / 1000 : undefined,
    rotates: refresh.latestToken !== refresh.sentToken,
    inDoubt: false,
    accepted: false,
    endedAt: undefined,
  };
}

export const accessTokenEnd = ({ refreshedAt, expiresIn }: TestLink): number =>
  refreshedAt + (fromSeconds(expiresIn) ?? HOUR);

/** Whether the link was made at a server that new customers no longer use. */
export const isAtPreviousServer = (account: TestAccount, link: TestLink): boolean =>
  account.previous === true || account.tokenUrl !== link.tokenUrl;

/** A link rests only while no rule fails, so that a failure is soon confirmed, and its repair soon seen. */
export const isResting = ({ restDays }: TestAccount, { findings, failure }: TestLink): boolean =>
  restDays !== undefined && !failure && Object.values(findings).every(({ status }) => status !== 'fail');

export function nextRefreshAt(account: TestAccount, link: TestLink): number {
  const { refreshedAt, lastRunAt, failure, inDoubt, unanswered } = link;
  // An unanswered discovery may mean that the login server is down, which is when its errors matter.
  if (lastRunAt === undefined || failure || inDoubt || unanswered) return lastRunAt ?? refreshedAt;
  if (isResting(account, link)) return refreshedAt + Math.min((account.restDays ?? 0) * DAY, LONGEST_REST);
  return Math.min(accessTokenEnd(link), refreshedAt + DAY) - REFRESH_AHEAD;
}
