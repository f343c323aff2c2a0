import { randomUUID } from 'node:crypto';
import type * as z from 'zod/mini';
import type { devicePageSchema } from '../../protocol/maker/state-api.ts';
import type { StateOf } from '../typed/define-device.ts';
import type {
  AppLink,
  AppLinkCodes,
  AppLinkResult,
  Change,
  ChangeResult,
  Command,
  Device,
  DeviceEvent,
  DevicePatch,
  Member,
  Outcome,
  Receipt,
  ResyncAnswer,
  StateAnswer,
  StatePost,
  StoredDevice,
  User,
  UserExport,
  Warning,
} from '../types.ts';
import { postInBatches } from './batch.ts';
import { devicePath, memberPath, pathSegment, userPath } from './paths.ts';
import { Timestamps } from './timestamps.ts';
import { type StateClientOptions, Transport } from './transport.ts';

/**
 * The client of the state API, with which your backend tells the skill about your customers' devices.
 *
 * Every method retries while the API is unavailable or throttles. It rejects with a `StateApiError` if the API
 * refuses the call or every attempt fails, and with a `TypeError` if an id is invalid or a value has no JSON form,
 * such as `NaN`.
 */
export class StateClient {
  readonly #transport: Transport;
  readonly #timestamps = new Timestamps();

  /** @throws TypeError if an option is invalid, or if `url` would carry credentials to another machine without TLS. */
  constructor(options: StateClientOptions) {
    this.#transport = new Transport(options);
  }

  /**
   * Adds or replaces a device. The request has no timestamp to order it by, so await it before your next call for
   * that device.
   *
   * @returns The completed device, whether its user has linked Alexa, and any warnings about its definition.
   * @throws StateApiError with status 400 for an invalid device. `problem.errors` names each field at fault.
   * Status 409 means that another user owns an `exclusive` device, and this request is the earlier or lacks `exclusive`.
   */
  async putDevice(
    userId: string,
    deviceId: string,
    device: Device,
  ): Promise<StoredDevice & { linked: boolean; warnings?: Warning[] }> {
    return this.#transport.call({ method: 'PUT', path: devicePath(userId, deviceId), body: device });
  }

  /**
   * Changes part of a device's definition, such as its name, and leaves its state alone.
   *
   * @returns The same as `putDevice`.
   * @throws StateApiError as `putDevice` does, or with status 404 if the user has no such device.
   */
  async patchDevice(
    userId: string,
    deviceId: string,
    patch: DevicePatch,
  ): Promise<StoredDevice & { linked: boolean; warnings?: Warning[] }> {
    return this.#transport.call({ method: 'PATCH', path: devicePath(userId, deviceId), body: patch });
  }

  /**
   * Reads a device as it is stored, with its current state.
   *
   * @throws StateApiError with status 404 if the user has no such device.
   */
  async getDevice(userId: string, deviceId: string): Promise<StoredDevice> {
    return this.#transport.call({ method: 'GET', path: devicePath(userId, deviceId) });
  }

