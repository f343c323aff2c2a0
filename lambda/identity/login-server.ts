import { SECOND } from '../../protocol/durations.ts';
import type { Login } from '../../protocol/maker/state-api.ts';
import { DeadlinePassed } from '../platform/clock.ts';
import { describeError } from '../platform/telemetry.ts';
import { IntrospectionVerifier } from './introspection.ts';
import { JwtVerifier } from './jwt.ts';
import { LoginWithAmazonVerifier } from './login-with-amazon.ts';
import type { ServerSettings } from './settings.ts';
import type { Token } from './token.ts';
import { TrackRecord } from './track-record.ts';
import { UserinfoVerifier } from './userinfo.ts';
import {
  InconclusiveCheck,
  type Ownership,
  type Refused,
  type Verdict,
  type Verifier,
  type VerifierDependencies,
} from './verdict.ts';

/** Longer than a directive is under way, so Alexa no longer sends a token that a refresh has retired. */
const REPEAT_AFTER = 30 * SECOND;

/** A server's refusal of a token, with what is needed to judge it. */
export interface RefusalToWeigh extends Pick<Refused, 'ground'> {
  readonly token: Token;
  /** Whose token it is, where that is known. */
  readonly userId?: string;
  /** When the server was asked about the token. */
  readonly askedAt: number;
}

/** `believed`, or why the refusal is not. */
export type RefusalVerdict = 'believed' | 'awaiting-repeat' | 'not-seen-sound' | 'one-of-many';

/** One of the maker's login servers. Its refusal of a token counts only while it is seen to be sound. */
export class LoginServer {
  /** For the log. It leaves out the query, which may hold a key. */
  readonly name: string;
  /** Goes before each subject of this server to make the user id. */
  readonly userPrefix: string;
  readonly #clientIds: readonly string[];
  readonly #verifier: Verifier;
  readonly #record: TrackRecord;

  constructor(settings: ServerSettings, deps: VerifierDependencies, isOneOfSeveral: boolean) {
    const address = 'url' in settings ? settings.url : 'issuer' in settings ? settings.issuer : '';
    this.name = `${settings.kind} ${address.split('?')[0]}`.trim();
    this.userPrefix = settings.userPrefix ?? '';
    this.#clientIds = ('clientIds' in settings && settings.clientIds) || [];
    this.#verifier = verifierFor(settings, deps);
    this.#record = new TrackRecord(deps.clock, isOneOfSeveral);
  }

  /**
   * The server and client of an accepted token. Only a client in `clientIds` is named: each name makes a metric of its
   * own, and a server may have any number of clients.
   *
   * @param named The token's client, or its audiences with spaces between them.
   */
  loginFor(named = ''): Login {
    const client = this.#clientIds.find((id) => ` ${named} `.includes(` ${id} `));
    return { server: this.name, client: client ?? 'any' };
  }

  /** Whether the token may come from this server. It asks nobody. */
  ownership(token: Token): Ownership {
    return this.#verifier.ownership(token);
  }

  /** Gives the server's verdict on the token. It never throws: any failure is returned as an `InconclusiveCheck`. */
  async check(token: Token, deadline: number): Promise<Verdict | InconclusiveCheck> {
    const verdict = await this.#verify(token, deadline);
    if (verdict.kind === 'accepted') this.#record.accepted(token, this.userPrefix + verdict.subject);
    return verdict;
  }

  /**
   * Records a refusal and decides whether to believe it. A refusal counts if few customers are being refused and it
   * passes the control check, which must end by `deadline`. It is believed if another refusal of the same token
   * counted at least 30 s earlier.
   *
   * Do not call it for a token that another server may accept: this server is right to refuse that one.
   */
  async weighRefusal(refusal: RefusalToWeigh, deadline: number): Promise<RefusalVerdict> {
    const { token, userId, askedAt } = refusal;
    this.#record.refused(token, userId);
    if (this.#record.hasManyRefusals) return 'one-of-many';
    const firstCountedAt = this.#record.firstCountedAt(token);
    if (firstCountedAt !== undefined && askedAt - firstCountedAt < REPEAT_AFTER) return 'awaiting-repeat';
    if (!(await this.#passesControlCheck(refusal, deadline))) return 'not-seen-sound';
    this.#record.count(token);
    return firstCountedAt === undefined ? 'awaiting-repeat' : 'believed';
  }

  /**
   * Whether the server refuses the token again, between two acceptances of a control token: another token, which it
   * has lately accepted. A single acceptance after the refusal would not do, because the server may have recovered
   * from a fault between the two questions.
   */
  async #passesControlCheck({ token, ground }: RefusalToWeigh, deadline: number): Promise<boolean> {
    for (const control of this.#record.controlsFor(token, ground)) {
      const before = await this.#verify(control, deadline);
      // The control token may have expired or been revoked since it was accepted.
      if (before.kind === 'refused') continue;
      return (
        before.kind === 'accepted' &&
        (await this.check(token, deadline)).kind === 'refused' &&
        (await this.#verify(control, deadline)).kind === 'accepted'
      );
    }
    return false;
  }

  #verify(token: Token, deadline: number): Promise<Verdict | InconclusiveCheck> {
    return this.#verifier.verify(token, deadline).catch(asInconclusive);
  }
}

function verifierFor(settings: ServerSettings, deps: VerifierDependencies): Verifier {
  switch (settings.kind) {
    case 'jwt':
      return new JwtVerifier(settings, deps);
    case 'introspection':
      return new IntrospectionVerifier(settings, deps);
    case 'userinfo':
      return new UserinfoVerifier(settings, deps);
    case 'loginWithAmazon':
      return new LoginWithAmazonVerifier(settings, deps);
  }
}

function asInconclusive(error: unknown): InconclusiveCheck {
  if (error instanceof InconclusiveCheck) return error;
  return new InconclusiveCheck(
    error instanceof DeadlinePassed ? 'timeout' : 'unexpected',
    describeError(error),
  );
}
