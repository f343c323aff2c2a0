import { mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { columns } from '../cli/printing.ts';
import { installLambdaNode, LAMBDA_NODE, versionOf } from './lambda-node.ts';
import { PART_NAMES } from './part-names.ts';
import type { Findings } from './parts.ts';
import type { Row } from './rows.ts';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
const command = new Command('npm run bench --')
  .addArgument(new Argument('[parts...]', 'measure only these').choices(PART_NAMES))
  .option('--json', 'print only JSON')
  .option('--node <path>', `run the Lambdas on this Node, in place of installing ${LAMBDA_NODE}`, requireNode)
  .parse();
const flags = command.opts<{ json?: true; node?: string }>();

const { bundleAll } = await import('./bundles.ts');
const { PARTS } = await import('./parts.ts');
const { inWorld } = await import('./world.ts');

const folder = await mkdtemp(join(tmpdir(), 'alexa-bench-'));
try {
  const node = flags.node ?? (await installLambdaNode(join(folder, 'node')));
  const machine = `${cpus().length} × ${cpus()[0]?.model}, Node ${versionOf(node)}`;
  await bundleAll(folder);

  const findings: Findings[] = [];
  for (const [name, part] of Object.entries(PARTS)) {
    if (command.args.length > 0 && !command.args.includes(name)) continue;
    if (!flags.json) console.error(`Measuring ${name}…`);
    findings.push(await inWorld({ folder, node }, part).catch((error: unknown) => failed(name, error)));
  }

  const rows = findings.flatMap((each) => each.rows);
  const figures = Object.assign({}, ...findings.map((each) => each.figures));
  const missed = rows.filter(({ target }) => target && !target.holds).map(({ figure }) => figure);
  console.log(
    flags.json ? JSON.stringify({ ...figures, machine, missed }, null, 2) : `\n${table(rows)}\n${machine}`,
  );
} finally {
  await rm(folder, { recursive: true });
}

function requireNode(path: string): string {
  if (!versionOf(path)) throw new InvalidArgumentError('It does not run as Node.');
  return path;
}

/** A part that fails costs the others nothing. */
function failed(part: string, error: unknown): Findings {
  console.error(error);
  process.exitCode = 1;
  return {
    figures: {},
    rows: [{ figure: part, measured: 'failed', target: { text: 'runs', holds: false } }],
  };
}

/** In Markdown, as docs/performance.md has it. */
function table(rows: readonly Row[]): string {
  const cells = [
    ['Figure', 'Measured', 'Target'],
    ['---', '---', '---'],
    ...rows.map(({ figure, measured, target }) => [
      figure,
      measured,
      target ? `${target.text}: ${target.holds ? 'holds' : '**missed**'}` : '',
    ]),
  ];
  return columns(cells.map((row) => [...row.map((cell) => `| ${cell}`), '|']));
}
