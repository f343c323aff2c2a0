import { RESYNC_BATCH_SIZE } from '../../lambda/operator/contract.ts';
import type { Clock } from '../../lambda/platform/clock.ts';
import { linksKey } from '../../lambda/platform/keys.ts';
import { SECOND } from '../../protocol/durations.ts';
import { Admin } from '../admin/admin.ts';
import { Throttled } from '../admin/route.ts';
import type { TargetOptions } from '../admin/target.ts';
import { faultInUserId } from '../import/user-id.ts';
import { printable } from '../printing.ts';
import type { ProcessContext } from '../process-context.ts';
import { Progress } from '../progress.ts';
import { UsageError } from '../usage-error.ts';
import { readUserList } from './user-list.ts';

export interface ResyncOptions extends TargetOptions {
  readonly file?: string;
  readonly encoding?: string;
  readonly all?: boolean;
  /** Users a second. */
  readonly rate: number;
  readonly after?: string;
}

/** How far a run has come. `last` is where the next run goes on. */
interface Tally {
  queued: number;
  skipped: number;
  last?: string;
}

const MAX_BACKOFFS = 5;
/** When stderr is not a terminal, progress is printed once in this time. */
const NOTE_EVERY = 30 * SECOND;

/** Asks for each user's resync, at the given rate. Asking twice is harmless, so a run can always be repeated. */
export async function resync(
  given: string[],
  options: ResyncOptions,
  context: ProcessContext,
): Promise<void> {
  const { clock, stdout, stderr } = context;
  const { rate, after } = options;
  const listed = await listedUsers(given, options);
  const progress = new Progress(stderr, clock);
  const tally: Tally = { queued: 0, skipped: 0 };
  const size = Math.min(Math.ceil(rate), RESYNC_BATCH_SIZE);
  let isInterrupted = false;

  const run = async (admin: Admin): Promise<void> => {
    if (!listed && after !== undefined) await requireInFleet(admin, clock, after);
    tally.last = after;
    progress.note(`Resyncing up to ${rate} users a second with ${admin.name}`);
    let [nextAt, notedAt] = [clock.now(), clock.now()];
    for await (const page of listed ? [listed] : fleet(admin, clock, after))
      for (let start = 0; start < page.length; start += size) {
        while (!isInterrupted && clock.now() < nextAt)
          await clock.sleep(Math.min(nextAt - clock.now(), SECOND));
        if (isInterrupted) throw new UsageError('interrupted');
        const batch = page.slice(start, start + size);
        nextAt = clock.now() + (batch.length / rate) * SECOND;
        const { resyncs } = await backingOff(clock, () => admin.resync(batch));
        progress.clear();
        for (const [index, { linked, queued }] of resyncs.entries()) {
          tally[queued ? 'queued' : 'skipped']++;
          if (!queued)
            stdout.write(`${printable(`${batch[index]}: ${linked ? 'suspended' : 'not linked'}`)}\n`);
        }
        tally.last = batch.at(-1);
        const isNoteDue = !stderr.isTTY && clock.now() >= notedAt + NOTE_EVERY;
        if (isNoteDue) notedAt = clock.now();
        const count = `${tally.queued + tally.skipped}${listed ? ` of ${listed.length}` : ''}`;
        progress[isNoteDue ? 'note' : 'step'](printable(`${count} users so far, up to ${tally.last}`));
      }
  };

  const stopListening = context.onInterrupt(() => {
    isInterrupted = true;
    // The call in flight may hang, so a second Ctrl-C ends the process.
    stopListening();
  });
  try {
    await Admin.use(options, run).finally(stopListening);
  } catch (error) {
    if (!(error instanceof UsageError) || tally.last === undefined) throw error;
    progress.note(`Stopped: ${error.message}`);
    progress.note(printable(`To go on, run the same command with --after=${shellWord(tally.last)}`));
    context.setExitCode(1);
  }
  progress.note(`Resyncs queued: ${tally.queued}. Users with no working grant: ${tally.skipped}.`);
}

/** The users who are left of a list, each once, or `undefined` for the whole fleet. */
async function listedUsers(given: string[], options: ResyncOptions): Promise<string[] | undefined> {
  const { file, encoding, all, after } = options;
  if ([given.length > 0, file !== undefined, all].filter(Boolean).length !== 1)
    throw new UsageError('give either user ids, --file or --all');
  const [fault] = given.concat(after ?? []).flatMap((userId) => faultInUserId(userId) ?? []);
  if (fault) throw new UsageError(fault);
  if (all) return undefined;
  const userIds = [...new Set(file === undefined ? given : await readUserList(file, encoding))];
  if (after === undefined) return userIds;
  if (!userIds.includes(after))
    throw new UsageError(printable(`--after names ${after}, who is not in the list`));
  return userIds.slice(userIds.indexOf(after) + 1);
}

/** DynamoDB starts a scan after any key, even one that it lacks, so a mistyped id would skip some of the fleet. */
async function requireInFleet(admin: Admin, clock: Clock, userId: string): Promise<void> {
  const { grants } = await backingOff(clock, () => admin.inspect({ userId }));
  if (grants.length === 0)
    throw new UsageError(
      printable(
        `--after names ${userId}, who has no stored grant. Give a user from the earlier run's progress, or start again without --after`,
      ),
    );
}

/** A scan keeps its order, so a user's key marks a place in it. */
async function* fleet(
  admin: Admin,
  clock: Clock,
  after: string | undefined,
): AsyncGenerator<readonly string[]> {
  let start = after === undefined ? undefined : linksKey(after);
  do {
    const page = await backingOff(clock, () => admin.linkedUsers(start));
    yield page.userIds;
    start = page.next;
  } while (start);
}

async function backingOff<T>(clock: Clock, call: () => Promise<T>): Promise<T> {
  for (let backoffs = 0; ; backoffs++) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof Throttled) || backoffs === MAX_BACKOFFS) throw error;
      await clock.sleep(SECOND * 2 ** backoffs);
    }
  }
}

/** An id such as `auth0|7` must stay text when it is pasted into a shell. */
const shellWord = (text: string): string =>
  /^[\w@.:-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
