import { InvalidInput } from '../../protocol/invalid-input.ts';
import { nestsDeeperThan, tryParseJson } from '../../protocol/json.ts';
import { faultInJson } from '../../protocol/json-fault.ts';
import { MAX_BODY_BYTES, MAX_NESTING } from '../../protocol/maker/limits.ts';
import { Problem } from './problem.ts';

export interface RawBody {
  readonly body: string | null | undefined;
  readonly isBase64Encoded: boolean;
  readonly contentType?: string;
  readonly contentEncoding?: string;
}

/**
 * Reads a body as JSON, whatever type it claims to have: `curl -d` calls it a form. An empty one gives `undefined`.
 *
 * @throws Problem or InvalidInput if it is too large, compressed or not JSON.
 */
export function parseBody({ body, isBase64Encoded, contentType, contentEncoding }: RawBody): unknown {
  if (!body) return undefined;
  if (Buffer.byteLength(body, isBase64Encoded ? 'base64' : 'utf8') > MAX_BODY_BYTES) {
    throw new Problem(413, `The body must have at most ${MAX_BODY_BYTES} bytes (1 MiB).`);
  }
  if (/gzip|deflate|br|zstd|compress/i.test(contentEncoding ?? '')) {
    throw new Problem(415, 'The body must not be compressed.');
  }
  const text = isBase64Encoded ? decode(Buffer.from(body, 'base64'), contentType) : body;
  if (text.trim() === '') return undefined;
  const json = tryParseJson(text);
  if (json === undefined) throw InvalidInput.at('', `The body is ${faultInJson(text)}.`);
  if (nestsDeeperThan(json, MAX_NESTING)) {
    throw InvalidInput.at('', `The body must not nest more than ${MAX_NESTING} levels deep.`);
  }
  return json;
}

function decode(bytes: Buffer, contentType = ''): string {
  const charset =
    charsetByMark(bytes) ?? /charset\s*=\s*"?([\w:.-]{1,40})/i.exec(contentType)?.[1] ?? 'utf-8';
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_ENCODING_NOT_SUPPORTED') {
      throw new Problem(415, `The charset ${charset} is unknown. Send UTF-8.`);
    }
    throw InvalidInput.at(
      '',
      `The body is not valid ${charset}. Send UTF-8, or name the charset in Content-Type.`,
    );
  }
}

function charsetByMark(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 3);
  if (start === 'efbbbf') return 'utf-8';
  if (start.startsWith('fffe')) return 'utf-16le';
  return start.startsWith('feff') ? 'utf-16be' : undefined;
}
