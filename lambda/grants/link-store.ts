import { DAY } from '../../protocol/durations.ts';
import type { Table } from '../platform/aws/table.ts';
import type { Clock } from '../platform/clock.ts';
import { linksKey } from '../platform/keys.ts';
import { AlexaAccounts } from './alexa-accounts.ts';
import { accountsOf } from './bindings.ts';
import { findGrant, type Grant, type Links, NO_LINKS, replaceGrant } from './grant.ts';

const isEmpty = ({ grants, members, owners }: Links): boolean => grants.length === 0 && !members && !owners;

/** The grants table. A change function may run several times, and returns `undefined` to write nothing. */
export class LinkStore {
  readonly alexaAccounts: AlexaAccounts;
  readonly #table: Table;
  readonly #clock: Clock;

  constructor(table: Table, clock: Clock) {
    this.#clock = clock;
    this.alexaAccounts = new AlexaAccounts(table);
    this.#table = table;
  }

  async read(userId: string): Promise<Links> {
    return (await this.#table.get<Links>(linksKey(userId)))?.document ?? NO_LINKS;
  }

  async update(userId: string, change: (links: Links) => Links | undefined): Promise<Links> {
    const item = await this.#table.update<Links>(linksKey(userId), (current) => {
      const document = change(current?.document ?? NO_LINKS);
      // An item with no grant, share or device expires. Otherwise one directive after an erasure would store the user's
      // id for good.
      const isStray = document && isEmpty(document) && !document.hasDevices;
      return document && { document, expiresAt: isStray ? this.#clock.now() + DAY : undefined };
    });
    return item?.document ?? NO_LINKS;
  }

  /** Gives the grant as it now stands, or `undefined` if it was replaced or erased. */
  async updateGrant(
    userId: string,
    grantId: string,
    change: (grant: Grant) => Grant | undefined,
  ): Promise<Grant | undefined> {
    const links = await this.update(userId, (current) => {
      const grant = findGrant(current, grantId);
      const changed = grant && change(grant);
      return changed && replaceGrant(current, changed);
    });
    return findGrant(links, grantId);
  }

  /**
   * Deletes the item of a user with no grant and no share. The Amazon accounts' items go first: only this one names
   * them.
   */
  async deleteIfEmpty(userId: string): Promise<void> {
    for (;;) {
      const item = await this.#table.get<Links>(linksKey(userId));
      if (!item || !isEmpty(item.document)) return;
      for (const account of accountsOf(item.document)) await this.alexaAccounts.erase(account, userId);
      if (await this.#table.delete(item)) return;
    }
  }
}
