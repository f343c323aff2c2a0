/**
 * This folder finds the user behind a maker token. Its invariant: a token gives access only if a login server has
 * accepted it, and unlinks its customer only if its refusal is believed (see `LoginServer.weighRefusal`).
 * Everything else is an inconclusive check, which gives INTERNAL_ERROR. The reason is that Alexa unlinks a customer
 * at a credential error, and the customer must then sign in again:
 * https://developer.amazon.com/ja-JP/docs/alexa/account-linking/ja-add-account-linking-logic-smart-home.html
 *
 * Nothing here writes to a table or a queue. What it learns stays in one Lambda instance's memory, and no token is logged.
 */
import type { MakerToken } from '../../protocol/alexa/directive.ts';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { MINUTE } from '../../protocol/durations.ts';
import { LruCache } from '../../protocol/lru-cache.ts';
import { faultInId } from '../../protocol/maker/ids.ts';
import type { Login } from '../../protocol/maker/state-api.ts';
import type { Clock } from '../platform/clock.ts';
import { digest } from '../platform/digest.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import { withBothCognitoIssuers } from './cognito-issuers.ts';
import { LoginServer } from './login-server.ts';
import { credentialError, unbelievedRefusal } from './refusals.ts';
import { collisionsAmong } from './server-faults.ts';
import type { IdentitySettings } from './settings.ts';
import { readToken, type Token } from './token.ts';
import {
  type Accepted,
  InconclusiveCheck,
  notAJwt,
  quote,
  type Refused,
  SettingsMismatch,
  type VerifierDependencies,
} from './verdict.ts';

/** How long an acceptance is cached, and so how long a revoked token can go on working. */
const ACCEPTANCE_TTL = MINUTE;
const MAX_KNOWN_TOKENS = 1000;

/** A token that a server has accepted. */
interface KnownToken {
  readonly userId: string;
  readonly clientId?: string;
  /** Until when the token is accepted without asking its server. */
  readonly until: number;
  /** The server that accepted it. Even after `until`, the token is sent to no other. */
  readonly owner: LoginServer;
}

/** An inconclusive check, and the server at which it happened. */
type FailedCheck = readonly [InconclusiveCheck, LoginServer];

/** Every server that could own the token has refused it. */
interface Refusal extends Refused {
  readonly token: Token;
  /** The first of those servers. */
  readonly server: LoginServer;
  /** Why one of them is not believed. Absent if all are. */
  readonly unbelieved?: FailedCheck;
}

/** Finds the user behind a maker token, at whichever of the maker's login servers owns it. */
export class Identity {
  readonly #servers: readonly LoginServer[];
  /** Set if the settings could give two people the same user id. Then no token is accepted. */
  readonly #collision: string | undefined;
  readonly #neverUnlink: boolean;
  readonly #clock: Clock;
  readonly #telemetry: Telemetry;
  readonly #known = new LruCache<KnownToken>(MAX_KNOWN_TOKENS);

