import { randomUUID } from 'node:crypto';
import { DAY, MINUTE, SECOND } from '../../protocol/durations.ts';
import type { KeyRing, Seal, Sealed, TokenOwner } from '../grants/key-ring.ts';
import type { Table, Write } from '../platform/aws/table.ts';
import type { Clock } from '../platform/clock.ts';
import { MONITOR_PARTITION, testLinkKey } from '../platform/keys.ts';
import { retryUntil } from '../platform/retry.ts';
import type { LinkSecrets, TestLink } from './test-link.ts';

interface Dependencies {
  readonly table: Table;
  readonly keyRing: KeyRing;
  readonly clock: Clock;
}

interface StoredLink {
  readonly link: TestLink;
  readonly sealed: Sealed;
  /** Changes with the tokens. A run writes only over the tokens that it read or wrote itself. */
  readonly version: string;
  /** No other run begins before this. */
  readonly leasedUntil: number;
}

/** Longer than a refresh, and over before Lambda repeats a run that was killed, which it does after a minute. */
const LEASE = 55 * SECOND;
const KEEP_TRYING = MINUTE;
/** Every run renews this, so only an account that has left the prop expires. */
const RETENTION = 90 * DAY;

const ownerOf = (name: string): TokenOwner => ({ userId: name, grantId: MONITOR_PARTITION });

/** The account was linked anew, or another run has stored newer tokens. */
export class Superseded extends Error {
  override readonly name = 'Superseded';
}

/** Test accounts' links, in a partition of the grants table. */
export class TestLinkStore {
  readonly #deps: Dependencies;
  /** Each account's last lease in this instance. It may hold tokens that the table did not take. */
  readonly #leases = new Map<string, Lease>();

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async read(name: string): Promise<TestLink | undefined> {
    return (await this.#deps.table.get<StoredLink>(testLinkKey(name)))?.document.link;
  }

  /** Stores a new link over any other. `make` runs once the key is loaded, so that sealing cannot fail. */
  async replace(name: string, make: () => Promise<{ link: TestLink; secrets: LinkSecrets }>): Promise<void> {
    const { table, keyRing, clock } = this.#deps;
    const seal = await keyRing.sealer();
    const { link, secrets } = await make();
    const sealed = seal(JSON.stringify(secrets), ownerOf(name));
    const write = toWrite({ link, sealed, version: randomUUID(), leasedUntil: 0 }, clock);
    await retryUntil(clock, clock.now() + KEEP_TRYING, () => table.update(testLinkKey(name), () => write));
  }

  /** Takes the link for one run. Gives nothing if there is none, or another run has it. */
  async lease(name: string): Promise<Lease | undefined> {
    const { table, keyRing, clock } = this.#deps;
    await this.#leases.get(name)?.saveUnsavedTokens();
    const seal = await keyRing.sealer();
    let isTaken = false;
    const item = await table.update<StoredLink>(testLinkKey(name), (current) => {
      isTaken = current !== undefined && current.document.leasedUntil <= clock.now();
      if (!current || !isTaken) return undefined;
      return toWrite({ ...current.document, leasedUntil: clock.now() + LEASE }, clock);
    });
    if (!item || !isTaken) return undefined;
    const secrets = JSON.parse(await keyRing.open(item.document.sealed, ownerOf(name))) as LinkSecrets;
    const lease = new Lease(name, item.document, secrets, { ...this.#deps, seal });
    this.#leases.set(name, lease);
    return lease;
  }
}

/** One run's hold on a link. Every write seals anew, so even a resting link moves to the key ring's current key. */
export class Lease {
  readonly #name: string;
  readonly #deps: Dependencies & { readonly seal: Seal };
  #link: TestLink;
  #secrets: LinkSecrets;
  #version: string;
  #savedVersion: string;

  constructor(name: string, stored: StoredLink, secrets: LinkSecrets, deps: Dependencies & { seal: Seal }) {
    this.#name = name;
    this.#deps = deps;
    this.#link = stored.link;
    this.#secrets = secrets;
    this.#version = this.#savedVersion = stored.version;
  }

  get link(): TestLink {
    return this.#link;
  }

  get secrets(): LinkSecrets {
    return this.#secrets;
  }

  /** Changes the link in memory, for the next `save`. */
  note(changes: Partial<TestLink>, tokens?: Omit<LinkSecrets, 'clientSecret'>): void {
    this.#link = { ...this.#link, ...changes };
    if (!tokens) return;
    this.#secrets = { ...this.#secrets, ...tokens };
    this.#version = randomUUID();
  }

  /** @throws Superseded, or the table's error once it has failed for a minute. */
  async save(leasedUntil?: number): Promise<void> {
    if (!(await this.#write(leasedUntil))) throw new Superseded(`The link of ${this.#name} has changed`);
  }

  async saveUnsavedTokens(): Promise<void> {
    if (this.#version !== this.#savedVersion) await this.#write(0);
  }

  async #write(leasedUntil: number | undefined): Promise<boolean> {
    const { table, seal, clock } = this.#deps;
    const version = this.#version;
    const sealed = seal(JSON.stringify(this.#secrets), ownerOf(this.#name));
    const item = await retryUntil(clock, clock.now() + KEEP_TRYING, () =>
      table.update<StoredLink>(testLinkKey(this.#name), (current) => {
        // The new version is there already if an earlier attempt landed and its answer was lost.
        if (!current || ![this.#savedVersion, version].includes(current.document.version)) return undefined;
        const lease = leasedUntil ?? clock.now() + LEASE;
        return toWrite({ ...current.document, link: this.#link, sealed, version, leasedUntil: lease }, clock);
      }),
    );
    this.#savedVersion = version;
    return item?.document.version === version;
  }
}

function toWrite(document: StoredLink, clock: Clock): Write<StoredLink> {
  return { document, expiresAt: clock.now() + RETENTION };
}
