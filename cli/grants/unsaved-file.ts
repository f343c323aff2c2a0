import { appendFile, mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Entry } from '../../lambda/operator/contract.ts';

const OWNER_ONLY = 0o600;

/** Keeps the sealed tokens that the Lambda could not store, in a file that can be imported in its turn. */
export class UnsavedFile {
  path: string;
  count = 0;

  constructor(source: string) {
    this.path = source === '-' ? 'unsaved.jsonl' : `${source}.unsaved.jsonl`;
  }

  async add(entry: Entry): Promise<void> {
    const append = (): Promise<void> =>
      appendFile(this.path, `${JSON.stringify(entry)}\n`, { mode: OWNER_ONLY });
    await append().catch(async () => {
      // The export's folder may be read-only, so fall back to a temporary one.
      this.path = join(await mkdtemp(join(tmpdir(), 'grants-')), 'unsaved.jsonl');
      await append();
    });
    this.count++;
  }
}
