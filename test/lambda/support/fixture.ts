import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect } from '@jest/globals';
import { faultsIn, Rig } from '../../support/system.ts';

/**
 * Before each test, starts a system on what a release left in its tables and queue, at the time that it left them, and
 * hands its rig to `onStart`. Gives the fixture.
 */
export function useFixture(name, onStart) {
  const saved = JSON.parse(readFileSync(`test/fixtures/${name}.json`, 'utf8'));
  let rig: Rig;
  let dataDir = '';

  beforeEach(async () => {
    dataDir = mkdtempSync(join(tmpdir(), `${name}-`));
    mkdirSync(join(dataDir, 'queue'));
    for (const [path, content] of Object.entries(saved.files))
      writeFileSync(join(dataDir, path), JSON.stringify(content));
    rig = new Rig();
    rig.clock.advance(saved.savedAt - rig.clock.now());
    await rig.start({ dataDir, engines: true });
    for (const [TableName, items] of Object.entries(saved.tables)) {
      for (const Item of items) await rig.system.aws.tables.call('PutItem', { TableName, Item });
    }
    onStart(rig);
  });

  afterEach(async () => {
    await rig.stop();
    rmSync(dataDir, { recursive: true });
    expect(faultsIn(rig)).toEqual([]);
  });
  return saved;
}
