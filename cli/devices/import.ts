import { DEVICE_BATCH_SIZE, type DeviceOutcome } from '../../lambda/operator/contract.ts';
import { parseTime } from '../../protocol/alexa/time.ts';
import { InvalidInput } from '../../protocol/invalid-input.ts';
import { Admin } from '../admin/admin.ts';
import type { TargetOptions } from '../admin/target.ts';
import { type DeviceLine, readDeviceFile } from '../device-file/read.ts';
import { type Result, Verdicts } from '../import/verdicts.ts';
import type { FormatOptions } from '../printing.ts';
import type { ProcessContext } from '../process-context.ts';
import { Progress } from '../progress.ts';
import { UsageError } from '../usage-error.ts';
import { Sender } from './sender.ts';

export interface DeviceImportOptions extends TargetOptions, FormatOptions {
  readonly dryRun?: boolean;
  readonly asOf?: string;
  readonly encoding?: string;
}

/**
 * A batch is sent once it has this many bytes. Even with a last device of 1 MiB it is under Lambda's 6 MB payload
 * limit.
 */
const FULL_BATCH_BYTES = 2_000_000;
/** When stderr is not a terminal, progress is printed once in this many devices. */
const NOTE_EVERY = 10_000;

export async function importDevices(
  path: string,
  options: DeviceImportOptions,
  context: ProcessContext,
): Promise<void> {
  const { clock, stdout, stderr } = context;
  const { dryRun = false } = options;
  const request = { dryRun, asOf: parseAsOf(options.asOf, clock.now()) };
  const verdicts = new Verdicts(['userId', 'deviceId'], options, stdout);
  const progress = new Progress(stderr, clock);
  await Admin.use(options, async (admin) => {
    const sender = new Sender({ admin, request, progress, clock });
    await sender.checkTarget();
    for await (const batch of inBatches(readDeviceFile(path, options.encoding))) {
      const before = verdicts.total;
      if (before === 0) progress.note(`${dryRun ? 'Checking' : 'Importing'} devices with ${admin.name}`);
      const outcomes = await sender.send(batch.flatMap((line) => ('entry' in line ? [line.entry] : [])));
      progress.clear();
      for (const line of batch)
        verdicts.add('entry' in line ? resultOf(line, outcomes.get(line.entry)) : line);
      const isMilestone = Math.floor(verdicts.total / NOTE_EVERY) > Math.floor(before / NOTE_EVERY);
      progress[isMilestone && !stderr.isTTY ? 'note' : 'step'](`${verdicts.total} devices so far`);
    }
  });
  progress.clear();
  verdicts.end();
  for (const note of closingNotes(verdicts, options)) progress.note(note);
  context.setExitCode(verdicts.exitCode);
}

function parseAsOf(text: string | undefined, now: number): number | undefined {
  try {
    const time = text === undefined ? undefined : parseTime(text, '--as-of');
    if (time && time > now) throw new UsageError('--as-of is in the future, so it would undo newer changes');
    return time;
  } catch (error) {
    throw error instanceof InvalidInput ? new UsageError(error.message) : error;
  }
}

async function* inBatches(lines: AsyncIterable<DeviceLine>): AsyncGenerator<DeviceLine[]> {
  let batch: DeviceLine[] = [];
  let bytes = 0;
  for await (const line of lines) {
    bytes += Buffer.byteLength(JSON.stringify(line));
    if (batch.push(line) < DEVICE_BATCH_SIZE && bytes < FULL_BATCH_BYTES) continue;
    yield batch;
    batch = [];
    bytes = 0;
  }
  if (batch.length > 0) yield batch;
}

function resultOf(line: Extract<DeviceLine, { entry: unknown }>, outcome: DeviceOutcome | undefined): Result {
  const warnings = [...line.warnings, ...(outcome?.warnings ?? [])];
  return { ...line, verdict: 'not-tried', ...outcome, warnings: warnings.length > 0 ? warnings : undefined };
}

function closingNotes({ summary, counts, withWarnings }: Verdicts, options: DeviceImportOptions): string[] {
  const notes = [
    summary,
    withWarnings > 0 && `${withWarnings} with warnings.`,
    options.dryRun && 'Nothing was changed.',
    counts['changed-here'] &&
      options.asOf === undefined &&
      'To replace what was stored before the export began, give that time with --as-of.',
    (counts.failed || counts.throttled || counts['not-tried']) && 'It is safe to run this again.',
  ];
  return notes.filter((note) => typeof note === 'string');
}