  constructor(settings: IdentitySettings, deps: VerifierDependencies & { readonly telemetry: Telemetry }) {
    const { servers, neverUnlink = false } = settings;
    this.#servers = withBothCognitoIssuers(servers).map(
      (server) => new LoginServer(server, deps, servers.length > 1),
    );
    this.#collision = collisionsAmong(servers)[0];
    this.#neverUnlink = neverUnlink;
    this.#clock = deps.clock;
    this.#telemetry = deps.telemetry;
  }

  /**
   * Gives the id of the user who sent a directive. No server is waited for beyond `deadline`.
   * @throws AlexaError A credential error, which unlinks the customer, if the token's refusal is believed.
   * INTERNAL_ERROR if the check is inconclusive.
   */
  async userOf(text: MakerToken, deadline: number): Promise<string> {
    const found = await this.#find(text, deadline);
    if (typeof found === 'string') return found;
    throw this.#errorIfNotBelieved(found) ?? this.#reportUnlink(found);
  }

  /**
   * Gives the user id for AcceptGrant or a skill event, where no answer unlinks anyone.
   * @throws AlexaError As `userOf` does, except that an expired token gives its credential error at once. After
   * INTERNAL_ERROR Amazon sends a skill event again, which would be in vain for an expired token.
   */
  async userOfNewLink(text: MakerToken, deadline: number): Promise<string> {
    const found = await this.#find(text, deadline);
    if (typeof found === 'string') return found;
    throw (
      (found.ground === 'expired' ? undefined : this.#errorIfNotBelieved(found)) ?? credentialError(found)
    );
  }

  /** The server and client of a token that has just been accepted. */
  loginOf(text: MakerToken): Login | undefined {
    const known = this.#known.get(digest(text));
    return known?.owner.loginFor(known.clientId);
  }

  async #find(text: MakerToken, deadline: number): Promise<string | Refusal> {
    if (this.#collision)
      throw this.#reportInconclusive(new InconclusiveCheck('user-collision', this.#collision));
    const key = digest(text);
    const known = this.#known.get(key);
    if (known && this.#clock.now() < known.until) return known.userId;

    const token = readToken(text, key);
    return this.#askInTurn(known ? [known.owner] : this.#possibleOwners(token), token, deadline);
  }

  /** The servers that the token fits best, by its look alone. It is shown to no others. */
  #possibleOwners(token: Token): readonly LoginServer[] {
    const ranks = (['certain', 'same-issuer', 'possible'] as const).map((ownership) =>
      this.#servers.filter((server) => server.ownership(token) === ownership),
    );
    return ranks.find((servers) => servers.length > 0) ?? [];
  }

  /**
   * Asks one server at a time, so that a token which one accepts is never shown to those after it. Each gets a share
   * of the time that is left, so that a silent server does not use up the time of the next.
   */
  async #askInTurn(
    servers: readonly LoginServer[],
    token: Token,
    deadline: number,
  ): Promise<string | Refusal> {
    const askedAt = this.#clock.now();
    const failures: FailedCheck[] = [];
    let refusal: Refusal | undefined;
    let owner: LoginServer | undefined;
    for (const [index, server] of servers.entries()) {
      // Once a server has called the token its own, only its other entries, which may list other clients, are tried.
      if (owner && server.name !== owner.name) continue;
      const now = this.#clock.now();
      const verdict = await server.check(token, now + (deadline - now) / (servers.length - index));
      if (verdict instanceof SettingsMismatch) owner = server;
      if (verdict instanceof InconclusiveCheck) failures.push([verdict, server]);
      else if (verdict.kind === 'accepted') return this.#admit(token, verdict, server);
      else refusal ??= { ...verdict, token, server };
    }
    // Each failure is logged. A server that gave no verdict may own the token, so the others' refusals do not count.
    const [error] = failures.map((failure) => this.#reportInconclusive(...failure));
    if (error || !refusal) throw error ?? this.#reportInconclusive(noServerFor(token));
    return { ...refusal, unbelieved: await this.#weigh(refusal, servers, askedAt, deadline) };
  }

  /** Has each server weigh the refusal, side by side. Gives why one is not believed, or nothing if all are. */
  async #weigh(
    refusal: Refusal,
    servers: readonly LoginServer[],
    askedAt: number,
    deadline: number,
  ): Promise<FailedCheck | undefined> {
    const { token, ground } = refusal;
    const userId = this.#known.get(token.digest)?.userId ?? claimedUserIdOf(refusal);
    const weighed = servers.map(async (server) => {
      const verdict = await server.weighRefusal({ token, ground, userId, askedAt }, deadline);
      return verdict === 'believed' ? [] : [[unbelievedRefusal(ground, verdict), server] as const];
    });
    const failures = (await Promise.all(weighed)).flat();
    const many = failures.find(([{ reason }]) => reason === 'many-refusals');
    if (many) this.#telemetry.metric('ManyRefusals');
    return many ?? failures[0];
  }

  /** Makes the user id of an accepted token, and caches it. */
  #admit(token: Token, { subject, clientId, expiresAt = Infinity }: Accepted, owner: LoginServer): string {
    const userId = owner.userPrefix + subject;
    const fault = faultInId(userId);
    if (fault)
      throw this.#reportInconclusive(
        new InconclusiveCheck('no-subject', `The user id ${fault}. Check userClaim`),
        owner,
      );
    // With the prefixes '' and 'b:', the first server's subject 'b:ann' would pass for the second server's 'ann'.
    const other = this.#servers.find(
      ({ userPrefix }) => userPrefix.length > owner.userPrefix.length && userId.startsWith(userPrefix),
    );
    if (other) {
      const cause = `The user id begins with ${quote(other.userPrefix)}, the userPrefix of another server`;
      throw this.#reportInconclusive(new InconclusiveCheck('user-collision', cause), owner);
    }

    this.#known.set(token.digest, {
      userId,
      clientId,
      owner,
      until: Math.min(expiresAt, this.#clock.now() + ACCEPTANCE_TTL),
    });
    this.#telemetry.metric('TokensAcceptedByLogin', 1, owner.loginFor(clientId));
    return userId;
  }

  #errorIfNotBelieved({ ground, unbelieved }: Refusal): AlexaError | undefined {
    if (unbelieved) return this.#reportInconclusive(...unbelieved);
    if (!this.#neverUnlink) return undefined;
    return this.#reportInconclusive(
      new InconclusiveCheck('never-unlink', `The token was refused (${ground}), but neverUnlink is on`),
    );
  }

  /** Alexa will ask the customer to sign in again. That ends no grant, so the maker gets no `unlinked` notice for it. */
  #reportUnlink(refusal: Refusal): AlexaError {
    const { token, server, ground, claimed } = refusal;
    const known = this.#known.get(token.digest);
    this.#telemetry.warn('A maker token was refused, which unlinks its customer', {
      ground,
      server: server.name,
      issuer: token.issuer?.slice(0, 256),
      ...(known ? { userId: known.userId } : { claimedUserId: claimedUserIdOf(refusal) }),
      clientId: known?.clientId ?? claimed?.clientId,
    });
    return credentialError(refusal);
  }

  #reportInconclusive({ reason, message }: InconclusiveCheck, server?: LoginServer): AlexaError {
    this.#telemetry.error('A maker token could not be checked', {
      reason,
      likelyCause: message,
      server: server?.name,
    });
    this.#telemetry.metric('IdentityDoubtsByReason', 1, { reason });
    return new AlexaError('INTERNAL_ERROR', `The access token could not be checked (${reason})`);
  }
}

const claimedUserIdOf = ({ server, claimed }: Refusal): string | undefined =>
  claimed?.subject && server.userPrefix + claimed.subject;

/** Says why no configured server could own the token. */
function noServerFor({ jwt, issuer }: Token): InconclusiveCheck {
  if (!jwt && issuer === undefined) return notAJwt();
  return new InconclusiveCheck(
    'unknown-issuer',
    `The token's issuer is ${quote(issuer)}, which is not configured`,
  );
}
