import { randomUUID } from 'node:crypto';
import { MINUTE, SECOND } from '../../protocol/durations.ts';
import type { DeviceStore } from '../devices/device-store.ts';
import { isPresent } from '../devices/registry.ts';
import { admit, isSameLink } from '../grants/admit.ts';
import { findGrant, type Grant, type Links } from '../grants/grant.ts';
import type { KeyRing, Seal } from '../grants/key-ring.ts';
import type { LinkStore } from '../grants/link-store.ts';
import { InvalidGrant, type Lwa } from '../grants/lwa.ts';
import { sealTokens } from '../grants/stored-tokens.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently, groupBy } from '../platform/concurrency.ts';
import { retryUntil } from '../platform/retry.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import type { Entry, ImportAnswer, ImportRequest, Outcome } from './contract.ts';
import { hasRoom, type Plan, planImport } from './import-rules.ts';
import { type ImportedToken, readImportedToken, sealUnsaved } from './unsaved-token.ts';

interface Dependencies {
  readonly maxGrants: number;
  readonly links: LinkStore;
  readonly devices: DeviceStore;
  readonly keyRing: KeyRing;
  readonly lwa: Lwa;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const USERS_AT_ONCE = 5;
// An entry that starts at the last moment ends minutes before the Lambda's timeout.
const TIME_TO_START = MINUTE;
const LWA_TIMEOUT = 10 * SECOND;
const TIME_TO_STORE = 30 * SECOND;

const failure = (error: unknown): Outcome => ({ verdict: 'failed', detail: describeError(error) });

/** Turns refresh tokens from an earlier backend into grants. */
export class Importer {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async import(request: ImportRequest): Promise<ImportAnswer> {
    const { clock, telemetry } = this.#deps;
    const deadline = clock.now() + TIME_TO_START;
    const outcomes = request.entries.map(() => failure(new Error('The batch ran out of time.')));
    const byUser = groupBy(request.entries.entries(), ([, { userId }]) => userId);
    await forEachConcurrently(
      byUser,
      async (entries) => {
        for (const [index, entry] of entries) {
          if (clock.now() >= deadline) return;
          const [outcome, warnings] = await Promise.all([
            this.#importOne(entry, request).catch(failure),
            this.#warningsOn(entry),
          ]);
          outcomes[index] = { ...outcome, warnings };
          const { userId, region } = entry;
          const { verdict, detail } = outcome;
          if (!request.dryRun) telemetry.info('Import tried', { userId, region, verdict, detail });
        }
      },
      USERS_AT_ONCE,
    );
    return { outcomes };
  }

  /** Warnings are only advice, so a failure to read the devices does not fail the import. */
  async #warningsOn({ userId }: Entry): Promise<string[] | undefined> {
    const stored = await this.#deps.devices.list(userId).catch(() => undefined);
    return stored && !stored.some(isPresent) ? ['This user has no devices here.'] : undefined;
  }

  async #importOne(entry: Entry, { dryRun, alongside }: ImportRequest): Promise<Outcome> {
    const { maxGrants, links, keyRing, clock } = this.#deps;
    const { userId, region } = entry;
    // A refresh may retire the token, so whatever else can fail does so first: the key, then a write.
    const seal = await keyRing.sealer();
    const token = await readImportedToken(keyRing, userId, entry.refreshToken);
    const candidate = { firstRefreshDigest: token.firstRefreshDigest, region, alongside };
    let plan!: Plan;
    await links.update(userId, (current) => {
      plan = planImport(current, candidate, maxGrants, clock.now());
      return dryRun ? undefined : plan.write;
    });
    if (dryRun || plan.outcome.verdict !== 'imported') return plan.outcome;

    const outcome = await this.#refreshAndStore(entry, token, seal).catch((error: unknown) =>
      error instanceof InvalidGrant
        ? ({ verdict: 'revoked', detail: error.message } as const)
        : failure(error),
    );
    if (outcome.verdict !== 'imported') await this.#release(userId);
    return outcome;
  }

  async #refreshAndStore({ userId, region }: Entry, token: ImportedToken, seal: Seal): Promise<Outcome> {
    const { lwa, clock } = this.#deps;
    const issuedAt = clock.now();
    const fresh = await lwa.refresh(token.refreshToken, issuedAt + LWA_TIMEOUT);
    const id = randomUUID();
    const { firstRefreshDigest } = token;
    const tokens = sealTokens(seal, { userId, grantId: id }, fresh, { generation: 1, issuedAt });
    try {
      return await this.#store(userId, { id, region, linkedAt: issuedAt, firstRefreshDigest, tokens });
    } catch (error) {
      const unsaved = sealUnsaved(seal, userId, { refreshToken: fresh.refreshToken, firstRefreshDigest });
      return { ...failure(error), unsaved };
    }
  }

  /**
   * Stores the grant. A link made since the plan is neither replaced nor evicted, and a deletion since then has cleared
   * `importingUntil`, so nothing is stored. An import starts no resync, or a cutover would send a whole fleet again.
   */
  async #store(userId: string, grant: Grant): Promise<Outcome> {
    const { maxGrants, links, clock } = this.#deps;
    const isStored = ({ grants }: Links): boolean => grants.some((existing) => isSameLink(existing, grant));
    const stored = await retryUntil(clock, clock.now() + TIME_TO_STORE, () =>
      links.update(userId, (current) =>
        isStored(current) || !current.importingUntil || !hasRoom(current, maxGrants)
          ? undefined
          : { ...admit(current, grant, maxGrants), importingUntil: undefined },
      ),
    );
    if (!isStored(stored) && !stored.importingUntil) return { verdict: 'being-erased' };
    if (!isStored(stored)) throw new Error("A new link took the user's last place.");
    return { verdict: findGrant(stored, grant.id) ? 'imported' : 'already-there' };
  }

  async #release(userId: string): Promise<void> {
    await this.#deps.links
      .update(userId, (current) =>
        current.importingUntil ? { ...current, importingUntil: undefined } : undefined,
      )
      // If this write fails, `importingUntil` expires by itself.
      .catch(() => undefined);
  }
}
