import { randomUUID } from 'node:crypto';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import { AlexaView } from './alexa-view.ts';

/** An Amazon account that has enabled the skill. Only digests of its Login with Amazon tokens are stored. */
export interface Account {
  readonly id: string;
  readonly region: AlexaRegion;
  /** The access token that Alexa got from the maker's login. */
  makerToken: string;
  /** `unlinked` follows a credential error. Only an `enabled` account takes events. */
  skill: 'enabled' | 'disabled' | 'unlinked';
  accessTokens: { readonly digest: string; readonly expiresAt: number }[];
  refreshTokens: string[];
  readonly view: AlexaView;
}

export type SavedAccount = Omit<Account, 'view'>;

export class Accounts implements Iterable<Account> {
  readonly #byId = new Map<string, Account>();
  readonly #save: ((accounts: SavedAccount[]) => void) | undefined;

  constructor(saved: readonly SavedAccount[] = [], save?: (accounts: SavedAccount[]) => void) {
    for (const account of saved) this.#byId.set(account.id, { ...account, view: new AlexaView() });
    this.#save = save;
  }

  [Symbol.iterator](): Iterator<Account> {
    return this.#byId.values();
  }

  add(region: AlexaRegion, makerToken: string): Account {
    const id = `amzn1.ask.account.${randomUUID()}`;
    const account: Account = {
      id,
      region,
      makerToken,
      skill: 'enabled',
      accessTokens: [],
      refreshTokens: [],
      view: new AlexaView(),
    };
    this.#byId.set(id, account);
    return account;
  }

  find(matches: (account: Account) => boolean): Account | undefined {
    return [...this].findLast(matches);
  }

  change(account: Account, changes: Partial<Omit<SavedAccount, 'id' | 'region'>>): void {
    Object.assign(account, changes);
    this.#persist();
  }

  remove({ id }: Account): void {
    this.#byId.delete(id);
    this.#persist();
  }

  #persist(): void {
    this.#save?.(Array.from(this, ({ view: _view, ...saved }) => saved));
  }
}
