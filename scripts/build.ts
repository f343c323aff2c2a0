import { execFile } from 'node:child_process';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type BuildOptions, build, type Metafile } from 'esbuild';
import { SETTINGS } from '../lambda/wiring/settings.ts';
import manifest from '../package.json' with { type: 'json' };
import { pageBundle } from '../simulator/console/page-bundle.ts';
import { thirdPartyNotices } from './build-notices.ts';
import { bundleLambdas } from './bundle-lambdas.ts';

// `npm run build`: writes dist/, which is the package. npm runs it too, on an install from a git URL and in `npm pack`.
const ROOT = join(import.meta.dirname, '..');
const DIST = join(ROOT, 'dist');

/** What npm does not install with the package is bundled into it, at the version that was tested. */
async function bundle(options: BuildOptions): Promise<Metafile> {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    bundle: true,
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    // Only a checkout loads esbuild, for the console's page. The package has the page prebuilt.
    external: ['esbuild', ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })],
    legalComments: 'none',
    logLevel: 'warning',
    ...options,
    metafile: true,
  });
  return metafile;
}

/** One CommonJS copy serves both `require` and `import`, so `instanceof` holds between them. */
const library = (folder: string, options: BuildOptions = {}): Promise<Metafile> =>
  bundle({
    entryPoints: [`${folder}/index.ts`],
    outfile: join(DIST, folder, 'index.js'),
    format: 'cjs',
    define: { 'import.meta.dirname': '__dirname' },
    ...options,
  });

const testing = (): Promise<Metafile> =>
  library('testing', {
    minifyWhitespace: true,
    // Jest refuses import() unless Node runs with an experimental flag.
    supported: { 'dynamic-import': false },
    // With a copy of the client, its errors would be no instances of the maker's StateApiError.
    plugins: [
      {
        name: 'shared client',
        setup: ({ onResolve }) =>
          onResolve({ filter: /^\.\.\/client\/index\.ts$/ }, () => ({
            path: '../client/index.js',
            external: true,
          })),
      },
    ],
  });

/** Split, so that each command loads only its own code. */
const commandLine = (): Promise<Metafile> =>
  bundle({
    entryPoints: ['bin/cli.ts'],
    outdir: join(DIST, 'bin'),
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    splitting: true,
    minifyWhitespace: true,
    // The CommonJS libraries in it call require for Node's own modules.
    banner: {
      js: "import{createRequire as $require}from'node:module';const require=$require(import.meta.url);",
    },
  });

const consolePage = (): Promise<Metafile> =>
  bundle({ ...pageBundle(join(ROOT, 'simulator/console/page')), outdir: join(DIST, 'console') });

async function lambdas(): Promise<Metafile> {
  await bundleLambdas(join(DIST, 'lambda'));
  const entryPoints = Object.keys(SETTINGS).map((lambda) => `lambda/${lambda}.ts`);
  // Bundle the Lambdas again without writing, only to get the metafile for the third-party notices.
  return bundle({ entryPoints, outdir: DIST, format: 'esm', splitting: true, external: [], write: false });
}

async function declarations(): Promise<void> {
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  await promisify(execFile)(process.execPath, [tsc, '--project', join(ROOT, 'tsconfig.build.json')]);
  // No public type refers to the simulator.
  await rm(join(DIST, 'types/simulator'), { recursive: true });
}

await rm(DIST, { recursive: true, force: true });
await mkdir(DIST);
await writeFile(join(DIST, 'package.json'), '{ "type": "commonjs" }\n');
const [, ...bundled] = await Promise.all([
  declarations(),
  lambdas(),
  commandLine(),
  consolePage(),
  library('lib'),
  library('client'),
  testing(),
]);
await writeFile(join(DIST, 'THIRD-PARTY-NOTICES.txt'), await thirdPartyNotices(ROOT, bundled));
