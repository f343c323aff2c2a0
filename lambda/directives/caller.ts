import type { Device } from '../../protocol/alexa/device.ts';
import type { MakerToken } from '../../protocol/alexa/directive.ts';
import { toDeviceId } from '../../protocol/alexa/endpoint-id.ts';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { StoredDevice } from '../devices/cursors.ts';
import type { DeviceStore } from '../devices/device-store.ts';
import type { SharedEntries } from '../devices/households/shared-entries.ts';
import { sharePeriodOf, sourceOf } from '../devices/households/shared-entry.ts';
import type { MemberEntry } from '../devices/late-commands.ts';
import { activeEntry } from '../devices/record.ts';
import type { Links } from '../grants/grant.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { MissingGrants } from '../grants/missing-grants.ts';
import type { Identity } from '../identity/identity.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { type DirectiveRequest, TIME_TO } from './request.ts';

/** Looks further for a device that has never been stored. */
export type FindMissing = (
  caller: Caller,
  deviceId: string,
  request: DirectiveRequest,
) => Promise<StoredDevice | undefined>;

interface Dependencies {
  readonly identity: Identity;
  readonly devices: DeviceStore;
  readonly sharedEntries: SharedEntries;
  readonly links: LinkStore;
  readonly missingGrants: Pick<MissingGrants, 'check'>;
  readonly findMissing?: FindMissing;
  readonly clock: Clock;
}

export interface Caller {
  readonly userId: string;
  /** Reads the user's links on the first call, and again once that result is a second old. */
  links(): Promise<Links>;
}

/** The device that a directive is for. `userId` and `deviceId` are its owner's, even if a member is the caller. */
export interface AddressedDevice extends DeviceAddress {
  readonly device: Device;
  readonly stored: StoredDevice;
  readonly ownerLinks: Caller['links'];
  /** Present if the caller is not the owner. */
  readonly member?: MemberEntry;
}

const LINKS_FRESH_FOR = SECOND;
const CHECK_TIMEOUT = SECOND;

/**
 * Whether the user's own device has ever been put or deleted under this id. An item may hold only a shared-device
 * entry.
 */
export const hasOwnDevice = (stored: StoredDevice | undefined): boolean =>
  stored !== undefined && (stored.document.sequence > 0 || stored.document.definedAt !== undefined);

const noSuchDevice = (): AlexaError => new AlexaError('NO_SUCH_ENDPOINT', 'This user has no such device.');

/** Finds who sent a directive, and which of their devices it is for. */
export class Callers {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Runs `work` for the token's user, side by side with the hourly check for a missing grant. */
  async actFor<T>(
    request: DirectiveRequest,
    token: MakerToken,
    work: (caller: Caller) => Promise<T>,
  ): Promise<T> {
    const { identity, missingGrants, clock } = this.#deps;
    const userId = await identity.userOf(token, request.startedAt + TIME_TO.identify);
    request.trace.userId = userId;
    const caller = { userId, links: this.#linksReader(userId) };
    const check = missingGrants.check(userId, caller.links);
    // Lambda freezes whatever is not awaited, but a slow check must not cost the customer their answer.
    const checked = check && byDeadline(clock, clock.now() + CHECK_TIMEOUT, check).catch(() => undefined);
    try {
      return await work(caller);
    } finally {
      await checked;
    }
  }

  /**
   * Looks the device up among the caller's items, so another user's device is found only through a shared-device entry.
   *
   * @throws AlexaError `NO_SUCH_ENDPOINT` if the caller has no such device.
   */
  async deviceOf(caller: Caller, request: DirectiveRequest): Promise<AddressedDevice> {
    const { devices, findMissing } = this.#deps;
    const deviceId = toDeviceId(endpointOf(request).endpointId);
    request.trace.deviceId = deviceId;
    if (deviceId === undefined) throw noSuchDevice();
    const stored = await devices.read({ userId: caller.userId, deviceId });
    const found =
      (await this.#onItem(caller, deviceId, stored, request)) ??
      (hasOwnDevice(stored)
        ? undefined
        : await this.#onItem(caller, deviceId, await findMissing?.(caller, deviceId, request), request));
    if (!found) throw noSuchDevice();
    return found;
  }

  async #onItem(
    { userId, links }: Caller,
    deviceId: string,
    stored: StoredDevice | undefined,
    request: DirectiveRequest,
  ): Promise<AddressedDevice | undefined> {
    if (!stored) return undefined;
    const { endpointId } = endpointOf(request);
    const { device } = stored.document;
    if (device?.endpoint.endpointId === endpointId)
      return { userId, deviceId, device, stored, ownerLinks: links };

    const entry = activeEntry(stored.document);
    const source = entry?.endpointId === endpointId ? sourceOf(entry) : undefined;
    const access = source && (await this.#deps.sharedEntries.access(userId, source));
    if (!source || !access) return undefined;
    Object.assign(request.trace, source, { actorId: userId });
    const member = { userId, deviceId, endpointId, tenure: sharePeriodOf(source, access.sharedAt) };
    return {
      ...source,
      device: access.device,
      stored: access.stored,
      ownerLinks: this.#linksReader(source.userId),
      member,
    };
  }

  /**
   * Whether the caller may be told the device's state. A member may have been removed while their command was under
   * way. If the share cannot be read, the answer has no state, and a report follows.
   *
   * @throws AlexaError `NO_SUCH_ENDPOINT` if the share has ended.
   */
  async maySee(target: AddressedDevice, { startedAt }: DirectiveRequest): Promise<boolean> {
    const { sharedEntries, clock } = this.#deps;
    if (!target.member) return true;
    const asking = byDeadline(
      clock,
      startedAt + TIME_TO.finish,
      sharedEntries.isShared(target.member.userId, target),
    );
    const isShared = await asking.catch(() => undefined);
    if (isShared === false) throw noSuchDevice();
    return isShared ?? false;
  }

  #linksReader(userId: string): Caller['links'] {
    const { links, clock } = this.#deps;
    let last: { readonly at: number; readonly reading: Promise<Links> } | undefined;
    return () => {
      if (!last || clock.now() - last.at > LINKS_FRESH_FOR)
        last = { at: clock.now(), reading: links.read(userId) };
      return last.reading;
    };
  }
}

export function endpointOf({ directive }: DirectiveRequest): { endpointId: string; token: MakerToken } {
  if (!directive.endpoint) throw new AlexaError('INVALID_DIRECTIVE', 'directive.endpoint: is required');
  return directive.endpoint;
}
