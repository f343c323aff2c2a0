import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFile, mkdtemp, rm, stat } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { columns } from '../cli/printing.ts';
import { CATALOGUE } from '../simulator/home/catalogue.ts';
import { Service } from '../simulator/http/service.ts';
import { answer, systemRoutes } from '../simulator/routes.ts';
import { System } from '../simulator/system.ts';

// `npm run bench:import -- 10000 100000`: the built command, in a process of its own, against the admin handler here.

const COMMAND = join(import.meta.dirname, '../dist/bin/cli.mjs');
const DEVICES_EACH = 4;
const REPORT_USAGE = `data:text/javascript,process.on('exit',()=>console.error(JSON.stringify(process.resourceUsage())))`;

/** Homes of four devices, which go round the catalogue. */
async function writeFleet(file: string, size: number): Promise<void> {
  for (let start = 0; start < size; start += 1000) {
    const lines = Array.from({ length: Math.min(1000, size - start) }, (_, offset) => {
      const number = start + offset;
      const ids = { userId: `user-${Math.floor(number / DEVICES_EACH)}`, deviceId: `serial-${number}` };
      return `${JSON.stringify({ ...ids, ...CATALOGUE[number % CATALOGUE.length]?.body })}\n`;
    });
    await appendFile(file, lines.join(''));
  }
}

async function measure(file: string, size: number): Promise<string[]> {
  await writeFleet(file, size);
  const system = await System.start();
  const routes = systemRoutes(system);
  const runner = await new Service((request) => answer(system, routes, request)).listen();
  try {
    let calls = 0;
    system.aws.onCall = () => calls++;
    const startedAt = performance.now();
    const args = ['--import', REPORT_USAGE, COMMAND, 'devices', 'import', file, '--url', runner.url];
    const child = spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'pipe'] });
    const [notes] = await Promise.all([text(child.stderr), once(child, 'exit')]);
    const seconds = (performance.now() - startedAt) / 1000;
    if (!notes.includes(`\n${size} imported.\n`)) throw new Error(`Not every device was imported: ${notes}`);
    for (const note of notes.split('\n')) if (note.startsWith('Waiting')) console.error(note);
    const usage = JSON.parse(notes.trim().split('\n').at(-1) ?? '') as NodeJS.ResourceUsage;
    return [
      String(size),
      `${((await stat(file)).size / 1e6).toFixed(1)} MB`,
      `${seconds.toFixed(0)} s`,
      (size / seconds).toFixed(0),
      (calls / size).toFixed(2),
      `${((usage.userCPUTime + usage.systemCPUTime) / 1e6).toFixed(1)} s`,
      `${(usage.maxRSS / 1024).toFixed(0)} MB`,
    ];
  } finally {
    await runner.close();
    await system.stop();
  }
}

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [10_000];
const folder = await mkdtemp(join(tmpdir(), 'alexa-import-'));
try {
  const rows = [
    ['Devices', 'File', 'Time', 'A second', 'AWS calls each', "Command's CPU", "Command's memory"],
  ];
  for (const size of sizes) {
    const row = await measure(join(folder, `${rows.length}.jsonl`), size);
    // Print each row at once, so that it is not lost if a later size fails.
    console.error(row.join(', '));
    rows.push(row);
  }
  console.log(`${columns(rows)}\n${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`);
} finally {
  await rm(folder, { recursive: true });
}
