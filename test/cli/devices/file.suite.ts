import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readDeviceFile } from '../../../cli/device-file/read.ts';
import { jsonObjects } from '../../../cli/import/json-objects.ts';
import { jsonLines } from '../support/command-line.ts';

const BODY = { friendlyName: 'Küche {1}', capabilities: ['PowerController'], state: { brightness: 5 } };
const ROWS = ['a', 'b'].map((deviceId) => ({ userId: '7', deviceId, ...BODY }));
const ENDPOINTS = ['a', 'b'].map((endpointId) => ({ endpointId, ...BODY }));
const LINES = jsonLines(ROWS);
const [A, B] = LINES.split('\n');
const typed = ({ deviceId }) => ({
  userId: { N: '7' },
  deviceId: { S: deviceId },
  friendlyName: { S: BODY.friendlyName },
  capabilities: { L: [{ S: 'PowerController' }] },
  state: { M: { brightness: { N: '5' } } },
});
const pretty = (value) => JSON.stringify(value, undefined, 2);

async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

export function fileSuite(operator) {
  const read = (content, encoding) => all(readDeviceFile(operator.file(content), encoding));
  const gist = async (content) =>
    (await read(content)).map(({ line, entry, detail }) => `${line} ${entry?.deviceId ?? detail}`);

  test.each(
    Object.entries({
      'JSON Lines': LINES,
      'an array on one line': JSON.stringify(ROWS),
      'an indented array': pretty(ROWS),
      "jq's objects": ROWS.map(pretty).join('\n'),
      'a wrapper': pretty({ total: 2, devices: ROWS }),
      endpoints: JSON.stringify({ userId: 7, email: 'a@example.com', endpoints: ENDPOINTS }),
      'endpoints on lines of their own': `{"userId": "7", "endpoints": [\n${ENDPOINTS.map((each) => JSON.stringify(each)).join(',\n')}\n]}`,
      'a Discover.Response': JSON.stringify({
        userId: '7',
        event: { header: {}, payload: { endpoints: ENDPOINTS } },
      }),
      'an SQL export': jsonLines(
        ['a', 'b'].map((id) => ({
          user_id: 7,
          device_id: id,
          friendly_name: BODY.friendlyName,
          capabilities: '["PowerController"]',
          state: '{"brightness": 5}',
        })),
      ),
      "DynamoDB's scan": pretty({ Items: ROWS.map(typed), Count: 2 }),
      "DynamoDB's export": gzipSync(jsonLines(ROWS.map((row) => ({ Item: typed(row) })))),
      mongoexport: jsonLines(
        ROWS.map((row) => ({ _id: { $oid: 'ab' }, ...row, userId: { $numberLong: '7' } })),
      ),
      'UTF-16 with CRLF': Buffer.from(`\uFEFF${LINES.replaceAll('\n', '\r\n')}`, 'utf16le'),
      'comments and joined files': `\uFEFF# exported\n\n${A}\r\uFEFF${B}\x1a`,
    }),
  )('%s gives the same devices', async (_name, content) => {
    expect((await read(content)).map(({ entry }) => entry)).toMatchObject(
      ['a', 'b'].map((deviceId) => ({ userId: '7', deviceId, body: BODY })),
    );
  });

  test('a code page is never guessed', async () => {
    const content = Buffer.from(LINES, 'latin1');
    await expect(read(content)).rejects.toThrow('--encoding windows-1252');
    expect(await read(content, 'windows-1252')).toMatchObject([{ entry: { body: BODY } }, {}]);
  });

  test('a line that is cut at any point costs only itself', async () => {
    const line = JSON.stringify({ userId: 'x\\"', endpoints: [{ endpointId: 'c', capabilities: [{}, {}] }] });
    for (let length = 1; length < line.length; length++)
      expect(await gist(`${line.slice(0, length)}\n${LINES}`)).toEqual([
        expect.stringMatching(/^1 It is cut/),
        '2 a',
        '3 b',
      ]);
  });

  test('a broken entry of an indented array costs only itself', async () => {
    expect(await gist(pretty(ROWS).replace('"a"', '"a'))).toEqual([
      expect.stringMatching(/^2 .* Lines 2 to 12 are left out/),
      '13 b',
    ]);
  });

  test.each([
    [`[${A}, null, ${B}]`, ['1 a', '1 It is not a JSON object.', '1 b']],
    [
      `${A}\n{"a": "\0"}\n${B}`,
      ['1 a', expect.stringMatching(/^2 It is not valid JSON.*line 2, column \d/), '3 b'],
    ],
    [`[${A},\n`, ['1 a', '2 The file ends inside its list: was it cut short?']],
    [
      `${A}\n{"a" 1}\n${A}`,
      ['1 a', expect.stringMatching(/^2 It is not valid JSON.*line 2, column \d/), '3 The same as line 1.'],
    ],
    [`${A}\n${A.replace('Küche', 'Bad')}`, ['1 a', '2 Line 1 gives this device otherwise, and counts.']],
    [
      `${A}\n${B.replace('"7"', '12345678901234567890')}`,
      ['1 a', expect.stringContaining('does not hold exactly')],
    ],
    [
      `${A}\n${B.replace('"7"', '"amzn1.ask.account.X"')}`,
      ['1 a', expect.stringContaining("Alexa's user id")],
    ],
    [`${A}\n${B.replace('{', '{"user_id": "8",')}`, ['1 a', '2 It gives userId twice, in two spellings.']],
    [`${A}\n{"userId": "7", "endpoints": {}}`, ['1 a', '2 Its endpoints must be a list.']],
    [
      `${A}\n${B.replace('{', '{"endpoint_id": "old-b",')}`,
      ['1 a', expect.stringMatching(/^2 .*differ.*leave out deviceId/)],
    ],
    [`${A}\n{"userId": "7", "id": 1}`, ['1 a', '2 It has no deviceId or endpointId.']],
  ])('fault %# is named', async (content, expected) => {
    expect(await gist(content)).toEqual(expected);
  });

  test('an id that a fixed-width column has padded draws a warning', async () => {
    const rows = [{ ...ROWS[0], userId: '7  ' }, { ...ROWS[1], deviceId: ' b' }, ROWS[0]];
    expect((await read(jsonLines(rows))).map(({ warnings }) => warnings)).toEqual([
      [expect.stringMatching(/^userId: .*space/)],
      [expect.stringMatching(/^deviceId: .*space/)],
      [],
    ]);
  });

  test('an archive that breaks off is not taken for whole', async () => {
    const whole = gzipSync(
      jsonLines(Array.from({ length: 3000 }, (_, deviceId) => ({ ...ROWS[0], deviceId }))),
    );
    expect((await read(whole.subarray(0, -100))).at(-1)).toMatchObject({ verdict: 'invalid' });
  });

  test.each(['', '[]', 'user_id,device_id\n7,a\n', JSON.stringify(ENDPOINTS)])(
    '%j is refused whole',
    async (content) => {
      expect(await operator.importDevices(operator.file(content))).toMatchObject({
        exitCode: 2,
        stdout: '',
        error: expect.stringContaining('found no device'),
      });
    },
  );

  test('any objects come out the same, wherever the pieces end', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }))),
        fc.nat(2),
        fc.integer({ min: 1, max: 40 }),
        async (objects, indent, size) => {
          const text = JSON.stringify(objects, undefined, indent);
          async function* pieces() {
            for (let at = 0; at < text.length; at += size) yield text.slice(at, at + size);
          }
          expect(JSON.stringify((await all(jsonObjects(pieces()))).map(({ value }) => value))).toBe(
            JSON.stringify(objects),
          );
        },
      ),
      { seed: 1, numRuns: 60 },
    ));

  test('an array on one line is given out before its end has been read', async () => {
    let read = 0;
    async function* endless() {
      for (yield '['; ; read++) yield `${A},`;
    }
    const objects = jsonObjects(endless());
    for (let count = 0; count < 50; count++) await objects.next();
    expect(read).toBeLessThan(55);
  });
}
