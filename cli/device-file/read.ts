import { digest } from '../../lambda/platform/digest.ts';
import { canonicalJson } from '../../protocol/json.ts';
import { jsonRows } from '../import/json-rows.ts';
import { streamText } from '../import/text.ts';
import { UsageError } from '../usage-error.ts';
import { type Candidate, candidatesIn, isDeviceRow } from './entries.ts';

export type DeviceLine = Candidate & { readonly line: number };

/** A file that starts with this many faults and no device is not a device file, so reading stops. */
const GIVE_UP_AFTER = 10_000;

/**
 * Each device of the file, as it is read. Throws `UsageError`, before it gives anything, if the file as a whole
 * makes no sense. No message quotes a value.
 */
export async function* readDeviceFile(
  path: string,
  encoding: string | undefined,
): AsyncGenerator<DeviceLine> {
  const repeats = new Repeats();
  let leadingFaults: DeviceLine[] | undefined = [];
  let line = 1;
  try {
    for await (const each of linesOf(path, encoding)) {
      line = each.line;
      if (leadingFaults && !('entry' in each)) {
        if (leadingFaults.push(each) < GIVE_UP_AFTER) continue;
        break;
      }
      yield* leadingFaults ?? [];
      leadingFaults = undefined;
      yield repeats.judge(each);
    }
  } catch (error) {
    if (leadingFaults || !(error instanceof UsageError)) throw error;
    yield { line, verdict: 'invalid', detail: `What follows is left out: ${error.message}.` };
  }
  if (!leadingFaults) return;
  const [first] = leadingFaults;
  const why = first && 'detail' in first ? `Line ${first.line}: ${first.detail} ` : '';
  throw new UsageError(
    `found no device in ${path}. ${why}Give JSON Lines or a JSON array of {"userId", "deviceId", …} or {"userId", "endpoints": […]}`,
  );
}

async function* linesOf(path: string, encoding: string | undefined): AsyncGenerator<DeviceLine> {
  for await (const found of jsonRows(streamText(path, encoding), isDeviceRow)) {
    const { line } = found;
    if ('fault' in found) yield { line, verdict: 'invalid', detail: found.fault };
    else for (const candidate of candidatesIn(found.row)) yield { line, ...candidate };
  }
}

/** Finds repeated devices. It keeps two digests for each, and is the only memory that grows with the file. */
class Repeats {
  readonly #seen = new Map<string, { readonly line: number; readonly body: string }>();

  judge(each: DeviceLine): DeviceLine {
    if (!('entry' in each)) return each;
    const { line, userId, deviceId, entry } = each;
    const [key, body] = [digest(entry.userId, entry.deviceId), digest(canonicalJson(entry.body))];
    const first = this.#seen.get(key);
    if (!first) {
      this.#seen.set(key, { line, body });
      return each;
    }
    return first.body === body
      ? { line, userId, deviceId, verdict: 'duplicate', detail: `The same as line ${first.line}.` }
      : {
          line,
          userId,
          deviceId,
          verdict: 'invalid',
          detail: `Line ${first.line} gives this device otherwise, and counts.`,
        };
  }
}
