import { DAY, MINUTE, SECOND } from '../../protocol/durations.ts';
import { type Finding, fail, pass, unknown, warn } from '../../protocol/finding.ts';
import { checkErrorShape } from '../account-linking/checks/error-shape.ts';
import { checkOldAccessToken } from '../account-linking/checks/old-access-token.ts';
import { judgePreviousServer } from '../account-linking/checks/previous-server.ts';
import { checkResponseTime } from '../account-linking/checks/response-time.ts';
import { checkRotationGrace } from '../account-linking/checks/rotation-grace.ts';
import { isOutage, type TimedClient } from '../account-linking/exchange.ts';
import { acceptedAt, evidenceOf } from '../account-linking/inspector.ts';
import { type Refreshed, succeeded } from '../account-linking/link.ts';
import type { Clock } from '../platform/clock.ts';
import type { TestAccount } from './contract.ts';
import { failureOf, isInvalidGrant } from './failed-refresh.ts';
import { judgeAccessToken, judgeInactivity, judgeRefreshToken } from './lifetimes.ts';
import { FAILURES_TO_BREAK, type MonitorRuleId, observe } from './rules.ts';
import { SavedLink } from './saved-link.ts';
import { RUN_INTERVAL } from './schedule.ts';
import type { SkillEndpoints } from './skill-endpoints.ts';
import { accessTokenEnd, isAtPreviousServer, isResting, nextRefreshAt, type TestLink } from './test-link.ts';
import type { Lease } from './test-link-store.ts';

export interface RunDependencies {
  readonly timedClient: TimedClient;
  readonly endpoints: SkillEndpoints;
  readonly clock: Clock;
}

/** Servers round a token's end down, and a discovery takes time. */
const EXPIRY_MARGIN = 10 * SECOND;

/** What one run does for one test account: a refresh if it is due, its checks, and a discovery in each region. */
export class AccountRun {
  readonly #account: TestAccount;
  readonly #lease: Lease;
  readonly #link: SavedLink;
  readonly #deps: RunDependencies;

  constructor(account: TestAccount, lease: Lease, deps: RunDependencies) {
    this.#account = account;
    this.#lease = lease;
    this.#link = new SavedLink(lease, deps.timedClient);
    this.#deps = deps;
  }

