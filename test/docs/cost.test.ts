import { beforeAll, expect, test } from '@jest/globals';
import { page, section } from '../support/markdown.ts';
import { useSystem } from '../support/system.ts';

// The cost model of docs/performance.md: its calls are the handlers' own, and its sums follow from them.

const rig = useSystem();
const numberIn = (cell) => Number(cell.replace(/[$,*]/g, ''));

/** The table of the section that has this first heading, as `{row: {column: number}}`. */
function table(heading) {
  const text = section(page('performance'), 'Cost')
    .split('\n\n')
    .find((block) => block.startsWith(`| ${heading} |`));
  const [columns, , ...rows] = text.split('\n').map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  return Object.fromEntries(
    rows.map((row) => [row[0], Object.fromEntries(row.map((cell, at) => [columns[at], numberIn(cell)]))]),
  );
}

const operations = table('Operation');
const month = table('A month');

let customer: Awaited<ReturnType<typeof rig.customer>>;
beforeAll(async () => {
  customer = await (await rig.settledCustomer()).owns('lamp');
  await customer.reportState('lamp');
});

async function callsOf(operation) {
  rig.awsCalls.length = 0;
  await operation();
  const count = (isOfKind) => rig.awsCalls.filter(isOfKind).length;
  const isRead = ({ action }) => /Get|Query/.test(action);
  return {
    Reads: count((call) => call.service === 'dynamodb' && isRead(call)),
    Writes: count((call) => call.service === 'dynamodb' && !isRead(call)),
    Messages: count(({ service }) => service === 'sqs'),
  };
}

test('the calls of each operation are as the table says', async () => {
  const counted = {
    ReportState: await callsOf(() => customer.reportState('lamp')),
    Command: await callsOf(() => customer.say('lamp', 'PowerController.TurnOn')),
    Report: await callsOf(() => rig.drain()),
  };
  rig.clock.advance(3_600_000);
  counted['Posted change'] = await callsOf(() => customer.post('lamp', { brightness: 1 }));
  const withRefresh = Object.entries(await callsOf(() => rig.drain()));
  counted.Refresh = Object.fromEntries(
    withRefresh.map(([kind, count]) => [kind, count - counted.Report[kind]]),
  );

  expect(Object.keys(operations).sort()).toEqual(Object.keys(counted).sort());
  expect(operations).toMatchObject(counted);
});

test.each([
  ['1,000 homes', 1e3],
  ['100,000', 1e5],
  ['10 million', 1e7],
])('the bill for %s follows from them', (column, homes) => {
  const priced = (dollarsAMillion) =>
    Object.values(operations).reduce(
      (sum, row) => sum + (30 * homes * row['A day, per home'] * dollarsAMillion(row)) / 1e6,
      0,
    );
  const { '**Total**': total, ...lines } = month;
  const expected = [
    [lines.DynamoDB, priced((row) => 0.125 * row.Reads + 0.625 * row.Writes * row['KB a write'])],
    [lines['SQS FIFO'], priced((row) => 0.5 * 3 * row.Messages)],
    [total, Object.values(lines).reduce((sum, line) => sum + line[column], 0)],
  ];
  // The page gives two digits.
  for (const [line, dollars] of expected) {
    expect(line[column]).toBeGreaterThan(0.95 * dollars);
    expect(line[column]).toBeLessThan(1.05 * dollars);
  }
});