  /** Lists all of a user's devices, following every page. */
  async listDevices(userId: string): Promise<StoredDevice[]> {
    const path = `${userPath(userId)}/devices`;
    return (await this.#allPages<z.output<typeof devicePageSchema>>(path)).devices;
  }

  /** Removes a device, from Alexa too. It also succeeds if the device is already gone. */
  async deleteDevice(userId: string, deviceId: string): Promise<void> {
    await this.#transport.call({ method: 'DELETE', path: devicePath(userId, deviceId) });
  }

  /**
   * Posts new values for some of a device's properties. Every retry has the same `time`, so a slow retry cannot
   * overwrite a later post.
   *
   * @typeParam D The device from `defineDevice`, so that the compiler checks `state`.
   * @throws StateApiError with status 400 for a property or value that the device cannot have, or 404 if the user
   * has no such device.
   */
  async postState<D extends Device = Device>(
    userId: string,
    deviceId: string,
    post: Omit<StatePost, 'state'> & { state: StateOf<D> },
  ): Promise<StateAnswer> {
    const path = `${devicePath(userId, deviceId)}/state`;
    return this.#transport.call({ method: 'POST', path, body: this.#withTime(userId, deviceId, post) });
  }

  /**
   * Posts any number of changes, in batches.
   *
   * @returns A result for each change, in order. A refused change has a `problem`, and does not stop the others.
   * @throws StateApiError if a whole request fails. Its `unsent` lists the changes that are left to send.
   */
  async postStates(changes: Iterable<Change>): Promise<ChangeResult[]> {
    const timed = Array.from(changes, (change) => this.#withTime(change.userId, change.deviceId, change));
    return postInBatches(this.#transport, timed);
  }

  /**
   * Posts a momentary event, such as a `DoorbellPress`. Every retry has the same `id`, so it is not taken for a new
   * event.
   *
   * @throws StateApiError with status 400 if the device has no such event, or 404 if the user has no such device.
   */
  async postEvent(userId: string, deviceId: string, event: DeviceEvent): Promise<Receipt> {
    const path = `${devicePath(userId, deviceId)}/events`;
    const body = { ...this.#withTime(userId, deviceId, event), id: event.id ?? randomUUID() };
    return this.#transport.call({ method: 'POST', path, body });
  }

  /**
   * Ends a command that your webhook answered with `'accepted'`. Only the first outcome of a command counts.
   *
   * @param outcome By default `{}`: the command succeeded.
   */
  async postOutcome(
    command: Pick<Command, 'id' | 'userId' | 'deviceId'>,
    outcome: Outcome = {},
  ): Promise<Receipt> {
    const path = `${devicePath(command.userId, command.deviceId)}/commands/${pathSegment(command.id, 'id')}`;
    return this.#transport.call({ method: 'POST', path, body: outcome });
  }

  /**
   * Shares the user's devices with another user, the member.
   *
   * @param share `{}` shares all devices, including those added later. `{ deviceIds }` shares only those.
   * @throws TypeError if `share` is neither of these.
   */
  async putMember(
    userId: string,
    memberId: string,
    share: { readonly deviceIds?: readonly string[] },
  ): Promise<Member> {
    // A Set, a promise and `{ deviceIds: undefined }` all serialize to `{}`, which would share every device.
    const isEmpty =
      Object.prototype.toString.call(share) === '[object Object]' && Object.keys(share).length === 0;
    if (!isEmpty && !Array.isArray(share?.deviceIds))
      throw new TypeError('share must be {deviceIds: […]}, or {} for all devices');
    return this.#transport.call({ method: 'PUT', path: memberPath(userId, memberId), body: share });
  }

  /**
   * Ends a share. Once it resolves, the member can control none of the user's devices. It also succeeds if they
   * were not a member.
   */
  async deleteMember(userId: string, memberId: string): Promise<void> {
    await this.#transport.call({ method: 'DELETE', path: memberPath(userId, memberId) });
  }

  /** Lists the members with whom the user shares devices. */
  async listMembers(userId: string): Promise<Member[]> {
    const path = `${userPath(userId)}/members`;
    return (await this.#transport.call<{ members: Member[] }>({ method: 'GET', path })).members;
  }

  /** Reads whether the user has linked Alexa, and the status of each grant. */
  async getUser(userId: string): Promise<User> {
    return this.#transport.call({ method: 'GET', path: userPath(userId) });
  }

  /** Sends all of the user's devices and state to Alexa again. The reports go at once, and start no routine. */
  async resyncUser(userId: string): Promise<ResyncAnswer> {
    return this.#transport.call({ method: 'POST', path: `${userPath(userId)}/resync` });
  }

  /** Reads all that is stored about the user, for a request under privacy law. It follows every page. */
  async exportUser(userId: string): Promise<UserExport> {
    return this.#allPages<UserExport>(`${userPath(userId)}/export`);
  }

  /** Tells Alexa that the user's devices are gone, then erases the user. */
  async deleteUser(userId: string): Promise<void> {
    await this.#transport.call({ method: 'DELETE', path: userPath(userId) });
  }

  /**
   * Begins app-to-app account linking, which needs the construct's `appLinking` prop.
   *
   * @returns `alexaAppUrl` for your app to open, and `fallbackUrl` for a phone without the Alexa app.
   */
  async startAppLink(userId: string, request: { readonly redirectUri: string }): Promise<AppLink> {
    return this.#transport.call({ method: 'POST', path: `${userPath(userId)}/app-link`, body: request });
  }

  /**
   * Finishes app-to-app account linking: enables the skill with the authorization codes that your app received. A
   * repeated call gets the first call's result.
   */
  async finishAppLink(userId: string, codes: AppLinkCodes): Promise<AppLinkResult> {
    return this.#transport.call({ method: 'POST', path: `${userPath(userId)}/app-link/finish`, body: codes });
  }

  /** Gives the last page, with the `devices` of all. */
  async #allPages<Page extends { devices: unknown[] }>(path: string): Promise<Page> {
    const devices: unknown[] = [];
    for (let query = ''; ; ) {
      const page = await this.#transport.call<Page & { next?: string }>({ method: 'GET', path, query });
      devices.push(...page.devices);
      if (page.next === undefined) return { ...page, devices };
      query = `?after=${encodeURIComponent(page.next)}`;
    }
  }

  #withTime<Body extends Pick<StatePost, 'time'>>(
    userId: string | number,
    deviceId: string | number,
    body: Body,
  ): Body {
    return { ...body, time: body.time ?? this.#timestamps.next(userId, deviceId, this.#transport.now()) };
  }
}
