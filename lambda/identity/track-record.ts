import { MINUTE } from '../../protocol/durations.ts';
import { LruCache } from '../../protocol/lru-cache.ts';
import type { Clock } from '../platform/clock.ts';
import type { Token } from './token.ts';
import type { Refused } from './verdict.ts';

const WINDOW = 10 * MINUTE;
const FEW_CUSTOMERS = 3;
const RARE_SHARE = 0.02;
// MAX_REFUSED / MAX_SEEN must exceed RARE_SHARE, or these limits on memory would make mass refusals look rare.
const MAX_SEEN = 5000;
const MAX_REFUSED = 200;
/** More than one, because a control token may itself have expired or been revoked. */
const MAX_CONTROLS = 3;

interface RefusedToken {
  /** When the token was last refused. */
  readonly lastAt: number;
  /** When a refusal of the token first passed the control check. */
  readonly firstCountedAt?: number;
}

/** An accepted token, kept so that the server can be asked about it again to show that it is sound. */
interface Control {
  readonly token: Token;
  readonly acceptedAt: number;
}

/**
 * What one login server has accepted and refused in the last 10 minutes, in this Lambda instance's memory.
 * The control tokens are the only tokens that it keeps whole.
 */
export class TrackRecord {
  readonly #clock: Clock;
  readonly #isOneOfSeveral: boolean;
  readonly #customersSeenAt = new LruCache<number>(MAX_SEEN);
  readonly #customersRefusedAt = new LruCache<number>(MAX_REFUSED);
  readonly #refusedTokens = new LruCache<RefusedToken>(MAX_REFUSED);
  /** By user, so that revoking one user's tokens spoils only one of them. */
  readonly #controls = new LruCache<Control>(MAX_CONTROLS);

  constructor(clock: Clock, isOneOfSeveral: boolean) {
    this.#clock = clock;
    this.#isOneOfSeveral = isOneOfSeveral;
  }

  /** Keeps the token as a control token, and forgets its earlier refusals. Its customer still counts as refused. */
  accepted(token: Token, userId: string): void {
    const now = this.#see(customerKey(token, userId));
    this.#refusedTokens.delete(token.digest);
    this.#controls.set(userId, { token, acceptedAt: now });
  }

  /** Counts the refusal against its customer. A token whose user is unknown counts as a customer of its own. */
  refused(token: Token, userId: string | undefined): void {
    const customer = customerKey(token, userId);
    const now = this.#see(customer);
    this.#customersRefusedAt.set(customer, now);
    this.#refusedTokens.set(token.digest, { ...this.#refusedTokens.get(token.digest), lastAt: now });
  }

  /** Whether so many customers are refused that the fault is more likely the server's than theirs. */
  get hasManyRefusals(): boolean {
    const refused = this.#customersRefusedAt.size;
    return refused > FEW_CUSTOMERS && refused >= RARE_SHARE * this.#customersSeenAt.size;
  }

  /** The tokens that the server should still accept if it is right to refuse this one, newest first. */
  controlsFor(refused: Token, ground: Refused['ground']): Token[] {
    // A JWT is checked here and not at its issuer, so an old one cannot show that the issuer's tokens still work.
    const notBefore = ground === 'inactive' ? 0 : (this.firstCountedAt(refused) ?? 0);
    return [...this.#controls.values()]
      .filter(({ acceptedAt }) => acceptedAt >= notBefore)
      .map(({ token }) => token)
      .filter((token) => !this.#refusedTokens.get(token.digest) && this.#hasSameIssuer(token, refused))
      .reverse();
  }

  /** When a refusal of the token first passed the control check, if one has. */
  firstCountedAt({ digest }: Token): number | undefined {
    return this.#refusedTokens.get(digest)?.firstCountedAt;
  }

  /** Notes that a refusal of the token has passed the control check. */
  count(token: Token): void {
    const now = this.#clock.now();
    this.#refusedTokens.set(token.digest, { lastAt: now, firstCountedAt: this.firstCountedAt(token) ?? now });
  }

  /** Notes that the customer was seen, forgets all that is older than the window, and gives the time. */
  #see(customer: string): number {
    const now = this.#clock.now();
    const isOld = (at: number): boolean => now - at > WINDOW;
    this.#customersSeenAt.dropOldestWhile(isOld);
    this.#customersRefusedAt.dropOldestWhile(isOld);
    this.#refusedTokens.dropOldestWhile(({ lastAt }) => isOld(lastAt));
    this.#controls.dropOldestWhile(({ acceptedAt }) => isOld(acceptedAt));
    this.#customersSeenAt.set(customer, now);
    return now;
  }

  // A sound server refuses every token that was issued elsewhere, or under another of its host names.
  // A token that names no issuer is taken to be this server's only if no other server is configured.
  #hasSameIssuer(control: Token, { issuer }: Token): boolean {
    return control.issuer === issuer || (issuer === undefined && !this.#isOneOfSeveral);
  }
}

const customerKey = ({ digest }: Token, userId: string | undefined): string =>
  userId === undefined ? `token ${digest}` : `user ${userId}`;
