import { DAY } from '../../protocol/durations.ts';
import type { Item } from '../platform/aws/item.ts';
import type { Table, Write } from '../platform/aws/table.ts';
import { alexaAccountKey } from '../platform/keys.ts';

/**
 * Leads from an Amazon account to the maker's users, because a skill-disabled event names only the account. Its times
 * are by Amazon's clock.
 */
export interface AlexaAccount {
  readonly users: readonly { readonly userId: string; readonly linkedAt: number }[];
  readonly disabledAt?: number;
}

/**
 * Well past the hour for which Amazon redelivers a skill event.
 *
 * @see https://developer.amazon.com/de-DE/docs/alexa/smapi/skill-events-in-alexa-skills.html
 */
const KEPT_WHEN_UNUSED = DAY;

/** The items of Amazon accounts in the grants table. */
export class AlexaAccounts {
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
  }

  async read(account: string): Promise<AlexaAccount> {
    return (await this.#table.get<AlexaAccount>(alexaAccountKey(account)))?.document ?? { users: [] };
  }

  /**
   * Changes an account, and gives it as it was before. The item expires if it has no link since the skill was disabled.
   */
  async update(
    account: string,
    change: (current: AlexaAccount) => AlexaAccount,
    now: number,
  ): Promise<AlexaAccount> {
    let before: AlexaAccount = { users: [] };
    await this.#table.update<AlexaAccount>(alexaAccountKey(account), (item) => {
      before = item?.document ?? { users: [] };
      return toWrite(change(before), now);
    });
    return before;
  }

  /** Takes the user out, and deletes the item if it names no other. */
  async erase(account: string, userId: string): Promise<void> {
    const key = alexaAccountKey(account);
    const rest = ({ document }: Item<AlexaAccount>): AlexaAccount => withoutUser(document, userId);
    for (;;) {
      const item = await this.#table.update<AlexaAccount>(key, (current) =>
        current && rest(current).users.length > 0 ? { document: rest(current) } : undefined,
      );
      if (!item || rest(item).users.length > 0 || (await this.#table.delete(item))) return;
    }
  }
}

export function withoutUser(account: AlexaAccount, userId: string): AlexaAccount {
  return { ...account, users: account.users.filter((user) => user.userId !== userId) };
}

function toWrite(document: AlexaAccount, now: number): Write<AlexaAccount> {
  const isInUse = document.users.some(({ linkedAt }) => linkedAt >= (document.disabledAt ?? 0));
  return { document, expiresAt: isInUse ? undefined : now + KEPT_WHEN_UNUSED };
}
