import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import type { AlexaRegion } from '../../../protocol/alexa/regions.ts';
import { DAY } from '../../../protocol/durations.ts';
import type { AppLinkCodes } from '../../../protocol/maker/app-link.ts';
import type { Key } from '../../platform/aws/item.ts';
import type { Write } from '../../platform/aws/table.ts';
import { digest } from '../../platform/digest.ts';
import { RECEIPT_PREFIX, userPartition } from '../../platform/keys.ts';
import type { RefusalKind } from './refusals.ts';

/** One link from the maker's app, from its start until a day later. */
export interface PendingLink {
  readonly startedAt: number;
  readonly redirectUri: string;
  /** The PKCE code verifier (RFC 7636), which binds Amazon's code to this `state`. */
  readonly verifier: string;
  /** A digest of the first request to finish. No other may go on. */
  readonly request?: string;
  /** The invocation that is talking to Amazon. */
  readonly lease?: { readonly holder: string; readonly until: number };
  readonly progress?: Progress;
  readonly outcome?: Outcome;
}

/** What a repeat needs in order to go on, as both codes work only once. */
export interface Progress {
  readonly sealedToken?: string;
  /** Where the skill was linked before we asked. Once it is stored, we may have asked. */
  readonly linkedBefore?: readonly AlexaRegion[];
}

export type Outcome = { readonly region: AlexaRegion } | { readonly refusal: RefusalKind };

const KEPT_FOR = DAY;
const CIPHER = 'aes-256-gcm';
const IV_BYTES = 12;
const TAG_BYTES = 16;

/** Under the user's id, so another user's state is simply not there. As a receipt, it is erased with the user. */
export const pendingLinkKey = (userId: string, state: string): Key => ({
  partition: userPartition(userId),
  sort: `${RECEIPT_PREFIX}app-link#${digest(state)}`,
});

export const toWrite = (document: PendingLink): Write<PendingLink> => ({
  document,
  expiresAt: document.startedAt + KEPT_FOR,
});

// The key comes from the request, of which only digests are stored. So only a repeat can open the token, and this
// Lambda needs no key of its own.
const keyOf = ({ state, code }: AppLinkCodes): Buffer =>
  Buffer.from(hkdfSync('sha256', state, code, 'app-link token', 32));

export function sealToken(token: string, codes: AppLinkCodes): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv(CIPHER, keyOf(codes), iv);
  return Buffer.concat([iv, cipher.update(token), cipher.final(), cipher.getAuthTag()]).toString('base64');
}

export function openToken(sealed: string, codes: AppLinkCodes): string {
  const bytes = Buffer.from(sealed, 'base64');
  const cipher = createDecipheriv(CIPHER, keyOf(codes), bytes.subarray(0, IV_BYTES));
  cipher.setAuthTag(bytes.subarray(-TAG_BYTES));
  return Buffer.concat([cipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), cipher.final()]).toString();
}
