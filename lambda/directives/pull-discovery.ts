import { randomUUID } from 'node:crypto';
import type { Device, DeviceDefaults } from '../../protocol/alexa/device.ts';
import { parseDevice } from '../../protocol/alexa/parse-device.ts';
import { SECOND } from '../../protocol/durations.ts';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import { isObject } from '../../protocol/json.ts';
import { faultInId } from '../../protocol/maker/ids.ts';
import type { DeviceCloud } from '../devices/cloud/device-cloud.ts';
import { isNewerThan, type Target } from '../devices/definition-dates.ts';
import { type DeviceStore, deviceIdOf } from '../devices/device-store.ts';
import type { SharedEntries } from '../devices/households/shared-entries.ts';
import { warningOnClaims } from '../devices/ownership/claims.ts';
import { NotExclusive, OwnedByAnother } from '../devices/ownership/owners.ts';
import { isPresent, type Registry, TooManyDevices } from '../devices/registry.ts';
import type { PullMessage } from '../devices/report-jobs.ts';
import { audienceOf } from '../grants/grant.ts';
import type { Outbox } from '../outbox/outbox.ts';
import { byDeadline, type Clock, DeadlinePassed } from '../platform/clock.ts';
import { forEachConcurrently } from '../platform/concurrency.ts';
import { CALLS_LAND_WITHIN } from '../platform/fallback.ts';
import { describeError, type Telemetry } from '../platform/telemetry.ts';
import type { Caller } from './caller.ts';
import type { DirectiveRequest } from './request.ts';

export interface PullDependencies {
  readonly cloud: DeviceCloud;
  readonly devices: DeviceStore;
  readonly registry: Registry;
  readonly sharedEntries: SharedEntries;
  readonly defaults: DeviceDefaults;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

interface Listing {
  readonly bodies: ReadonlyMap<string, unknown>;
  /** False if an entry has no usable id. That entry may be any stored device, so none may be removed. */
  readonly isEveryDeviceNamed: boolean;
}

interface Deadlines {
  readonly answer: number;
  readonly store: number;
}

const TIME_TO_ANSWER = 4.5 * SECOND;
const TIME_TO_STORE = 6.2 * SECOND;
/** Far over Alexa's limit for one user. A longer list means that the backend has not filtered by user. */
const MAX_ENTRIES = 1000;

/** Asks the maker's backend for a user's devices, and makes the table agree with its answer. */
export class PullDiscovery {
  readonly #deps: PullDependencies;

  constructor(deps: PullDependencies) {
    this.#deps = deps;
  }

  async list(caller: Caller, { startedAt }: DirectiveRequest): Promise<Device[]> {
    const { devices, sharedEntries, clock } = this.#deps;
    const deadlines = { answer: startedAt + TIME_TO_ANSWER, store: startedAt + TIME_TO_STORE };
    const listing = await byDeadline(clock, deadlines.store, this.#pull(caller, deadlines)).catch(
      (error: unknown) =>
        this.#note('Pull discovery failed, so the stored devices are served', caller, describeError(error)),
    );
    const stored = await sharedEntries.discoverable(caller.userId, await devices.list(caller.userId));
    // Alexa takes an empty list to mean that the customer has nothing, which only the backend can say.
    const hasNone = listing?.isEveryDeviceNamed && listing.bodies.size === 0;
    if (stored.length === 0 && !hasNone)
      throw new Error('Pull discovery gave no usable device, and none is stored');
    return stored;
  }

  /** The same pull, for the sake of one device, which is stored first. Gives whether all that the backend has is stored. */
  async fetch(caller: Caller, deviceId: string, deadlines: Deadlines): Promise<boolean> {
    const pulled = await byDeadline(
      this.#deps.clock,
      deadlines.store,
      this.#pull(caller, deadlines, deviceId),
    ).catch((error: unknown) =>
      this.#note('Pull discovery failed for a directive', { ...caller, deviceId }, describeError(error)),
    );
    return pulled?.isWhole ?? false;
  }

