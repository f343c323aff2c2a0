import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import {
  ChangeMessageVisibilityCommand,
  DeleteMessageCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import { DynamoDBDocumentClient, GetCommand, PutCommand, ScanCommand } from '@aws-sdk/lib-dynamodb';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { DeviceQuota } from '../../lambda/devices/device-quota.ts';
import { Table } from '../../lambda/platform/aws/table.ts';
import { LocalAws } from '../../simulator/aws/local-aws.ts';
import { TestClock } from '../support/clock.ts';
import { MemoryQueue } from './aws/memory-queue.ts';
import { MemoryTables } from './aws/memory-table.ts';
import { Dice } from './engine/dice.ts';

// The same random calls go to the simulation's table and queue and to the embedded engines, and must get the same answers.

const clock = new TestClock();
let aws: LocalAws;
beforeAll(async () => {
  aws = await LocalAws.start();
});
afterAll(() => aws.close());

function dynalite() {
  const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
  return DynamoDBDocumentClient.from(
    new DynamoDBClient({ endpoint: aws.service.url, region: 'us-east-1', credentials }),
  );
}

test('the table in memory answers every call that the product makes as dynalite does', async () => {
  const engine = dynalite();
  const memory = new MemoryTables();
  const dice = new Dice(1);
  const outcomes = new Set();
  const refusal = ({ name }) => ({ refused: name });
  const both = {
    async send(command) {
      const modelled = await (async () => memory.run(command))().catch(refusal);
      const real = await engine.send(command).catch(refusal);
      const gist = ({ Item, Items, refused }) => ({ Item, Items, refused });
      expect(gist(modelled)).toEqual(gist(real));
      outcomes.add(`${command.constructor.name} ${real.refused ? 'refused' : 'done'}`);
      if (real.refused) throw Object.assign(new Error(), { name: real.refused });
      return real;
    },
  };
  const table = new Table(both, 'devices', clock);
  const quota = new DeviceQuota(table, clock);
  // Items as they once were, so that conditions fail too.
  const seen = new Map();
  for (let step = 0; step < 300; step++) {
    const key = { partition: dice.pick(['a', 'b']), sort: dice.pick(['x#1', 'x#10', 'x#2', 'y#1']) };
    const name = JSON.stringify(key);
    const address = { userId: key.partition, deviceId: key.sort };
    const write = {
      document: { step },
      expiresAt: dice.pick([undefined, 2e12]),
      removeCursors: dice.pick([[], ['m'], ['m', 'n']]),
    };
    await dice.pick([
      async () => seen.set(name, await table.get(key)),
      () => table.update(key, () => write, { item: seen.get(name) }),
      () => table.advanceCursor(key, dice.pick(['m', 'n']), dice.between(8, 12)),
      () => seen.get(name) && table.delete(seen.get(name)),
      () => table.list(key.partition, 'x#', dice.pick([1, 2, undefined])),
      () => quota.claim(address),
      () => quota.release(address),
      () => quota.reclaim(key.partition, async () => [key.sort]),
      () => quota.deleteIfUnusedSince(key.partition, clock.now() - dice.pick([0, 90_000])),
      () => clock.advance(61_000),
    ])();
  }
  engine.destroy();
  expect([...outcomes].sort()).toEqual([
    'DeleteCommand done',
    'DeleteCommand refused',
    'GetCommand done',
    'QueryCommand done',
    'UpdateCommand done',
    'UpdateCommand refused',
  ]);
});

test('the table in memory scans in pages, and refuses long keys, as dynalite does', async () => {
  const [engine, memory] = [dynalite(), new MemoryTables()];
  const TableName = 'grants';
  async function observe(send) {
    for (let n = 0; n < 20; n++)
      await send(new PutCommand({ TableName, Item: { pk: `p${n % 7}`, sk: `s${n}`, n } }));
    const pages = [await send(new ScanCommand({ TableName, Limit: 8 }))];
    while (pages.at(-1).LastEvaluatedKey)
      pages.push(
        await send(
          new ScanCommand({ TableName, Limit: 8, ExclusiveStartKey: pages.at(-1).LastEvaluatedKey }),
        ),
      );
    const refusals = [];
    for (const [pk, sk] of [
      [2048, 1024],
      [2049, 1],
      [1, 1025],
    ]) {
      const Key = { pk: 'k'.repeat(pk), sk: 'k'.repeat(sk) };
      refusals.push(
        await send(new GetCommand({ TableName, Key })).then(
          () => 'none',
          ({ name }) => name,
        ),
      );
    }
    // A scan has no promised order.
    const items = pages.flatMap(({ Items }) => Items).sort((a, b) => a.n - b.n);
    return { sizes: pages.map(({ Items }) => Items.length), items, refusals };
  }
  const real = await observe((command) => engine.send(command));
  engine.destroy();
  expect(await observe(async (command) => memory.run(command))).toEqual(real);
  expect(real).toMatchObject({
    sizes: [8, 8, 4],
    refusals: ['none', 'ValidationException', 'ValidationException'],
  });
});

test('the queue in memory orders, hides and deduplicates as fauxqs does', async () => {
  const memory = new MemoryQueue(() => clock.now());
  const dice = new Dice(2);
  const both = async (Command, action, [modelled, real]) => {
    memory.run(new Command(modelled));
    await aws.queue.call(action, real);
  };
  let out = [];
  let [received, again] = [0, 0];
  for (let step = 0; step < 400; step++) {
    const action = dice.weighted({ send: 4, receive: 4, hide: 2, delete: 3, wait: 1 });
    if (action === 'send') {
      const id = dice.between(0, 40);
      const input = {
        MessageBody: String(step),
        MessageGroupId: `group-${id % 4}`,
        MessageDeduplicationId: `id-${id}`,
      };
      await both(SendMessageCommand, 'SendMessage', [input, input]);
    } else if (action === 'receive') {
      // fauxqs gives one message of a group at a time, which is one of the ways in which SQS may.
      const batches = [memory.receive(1), await aws.queue.receive()].map((batch) =>
        batch.toSorted((a, b) => a.body - b.body),
      );
      const [modelled, real] = batches.map((batch) =>
        batch.map(({ body, attributes }) => [
          body,
          attributes.MessageGroupId,
          attributes.ApproximateReceiveCount,
        ]),
      );
      expect(modelled).toEqual(real);
      out.push(...batches[0].map((record, index) => [record, batches[1][index]]));
      received += real.length;
      again += real.filter(([, , count]) => count !== '1').length;
    } else if (action === 'wait') {
      // The clock runs on by itself, so no step may end just before a time limit.
      clock.advance(dice.pick([80_000, 320_000]));
      out = [];
    } else if (out.length > 0) {
      const [pair] = out.splice(dice.between(0, out.length - 1), 1);
      const more = action === 'hide' ? { VisibilityTimeout: dice.pick([0, 65, 120]) } : {};
      const inputs = pair.map(({ receiptHandle }) => ({ ReceiptHandle: receiptHandle, ...more }));
      if (action === 'hide') await both(ChangeMessageVisibilityCommand, 'ChangeMessageVisibility', inputs);
      else await both(DeleteMessageCommand, 'DeleteMessage', inputs);
    }
  }
  expect([received > 50, again > 10]).toEqual([true, true]);
});
