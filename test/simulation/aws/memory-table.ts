import {
  DeleteCommand,
  GetCommand,
  PutCommand,
  QueryCommand,
  ScanCommand,
  UpdateCommand,
} from '@aws-sdk/lib-dynamodb';
import { awsError, holds, type Row, updated } from './expressions.ts';

const MAX_ITEM_BYTES = 400 * 1024;
const MAX_KEY_BYTES = { pk: 2048, sk: 1024 };
/** DynamoDB may end a page anywhere. */
const PAGE_SIZE = 50;

/** DynamoDB in memory, as the document client shows it. engines.test.ts holds it to the embedded engine. */
export class MemoryTables {
  onWrite = (_row: Row): void => {};
  #partitions = new Map<string, Map<string, Row>>();

  run(command): object {
    const { input } = command;
    if (command instanceof QueryCommand) return this.#query(input);
    if (command instanceof ScanCommand) return this.#scan(input);
    const { pk, sk } = input.Key ?? input.Item;
    if (Buffer.byteLength(pk) > MAX_KEY_BYTES.pk || Buffer.byteLength(sk) > MAX_KEY_BYTES.sk)
      throw awsError('ValidationException');
    const rows = this.#partition(input.TableName, pk);
    const row = rows.get(sk);
    if (command instanceof GetCommand) return { Item: row };
    if (!holds(input.ConditionExpression, row ?? {}, input))
      throw awsError('ConditionalCheckFailedException');
    if (command instanceof DeleteCommand) rows.delete(sk);
    else if (command instanceof UpdateCommand || command instanceof PutCommand) {
      const next = input.Item ?? updated(row ?? input.Key, input.UpdateExpression, input);
      if (String(next.doc).length > MAX_ITEM_BYTES) throw awsError('ValidationException');
      rows.set(sk, next);
      this.onWrite(next);
    } else throw new Error(`The simulation does not know ${command.constructor.name}`);
    return {};
  }

  get rows(): Row[] {
    return [...this.#partitions.values()].flatMap((rows) => [...rows.values()]);
  }

  rowsOf(table: string): Row[] {
    return [...this.#partitions].flatMap(([name, rows]) =>
      name.startsWith(`${table} `) ? [...rows.values()] : [],
    );
  }

  #scan({ TableName, ExclusiveStartKey, Limit }): object {
    const placeOf = ({ pk, sk }: Row) => JSON.stringify([pk, sk]);
    const after = ExclusiveStartKey ? placeOf(ExclusiveStartKey) : '';
    const rows = this.rowsOf(TableName).filter((row) => placeOf(row) > after);
    return pageOf(
      rows.sort((a, b) => (placeOf(a) < placeOf(b) ? -1 : 1)),
      Limit,
    );
  }

  #query(input): object {
    const [, partition = ''] = /^pk = (:\w+)/.exec(input.KeyConditionExpression) ?? [];
    const after = input.ExclusiveStartKey?.sk ?? '';
    const rows = [...this.#partition(input.TableName, input.ExpressionAttributeValues[partition])]
      .filter(([sk, row]) => sk > after && holds(input.KeyConditionExpression, row, input))
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, row]) => row);
    return pageOf(rows, input.Limit);
  }

  #partition(table: string, pk: string): Map<string, Row> {
    const rows = this.#partitions.get(`${table} ${pk}`) ?? new Map();
    this.#partitions.set(`${table} ${pk}`, rows);
    return rows;
  }
}

function pageOf(rows: Row[], limit = PAGE_SIZE): object {
  const size = Math.min(limit, PAGE_SIZE);
  const last = rows[size - 1];
  return { Items: rows.slice(0, size), LastEvaluatedKey: last && { pk: last.pk, sk: last.sk } };
}
