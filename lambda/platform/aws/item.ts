import { requireKnownFormat } from '../format.ts';
import { TABLE_SHAPE } from '../table-shape.ts';

export interface Key {
  readonly partition: string;
  readonly sort: string;
}

/** A JSON document in a table. As JSON text, makers' keys and numbers come back exactly as they went in. */
export interface Item<T> {
  readonly key: Key;
  readonly document: T;
  /** Changes with every write of the document. */
  readonly revision: string;
  /** When DynamoDB may delete it. */
  readonly expiresAt?: number;
  /** Numbers beside the document that only rise. Advancing one never conflicts with a write of the document. */
  readonly cursors: ReadonlyMap<string, number>;
}

/** An item as the document client gives and takes it. */
export type Attributes = Record<string, unknown>;

/** The stored prefix of a cursor's attribute. */
export const CURSOR_PREFIX = 'mark:';

export function keyAttributes({ partition, sort }: Key): Attributes {
  return { [TABLE_SHAPE.partitionKey]: partition, [TABLE_SHAPE.sortKey]: sort };
}

export function keyOf(attributes: Attributes): Key {
  return {
    partition: String(attributes[TABLE_SHAPE.partitionKey]),
    sort: String(attributes[TABLE_SHAPE.sortKey]),
  };
}

/** @throws If the item is in a format that this release does not read. */
export function toItem<T>(attributes: Attributes): Item<T> {
  requireKnownFormat(attributes.v, 'A table item');
  const cursors = Object.entries(attributes)
    .filter(([name]) => name.startsWith(CURSOR_PREFIX))
    .map(([name, value]): [string, number] => [name.slice(CURSOR_PREFIX.length), Number(value)]);
  return {
    key: keyOf(attributes),
    document: JSON.parse(String(attributes.doc ?? null)) as T,
    revision: String(attributes.rev ?? ''),
    expiresAt: Number(attributes[TABLE_SHAPE.timeToLive]) * 1000 || undefined,
    cursors: new Map(cursors),
  };
}

/** Resolves to whether the write's condition passed. Any other failure is thrown. */
export async function conditionPassed(write: Promise<unknown>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    if ((error as Error).name === 'ConditionalCheckFailedException') return false;
    throw error;
  }
}
