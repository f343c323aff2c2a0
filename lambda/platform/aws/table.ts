import { randomUUID } from 'node:crypto';
import {
  DeleteCommand,
  type DynamoDBDocumentClient,
  GetCommand,
  QueryCommand,
  UpdateCommand,
} from '@aws-sdk/lib-dynamodb';
import type { Clock } from '../clock.ts';
import { FORMAT_VERSION } from '../format.ts';
import { TABLE_SHAPE } from '../table-shape.ts';
import {
  type Attributes,
  CURSOR_PREFIX,
  conditionPassed,
  type Item,
  type Key,
  keyAttributes,
  toItem,
} from './item.ts';

export interface Write<T> {
  readonly document: T;
  /** When DynamoDB may delete the item. By default never. */
  readonly expiresAt?: number;
  readonly removeCursors?: readonly string[];
}

export type Documents = Pick<DynamoDBDocumentClient, 'send'>;

const MAX_CONFLICTS = 40;

/** Documents in DynamoDB, with consistent reads and single-item conditional writes only. */
export class Table {
  readonly client: Documents;
  readonly name: string;
  readonly #clock: Clock;

  constructor(client: Documents, name: string, clock: Clock) {
    this.client = client;
    this.name = name;
    this.#clock = clock;
  }

  async get<T>(key: Key): Promise<Item<T> | undefined> {
    const { Item } = await this.client.send(
      new GetCommand({ TableName: this.name, Key: keyAttributes(key), ConsistentRead: true }),
    );
    return Item && toItem<T>(Item);
  }

  /** The items whose sort key starts with `prefix`, up to `limit`. If a page fails, it throws: a list is never partial. */
  async list<T>(partition: string, prefix: string, limit?: number): Promise<Item<T>[]> {
    const items: Item<T>[] = [];
    let start: Attributes | undefined;
    do {
      const page = await this.client.send(
        new QueryCommand({
          TableName: this.name,
          KeyConditionExpression: `${TABLE_SHAPE.partitionKey} = :partition AND begins_with(${TABLE_SHAPE.sortKey}, :prefix)`,
          ExpressionAttributeValues: { ':partition': partition, ':prefix': prefix },
          ConsistentRead: true,
          Limit: limit === undefined ? undefined : limit - items.length,
          ExclusiveStartKey: start,
        }),
      );
      items.push(...(page.Items ?? []).map(toItem<T>));
      start = page.LastEvaluatedKey;
    } while (start && items.length !== limit);
    return items;
  }

  /**
   * Reads, changes and writes a document, and starts over if someone else wrote in between. So `change` may run several
   * times. It returns `undefined` to write nothing.
   *
   * @param seen The item as the caller last read it, which saves the first read.
   * @throws If DynamoDB fails, in which case the write may still land, or if others keep writing first.
   */
  async update<T>(
    key: Key,
    change: (current: Item<T> | undefined) => Write<T> | undefined,
    seen?: { readonly item: Item<T> | undefined },
  ): Promise<Item<T> | undefined> {
    let current = seen ? seen.item : await this.get<T>(key);
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const write = change(current);
      if (!write) return current;
      const revision = randomUUID();
      if (await this.#write(key, write, revision, current?.revision)) {
        return {
          key,
          document: write.document,
          revision,
          expiresAt: write.expiresAt,
          cursors: current?.cursors ?? new Map(),
        };
      }
      if (conflicts > 0) await this.#clock.sleep(Math.random() * Math.min(250, 5 * 2 ** conflicts));
      current = await this.get<T>(key);
    }
    throw new Error(`An item of ${this.name} changed under ${MAX_CONFLICTS} writes in a row`);
  }

  /** Resolves to false, and does nothing, if the cursor is further on already or the item is gone. */
  advanceCursor(key: Key, cursor: string, value: number): Promise<boolean> {
    const command = new UpdateCommand({
      TableName: this.name,
      Key: keyAttributes(key),
      UpdateExpression: 'SET #cursor = :value',
      ConditionExpression: 'attribute_exists(rev) AND (attribute_not_exists(#cursor) OR #cursor <= :value)',
      ExpressionAttributeNames: { '#cursor': CURSOR_PREFIX + cursor },
      ExpressionAttributeValues: { ':value': value },
    });
    return conditionPassed(this.client.send(command));
  }

  /** Deletes the item, unless it was written since it was read. Resolves to whether it is gone. */
  delete({ key, revision }: Item<unknown>): Promise<boolean> {
    const command = new DeleteCommand({
      TableName: this.name,
      Key: keyAttributes(key),
      ConditionExpression: 'attribute_not_exists(rev) OR rev = :revision',
      ExpressionAttributeValues: { ':revision': revision },
    });
    return conditionPassed(this.client.send(command));
  }

  #write(key: Key, write: Write<unknown>, revision: string, previous: string | undefined): Promise<boolean> {
    const { document, expiresAt, removeCursors = [] } = write;
    const cursors = Object.fromEntries(
      removeCursors.map((cursor, index) => [`#cursor${index}`, CURSOR_PREFIX + cursor]),
    );
    const set = ['v = :v', 'doc = :doc', 'rev = :revision', ...(expiresAt ? ['#expiry = :expiry'] : [])];
    const remove = [...Object.keys(cursors), ...(expiresAt ? [] : ['#expiry'])];
    const command = new UpdateCommand({
      TableName: this.name,
      Key: keyAttributes(key),
      UpdateExpression: `SET ${set.join(', ')}${remove.length ? ` REMOVE ${remove.join(', ')}` : ''}`,
      // Finding our own revision means that the SDK is repeating a write whose answer was lost.
      ConditionExpression: `rev = :revision OR ${previous ? 'rev = :previous' : 'attribute_not_exists(rev)'}`,
      ExpressionAttributeNames: { '#expiry': TABLE_SHAPE.timeToLive, ...cursors },
      ExpressionAttributeValues: {
        ':v': FORMAT_VERSION,
        ':doc': JSON.stringify(document),
        ':revision': revision,
        ...(previous && { ':previous': previous }),
        ...(expiresAt && { ':expiry': Math.ceil(expiresAt / 1000) }),
      },
    });
    return conditionPassed(this.client.send(command));
  }
}