  async run(): Promise<void> {
    const lease = this.#lease;
    const startedAt = this.#deps.clock.now();
    const isDue = startedAt >= nextRefreshAt(this.#account, lease.link);
    if (isDue) await this.#refresh();
    const { link } = lease;
    // A discovery for a dead link says nothing of the regions, and one for a resting link may count as activity.
    if (link.failure?.refused) this.#observe('discovery', unknown('The link has ended.'));
    else if ((isDue || !isResting(this.#account, link)) && !this.#hasExpired(link)) await this.#discover();
    lease.note({ lastRunAt: startedAt });
    // The schedule may deliver an event twice, and one fault must not count as two.
    await lease.save(startedAt + RUN_INTERVAL - MINUTE);
  }

  async #refresh(): Promise<void> {
    const { endpoints } = this.#deps;
    const { link: before, secrets } = this.#lease;
    const hasExpired = (): boolean => this.#hasExpired(before);
    // A token that is in doubt may be near the end of its grace, so nothing goes before its refresh.
    const verdicts = before.inDoubt || hasExpired() ? [] : await endpoints.use(secrets.accessToken);

    const first = await this.#link.refresh();
    // The server may have rotated the token and lost its answer. The old token is good for only 30 s then.
    const last = isOutage(first) ? await this.#link.refresh() : first;
    const { refreshes: tries, endpoint } = this.#link;
    if (!succeeded(last)) {
      this.#lease.note({
        failure: failureOf({ account: this.#account, link: before, endpoint, tries, last }),
      });
      return;
    }

    this.#endFailure(Number(isInvalidGrant(first)));
    await this.#judgeAnswer(before, secrets.accessToken, last);
    if (acceptedAt(verdicts).length > 0) {
      const old = { token: secrets.accessToken, verdicts, hasExpired };
      this.#observe('old-access-token', await checkOldAccessToken(old, last, endpoints));
    }
    const { mayRevoke = false } = this.#account;
    if (this.#isDailyCheckDue('error-shape'))
      this.#observe('error-shape', await checkErrorShape(this.#link, { mayRevoke }));
    await this.#judgeRotation(last);
  }

  /** The token works again, so every `invalid_grant` for it was false. */
  #endFailure(invalidGrantsNow: number): void {
    const count = (this.#lease.link.failure?.invalidGrants ?? 0) + invalidGrantsNow;
    const saw = 'A refresh token got invalid_grant and worked later. Alexa would have ended the link.';
    if (count > 0) this.#observe('error-shape', fail(saw), count);
    this.#lease.note({ failure: undefined });
  }

  async #judgeAnswer(before: TestLink, oldToken: string, refresh: Refreshed): Promise<void> {
    const { finding, refreshLife } = await judgeRefreshToken(before, refresh);
    const longestRest = Math.max(before.longestRest ?? 0, refresh.sentAt - before.refreshedAt);
    this.#lease.note({ refreshLife, longestRest });
    this.#observe('refresh-token-ttl', finding);
    this.#observe('inactivity-expiry', judgeInactivity(longestRest, refresh));
    const accessToken = await judgeAccessToken(before, oldToken, refresh);
    this.#lease.note({ firstIssued: accessToken.firstIssued });
    if (accessToken.finding) this.#observe('access-token-ttl', accessToken.finding);
    this.#observe('response-time', checkResponseTime(this.#link.refreshes));
    this.#observe(
      'previous-server',
      isAtPreviousServer(this.#account, before)
        ? judgePreviousServer(this.#link.endpoint, refresh)
        : pass('The address and client with which the link was made still refresh.'),
    );
  }

  async #judgeRotation(refresh: Refreshed): Promise<void> {
    const { endpoints: inspector, clock } = this.#deps;
    if (this.#link.refreshes.some(({ sentToken, latestToken }) => sentToken !== latestToken)) {
      if (!this.#account.mayRevoke) {
        const saw = 'The server rotates refresh tokens. Only an account with mayRevoke tries their grace.';
        return this.#observe('rotation-grace', warn(saw));
      }
      if (!this.#isDailyCheckDue('rotation-grace')) return;
    }
    const progress = { waitUntil: (time: number) => clock.sleep(Math.max(0, time - clock.now())) };
    const finding = await checkRotationGrace(refresh, { link: this.#link, inspector, progress });
    // A refusal has probably revoked the link, so the check cannot be repeated. A proxy's error page is no refusal.
    const isRefused = this.#link.refreshes.some((each) => !isOutage(each) && each.fields.error !== undefined);
    this.#observe('rotation-grace', finding, isRefused ? FAILURES_TO_BREAK : 1);
  }

  async #discover(): Promise<void> {
    const { link, secrets } = this.#lease;
    const sentAt = this.#deps.clock.now();
    const verdicts = await this.#deps.endpoints.discoverEverywhere(secrets.accessToken);
    const failed = verdicts.filter(({ valid }) => !valid);
    const unanswered = failed.length === verdicts.length;
    const hasEnded = link.accepted && unanswered && failed.some(({ valid }) => valid === false);
    this.#lease.note({
      unanswered,
      accepted: link.accepted || !unanswered,
      endedAt: hasEnded ? (link.endedAt ?? sentAt) : undefined,
    });
    this.#observe(
      'discovery',
      failed.length > 0 ? fail(`${evidenceOf(failed)}.`) : pass(`${evidenceOf(verdicts)}.`),
    );
  }

  #hasExpired(link: TestLink): boolean {
    return this.#deps.clock.now() >= accessTokenEnd(link) - EXPIRY_MARGIN;
  }

  /** A check that provokes the server runs once a day. The margin suits a link that refreshes once a day. */
  #isDailyCheckDue(id: MonitorRuleId): boolean {
    const last = this.#lease.link.findings[id];
    return !last || this.#deps.clock.now() - last.at >= DAY - 2 * RUN_INTERVAL;
  }

  #observe(id: MonitorRuleId, finding: Finding, failures?: number): void {
    const { findings } = this.#lease.link;
    const observation = observe(findings[id], finding, this.#deps.clock.now(), failures);
    this.#lease.note({ findings: { ...findings, [id]: observation } });
  }
}
