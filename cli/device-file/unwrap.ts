import { isObject, tryParseJson } from '../../protocol/json.ts';

export type Members = Readonly<Record<string, unknown>>;

const MONGODB = ['$oid', '$numberLong', '$numberInt', '$numberDouble', '$numberDecimal'];

/** A row as its table's user sees it, without the types that DynamoDB's and MongoDB's exports wrap values in. */
export function unwrapRow(row: Members): Members {
  const item = isObject(row.Item) && Object.keys(row).length === 1 ? row.Item : row;
  const isTyped = Object.values(item).every((value) => fromDynamoDb(value) !== undefined);
  return mapValues(item, isTyped ? fromDynamoDb : fromMongoDb);
}

/** SQL exports and many tables hold a list or an object as JSON text. */
export function fromJsonText(value: unknown): unknown {
  return typeof value === 'string' && /^\s*[[{]/.test(value) ? (tryParseJson(value) ?? value) : value;
}

function fromDynamoDb(value: unknown): unknown {
  const [type = '', inner] = onlyMember(value) ?? [];
  if (['S', 'SS', 'BOOL', 'B', 'BS'].includes(type)) return inner;
  if (type === 'N') return fromDigits(inner);
  if (type === 'NS' && Array.isArray(inner)) return inner.map(fromDigits);
  if (type === 'L' && Array.isArray(inner)) return inner.map(fromDynamoDb);
  if (type === 'M' && isObject(inner)) return mapValues(inner, fromDynamoDb);
  return type === 'NULL' ? null : undefined;
}

function fromMongoDb(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(fromMongoDb);
  const [type = '', inner] = onlyMember(value) ?? [];
  if (MONGODB.includes(type)) return type === '$oid' ? inner : fromDigits(inner);
  return isObject(value) ? mapValues(value, fromMongoDb) : value;
}

/** A number beyond the safe integers stays a string, so that a long id loses no digits. */
function fromDigits(digits: unknown): unknown {
  return Math.abs(Number(digits)) <= Number.MAX_SAFE_INTEGER ? Number(digits) : digits;
}

function onlyMember(value: unknown): [string, unknown] | undefined {
  const members = isObject(value) ? Object.entries(value) : [];
  return members.length === 1 ? members[0] : undefined;
}

function mapValues(members: Members, change: (value: unknown) => unknown): Members {
  return Object.fromEntries(Object.entries(members).map(([name, value]) => [name, change(value)]));
}
