import { Endpoint } from '../account-linking/endpoint.ts';
import type { TimedClient } from '../account-linking/exchange.ts';
import { Link, type Refresh, succeeded } from '../account-linking/link.ts';
import { afterRefresh } from './test-link.ts';
import type { Lease } from './test-link-store.ts';

/** The doctor's `Link`, with a write on each side of every refresh, so that no check can lose a rotated token. */
export class SavedLink extends Link {
  readonly #lease: Lease;

  constructor(lease: Lease, timedClient: TimedClient) {
    const { tokenUrl: url, clientId, clientAuth } = lease.link;
    const { clientSecret, refreshToken } = lease.secrets;
    super(new Endpoint({ url, client: { clientId, clientSecret }, clientAuth }, timedClient), refreshToken);
    this.#lease = lease;
  }

  override async refresh(options?: Parameters<Link['refresh']>[0]): Promise<Refresh> {
    // While the table takes no writes, no token is rotated. And a run that follows a killed one refreshes at once.
    this.#lease.note({ inDoubt: true });
    await this.#lease.save();
    const refresh = await super.refresh(options);
    const stored = this.#lease.secrets;
    const { accessToken = stored.accessToken, latestToken: refreshToken } = refresh;
    // An answer with no access token may still have rotated the refresh token.
    if (!succeeded(refresh) && refreshToken === stored.refreshToken) return refresh;
    this.#lease.note(succeeded(refresh) ? afterRefresh(refresh) : {}, { accessToken, refreshToken });
    await this.#lease.save();
    return refresh;
  }
}
