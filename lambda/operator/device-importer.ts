import { randomUUID } from 'node:crypto';
import type { Device, DeviceDefaults } from '../../protocol/alexa/device.ts';
import { warningOnId } from '../../protocol/alexa/parse-device.ts';
import { MINUTE } from '../../protocol/durations.ts';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import { sameJson } from '../../protocol/json.ts';
import { definitionIn } from '../devices/definition.ts';
import { isNewerThan } from '../devices/definition-dates.ts';
import type { DeviceStore } from '../devices/device-store.ts';
import { warningsOnRelated } from '../devices/hubs/relationships.ts';
import { warningOnClaims } from '../devices/ownership/claims.ts';
import { NotExclusive, OwnedByAnother } from '../devices/ownership/owners.ts';
import { type DeviceRecord, NO_RECORD } from '../devices/record.ts';
import { type Registry, TooManyDevices } from '../devices/registry.ts';
import type { LoadShadows } from '../devices/shadows/shadows.ts';
import { underKnownId } from '../devices/transitions.ts';
import { audienceOf, isBeingErased } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { Clock } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import type { DeviceEntry, DeviceImportAnswer, DeviceImportRequest, DeviceOutcome } from './contract.ts';

interface Dependencies {
  readonly devices: DeviceStore;
  readonly registry: Registry;
  readonly links: LinkStore;
  readonly defaults: DeviceDefaults;
  readonly shadows?: LoadShadows;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const TIME_TO_START = MINUTE;
/** The date of an export of unknown age: earlier than any request that is still under way. */
const LEAST_AGE = MINUTE;
const THROTTLING = /Throttl|ProvisionedThroughputExceeded|RequestLimitExceeded/;

/** Stores an earlier backend's devices. A device that was put or deleted here since the export stays as it is. */
export class DeviceImporter {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async import(request: DeviceImportRequest): Promise<DeviceImportAnswer> {
    const { clock, telemetry } = this.#deps;
    const deadline = clock.now() + TIME_TO_START;
    const changeId = randomUUID();
    const devices: DeviceOutcome[] = [];
    // A table in trouble gets no more of the batch.
    let isInTrouble = false;
    await forEachConcurrently(request.entries.entries(), async ([index, entry]) => {
      const outcome: DeviceOutcome =
        isInTrouble || clock.now() >= deadline
          ? { verdict: 'throttled' }
          : await this.#importOne(entry, request, changeId).catch(refusal);
      devices[index] = outcome;
      const { verdict } = outcome;
      if (verdict === 'throttled' || verdict === 'failed') isInTrouble = true;
      if (verdict !== 'throttled' && !request.dryRun)
        telemetry.info('Device import tried', {
          userId: entry.userId,
          deviceId: entry.deviceId,
          verdict,
          changeId,
        });
    });
    return { devices };
  }

  async #importOne(
    entry: DeviceEntry,
    { dryRun, asOf, entries }: DeviceImportRequest,
    changeId: string,
  ): Promise<DeviceOutcome> {
    const { devices, registry, links, shadows, clock } = this.#deps;
    const { userId, deviceId } = entry;
    const { warnings, ...definition } = await definitionIn(this.#deps, deviceId, entry.body);
    const [seen, userLinks] = await Promise.all([devices.read(entry), links.read(userId)]);
    let device = underKnownId(definition.device, seen?.document);
    if (isBeingErased(userLinks, clock.now())) return { verdict: 'being-erased' };

    // An export of unknown age is older than all that is stored.
    const knownAt = Math.min(asOf ?? 0, clock.now());
    let verdict = verdictOn(seen?.document ?? NO_RECORD, device, knownAt);
    if (dryRun && (verdict === 'imported' || verdict === 'replaced'))
      await registry.requireFree({ userId, deviceId, seen, knownAt }, device);
    // A device that is there is put again, which writes nothing and makes up for a report that was never queued.
    if (!dryRun && verdict !== 'changed-here' && verdict !== 'deleted-here') {
      const target = { userId, deviceId, changeId, seen, knownAt, ...audienceOf(userLinks, deviceId) };
      const stored = await registry.put(target, definition, knownAt || clock.now() - LEAST_AGE);
      if (shadows) await (await shadows()).devices.start({ userId, deviceId }, definition.device, changeId);
      device = underKnownId(definition.device, stored);
      if (!sameJson(stored.device, device)) verdict = verdictOn(stored, device, knownAt);
    }
    const missing = await warningsOnRelated(
      device,
      async (id) =>
        entries.some((each) => each.userId === userId && each.deviceId === id) ||
        devices.has({ userId, deviceId: id }),
    );
    const dropped = verdict === 'replaced' ? warningOnClaims(seen?.document.device, device) : [];
    return {
      verdict,
      warnings: [...warningOnId(entry.body, device), ...missing, ...dropped, ...warnings].map(
        ({ field, message }) => `${field}: ${message}`,
      ),
    };
  }
}

function verdictOn(record: DeviceRecord, device: Device, knownAt: number): DeviceOutcome['verdict'] {
  if (sameJson(record.device, device)) return 'already-there';
  if (isNewerThan(record, knownAt)) return record.device ? 'changed-here' : 'deleted-here';
  return record.device ? 'replaced' : 'imported';
}

function refusal(error: unknown): DeviceOutcome {
  if (error instanceof InvalidInput) return { verdict: 'invalid', detail: error.message };
  if (error instanceof TooManyDevices) return { verdict: 'no-room', detail: error.message };
  if (error instanceof NotExclusive) return { verdict: 'other-owner', detail: error.message };
  if (error instanceof OwnedByAnother)
    return { verdict: 'other-owner', detail: 'Another user has this device, as of the export or later.' };
  const isThrottling = error instanceof Error && THROTTLING.test(error.name);
  return { verdict: isThrottling ? 'throttled' : 'failed', detail: describeError(error) };
}
