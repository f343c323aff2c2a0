import { MINUTE } from '../../protocol/durations.ts';
import { digest } from '../platform/digest.ts';
import type { StoredTokens } from './grant.ts';
import type { KeyRing, Seal, TokenOwner } from './key-ring.ts';
import type { LwaTokens } from './lwa.ts';

export type TokenPair = Pick<LwaTokens, 'accessToken' | 'refreshToken'>;

const REFRESH_AHEAD = 5 * MINUTE;

/** Seals tokens from LWA for storage, and sets when they are to be refreshed. */
export function sealTokens(
  seal: Seal,
  owner: TokenOwner,
  { accessToken, refreshToken, lifetime, clientDigest }: LwaTokens,
  { generation, issuedAt }: { readonly generation: number; readonly issuedAt: number },
): StoredTokens {
  return {
    sealed: seal(JSON.stringify({ accessToken, refreshToken }), owner),
    generation,
    refreshAt: issuedAt + lifetime - Math.min(REFRESH_AHEAD, lifetime / 2),
    expiresAt: issuedAt + lifetime,
    refreshDigest: digest(refreshToken),
    clientDigest,
  };
}

export async function openTokens(
  keyRing: KeyRing,
  owner: TokenOwner,
  tokens: StoredTokens,
): Promise<TokenPair> {
  return JSON.parse(await keyRing.open(tokens.sealed, owner)) as TokenPair;
}
