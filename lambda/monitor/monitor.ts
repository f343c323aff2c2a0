// The link monitor keeps test accounts linked as Alexa would, and judges the login server by what becomes of them.
//
// Invariant: a refresh token that the server has issued is stored, sealed, before anything else is sent. Only an
// account with `mayRevoke` sends a retired token or a wrong secret. Nothing here reads or writes a customer's item.
import { InvalidInput } from '../../protocol/invalid-input.ts';
import { Endpoint } from '../account-linking/endpoint.ts';
import { describe } from '../account-linking/exchange.ts';
import { Link, succeeded } from '../account-linking/link.ts';
import { digest } from '../platform/digest.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import { AccountRun, type RunDependencies } from './account-run.ts';
import type { AccountStatus, LinkRequest, MonitorStatus, TestAccount } from './contract.ts';
import { MONITOR_RULES } from './rules.ts';
import { statusOf } from './status.ts';
import { afterRefresh } from './test-link.ts';
import { Superseded, type TestLinkStore } from './test-link-store.ts';

interface Dependencies extends RunDependencies {
  readonly accounts: readonly TestAccount[];
  readonly store: TestLinkStore;
  readonly telemetry: Telemetry;
}

export class Monitor {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async status(): Promise<MonitorStatus> {
    return { accounts: await Promise.all(this.#deps.accounts.map((account) => this.#statusOf(account))) };
  }

  /** @throws If the table or the key ring failed. The metric is then missing, which is how the alarm sees a stop. */
  async run(): Promise<MonitorStatus> {
    const { accounts, telemetry } = this.#deps;
    // Lambda freezes whatever is not awaited, so one account's failure waits for the others' refreshes.
    const results = await Promise.allSettled(accounts.map((account) => this.#runFor(account)));
    const statuses = results.map((result) => {
      if (result.status === 'rejected') throw result.reason;
      return result.value;
    });
    const broken = statuses.flatMap(({ checks }) => checks).filter((check) => check.broken);
    telemetry.metric('BrokenLinkRules', broken.length);
    return { accounts: statuses };
  }

  /**
   * Takes over a refresh token, once it has worked from here.
   *
   * @throws InvalidInput If the account is unknown, another has the token, or the server gives no tokens. Any earlier
   * link then stays.
   */
  async link({
    name,
    clientId,
    clientSecret,
    clientAuth,
    refreshToken,
  }: LinkRequest): Promise<MonitorStatus> {
    const { accounts, store, timedClient, telemetry } = this.#deps;
    const tokenUrl = accounts.find((account) => account.name === name)?.tokenUrl;
    if (tokenUrl === undefined) throw InvalidInput.at('name', 'is not among the accounts of linkMonitor');
    // The SDK or the operator may repeat a request. Its token is retired by then, and sending it could revoke the link.
    const madeBy = digest(JSON.stringify([tokenUrl, clientId, clientSecret, clientAuth, refreshToken]));
    for (const account of accounts) {
      const current = await store.read(account.name);
      if (current?.madeBy !== madeBy || current.failure?.refused) continue;
      if (account.name === name) return this.status();
      // Two accounts on one link would revoke each other's tokens, or keep each other from resting.
      throw InvalidInput.at(
        'refreshToken',
        `has linked ${account.name} already. Sign in as another test user`,
      );
    }
    await store.replace(name, async () => {
      const endpoint = new Endpoint(
        { url: tokenUrl, client: { clientId, clientSecret }, clientAuth },
        timedClient,
      );
      const refresh = await new Link(endpoint, refreshToken).refresh();
      if (!succeeded(refresh))
        throw InvalidInput.at('refreshToken', `got ${describe(refresh)} at ${endpoint.name}`);
      const client = { clientId, clientAuth: clientAuth ?? (endpoint.refusedBasic ? 'body' : 'basic') };
      return {
        link: {
          tokenUrl,
          ...client,
          madeBy,
          linkedAt: refresh.sentAt,
          ...afterRefresh(refresh),
          findings: {},
        },
        secrets: { clientSecret, refreshToken: refresh.latestToken, accessToken: refresh.accessToken },
      };
    });
    telemetry.info('Test account linked', { account: name });
    return this.status();
  }

  async #runFor(account: TestAccount): Promise<AccountStatus> {
    const { store, telemetry } = this.#deps;
    try {
      const lease = await store.lease(account.name);
      if (lease) await new AccountRun(account, lease, this.#deps).run();
    } catch (error) {
      if (!(error instanceof Superseded)) {
        telemetry.error('The link monitor failed', { account: account.name, error: describeError(error) });
        throw error;
      }
    }
    const status = await this.#statusOf(account);
    for (const { id, saw, broken } of status.checks.filter((check) => check.status === 'fail')) {
      const fields = { account: account.name, id, saw, ...MONITOR_RULES[id] };
      if (broken) telemetry.error('A link rule is broken', fields);
      else telemetry.warn('A link rule failed once', fields);
    }
    return status;
  }

  async #statusOf(account: TestAccount): Promise<AccountStatus> {
    return statusOf(account, await this.#deps.store.read(account.name));
  }
}
