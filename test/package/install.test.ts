import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { blocksOf, linksUnder, page } from '../support/markdown.ts';
import { CHECKOUT, MANIFEST, Project, pinned } from './support/projects.ts';

const EXAMPLE_APP = readFileSync(join(CHECKOUT, 'examples/app/app.ts'), 'utf8');
const COMMAND = 'node_modules/.bin/alexa-smart-home';
const TOOLS = ['aws-cdk-lib', 'constructs', '@types/node'].map(pinned);
/** One project has the checkout's compiler, and the other the older kind that most CDK apps have. */
const COMPILERS = { tarball: pinned('typescript'), 'git URL': 'typescript@5.9.3' };

const CLIENT_USER = `
import { type Command, nodeWebhook, StateApiError, StateClient } from 'cdk-alexa-smart-home/client';
const client = new StateClient({ url: process.argv[2] });
nodeWebhook({ secret: 'whsec_c2VjcmV0c2VjcmV0c2VjcmV0', onCommand: ({ desired }: Command) => ({ state: desired }) });
// @ts-expect-error Proves that the types have not decayed to any.
const refused = () => client.putDevice('demo', 'lamp-2', { friendlyName: 2 });
refused().catch(async (error) => {
  const { state } = await client.getDevice('demo', 'lamp-1');
  console.log(error instanceof StateApiError, state.powerState);
});
`;

const TESTING_USER = `
import { StateApiError } from 'cdk-alexa-smart-home/client';
import { startLocalSkill } from 'cdk-alexa-smart-home/testing';
async function main() {
  const skill = await startLocalSkill({ deviceCloud: { kind: 'iot' } });
  await skill.client.putDevice('ada', 'plug', { friendlyName: 'Plug', displayCategories: ['SMARTPLUG'], capabilities: ['PowerController'] });
  const alexa = await skill.alexa.link('ada');
  await skill.client.postState('ada', 'plug', { state: { powerState: 'ON' } });
  await alexa.waitForValue('plug', 'powerState', 'ON', { timeoutMs: 60_000 });
  // @ts-expect-error Proves that the types have not decayed to any.
  const state: number = alexa.devices()[0].state;
  const error = await skill.client.getDevice('ada', 'none').catch((thrown) => thrown);
  console.log(error instanceof StateApiError, skill.mqttUrl?.slice(0, 5), (await fetch(skill.url)).status);
  await skill.stop();
}
main();
`;

/** What the snippets of docs/construct.md take as given. */
const GIVEN = `
import * as cdk from 'aws-cdk-lib';
import * as own from 'cdk-alexa-smart-home';
const app = new cdk.App();
const env = { account: '111122223333', region: 'us-east-1' };
const stack = new cdk.Stack(app, 'Acme', { env });
const props: own.SmartHomeSkillProps = {
  skillId: 'amzn1.ask.skill.00000000-0000-4000-8000-000000000000',
  identityServers: [{ kind: 'jwt', issuer: 'https://login.example.com', clientIds: ['alexa'] }],
  deviceCloud: { kind: 'webhook', url: 'https://devices.example.com/alexa' },
  deviceDefaults: { manufacturerName: 'Acme' },
};
const skill = new own.SmartHomeSkill(new cdk.Stack(app, 'Given', { env }), 'Skill', props);
const backend = new cdk.aws_lambda.Function(stack, 'Backend', {
  runtime: cdk.aws_lambda.Runtime.NODEJS_24_X,
  handler: 'index.handler',
  code: cdk.aws_lambda.Code.fromInline('exports.handler = async () => {};'),
});
`;

const SOURCES = {
  tarball: async (project) => {
    const args = ['pack', CHECKOUT, '--pack-destination', project.folder, '--no-update-notifier'];
    await project.run('npm', args);
    return `./${MANIFEST.name}-${MANIFEST.version}.tgz`;
  },
  // npm clones this, so it has what is committed.
  'git URL': () => `git+${pathToFileURL(CHECKOUT)}`,
};

/** Compiles as strictly as a maker may, with the package's own types checked too. */
function compile(project, files) {
  const compilerOptions = { module: 'nodenext', target: 'es2022', strict: true, types: ['node'] };
  project.write('tsconfig.json', { compilerOptions, files });
  return project.run('node_modules/.bin/tsc', []);
}

async function synthesize(project, file) {
  await project.run(process.execPath, [file], { CDK_OUTDIR: `${file}.out` });
  return readdirSync(project.path(`${file}.out`));
}

/** Runs the installed local runner while `use` runs. Gives its exit code and signal. */
async function withRunner(project, use) {
  const dev = spawn(COMMAND, ['dev', '--port', '0', '--data-dir', 'data'], project.options());
  const ended = once(dev, 'close');
  let printed = '';
  const ready = new Promise((resolve) => {
    for (const stream of [dev.stdout, dev.stderr]) {
      stream.on('data', (text) => {
        printed += text;
        if (printed.includes('Ctrl-C')) resolve();
      });
    }
  });
  try {
    await Promise.race([ready, ended]);
    expect(printed).toContain('Ready at');
    await use(/http:\/\/127\.0\.0\.1:\d+/.exec(printed)[0], printed);
  } finally {
    dev.kill('SIGINT');
  }
  return ended;
}

