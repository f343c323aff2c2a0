import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { acceptGrant, discover, toEndpoint } from '../../simulator/amazon/directives.ts';
import { proxyEvent } from '../../simulator/aws/api-gateway.ts';
import { Customer } from '../support/customer.ts';
import { changedIn, LAMP, nameOf, useSystem, valuesOf } from '../support/system.ts';
import { CHECKOUT, Project, SLOW } from './support/projects.ts';

// The npm package `node` is installed outside the checkout, where it would shadow Node in every script.
const NODE = 'node@24.21.0';
const project = new Project();
const node24 = () => project.path('node_modules/node/bin/node');
const rig = useSystem({ engines: true });

beforeAll(async () => {
  project.create();
  await project.install(NODE);
  await project.run('npm', ['--prefix', CHECKOUT, 'run', 'synth', '--', '--output', project.path('cdk.out')]);
}, SLOW);
afterAll(() => rmSync(project.folder, { recursive: true, force: true }));

/** Runs the asset that the template names for a Lambda in a fresh process, against the local system. */
async function invoke(lambda, event) {
  const { Resources } = project.read('cdk.out/AlexaSmartHome.template.json');
  const { Code, Handler, Runtime } = Object.values(Resources).find(
    ({ Properties }) => Properties?.FunctionName === `AlexaSmartHome-${lambda}`,
  ).Properties;
  expect([Runtime, Handler]).toEqual(['nodejs24.x', 'index.handler']);

  const bundle = project.path('cdk.out', `asset.${Code.S3Key.replace('.zip', '')}`, 'index.js');
  const args = [join(import.meta.dirname, 'support/invoke.cjs'), bundle, JSON.stringify(event)];
  const lines = (await project.run(node24(), args, rig.system.lambdas.hostFor(lambda).env))
    .trim()
    .split('\n');
  rig.lines.push(...lines.slice(0, -1));
  return JSON.parse(lines.at(-1));
}

test(
  'the synthesized bundles link, answer a TurnOn and report it under Node 24',
  async () => {
    expect(await project.run(node24(), ['--version'])).toMatch(/^v24\./);
    const { alexa, aws, eventSource, login, lwa } = rig.system;
    const token = login.signIn('alice');
    const alice = new Customer(rig, 'alice', alexa.accounts.add('NA', token));

    const body = Buffer.from(JSON.stringify(LAMP));
    const put = { method: 'PUT', path: alice.path('lamp'), query: new URLSearchParams(), headers: {}, body };
    expect((await invoke('ingest', proxyEvent(put))).statusCode).toBe(201);
    const linked = await invoke('directive', acceptGrant(token, lwa.issueCode(alice.account)));
    expect(nameOf(linked)).toBe('AcceptGrant.Response');
    expect((await invoke('directive', discover(token))).event.payload.endpoints).toHaveLength(1);

    const turnOn = { endpointId: 'lamp', namespace: 'Alexa.PowerController', name: 'TurnOn' };
    const answer = await invoke('directive', toEndpoint(token, turnOn));
    expect([nameOf(answer), valuesOf(answer.context.properties).powerState]).toEqual(['Response', 'ON']);

    await eventSource.deliver(await aws.queue.receive(), (batch) => invoke('reporter', batch));
    expect(rig.accepted.get(alice.account).map(changedIn)).toEqual([{ powerState: 'ON' }]);
    expect(await invoke('admin', { action: 'census' })).toMatchObject({ withWorkingGrant: 1 });
  },
  SLOW,
);
