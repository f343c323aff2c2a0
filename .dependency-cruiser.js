// The layers of docs/architecture.md. Imports of types count too.

/** Top down. A folder of lambda/ may import only from the rows below its own. */
const LAMBDA_ROWS = [
  ['wiring'],
  ['directives', 'state-api', 'reporting', 'operator', 'monitor'],
  ['devices', 'account-linking'],
  ['grants', 'identity'],
  ['outbox'],
  ['platform'],
];

/** What else of ours each top folder may import. */
const TOP_FOLDERS = {
  protocol: [],
  client: ['protocol'],
  lambda: ['protocol'],
  lib: ['lambda', 'protocol'],
  simulator: ['lambda', 'protocol'],
  cli: ['simulator', 'client', 'lib/output-names.ts', 'lambda', 'protocol'],
  testing: ['simulator', 'client', 'lambda', 'protocol'],
  scripts: ['simulator', 'lambda', 'protocol'],
  bench: ['scripts', 'cli', 'simulator', 'client', 'lambda', 'protocol'],
  bin: ['scripts', 'cli', 'lib'],
};

const anyOf = (paths) => `^(${paths.join('|')})(/|$)`;
const inLambda = (folders) => folders.map((folder) => `lambda/${folder}`);
const rule = (name, from, to, more) => ({ name, severity: 'error', from, to, ...more });

export default {
  forbidden: [
    ...Object.entries(TOP_FOLDERS).map(([folder, allowed]) =>
      rule(
        `layers-${folder}`,
        { path: anyOf([folder]) },
        { dependencyTypes: ['local'], pathNot: anyOf([folder, ...allowed, 'package.json']) },
      ),
    ),
    ...LAMBDA_ROWS.map((row, index) =>
      rule(
        'layers-within-lambda',
        { path: anyOf(inLambda(row)) },
        { path: '^lambda/', pathNot: anyOf(['$1', ...inLambda(LAMBDA_ROWS.slice(index + 1).flat())]) },
      ),
    ),
    rule(
      'lambda-folder-without-a-row',
      {},
      { path: '^lambda/.+/', pathNot: anyOf(inLambda(LAMBDA_ROWS.flat())) },
    ),
    rule(
      'no-io-in-protocol',
      { path: '^protocol/' },
      { pathNot: anyOf(['protocol', 'crypto', 'node_modules/zod', 'node_modules/fastest-levenshtein']) },
    ),
    rule('circle-of-files', {}, { circular: true }),
    rule('circle-of-folders', {}, { circular: true }, { scope: 'folder' }),
  ],
  options: {
    // The tool does not take TypeScript 7, and its swc parser does not take JSX. Biome finds circles of .tsx files.
    parser: 'swc',
    extraExtensionsToScan: ['.tsx'],
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
