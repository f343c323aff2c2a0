import { BATCH_SIZE, type Outcome } from '../../lambda/operator/contract.ts';
import { Admin } from '../admin/admin.ts';
import { Verdicts } from '../import/verdicts.ts';
import type { ProcessContext } from '../process-context.ts';
import { Progress } from '../progress.ts';
import { UsageError } from '../usage-error.ts';
import type { ImportOptions } from './options.ts';
import { type Line, readTokenFile } from './token-file/read.ts';
import { UnsavedFile } from './unsaved-file.ts';

interface Run {
  readonly options: ImportOptions;
  readonly verdicts: Verdicts;
  readonly unsaved: UnsavedFile;
  readonly progress: Progress;
}

export async function importGrants(
  path: string,
  options: ImportOptions,
  context: ProcessContext,
): Promise<void> {
  const lines = await readTokenFile(path, options);
  const run: Run = {
    options,
    verdicts: new Verdicts(['userId'], options, context.stdout),
    unsaved: new UnsavedFile(path),
    progress: new Progress(context.stderr, context.clock),
  };
  const { verdicts, progress } = run;
  await Admin.use(options, async (admin) => {
    // Send an empty dry run first, so that no token goes to something that is not the admin function.
    await admin.import({ entries: [], dryRun: true, alongside: false });
    progress.note(
      `${options.dryRun ? 'Checking' : 'Importing'} ${lines.length} row${lines.length === 1 ? '' : 's'} with ${admin.name}`,
    );
    await importAll(admin, lines, run).catch((error: unknown) => {
      if (!(error instanceof UsageError)) throw error;
      progress.note(`Stopped: ${error.message}`);
    });
  });
  for (const line of lines.slice(verdicts.total)) verdicts.add({ verdict: 'not-tried', ...line });
  verdicts.end();
  for (const note of closingNotes(run)) progress.note(note);
  context.setExitCode(verdicts.exitCode);
}

async function importAll(admin: Admin, lines: readonly Line[], run: Run): Promise<void> {
  for (let done = 0; done < lines.length; done += BATCH_SIZE) {
    run.progress.step(`${done} of ${lines.length} rows`);
    const outcomes = await importBatch(admin, lines.slice(done, done + BATCH_SIZE), run);
    if (done + BATCH_SIZE >= lines.length) return;
    // Going on through an outage would only put more tokens at risk.
    if (outcomes.filter(({ verdict }) => verdict === 'failed').length > BATCH_SIZE / 2)
      throw new UsageError('most of a batch failed.');
  }
}

async function importBatch(admin: Admin, lines: readonly Line[], run: Run): Promise<readonly Outcome[]> {
  const { dryRun = false, alongside = false } = run.options;
  const entries = lines.flatMap((line) => ('entry' in line ? [line.entry] : []));
  const { outcomes } =
    entries.length > 0 ? await admin.import({ entries, dryRun, alongside }) : { outcomes: [] };
  // Save rotated tokens before printing anything: a closed pipe would end the process and lose them.
  for (const [index, entry] of entries.entries()) {
    const refreshToken = outcomes[index]?.unsaved;
    if (refreshToken) await run.unsaved.add({ ...entry, refreshToken });
  }
  run.progress.clear();
  for (const line of lines)
    run.verdicts.add({
      verdict: 'not-tried',
      ...line,
      ...('entry' in line && outcomes[entries.indexOf(line.entry)]),
    });
  return outcomes;
}

function closingNotes({ options, verdicts: { summary, counts, withWarnings }, unsaved }: Run): string[] {
  const notes = [
    summary,
    withWarnings > 0 &&
      `${withWarnings} of them for a user with no devices here. Check the user ids, and run "devices import" unless pull discovery is on.`,
    options.dryRun && 'Nothing was changed. Only a real run asks Amazon whether a token still works.',
    counts.revoked &&
      !counts.imported &&
      !counts['already-there'] &&
      "No token worked. Another skill's credentials in the LWA secret look just like this: check them.",
    counts['newer-grant'] &&
      'If a user with a newer grant also has a second Amazon account, use --alongside.',
    unsaved.count > 0 &&
      `Amazon gave new tokens that could not be stored. They are sealed in ${unsaved.path}: import that file next.`,
    (counts.failed || counts['not-tried']) && 'It is safe to run this again.',
  ];
  return notes.filter((note) => typeof note === 'string');
}
