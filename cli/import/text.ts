import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { TextDecoder } from 'node:util';
import { createGunzip } from 'node:zlib';
import { markedEncoding } from '../marked-encoding.ts';
import { UsageError } from '../usage-error.ts';

const WORKBOOKS = ['504b0304', 'd0cf11e0'];
const MARKDOWN_FENCE = /^```\w*$/gm;
const GZIP = '1f8b';
const MAGIC_BYTES = 4;
const READ_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
};

/** The text of a file, with `\n` for every line end. `-` is standard input. */
export async function readText(path: string, encoding: string | undefined): Promise<string> {
  const bytes = await buffer(bytesOf(path));
  const decoder = decoderFor(bytes, path, encoding, { fatal: true });
  const text = decodeWhole(bytes, decoder, path);
  if (text.includes('\0')) throw new UsageError(`${path} is not text in UTF-8 or UTF-16: save it as UTF-8`);
  return plain(text).replace(MARKDOWN_FENCE, '');
}

function decodeWhole(bytes: Buffer, decoder: TextDecoder, path: string): string {
  try {
    return decoder.decode(bytes);
  } catch {
    // Fail, and do not guess the encoding: a wrong guess would change a user id, and give the grant to the wrong
    // user.
    const line = new TextDecoder(decoder.encoding).decode(bytes).split('\uFFFD')[0]?.split('\n').length;
    throw new UsageError(
      `line ${line} of ${path} is not ${decoder.encoding}: name the file's encoding, such as --encoding windows-1252`,
    );
  }
}

/** `readText` as a stream. A byte that does not fit the encoding becomes U+FFFD, and invalidates only its line. */
export async function* streamText(path: string, encoding: string | undefined): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let carried = '';
  for await (const bytes of bytesOf(path)) {
    decoder ??= decoderFor(bytes, path, encoding, { fatal: false });
    const text = carried + decoder.decode(bytes, { stream: true });
    // Carry a final \r over, as the \n of a \r\n may start the next piece.
    carried = text.endsWith('\r') ? '\r' : '';
    yield plain(text.slice(0, text.length - carried.length));
  }
  yield plain(carried + (decoder?.decode() ?? ''));
}

async function* bytesOf(path: string): AsyncGenerator<Buffer> {
  try {
    const raw = withWholeMagic(path === '-' ? process.stdin : createReadStream(path));
    const { value: first = Buffer.alloc(0) } = await raw.next();
    const all = (async function* (): AsyncGenerator<Buffer> {
      yield first;
      yield* raw;
    })();
    // DynamoDB's exports to S3 are compressed. A failure comes out of the last stream too.
    yield* first.toString('hex', 0, 2) === GZIP ? pipeline(all, createGunzip(), () => undefined) : all;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UsageError(`cannot read ${path}: ${READ_FAULTS[code] ?? message}`);
  }
}

/**
 * Joins the first pieces until they cover the magic number or byte-order mark, which a pipe may deliver byte by
 * byte.
 */
async function* withWholeMagic(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer, undefined> {
  let start: Buffer | undefined = Buffer.alloc(0);
  for await (const piece of pieces) {
    const bytes: Buffer = start ? Buffer.concat([start, piece]) : piece;
    start = start && bytes.length < MAGIC_BYTES ? bytes : undefined;
    if (!start) yield bytes;
  }
  if (start) yield start;
}

function decoderFor(
  start: Buffer,
  path: string,
  encoding: string | undefined,
  options: { fatal: boolean },
): TextDecoder {
  if (WORKBOOKS.includes(start.toString('hex', 0, MAGIC_BYTES)))
    throw new UsageError(`${path} is a workbook or an archive: save it as CSV or JSON`);
  try {
    return new TextDecoder(markedEncoding(start) ?? encoding ?? 'utf-8', options);
  } catch {
    throw new UsageError(`--encoding ${encoding} is unknown: try windows-1252`);
  }
}

function plain(text: string): string {
  // Files that were joined have a byte-order mark in the middle, and DOS ends one with Ctrl-Z.
  return text.replace(/\r\n?/g, '\n').replaceAll('\uFEFF', '').replaceAll('\x1a', '');
}
