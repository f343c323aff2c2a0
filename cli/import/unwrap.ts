import { isObject, tryParseJson } from '../../protocol/json.ts';

export type Members = Readonly<Record<string, unknown>>;

// https://www.mongodb.com/docs/manual/reference/mongodb-extended-json/
const MONGODB_TEXT = ['$oid', '$uuid', '$symbol'];
const MONGODB_NUMBERS = ['$numberLong', '$numberInt', '$numberDecimal'];

/** A row as its table's user sees it, without the types that DynamoDB's and MongoDB's exports wrap values in. */
export function unwrapRow(row: Members): Members {
  const item = isObject(row.Item) && Object.keys(row).length === 1 ? row.Item : row;
  const isBare = (value: unknown): boolean => typeof value !== 'object' || value === null;
  const isTyped = Object.values(item).every((value) => isBare(value) || fromDynamoDb(value) !== undefined);
  return mapValues(item, (value) => (isTyped && !isBare(value) ? fromDynamoDb(value) : fromMongoDb(value)));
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
  if (MONGODB_TEXT.includes(type)) return inner;
  if (MONGODB_NUMBERS.includes(type)) return fromDigits(inner);
  // A large double has lost digits already, so it must not pass for an exact id.
  if (type === '$numberDouble') return Number(inner);
  if (!isObject(value)) return value;
  if ('$ref' in value && '$id' in value) return fromMongoDb(value.$id);
  return uuidIn(value) ?? mapValues(value, fromMongoDb);
}

/** Binary of subtype 4. The older subtype 3 is left alone, as the order of its bytes depends on the driver. */
function uuidIn({ $binary, $type }: Members): string | undefined {
  const { base64, subType } = isObject($binary) ? $binary : { base64: $binary, subType: $type };
  if (typeof base64 !== 'string' || Number(subType) !== 4) return undefined;
  return /^(.{8})(.{4})(.{4})(.{4})(.{12})$/
    .exec(Buffer.from(base64, 'base64').toString('hex'))
    ?.slice(1)
    .join('-');
}

/** A whole number beyond the safe integers stays a string, so that a long id loses no digits. */
function fromDigits(digits: unknown): unknown {
  const isLong = /^-?\d+$/.test(String(digits)) && !Number.isSafeInteger(Number(digits));
  return isLong ? digits : Number.parseFloat(String(digits));
}

function onlyMember(value: unknown): [string, unknown] | undefined {
  const members = isObject(value) ? Object.entries(value) : [];
  return members.length === 1 ? members[0] : undefined;
}

function mapValues(members: Members, change: (value: unknown) => unknown): Members {
  return Object.fromEntries(Object.entries(members).map(([name, value]) => [name, change(value)]));
}
