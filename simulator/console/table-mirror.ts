import { unmarshall } from '@aws-sdk/util-dynamodb';
import { isLive, type Share } from '../../lambda/devices/households/share.ts';
import { activeEntry, type DeviceRecord, type SharedEntry } from '../../lambda/devices/record.ts';
import { fromStored } from '../../lambda/devices/stored-form.ts';
import type { Grant, Links } from '../../lambda/grants/grant.ts';
import { keyOf, toItem } from '../../lambda/platform/aws/item.ts';
import { forEachConcurrently } from '../../lambda/platform/concurrency.ts';
import {
  DEVICE_PREFIX,
  linksKey,
  MEMBER_PREFIX,
  MESSAGE_PARTITIONS,
  MESSAGE_PREFIX,
  USER_PREFIX,
} from '../../lambda/platform/keys.ts';
import type { Device } from '../../protocol/alexa/device.ts';
import { isObject } from '../../protocol/json.ts';
import type { AwsCall } from '../aws/local-aws.ts';
import { type Attributes, type EmbeddedTables, TABLES } from '../aws/tables.ts';

export type PresentDevice = DeviceRecord & { readonly device: Device };

export interface StoredUser {
  /** By device id. */
  readonly devices: Map<string, PresentDevice>;
  /** The shared-device entries, by the id that each has among this user's devices. */
  readonly sharedEntries: Map<string, SharedEntry>;
  /** By member. */
  readonly shares: Map<string, Share>;
  grants: readonly Grant[];
}

/**
 * An in-memory copy of the users and messages in the two tables. It scans once, on first use, and then rereads only the items
 * that were written. It reads the engine directly, so its reads do not show as the system's activity.
 */
export class TableMirror {
  readonly users = new Map<string, StoredUser>();
  /** The messages that wait in the table for the queue or for one of Amazon's services, by their item's key. */
  readonly messages = new Map<string, unknown>();
  readonly #tables: EmbeddedTables;
  readonly #written = new Map<string, { readonly TableName: string; readonly Key: Attributes }>();
  #reading: Promise<unknown> | undefined;

  constructor(tables: EmbeddedTables) {
    this.#tables = tables;
  }

  get isInUse(): boolean {
    return this.#reading !== undefined;
  }

  /** Records which item a finished DynamoDB call wrote, so that `catchUp` rereads it. */
  notice({ action, resource, input }: AwsCall): void {
    const setsDocument =
      isObject(input.ExpressionAttributeValues) && ':doc' in input.ExpressionAttributeValues;
    if (!setsDocument && action !== 'DeleteItem') return;
    const item = { TableName: resource, Key: input.Key as Attributes };
    this.#written.set(JSON.stringify(item), item);
  }

  /** Resolves once `users` holds every write that was answered before the call. */
  async catchUp(): Promise<void> {
    const reading = this.#reading?.then(() => this.#readWritten()) ?? this.#scan();
    this.#reading = reading.catch(() => undefined);
    await reading;
  }

  async #scan(): Promise<void> {
    for (const table of Object.values(TABLES))
      for (const item of await this.#tables.scan(table)) this.#apply(item, item);
  }

  async #readWritten(): Promise<void> {
    const written = [...this.#written.values()];
    this.#written.clear();
    await forEachConcurrently(written, async (input) => {
      const { Item } = await this.#tables.call<{ Item?: Attributes }>('GetItem', input);
      this.#apply(input.Key, Item);
    });
  }

  #apply(key: Attributes, item: Attributes | undefined): void {
    const { partition, sort } = keyOf(unmarshall(key));
    if (sort.startsWith(MESSAGE_PREFIX) && partition !== MESSAGE_PARTITIONS.scheduled) {
      if (item) this.messages.set(partition + sort, toItem(unmarshall(item)).document);
      else this.messages.delete(partition + sort);
    }
    if (!partition.startsWith(USER_PREFIX)) return;
    const userId = partition.slice(USER_PREFIX.length);
    const user: StoredUser = this.users.get(userId) ?? {
      devices: new Map(),
      sharedEntries: new Map(),
      shares: new Map(),
      grants: [],
    };
    if (sort === linksKey(userId).sort) {
      user.grants = item
        ? toItem<Links>(unmarshall(item)).document.grants.filter(({ closing }) => !closing)
        : [];
    } else if (sort.startsWith(DEVICE_PREFIX)) {
      const deviceId = sort.slice(DEVICE_PREFIX.length);
      const record = item && fromStored(toItem<DeviceRecord>(unmarshall(item)).document);
      if (record?.device) user.devices.set(deviceId, { ...record, device: record.device });
      else user.devices.delete(deviceId);
      const entry = record && activeEntry(record);
      if (entry) user.sharedEntries.set(deviceId, entry);
      else user.sharedEntries.delete(deviceId);
    } else if (sort.startsWith(MEMBER_PREFIX)) {
      const memberId = sort.slice(MEMBER_PREFIX.length);
      const share = item && toItem<Share>(unmarshall(item)).document;
      if (share && isLive(share)) user.shares.set(memberId, share);
      else user.shares.delete(memberId);
    }
    if (user.devices.size + user.sharedEntries.size + user.shares.size + user.grants.length > 0)
      this.users.set(userId, user);
    else this.users.delete(userId);
  }
}
