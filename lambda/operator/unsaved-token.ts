import type { KeyRing, Seal, TokenOwner } from '../grants/key-ring.ts';
import { digest } from '../platform/digest.ts';

/** A refresh token, with the digest of the one that the maker first gave us, by which a repeat is known. */
export interface ImportedToken {
  readonly refreshToken: string;
  readonly firstRefreshDigest: string;
}

const PREFIX = 'sealed:';

export const isSealed = (text: string): boolean => text.startsWith(PREFIX);

const ownerFor = (userId: string): TokenOwner => ({ userId, grantId: 'import' });

/** Text that can stand for the token in a file. Only this deployment can open it, and only for this user. */
export function sealUnsaved(seal: Seal, userId: string, token: ImportedToken): string {
  const { keyId, data } = seal(JSON.stringify(token), ownerFor(userId));
  return `${PREFIX}${encodeURIComponent(keyId)}:${data}`;
}

/** Takes a plain token, or a sealed one. */
export async function readImportedToken(
  keyRing: KeyRing,
  userId: string,
  text: string,
): Promise<ImportedToken> {
  if (!isSealed(text)) return { refreshToken: text, firstRefreshDigest: digest(text) };
  const [keyId = '', data = ''] = text.slice(PREFIX.length).split(':');
  const opened = await keyRing.open({ keyId: decodeURIComponent(keyId), data }, ownerFor(userId));
  return JSON.parse(opened) as ImportedToken;
}
