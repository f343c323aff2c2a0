import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { readTokenFile } from '../../../cli/grants/token-file/read.ts';

const T = 'Atzr|IwEB-a_1';
const CSV = `user_id,refresh_token,region\nzoë,${T},EU\n`;
const ROW = { userId: 'zoë', refreshToken: T, region: 'EU' };
const JSON_ROW = JSON.stringify(ROW);
const ANSWER = JSON.stringify({ access_token: 'Atza|x', refresh_token: T });
const DYNAMO = {
  user_id: { S: 'zoë' },
  grant: { M: { refresh_token: { S: T } } },
  region: { S: 'eu-west-1' },
};

const READABLE = [
  ['a byte-order mark and CRLF', `\uFEFF${CSV.replaceAll('\n', '\r\n')}`, 2],
  ['CR alone', CSV.replaceAll('\n', '\r'), 2],
  ["Excel's Unicode text", Buffer.from(`\uFEFF${CSV.replaceAll(',', '\t')}`, 'utf16le'), 2],
  ['big-endian UTF-16 with no mark', Buffer.from(CSV, 'utf16le').swap16(), 2],
  ['a named code page', Buffer.from(CSV, 'latin1'), 2, { encoding: 'windows-1252' }],
  ['a title, sep= and empty rows', `sep=;\nExport, March;;\n;;\n${CSV.replaceAll(',', ';')};;\n\n`, 5],
  [
    'quotes, blanks and other names',
    `"Region", "LWA Refresh Token" ,User ID\n europe , "${T}",\u00a0zoë\n`,
    2,
  ],
  ['a note over two lines before it', `note,user,token,region\n"a\nb",,,\n,zoë,${T},EU`, 4],
  ['a row id beside the user', `id,userId,access_token,refresh_token,region\n1,zoë,Atza|x,${T},EU`, 2],
  ['a repeated header', `${CSV}\uFEFFuser_id,refresh_token,region\n`, 2],
  ['no header', `eu,${T},zoë`, 1],
  ['a gateway address', CSV.replace('EU', 'https://api.eu.amazonalexa.com/v3/events'), 2],
  ['a NULL region and --region', CSV.replace('EU', '\\N'), 2, { region: 'eu' }],
  ['a region that overrules --region', CSV, 2, { region: 'NA' }],
  ['a percent-encoded token', CSV.replace('|', '%7C'), 2],
  ["Excel's text formula", CSV.replace('zoë', '="zoë"'), 2],
  [
    'named columns',
    `Kunde;Wert;Ort\nzoë;${T};EU`,
    2,
    { userColumn: 'kunde', tokenColumn: 'Wert', regionColumn: 'Ort' },
  ],
  ['JSON Lines with gaps', `\n{"broken\n${JSON_ROW}\r\n\n`, 3],
  ['a Markdown fence', ['```json', JSON_ROW, '```'].join('\n'), 2],
  ['a JSON list', JSON.stringify([ROW], undefined, 2), 1],
  ['nested members', JSON.stringify({ user: { id: 'zoë' }, alexa: { refresh_token: T, region: 'EU' } }), 1],
  ["DynamoDB's export", gzipSync(`${JSON.stringify({ Item: DYNAMO })}\n`), 1],
  ['a DynamoDB scan', JSON.stringify({ Items: [DYNAMO], Count: 1 }, undefined, 4), 1],
  ['a token in JSON text', JSON.stringify({ userId: 'zoë', token: ANSWER, skillRegion: 'EU' }), 1],
  ['JSON text in any column', JSON.stringify({ userId: 'zoë', lwa: ANSWER, region: 'EU' }), 1],
  ['JSON text in a cell', CSV.replace(T, `"${ANSWER.replaceAll('"', '""')}"`), 2],
];

const BAD_LINES = [
  [`,${T},EU`, 'no user id'],
  [`${T},zoë,EU`, 'mixed up'],
  ['zoë,Atza|IwEB,EU', 'access token'],
  ['zoë,eyJIwEB.own.login,EU', 'wrong column'],
  [`zoë,${T} 2,EU`, 'stray character'],
  [`zoë,${T},Mars`, 'must be NA, EU or FE'],
  [`zoë,${T},`, 'no region'],
  [`1.23457E+11,${T},EU`, 'spreadsheet rewrote'],
  [`amzn1.ask.account.AB,${T},EU`, "Alexa's user id"],
  [`zo\x1b[2J,${T},EU`, 'control characters'],
  [`Doe,Zoë,${T},EU`, 'more cells'],
  [`zoë,${T},EU\nmax,${T},EU`, 'Lines 2 and 3 give this token to different users'],
];

const BAD_FILES = [
  ['', 'is empty'],
  ['user_id,refresh_token\n', 'has no rows'],
  [`email,refresh_token\nzoe@example.com,${T}`, '--user-column'],
  [`user_id,refresh_token\nzoë,${T}`, 'pass --region'],
  [`customer_id,account_id,token\n1,2,${T}`, 'customer_id and account_id could each be the user'],
  [Buffer.from(CSV, 'latin1'), 'line 2 of .* --encoding windows-1252'],
  [`${CSV}max,"${T}x,EU\n`, 'line 3 has a stray or unclosed quote'],
  [`{"email": "zoe@example.com", "refreshToken": "${T}"}`, 'no line has a user'],
  [`{"userId": "zoë",\n"refreshToken": "${T}`, 'not valid JSON .line 2, column 31.'],
  ['PK\x03\x04', 'save it as CSV'],
];

export function filesSuite(operator) {
  const read = (content, options = {}) => readTokenFile(operator.file(content), options);

  test.each(READABLE.map(([name, content, line, options]) => ({ name, content, line, options })))(
    'may have $name',
    async ({ content, line, options }) => {
      const sound = (await read(content, options)).filter(({ entry }) => entry);
      expect(sound).toEqual([{ line, userId: 'zoë', entry: ROW }]);
    },
  );

  test.each(BAD_LINES)('the line %j is invalid', async (line, reason) => {
    const lines = await read(`user,token,region\n${line}\nok,Atzr|other,NA`);
    expect(lines.pop().entry).toEqual({ userId: 'ok', refreshToken: 'Atzr|other', region: 'NA' });
    expect(lines[0]).toMatchObject({ line: 2, verdict: 'invalid', detail: expect.stringContaining(reason) });
    expect(JSON.stringify(lines)).not.toMatch(/IwEB|u001b/);
  });

  test('a number in JSON is a user id only while it is exact', async () => {
    const line = (id) => `{"userId": ${id}, "refreshToken": "Atzr|${id}", "region": "NA"}\n`;
    expect(await read(line('42') + line('9007199254740993'))).toMatchObject([
      { entry: { userId: '42' } },
      { verdict: 'invalid' },
    ]);
  });

  test("mongoexport's CSV gives the bare id", async () => {
    const id = '5f1d7f3a9c1b2a0012345678';
    expect(await read(CSV.replace('zoë', `ObjectId(${id})`))).toMatchObject([{ entry: { userId: id } }]);
  });

  test('a line that is not JSON says where, and the others are read', async () => {
    expect(await read(`${JSON_ROW}\n  {"userId": max, "refreshToken": "${T}x"}`)).toMatchObject([
      { entry: ROW },
      { verdict: 'invalid', detail: 'It is not valid JSON (line 2, column 14).' },
    ]);
  });

  test.each(BAD_FILES)('bad file %# is refused whole', async (content, reason) => {
    expect(await operator.import(operator.file(content))).toMatchObject({
      exitCode: 2,
      stdout: '',
      error: expect.stringMatching(new RegExp(reason)),
    });
  });
}
