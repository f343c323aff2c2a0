import { DeleteCommand, GetCommand, UpdateCommand } from '@aws-sdk/lib-dynamodb';
import { MINUTE } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import { type Attributes, conditionPassed, keyAttributes } from '../platform/aws/item.ts';
import type { Table } from '../platform/aws/table.ts';
import type { Clock } from '../platform/clock.ts';
import { digest } from '../platform/digest.ts';
import { FORMAT_VERSION } from '../platform/format.ts';
import { quotaKey } from '../platform/keys.ts';

/**
 * Alexa's limit for one customer.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-discovery.html
 */
export const MAX_DEVICES = 300;

/** Longer than any request, so every place claimed before then has either been filled or abandoned. */
const CLAIMS_SETTLE_IN = MINUTE;

const placeOf = (deviceId: string): string => digest(deviceId).slice(0, 16);

/**
 * A set with one place for each of a user's devices. Counting their items would let concurrent requests pass the limit.
 */
export class DeviceQuota {
  readonly #table: Table;
  readonly #clock: Clock;

  constructor(table: Table, clock: Clock) {
    this.#table = table;
    this.#clock = clock;
  }

  /** Takes a place for the device, unless it has one. Resolves to false if the quota is full. */
  claim({ userId, deviceId }: DeviceAddress): Promise<boolean> {
    return this.#update(
      userId,
      'SET v = :v, claimedAt = :now ADD places :places',
      'attribute_not_exists(places) OR size(places) < :most OR contains(places, :place)',
      {
        ':v': FORMAT_VERSION,
        ':now': this.#clock.now(),
        ':places': new Set([placeOf(deviceId)]),
        ':place': placeOf(deviceId),
        ':most': MAX_DEVICES,
      },
    );
  }

  async release({ userId, deviceId }: DeviceAddress): Promise<void> {
    await this.#update(userId, 'DELETE places :places', 'attribute_exists(v)', {
      ':places': new Set([placeOf(deviceId)]),
    });
  }

  /** Frees the places of devices whose request failed half way. */
  async reclaim(userId: string, listDeviceIds: () => Promise<readonly string[]>): Promise<void> {
    const { Item } = await this.#table.client.send(
      new GetCommand({ ...this.#address(userId), ConsistentRead: true }),
    );
    if (!Item?.claimedAt || this.#clock.now() - Number(Item.claimedAt) < CLAIMS_SETTLE_IN) return;
    const filled = new Set((await listDeviceIds()).map(placeOf));
    const abandoned = [...((Item.places ?? []) as Iterable<string>)].filter((place) => !filled.has(place));
    if (abandoned.length === 0) return;
    await this.#update(userId, 'DELETE places :places', 'claimedAt = :seen', {
      ':places': new Set(abandoned),
      ':seen': Item.claimedAt,
    });
  }

  async deleteIfUnusedSince(userId: string, time: number): Promise<void> {
    const command = new DeleteCommand({
      ...this.#address(userId),
      ConditionExpression: 'claimedAt <= :time',
      ExpressionAttributeValues: { ':time': time },
    });
    await conditionPassed(this.#table.client.send(command));
  }

  #update(userId: string, update: string, condition: string, values: Attributes): Promise<boolean> {
    const command = new UpdateCommand({
      ...this.#address(userId),
      UpdateExpression: update,
      ConditionExpression: condition,
      ExpressionAttributeValues: values,
    });
    return conditionPassed(this.#table.client.send(command));
  }

  #address(userId: string): { TableName: string; Key: Attributes } {
    return { TableName: this.#table.name, Key: keyAttributes(quotaKey(userId)) };
  }
}
