import type { MakerToken } from '../../../protocol/alexa/directive.ts';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { type AlexaAccount, withoutUser } from '../../grants/alexa-accounts.ts';
import { addBinding, grantsOfAccount } from '../../grants/binding-rules.ts';
import { accountsOf, bindingsOf } from '../../grants/bindings.ts';
import type { GrantEnder } from '../../grants/grant-ender.ts';
import type { LinkStore } from '../../grants/link-store.ts';
import type { Identity } from '../../identity/identity.ts';
import type { Outbox } from '../../outbox/outbox.ts';
import type { Clock } from '../../platform/clock.ts';
import { digest } from '../../platform/digest.ts';
import type { Telemetry } from '../../platform/telemetry.ts';
import type { SkillEvent } from './event.ts';

export interface AccountEventsDependencies {
  readonly identity: Identity;
  readonly links: LinkStore;
  readonly ender: GrantEnder;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const TIME_TO_IDENTIFY = 4 * SECOND;
const GRANT_FOLLOWS_WITHIN = 10 * MINUTE;

/**
 * Acts on skill events, in any order and any number of times. Both kinds write the Amazon account's item, so whichever
 * comes second sees the other. If it is unclear which account a grant belongs to, the grant is kept. That is safe,
 * because LWA refuses a dead grant's next refresh.
 *
 * @see https://developer.amazon.com/de-DE/docs/alexa/smapi/skill-events-in-alexa-skills.html
 */
export class AccountEvents {
  readonly #deps: AccountEventsDependencies;

  constructor(deps: AccountEventsDependencies) {
    this.#deps = deps;
  }

  /** Binds the Amazon account to the maker token's grant, and ends the account's earlier grants. */
  async linked({ account, at }: SkillEvent, token: MakerToken): Promise<void> {
    const { identity, links, ender, outbox, clock, telemetry } = this.#deps;
    const userId = await identity.userOfNewLink(token, clock.now() + TIME_TO_IDENTIFY);
    // The user's item is written first, because erasure finds the account's item through it.
    let known: string[] = [];
    const { grants } = await links.update(userId, (current) => {
      known = accountsOf(current);
      return addBinding(current, { account, granteeDigest: digest(token), at });
    });
    // The event may be a late one for an erased user. If no grant follows, a review forgets the user again.
    if (grants.length === 0)
      await outbox.sendAt(clock.now() + GRANT_FOLLOWS_WITHIN, {
        kind: 'review',
        id: digest(account, at),
        userId,
      });
    const { users, disabledAt } = await this.#change(account, (current) => withUser(current, userId, at));
    telemetry.info('Alexa account bound', { userId });
    if (disabledAt !== undefined) await this.#end(userId, { account, at: disabledAt, atLatest: disabledAt });

    for (const each of new Set([userId, ...users.map((user) => user.userId)]))
      await ender.endRelinked(each, await links.read(each));

    // A binding may be missing: old ones are dropped at a limit, and erasing a user removes them all. The account's
    // item must then stop naming the user, as no erasure would find it.
    const bound = accountsOf(await links.read(userId));
    for (const unbound of new Set([account, ...known].filter((each) => !bound.includes(each))))
      await this.#change(unbound, (current) => withoutUser(current, userId));
  }

  /** Ends the grants that the Amazon account had when the skill was disabled. */
  async disabled(event: SkillEvent): Promise<void> {
    const { account, at } = event;
    const { users, disabledAt = 0 } = await this.#change(account, (current) => ({
      ...current,
      disabledAt: Math.max(at, current.disabledAt ?? 0),
    }));
    this.#deps.telemetry.info('Skill disabled', { userIds: users.map(({ userId }) => userId) });
    // Amazon's times are whole seconds, so a link in the event's own second may have come after it. That link is kept if
    // the event may be about another: if it is a repeat, or the account has another user, or (in `#end`) another link.
    const coversItsSecond = at > disabledAt && users.length === 1;
    for (const { userId } of users)
      await this.#end(userId, coversItsSecond ? event : { ...event, atLatest: at });
  }

  async #end(userId: string, { account, at, atLatest }: SkillEvent): Promise<void> {
    const { links, ender } = this.#deps;
    const userLinks = await links.read(userId);
    const isOnlyLink = bindingsOf(userLinks).filter((binding) => binding.account === account).length === 1;
    const ending = grantsOfAccount(userLinks, account, isOnlyLink ? atLatest : at);
    await ender.end(userId, 'skill_disabled', ({ id, closing }) => ending.includes(id) && !closing);
  }

  #change(account: string, change: (current: AlexaAccount) => AlexaAccount): Promise<AlexaAccount> {
    return this.#deps.links.alexaAccounts.update(account, change, this.#deps.clock.now());
  }
}

function withUser(account: AlexaAccount, userId: string, at: number): AlexaAccount {
  const linkedAt = Math.max(at, account.users.find((user) => user.userId === userId)?.linkedAt ?? 0);
  return { ...account, users: [...withoutUser(account, userId).users, { userId, linkedAt }] };
}
