import { ask, bodyOf, saysInvalidToken } from './ask.ts';
import { clientIdIn, requireClient, subjectIn } from './claims.ts';
import type { SettingsOf } from './settings.ts';
import { type Claims, fromSeconds, type Token, withoutTrailingSlash } from './token.ts';
import type { Ownership, Verdict, Verifier, VerifierDependencies } from './verdict.ts';

/**
 * Checks the tokens of customers who sign in with Amazon. It asks the token-info endpoint, which names the token's
 * client. The profile endpoint alone would accept a token that was issued to any other website.
 */
export class LoginWithAmazonVerifier implements Verifier {
  readonly #settings: SettingsOf<'loginWithAmazon'>;
  readonly #deps: VerifierDependencies;
  readonly #apiUrl: string;

  constructor(settings: SettingsOf<'loginWithAmazon'>, deps: VerifierDependencies) {
    this.#settings = settings;
    this.#deps = deps;
    this.#apiUrl = withoutTrailingSlash(settings.apiUrl ?? 'https://api.amazon.com');
  }

  ownership({ text }: Token): Ownership {
    // Amazon's access tokens all begin so: https://developer.amazon.com/docs/login-with-amazon/access-token.html
    return text.startsWith('Atza|') ? 'certain' : 'impossible';
  }

  async verify({ text }: Token, deadline: number): Promise<Verdict> {
    const { clientIds, userClaim = 'user_id' } = this.#settings;
    const askedAt = this.#deps.clock.now();
    const url = `${this.#apiUrl}/auth/o2/tokeninfo?${new URLSearchParams({ access_token: text })}`;
    const answer = await ask(this.#deps.http, { url, method: 'GET', deadline });
    if (saysInvalidToken(answer)) return { kind: 'refused', ground: 'inactive' };
    const info = bodyOf(answer, 'token-info endpoint');
    requireClient({ aud: info.aud }, clientIds);
    const claims = Object.hasOwn(info, userClaim) ? info : await this.#profile(text, deadline);
    // Here `exp` is the seconds that are left, not a time.
    const life = fromSeconds(info.exp);
    const expiresAt = life === undefined ? undefined : askedAt + life;
    return {
      kind: 'accepted',
      subject: subjectIn(claims, userClaim),
      clientId: clientIdIn({ aud: info.aud }),
      expiresAt,
    };
  }

  async #profile(token: string, deadline: number): Promise<Claims> {
    const url = `${this.#apiUrl}/user/profile`;
    const headers = { authorization: `Bearer ${token}` };
    return bodyOf(await ask(this.#deps.http, { url, method: 'GET', headers, deadline }), 'profile endpoint');
  }
}
