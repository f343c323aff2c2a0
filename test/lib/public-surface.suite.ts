import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from '@jest/globals';
import { createProgram } from '../../cli/program.ts';
import { ROUTES } from '../../lambda/state-api/routes.ts';
import { APP_SETTING_NAMES } from '../../lib/app/context-settings.ts';
import { systemRoutes } from '../../simulator/routes.ts';
import { Runner } from '../../simulator/runner.ts';
import { VARIANT_NAMES, variant } from './support/apps.ts';
import { exportsOf } from './support/exports.ts';

const RECORD = 'test/lib/public-surface.txt';
const HEADING = [
  '# What makers rely on. A test fails if any of it is gone.',
  '# `npm run record-surface` adds what is new. To remove a line by hand is to break someone.',
];

/** A new logical id would lose its data, change an address that others hold, or clash with its fixed name. */
const STATEFUL =
  /::(Table|Queue|Secret|UserPool\w*|RestApi|Stage|Function|Alias|LogGroup|Topic|Alarm|Dashboard)$/;
const NAME = /^(Name|(Table|Queue|Stage|Function|LogGroup|Topic|Alarm)Name)$/;

function commandsOf(command, path = command.name()) {
  return [
    `command ${path}`,
    ...command.options.map(({ long }) => `flag ${path} ${long}`),
    ...command.commands.flatMap((each) => commandsOf(each, `${path} ${each.name()}`)),
  ];
}

function partsOf({ json, name: stack }) {
  const place = stack === 'Acme' ? 'home' : 'regional';
  const resources = Object.entries(json.Resources)
    .filter(([, { Type }]) => STATEFUL.test(Type))
    .map(([id, { Type, Properties }]) => {
      const names = Object.entries(Properties).filter(
        ([key, value]) => NAME.test(key) && typeof value === 'string',
      );
      return ['resource', place, Type, id, ...names.map(([, name]) => name.replace('Acme', '<name>'))].join(
        ' ',
      );
    });
  const outputs = Object.keys(json.Outputs).filter((key) => !key.startsWith('PublishOutput'));
  return [...resources, ...outputs.map((key) => `output ${key}`)];
}

/** The runner's two pages. The console's other routes serve only its own page, and are no promise. */
async function pagesOfRunner() {
  const runner = new Runner();
  await runner.start(0, {});
  const pages = [];
  for (const path of ['/', '/healthz'])
    if ((await fetch(runner.url + path)).ok) pages.push(`route GET ${path}`);
  await runner.stop();
  return pages;
}

async function surface() {
  const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  return [
    ...Object.keys(exports).map((path) => `entry ${name}${path.slice(1)}`),
    ...exportsOf('lib/index.ts').map((each) => `export ${each}`),
    ...exportsOf('client/index.ts').map((each) => `export client ${each}`),
    ...exportsOf('testing/index.ts').map((each) => `export testing ${each}`),
    ...APP_SETTING_NAMES.map((each) => `context ${each}`),
    ...commandsOf(createProgram()),
    ...Object.entries(ROUTES).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `route ${method} ${path}`),
    ),
    ...[...systemRoutes({}).keys()].map((route) => `route ${route}`),
    ...(await pagesOfRunner()),
    ...VARIANT_NAMES.flatMap((each) => variant(each).stacks.flatMap(partsOf)),
  ];
}

export function publicSurfaceSuite() {
  it('has lost nothing', async () => {
    const recorded = readFileSync(RECORD, 'utf8')
      .split(/\r?\n/)
      .filter((line) => /^\w/.test(line));
    const present = new Set(await surface());
    if (process.env.RECORD_SURFACE) {
      writeFileSync(RECORD, [...HEADING, ...[...new Set([...recorded, ...present])].sort(), ''].join('\n'));
    }
    expect(recorded.length).toBeGreaterThan(0);
    expect(recorded.filter((line) => !present.has(line))).toEqual([]);
  }, 120_000);
}
