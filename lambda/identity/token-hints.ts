import type { SettingsOf } from './settings.ts';
import { sameIssuer, type Token } from './token.ts';
import type { Ownership } from './verdict.ts';

/** Whether a token may come from an introspection or userinfo server, going by its `issuer` and `tokenPrefix` settings. */
export function ownershipByHints(
  { issuer, tokenPrefix }: SettingsOf<'introspection' | 'userinfo'>,
  token: Token,
): Ownership {
  if (tokenPrefix !== undefined && !token.text.startsWith(tokenPrefix)) return 'impossible';
  if (issuer !== undefined && token.issuer !== undefined) {
    return sameIssuer(token.issuer, issuer) ? 'certain' : 'impossible';
  }
  return tokenPrefix === undefined ? 'possible' : 'certain';
}
