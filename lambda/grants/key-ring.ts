import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { SECOND } from '../../protocol/durations.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import { noteOnJson } from '../../protocol/json-fault.ts';
import type { Secrets } from '../platform/secrets.ts';

/** Text that is encrypted under one of the ring's keys. */
export interface Sealed {
  readonly keyId: string;
  /** The nonce, the tag and the ciphertext, in base64. */
  readonly data: string;
}

/** The user and grant that a sealed value belongs to. It opens for no other, so it cannot be moved to another item. */
export interface TokenOwner {
  readonly userId: string;
  readonly grantId: string;
}

export type Seal = (text: string, owner: TokenOwner) => Sealed;

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
export const SHORTEST_KEY = 32;
// Part of the stored format: another label derives other keys.
const KEY_LABEL = 'cdk-alexa-smart-home grant tokens';

/** One version of the secret. Deriving a key takes longer than using it, so its keys are kept until the next version. */
interface Ring {
  readonly text: string;
  readonly members: ReadonlyMap<string, unknown>;
  readonly keys: Map<string, Buffer>;
}

/** Seals tokens under the keys of a secret of the form `{"current": "k2", "k1": "…", "k2": "…"}`. */
export class KeyRing {
  readonly #secrets: Secrets;
  readonly #secretId: string;
  #loaded: Ring | undefined;

  constructor(secrets: Secrets, secretId: string) {
    this.#secrets = secrets;
    this.#secretId = secretId;
  }

  /** Loads the current key. Call it before getting tokens, so that sealing them cannot fail. */
  async sealer(): Promise<Seal> {
    const ring = await this.#load();
    const keyId = String(ring.members.get('current'));
    const key = deriveKey(ring, keyId);
    return (text, owner) => {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv(CIPHER, key, nonce).setAAD(binding(owner));
      const ciphertext = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
      return { keyId, data: Buffer.concat([nonce, cipher.getAuthTag(), ciphertext]).toString('base64') };
    };
  }

  /** @throws If the ring lacks the key, or the value was altered or sealed for another owner. */
  async open({ keyId, data }: Sealed, owner: TokenOwner): Promise<string> {
    const cached = await this.#load();
    // Another process may already be sealing under a key that was just added.
    const key = deriveKey(cached.members.has(keyId) ? cached : await this.#load(SECOND), keyId);
    const bytes = Buffer.from(data, 'base64');
    const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    try {
      decipher.setAAD(binding(owner)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      return Buffer.concat([
        decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)),
        decipher.final(),
      ]).toString();
    } catch {
      throw new Error(`The key ${keyId} does not open these tokens: the key or the item was altered`);
    }
  }

  async #load(maxAge?: number): Promise<Ring> {
    const text = await this.#secrets.read(this.#secretId, maxAge);
    if (this.#loaded?.text === text) return this.#loaded;
    const ring = tryParseJson(text);
    if (!isObject(ring)) throw new Error(`The key ring secret must be a JSON object.${noteOnJson(text)}`);
    this.#loaded = { text, members: new Map(Object.entries(ring)), keys: new Map() };
    return this.#loaded;
  }
}

function deriveKey({ members, keys }: Ring, keyId: string): Buffer {
  const material = members.get(keyId);
  if (typeof material !== 'string' || material.length < SHORTEST_KEY) {
    throw new Error(`The key ring has no key ${keyId} of at least ${SHORTEST_KEY} characters`);
  }
  const key = keys.get(keyId) ?? Buffer.from(hkdfSync('sha256', material, '', KEY_LABEL, 32));
  keys.set(keyId, key);
  return key;
}

function binding({ userId, grantId }: TokenOwner): Buffer {
  return Buffer.from(JSON.stringify([userId, grantId]));
}
