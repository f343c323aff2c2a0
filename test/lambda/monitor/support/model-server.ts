import { HttpFailure } from '../../../../lambda/platform/http.ts';
import { DAY, SECOND } from '../../../../protocol/durations.ts';

export const CLIENT = { clientId: 'alexa', clientSecret: 'the-client-secret' };
const BASIC = `Basic ${btoa(`${CLIENT.clientId}:${CLIENT.clientSecret}`)}`;

export const reply = (status, body) => ({
  status,
  headers: { 'content-type': 'application/json' },
  body: Buffer.from(JSON.stringify(body)),
});

export function unreachable() {
  throw new HttpFailure('connection', 'The connection failed: ECONNREFUSED');
}

/** A token endpoint that keeps every rule until a test changes one of its settings. It states no refresh token's life. */
export class ModelServer {
  expiresIn = DAY;
  /** How long an access token really lasts, if that is not `expiresIn`. */
  accessLife = undefined;
  refreshLife = Infinity;
  idleLimit = Infinity;
  /** Rotates refresh tokens. Using an old one after this long revokes the link. */
  grace = undefined;
  refreshEndsAccessToken = false;
  /** More members for each answer with tokens. */
  extra = {};
  /** Answers in the server's place. `answer` gives the server's own. */
  fault = undefined;

  issued = [];
  /** Each request with a real refresh token. */
  refreshes = [];
  #refreshTokens = new Map();
  #accessTokens = new Map();

  constructor(clock) {
    this.clock = clock;
  }

  signIn(name) {
    return this.#issue(this.#refreshTokens, {
      link: { name, linkedAt: this.clock.now(), usedAt: this.clock.now() },
    });
  }

  accepts(token) {
    const { link, until } = this.#accessTokens.get(token) ?? {};
    const isReplaced = this.refreshEndsAccessToken && link?.accessToken !== token;
    return this.clock.now() < until && !link.revoked && !isReplaced;
  }

  send(request) {
    const answer = () => this.#refresh(request);
    return this.fault ? this.fault(answer) : answer();
  }

  #refresh({ headers, body }) {
    const now = this.clock.now();
    const token = this.#refreshTokens.get(new URLSearchParams(body).get('refresh_token'));
    const { link, retiredAt } = token ?? {};
    const hasSecret = headers.authorization === BASIC;
    if (link)
      this.refreshes.push({ name: link.name, at: now, hasSecret, isRetired: retiredAt !== undefined });
    if (!hasSecret) return reply(401, { error: 'invalid_client' });
    if (now - retiredAt >= this.grace) link.revoked = true;
    if (
      !link ||
      link.revoked ||
      now - link.linkedAt >= this.refreshLife ||
      now - link.usedAt >= this.idleLimit
    )
      return reply(400, { error: 'invalid_grant' });

    link.usedAt = now;
    link.accessToken = this.#issue(this.#accessTokens, {
      link,
      until: now + (this.accessLife ?? this.expiresIn),
    });
    const tokens = { access_token: link.accessToken, expires_in: this.expiresIn / SECOND, ...this.extra };
    if (this.grace === undefined) return reply(200, tokens);
    token.retiredAt ??= now;
    return reply(200, { ...tokens, refresh_token: this.#issue(this.#refreshTokens, { link }) });
  }

  #issue(tokens, record) {
    const token = `model-token-${crypto.randomUUID()}`;
    this.issued.push(token);
    tokens.set(token, record);
    return token;
  }
}
