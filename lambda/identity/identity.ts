import type { MakerToken } from '../../protocol/alexa/directive.ts';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { MINUTE } from '../../protocol/durations.ts';
import { faultInId } from '../../protocol/maker/ids.ts';
import type { Clock } from '../platform/clock.ts';
import { digest } from '../platform/digest.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import { withBothCognitoIssuers } from './cognito-issuers.ts';
import { LoginServer } from './login-server.ts';
import { RecentMap } from './recent-map.ts';
import { credentialError, disbelief } from './refusals.ts';
import { collisionsAmong } from './server-faults.ts';
import type { IdentitySettings } from './settings.ts';
import { readToken, type Token } from './token.ts';
import {
  type Accepted,
  Doubt,
  notAJwt,
  OwnersDoubt,
  quote,
  type Refused,
  type VerifierDependencies,
} from './verdict.ts';

/** Also the longest that a revoked token goes on working. */
const VERDICT_LIFE = MINUTE;
const MAX_KNOWN_TOKENS = 1000;

interface KnownToken {
  readonly userId: string;
  readonly clientId?: string;
  readonly until: number;
  /** Outlives the verdict: a token that one server has accepted is sent to no other. */
  readonly owner: LoginServer;
}

/** Every server that could own the token has refused it. */
interface Refusal extends Refused {
  readonly token: Token;
  readonly server: LoginServer;
  /** The first of them that cannot be believed, if there is one. */
  readonly unbelieved?: readonly [Doubt, LoginServer];
}

/** Finds the user behind a maker token. A credential error unlinks a customer, so any doubt is INTERNAL_ERROR. */
export class Identity {
  readonly #servers: readonly LoginServer[];
  readonly #collision: string | undefined;
  readonly #neverUnlink: boolean;
  readonly #clock: Clock;
  readonly #telemetry: Telemetry;
  readonly #known = new RecentMap<KnownToken>(MAX_KNOWN_TOKENS);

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

  /** Gives the user id, or throws `AlexaError`. */
  async userOf(text: MakerToken, deadline: number): Promise<string> {
    const found = await this.#find(text, deadline);
    if (typeof found === 'string') return found;
    throw this.#heldBack(found) ?? this.#unlink(found);
  }

  /**
   * The same for AcceptGrant and skill events, where no answer unlinks anyone. A doubt has Amazon send an event
   * again, which is its second look. That would be in vain for an expired token, so its refusal stands at once.
   */
  async userOfNewLink(text: MakerToken, deadline: number): Promise<string> {
    const found = await this.#find(text, deadline);
    if (typeof found === 'string') return found;
    throw (found.ground === 'expired' ? undefined : this.#heldBack(found)) ?? credentialError(found);
  }

  async #find(text: MakerToken, deadline: number): Promise<string | Refusal> {
    if (this.#collision) throw this.#doubted(new Doubt('user-collision', this.#collision));
    const key = digest(text);
    const known = this.#known.get(key);
    if (known && this.#clock.now() < known.until) return known.userId;

    const token = readToken(text, key);
    return this.#askInTurn(known ? [known.owner] : this.#possibleOwners(token), token, deadline);
  }

  #possibleOwners(token: Token): readonly LoginServer[] {
    const ranks = (['certain', 'same-issuer', 'possible'] as const).map((ownership) =>
      this.#servers.filter((server) => server.ownership(token) === ownership),
    );
    return ranks.find((servers) => servers.length > 0) ?? [];
  }

  /** One at a time, so that the rest never see a token that one knows. Each gets a share of the time. */
  async #askInTurn(
    servers: readonly LoginServer[],
    token: Token,
    deadline: number,
  ): Promise<string | Refusal> {
    const askedAt = this.#clock.now();
    const doubts: [Doubt, LoginServer][] = [];
    let refusal: Refusal | undefined;
    let owner: LoginServer | undefined;
    for (const [index, server] of servers.entries()) {
      // One server may be listed twice, with other clients.
      if (owner && server.name !== owner.name) continue;
      const now = this.#clock.now();
      const verdict = await server.judge(token, now + (deadline - now) / (servers.length - index));
      if (verdict instanceof OwnersDoubt) owner = server;
      if (verdict instanceof Doubt) doubts.push([verdict, server]);
      else if (verdict.kind === 'accepted') return this.#admit(token, verdict, server);
      else refusal ??= { ...verdict, token, server };
    }
    const [doubt] = doubts.map((entry) => this.#doubted(...entry));
    if (doubt || !refusal) throw doubt ?? this.#doubted(ownerless(token));
    return { ...refusal, unbelieved: await this.#weigh(refusal, servers, askedAt, deadline) };
  }

  async #weigh(
    refusal: Refusal,
    servers: readonly LoginServer[],
    askedAt: number,
    deadline: number,
  ): Promise<Refusal['unbelieved']> {
    const { token, ground } = refusal;
    const userId = this.#known.get(token.digest)?.userId ?? claimedUserIdOf(refusal);
    const weighed = servers.map(async (server) => {
      const verdict = await server.weighRefusal({ token, ground, userId, askedAt }, deadline);
      return verdict === 'believed' ? [] : [[disbelief(ground, verdict), server] as const];
    });
    const doubts = (await Promise.all(weighed)).flat();
    const many = doubts.find(([{ reason }]) => reason === 'many-refusals');
    if (many) this.#telemetry.metric('ManyRefusals');
    return many ?? doubts[0];
  }

  #admit(token: Token, { subject, clientId, expiresAt = Infinity }: Accepted, owner: LoginServer): string {
    const userId = owner.userPrefix + subject;
    const fault = faultInId(userId);
    if (fault) throw this.#doubted(new Doubt('no-subject', `The user id ${fault}. Check userClaim`), owner);
    const rival = this.#servers.find(
      ({ userPrefix }) => userPrefix.length > owner.userPrefix.length && userId.startsWith(userPrefix),
    );
    if (rival) {
      const cause = `The user id begins with ${quote(rival.userPrefix)}, the userPrefix of another server`;
      throw this.#doubted(new Doubt('user-collision', cause), owner);
    }

    this.#known.set(token.digest, {
      userId,
      clientId,
      owner,
      until: Math.min(expiresAt, this.#clock.now() + VERDICT_LIFE),
    });
    return userId;
  }

  #heldBack({ ground, unbelieved }: Refusal): AlexaError | undefined {
    if (unbelieved) return this.#doubted(...unbelieved);
    if (!this.#neverUnlink) return undefined;
    return this.#doubted(
      new Doubt('never-unlink', `The token was refused (${ground}), but neverUnlink is on`),
    );
  }

  #unlink(refusal: Refusal): AlexaError {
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

  #doubted({ reason, message }: Doubt, server?: LoginServer): AlexaError {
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

function ownerless({ jwt, issuer }: Token): Doubt {
  if (!jwt && issuer === undefined) return notAJwt();
  return new Doubt('unknown-issuer', `The token's issuer is ${quote(issuer)}, which is not configured`);
}