describe.each(Object.keys(SOURCES))('installed from the %s', (source) => {
  const project = new Project();

  beforeAll(async () => {
    project.create();
    await project.install(await SOURCES[source](project), COMPILERS[source], ...TOOLS);
  });
  afterAll(() => rmSync(project.folder, { recursive: true, force: true }));

  it('alexa-smart-home dev links, switches and reports, and stops on Ctrl-C', async () => {
    const ending = await withRunner(project, async (url, printed) => {
      expect(printed).toMatch(/AcceptGrant\.Response.*Response: ON.*ChangeReport: OFF/s);
      expect((await fetch(`${url}/healthz`)).status).toBe(200);
    });
    expect(ending).toEqual([0, null]);
  });

  it('every link in its docs leads to a file and a heading that it holds', () => {
    const links = linksUnder(project.path('node_modules', MANIFEST.name));
    expect(links.length).toBeGreaterThan(50);
    expect(links.filter(({ isDead }) => isDead)).toEqual([]);
  });

  it('the testing entry compiles and runs as CommonJS and as a module, and lets the process end', async () => {
    for (const extension of ['cts', 'mts']) project.write(`testing-user.${extension}`, TESTING_USER);
    project.write('testing-doc.mts', blocksOf(page('local-runner'), 'ts')[0]);
    await compile(project, ['testing-user.cts', 'testing-user.mts', 'testing-doc.mts']);
    await project.run(process.execPath, ['testing-doc.mjs']);
    for (const extension of ['cjs', 'mjs'])
      expect(await project.run(process.execPath, [`testing-user.${extension}`])).toBe('true mqtt: 200\n');
  });

  it('the console is served prebuilt', () =>
    withRunner(project, async (url) => {
      const html = await (await fetch(url)).text();
      const [, script] = /<script[^>]* src="([^"]+)"/.exec(html);
      const answer = await fetch(new URL(script, url));
      expect([answer.status, (await answer.text()).length > 1000]).toEqual([200, true]);
    }));

  it('the client compiles under nodenext, and works by require and by import', async () => {
    for (const file of ['backend.cts', 'backend.mts']) project.write(file, CLIENT_USER);
    await compile(project, ['backend.cts', 'backend.mts']);
    await withRunner(project, async (url) => {
      for (const file of ['backend.cjs', 'backend.mjs']) {
        expect(await project.run(process.execPath, [file, url])).toBe('true OFF\n');
      }
    });
  });

  it('the client loads neither CDK nor the simulator', async () => {
    const script = "require('cdk-alexa-smart-home/client'); Object.keys(require.cache).join('\\n')";
    const loaded = (await project.run(process.execPath, ['--print', script])).trim().split('\n');
    const client = project.path('node_modules', MANIFEST.name, 'dist/client/index.js');
    expect(loaded.filter((file) => !/\/node_modules\/zod\/|offline\.cjs$/.test(file))).toEqual([client]);
    expect(readFileSync(client, 'utf8')).not.toMatch(/^\/\/ (lib|simulator|node_modules\/@aws-sdk)\//m);
  });

  it('the command has a version and help, and answers a mistake with one line', async () => {
    expect(await project.run(COMMAND, ['--version'])).toBe(`${MANIFEST.version}\n`);
    expect(await project.run(COMMAND, ['--help'])).toContain('Examples:');
    for (const args of [
      ['deploy'],
      ['dev', '--prot', '1'],
      ['manifest'],
      ['doctor', '--token-url', 'x', '--client-id', 'y'],
    ]) {
      expect(await project.try(COMMAND, args)).toEqual({
        status: 2,
        stdout: '',
        stderr: expect.stringMatching(/^error: .*\n$/),
      });
    }
  });

  it.each([
    ['CommonJS', 'app.cts', 'app.cjs'],
    ['an ES module', 'app.mts', 'app.mjs'],
  ])('the example app compiles and synthesizes as %s, with no bundler', async (_, source, compiled) => {
    project.write(source, EXAMPLE_APP);
    await compile(project, [source]);
    const assets = (await synthesize(project, compiled)).filter((name) => name.startsWith('asset.'));

    const { Resources } = project.read(`${compiled}.out/AcmeLights.template.json`);
    const lambdas = Object.values(Resources).filter(({ Type }) => Type === 'AWS::Lambda::Function');
    expect([lambdas.length, assets.length]).toEqual([4, 4]);
    for (const asset of assets)
      expect(readdirSync(project.path(`${compiled}.out`, asset))).toContain('index.js');
    expect(readdirSync(project.path('node_modules'))).not.toContain('esbuild');
  });

  if (source === 'tarball') {
    it('the code in docs/construct.md compiles and synthesizes', async () => {
      const [example, ...snippets] = blocksOf(page('construct'), 'ts');
      expect(example).toBe(EXAMPLE_APP);
      expect(snippets.length).toBeGreaterThan(0);
      const files = snippets.map((code, index) => {
        project.write(`snippet${index}.mts`, GIVEN + code);
        return `snippet${index}.mts`;
      });
      await compile(project, files);
      for (const file of files) {
        expect(await synthesize(project, file.replace('.mts', '.mjs'))).toContain('Acme.template.json');
      }
    });

    it('the package holds no source, tests or paths of the machine that built it', async () => {
      const installed = project.path('node_modules', MANIFEST.name);
      const files = readdirSync(installed, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map(({ parentPath, name }) => join(parentPath, name));
      expect(files.filter((file) => /(?<!\.d)\.ts$/.test(file) && !file.includes('/examples/'))).toEqual([]);
      expect(files.filter((file) => readFileSync(file, 'utf8').includes(`${CHECKOUT}/`))).toEqual([]);
      expect(readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8')).toMatch(/^undici \d/m);
      expect(
        await project.run(process.execPath, ['--print', `require('${MANIFEST.name}/openapi.json').openapi`]),
      ).toMatch(/^3\.1/);
    });
  }
});
