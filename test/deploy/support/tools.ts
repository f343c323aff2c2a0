import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { digest } from '../../../lambda/platform/digest.ts';

// moto's CloudFormation and Lambda import the last two, which its package does not bring.
const PROGRAMS = ['moto=5.1.22', 'nodejs=24', 'python=3.12', 'pyyaml', 'docker-py'];
const CLIENT = 'aws-lambda-ric@4.0.2';

const FOLDER = join(
  process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
  'cdk-alexa-smart-home',
  `deploy-${digest([...PROGRAMS, CLIENT].join()).slice(0, 8)}`,
);
const INSTALLED = join(FOLDER, 'installed');

export const PYTHON = join(FOLDER, 'bin/python');
export const NODE_24 = join(FOLDER, 'bin/node');
export const RUNTIME_CLIENT = join(FOLDER, 'client/node_modules/aws-lambda-ric/index.mjs');

/** @throws If one of the programs is not on `PATH`. */
export function requirePrograms(...names) {
  const missing = names.filter((name) => spawnSync('sh', ['-c', 'command -v "$0"', name]).status !== 0);
  if (missing.length > 0) throw new Error(`npm run test:deploy needs ${missing.join(', ')} on PATH.`);
}

function run(command, args, env = {}) {
  const { status } = spawnSync(command, args, { stdio: 'inherit', env: { ...process.env, ...env } });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed.`);
}

/** Installs moto, Lambda's version of Node and AWS's runtime client, once. Only this step leaves loopback. */
export function installTools() {
  if (existsSync(INSTALLED)) return;
  requirePrograms('micromamba', 'cmake', 'make', 'g++', 'xz');
  console.log(`Installing moto and compiling AWS's runtime client, into ${FOLDER}`);
  rmSync(FOLDER, { recursive: true, force: true });
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  run('micromamba', ['create', '--yes', '--quiet', '--prefix', FOLDER, ...channel, ...PROGRAMS]);
  mkdirSync(join(FOLDER, 'client'));
  run('npm', ['install', '--prefix', join(FOLDER, 'client'), '--no-audit', '--no-fund', CLIENT], {
    PATH: [join(FOLDER, 'bin'), process.env.PATH].join(delimiter),
    // With these headers, node-gyp downloads none. conda-forge keeps libuv's apart from Node's.
    npm_config_nodedir: FOLDER,
    CPLUS_INCLUDE_PATH: join(FOLDER, 'include'),
    // The client compiles curl, which need not be fast here.
    CFLAGS: '-O0',
  });
  writeFileSync(INSTALLED, '');
}