  async #pull(caller: Caller, deadlines: Deadlines, first?: string): Promise<Listing & { isWhole: boolean }> {
    const { cloud, devices, registry, outbox, clock } = this.#deps;
    const { userId } = caller;
    const askedAt = clock.now();
    const listing = this.#read(await cloud.discover?.(userId, deadlines.answer), caller);
    const change = { userId, changeId: randomUUID(), knownAt: askedAt };
    // The table is read after the answer: a device that was put or deleted meanwhile is newer than the answer.
    const [stored, links] = await Promise.all([
      devices.list(userId),
      caller.links(),
      // Nobody retries a pull, so its reports are provided for before its first write.
      outbox.sendAt<PullMessage>(deadlines.store + CALLS_LAND_WITHIN, {
        kind: 'pull',
        id: change.changeId,
        userId,
        since: askedAt - 1,
      }),
    ]);
    const storedById = new Map(stored.map((each) => [deviceIdOf(each), each]));
    const apply = (deviceIds: Iterable<string>, write: (target: Target) => Promise<void>): Promise<void> =>
      forEachConcurrently(deviceIds, async (deviceId) => {
        // Lambda would freeze what is left, and carry it out at some later invocation, when it is stale.
        if (clock.now() >= deadlines.store) throw new DeadlinePassed('No time is left to store');
        const seen = storedById.get(deviceId);
        if (!seen || !isNewerThan(seen.document, askedAt))
          await write({ ...change, ...audienceOf(links, deviceId), deviceId, seen });
      });

    const unlisted = stored
      .filter(isPresent)
      .map(deviceIdOf)
      .filter((deviceId) => !listing.bodies.has(deviceId));
    // Removals come first, to make room in a home that is at the limit.
    if (listing.isEveryDeviceNamed) await apply(unlisted, (target) => registry.remove(target));
    let isWhole = listing.isEveryDeviceNamed;
    const deviceIds = [...listing.bodies.keys()].sort((a, b) => Number(b === first) - Number(a === first));
    await apply(deviceIds, async (target) => {
      if (!(await this.#store(target, listing.bodies.get(target.deviceId), askedAt))) isWhole = false;
    });
    return { ...listing, isWhole };
  }

  #read(answer: unknown, caller: Caller): Listing {
    if (!isObject(answer) || !Array.isArray(answer.devices) || answer.error)
      throw new Error('The answer must be {"devices": […]}, with no error');
    if (answer.devices.length > MAX_ENTRIES) throw new Error(`The answer lists over ${MAX_ENTRIES} devices`);
    const bodies = new Map<string, unknown>();
    let isEveryDeviceNamed = true;
    for (const [index, entry] of answer.devices.entries()) {
      const body = isObject(entry) ? entry : {};
      const id = body.deviceId ?? body.endpointId;
      const deviceId = Number.isSafeInteger(id) ? String(id) : id;
      const fault = typeof deviceId === 'string' ? faultInId(deviceId) : 'must be a string or a whole number';
      if (fault) isEveryDeviceNamed = false;
      if (!fault && !bodies.has(String(deviceId))) bodies.set(String(deviceId), { ...body, deviceId });
      else this.#note('Device left out', caller, `devices[${index}].deviceId: ${fault ?? 'is listed twice'}`);
    }
    return { bodies, isEveryDeviceNamed };
  }

  async #store(target: Target, body: unknown, time: number): Promise<boolean> {
    const { registry, defaults, telemetry } = this.#deps;
    try {
      const definition = parseDevice(target.deviceId, body, defaults);
      const record = await registry.put(target, definition, time);
      const warnings = [
        ...warningOnClaims(target.seen?.document.device, definition.device),
        ...definition.warnings,
      ];
      // Warnings are logged once for each definition, because every discovery lists the device again.
      if (warnings.length > 0 && record.definedSequence !== target.seen?.document.definedSequence)
        telemetry.warn('Device stored with warnings', {
          userId: target.userId,
          deviceId: target.deviceId,
          warnings,
        });
      return true;
    } catch (error) {
      if (error instanceof InvalidInput || error instanceof TooManyDevices || error instanceof NotExclusive) {
        this.#note('Device left out', target, error.message);
        return false;
      }
      // The backend's list is older than the sale, so nothing is wrong with it.
      if (error instanceof OwnedByAnother) return true;
      throw error;
    }
  }

  #note(
    message: string,
    { userId, deviceId }: { userId: string; deviceId?: string },
    reason: string,
  ): undefined {
    this.#deps.telemetry.error(message, { userId, deviceId, reason });
    this.#deps.telemetry.metric('DiscoveryProblems');
  }
}
