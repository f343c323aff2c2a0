import { describe, expect, test } from '@jest/globals';
import { readDeviceFile } from '../../cli/device-file/read.ts';
import { readTokenFile } from '../../cli/grants/token-file/read.ts';
import { jsonLines, useFiles } from './support/command-line.ts';

const file = useFiles();
const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const base64 = Buffer.from(UUID.replaceAll('-', ''), 'hex').toString('base64');

/** A row that both imports can read. */
const row = (userId, n = userId) => ({ userId, deviceId: 'lamp', refreshToken: `Atzr|${n}`, region: 'EU' });
const typed = (id) => Object.fromEntries(Object.entries(row(id)).map(([name, S]) => [name, { S }]));
const page = (ids, more = {}) => ({ Items: ids.map(typed), Count: ids.length, ...more });
const indented = (...values) => values.map((value) => JSON.stringify(value, undefined, 2)).join('\n');
const MORE = { LastEvaluatedKey: { userId: { S: 'a' } } };

async function devicesIn(path) {
  const lines = [];
  for await (const line of readDeviceFile(path, undefined)) lines.push(line);
  return lines;
}

describe.each([
  ['devices import', devicesIn],
  ['grants import', (path) => readTokenFile(path, {})],
])('%s', (_command, read) => {
  const usersIn = async (text) =>
    (await read(file(text))).map(({ entry, detail }) => entry?.userId ?? detail);

  test.each(
    Object.entries({
      'indented objects': indented(row('a'), row('b')),
      'two pages of a scan': indented(page(['a'], MORE), page(['b'])),
      'a list of pages, the last one empty': indented([page(['a', 'b'], MORE), page([])]),
      'a last page whose NextToken is null': indented(page(['a', 'b'], { NextToken: null })),
      'two lists': indented([row('a')], [row('b')]),
      'any other wrapper': indented({ total: 2, rows: [row('a'), row('b')] }),
    }),
  )('reads %s', async (_shape, text) => {
    expect(await usersIn(text)).toEqual(['a', 'b']);
  });

  test.each([MORE, { NextToken: 'eyJ' }])(
    'says that a scan which ends with %j is only a part',
    async (more) => {
      expect(await usersIn(jsonLines([page(['a'], more), page(['b'], more)]))).toEqual([
        'a',
        'b',
        expect.stringContaining(`has ${Object.keys(more)}, so the file is only part of the table`),
      ]);
    },
  );

  test.each([
    [{ $numberInt: '7' }, '7'],
    [{ $numberDouble: '7.0' }, '7'],
    [{ $numberDecimal: '7' }, '7'],
    [{ $numberLong: '9007199254740993' }, '9007199254740993'],
    [{ $oid: '5f1d' }, '5f1d'],
    [{ $ref: 'users', $id: { $oid: '5f1d' } }, '5f1d'],
    [{ $uuid: UUID }, UUID],
    [{ $binary: { base64, subType: '04' } }, UUID],
    [{ $binary: base64, $type: '04' }, UUID],
    [{ $binary: { base64, subType: '03' } }, expect.stringMatching(/user id/)],
    [{ $numberDouble: '1.2345678901234568E+19' }, expect.stringContaining('does not hold exactly')],
  ])("takes MongoDB's id %j as %s", async (userId, expected) => {
    expect(await usersIn(jsonLines([row('a'), row(userId, 'b')]))).toEqual(['a', expected]);
  });
});
