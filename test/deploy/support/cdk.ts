import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readFile, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LAMBDA_REGIONS } from '../../../protocol/alexa/regions.ts';
import { ACCOUNT } from './maker.ts';
import { AWS_ENV } from './moto.ts';

export const CHECKOUT = join(import.meta.dirname, '../../..');
export const TSX = join(CHECKOUT, 'node_modules/tsx/dist/loader.mjs');
const run = promisify(execFile);

/** Unpacks a commit of this repository, to be built with the checkout's packages, and gives its folder. */
export async function sourceOf(commit, folder) {
  const source = join(folder, commit);
  await run('git', ['archive', '--output', `${source}.tar`, commit], { cwd: CHECKOUT }).catch((cause) => {
    throw new Error(`The tests need the commit ${commit}. In a shallow clone, run git fetch --unshallow.`, {
      cause,
    });
  });
  await mkdir(source);
  await run('tar', ['--extract', '--no-same-owner', '--file', `${source}.tar`, '--directory', source]);
  await symlink(join(CHECKOUT, 'node_modules'), join(source, 'node_modules'));
  return source;
}

/** The real CDK command line, with `folder` as the maker's project. */
export class Cdk {
  #folder;

  constructor(folder) {
    this.#folder = folder;
  }

  get outputsFile() {
    return join(this.#folder, 'cdk-outputs.json');
  }

  bootstrap() {
    return this.#run(
      'bootstrap',
      ...Object.values(LAMBDA_REGIONS).map((region) => `aws://${ACCOUNT}/${region}`),
    );
  }

  /** Synthesizes `app.ts` with this context, and gives the folder of its cloud assembly. */
  async synth(context) {
    const output = await mkdtemp(join(this.#folder, 'cdk.out-'));
    const app = `node --import "${TSX}" "${join(import.meta.dirname, 'app.ts')}"`;
    const settings = Object.entries(context).flatMap(([key, value]) => ['--context', `${key}=${value}`]);
    await this.#run('synth', '--quiet', '--app', app, '--output', output, ...settings);
    return output;
  }

  /** Deploys only the stacks that are named, or else all, and gives their outputs. */
  async deploy(assembly, ...stacks) {
    const chosen = stacks.length > 0 ? ['--exclusively', ...stacks] : ['--all'];
    const flags = ['--require-approval', 'never', '--outputs-file', this.outputsFile];
    await this.#run('deploy', '--app', assembly, ...chosen, ...flags);
    return Object.assign({}, ...Object.values(JSON.parse(await readFile(this.outputsFile, 'utf8'))));
  }

  #run(...args) {
    const cdk = join(CHECKOUT, 'node_modules/aws-cdk/bin/cdk');
    return run(process.execPath, [cdk, ...args, '--no-notices', '--no-lookups', '--no-ec2creds'], {
      cwd: this.#folder,
      env: {
        ...AWS_ENV,
        PATH: process.env.PATH,
        CDK_HOME: this.#folder,
        CDK_DISABLE_CLI_TELEMETRY: 'true',
        CDK_DISABLE_VERSION_CHECK: 'true',
      },
    });
  }
}
