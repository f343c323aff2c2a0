import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { DescribeTableCommand, DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DescribeSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import type { Account } from '../../simulator/amazon/accounts.ts';
import { devicePath } from '../../simulator/home/backend.ts';
import { changedIn, LAMP, nameOf, valuesOf } from '../support/customer.ts';
import { Cdk, CHECKOUT, sourceOf } from './support/cdk.ts';
import { HOME_REGION } from './support/maker.ts';
import { startMoto } from './support/moto.ts';
import { attemptsToLeave, requireOnlyLoopback } from './support/network.ts';
import { send, World } from './support/world.ts';

const RELEASE = '87c95ed';
const LAMP_PATH = devicePath('alice', 'lamp');

requireOnlyLoopback();
const folder = mkdtempSync(join(tmpdir(), 'deploy-'));
const cdk = new Cdk(folder);
let stopMoto = () => {};
let expectedAttempts = 0;

beforeAll(async () => {
  stopMoto = await startMoto();
  await cdk.bootstrap();
});
afterEach(() => expect(attemptsToLeave()).toBe(expectedAttempts));
afterAll(() => {
  stopMoto();
  rmSync(folder, { recursive: true, force: true });
});

/** A skill of that name, with a customer in Europe, and the steps that both stories take. */
function useSkill(name) {
  const world = new World();
  let account: Account;
  let failedStep = '';

  afterAll(() => world.stop());

  /** A test that needs the first to have linked the customer. If it fails, it shows what the Lambdas logged meanwhile. */
  function step(title, run) {
    test(title, async () => {
      if (failedStep) throw new Error(`Not run, because this failed: ${failedStep}`);
      const logged = world.lambdas?.lines.length ?? 0;
      try {
        await run();
      } catch (error) {
        if (!account) failedStep = title;
        process.stderr.write(`${world.lambdas?.lines.slice(logged).join('\n') ?? ''}\n`);
        throw error;
      }
    });
  }

  /** Gives the functions that a command invoked. */
  async function switchLamp(directive, powerState) {
    world.lambdas.invoked.length = 0;
    const command = { endpointId: 'lamp', namespace: 'Alexa.PowerController', name: directive };
    const answer = await world.alexa.send(account, command);
    expect(answer.event).toMatchObject({ header: { name: 'Response' } });
    expect(valuesOf(answer.context.properties)).toMatchObject({ powerState });
    return world.lambdas.invoked;
  }

  /** The resync that follows a link by a minute may fall into any step, so a report may say more. */
  async function expectReport(change) {
    await world.drainQueue(`${name}-reporter`);
    const reports = world.events.splice(0).filter((event) => nameOf(event) === 'ChangeReport');
    expect(reports.map(changedIn)).toContainEqual(expect.objectContaining(change));
  }

  const post = async (state) =>
    expect(await world.backend.call('POST', `${LAMP_PATH}/state`, { state })).toMatchObject({ status: 202 });

  async function linkCustomer() {
    expect(await world.backend.call('PUT', LAMP_PATH, LAMP)).toMatchObject({ status: 201 });
    const link = await world.alexa.link(world.login.signIn('alice'), 'EU');
    expect(link.answer.event).toMatchObject({ header: { name: 'AcceptGrant.Response' } });
    account = link.account;
    await world.alexa.discover(account);
    expect([...account.view.devices.keys()]).toEqual(['lamp']);
    await world.drainQueue(`${name}-reporter`);
  }

  function worksForTheCustomer() {
    step('a command from Europe goes through the forwarder to the device', async () => {
      const invoked = await switchLamp('TurnOn', 'ON');
      expect(invoked.slice(0, 2)).toEqual([`eu-west-1 ${name}-directive`, `us-east-1 ${name}-directive`]);
      await expectReport({ powerState: 'ON' });
    });

    step('a posted change reaches Alexa, after a refresh with the stored token', async () => {
      world.lwa.expireAccessTokens(account);
      await post({ brightness: 80 });
      await expectReport({ brightness: 80 });
    });

    step('verify passes every check, in three regions', async () => {
      const verifying = world.verify(cdk.outputsFile, account.makerToken);
      // The resync may fall due meanwhile, and verify would fail a queue that nothing consumes.
      while (!(await Promise.race([verifying, pause(1000)]))) await world.drainQueue(`${name}-reporter`);
      const { status, checks } = await verifying;
      expect(checks.filter((check) => check.status !== 'pass')).toEqual([]);
      expect(checks.filter(({ id }) => id.startsWith('discovery'))).toHaveLength(3);
      expect(status).toBe(0);
    });

    step('no Lambda has logged an error or a secret', () => {
      const { lines } = world.lambdas;
      const secrets = [account.makerToken, world.backend.key, 'Atza|', 'Atzr|'];
      expect(lines.length).toBeGreaterThan(0);
      expect(lines.filter((line) => /\bERROR\b/.test(line))).toEqual([]);
      expect(lines.filter((line) => secrets.some((secret) => line.includes(secret)))).toEqual([]);
    });
  }

  return { world, step, linkCustomer, switchLamp, post, expectReport, worksForTheCustomer };
}

describe(`an upgrade from ${RELEASE}`, () => {
  const { world, step, linkCustomer, switchLamp, post, expectReport, worksForTheCustomer } = useSkill('Acme');
  let release = '';
  let present = '';

  /** The release has no forwarder: its Lambda abroad answers by itself. */
  async function switchByTheRelease(directive, powerState) {
    expect(await switchLamp(directive, powerState)).not.toContain('us-east-1 Acme-directive');
    await expectReport({ powerState });
  }

  step('the release deploys, and a customer links in Europe', async () => {
    release = await cdk.synth({ name: 'Acme', source: await sourceOf(RELEASE, folder) });
    await world.start(await cdk.deploy(release), folder);
    await linkCustomer();
    await switchByTheRelease('TurnOn', 'ON');
  });

  step('the new home stack sends the report that the release left in the queue', async () => {
    await post({ brightness: 20 });
    present = await cdk.synth({ name: 'Acme', source: CHECKOUT });
    await cdk.deploy(present, 'Acme');
    await expectReport({ brightness: 20 });
  });

  step('the old Lambda abroad works until its stack follows', () => switchByTheRelease('TurnOff', 'OFF'));

  step('the stacks abroad follow, and every output stays as it was', async () => {
    expect(await cdk.deploy(present)).toMatchObject(world.outputs);
  });

  worksForTheCustomer();

  step('a rollback, with the stacks abroad first, keeps the customer linked', async () => {
    await cdk.deploy(release, 'Acme-eu-west-1', 'Acme-us-west-2');
    await switchByTheRelease('TurnOff', 'OFF');
    await cdk.deploy(release, 'Acme');
    await switchByTheRelease('TurnOn', 'ON');
  });
});

describe('a new deployment with the production props', () => {
  const { world, step, linkCustomer, worksForTheCustomer } = useSkill('Reviewed');

  step('it deploys, and a customer links in Europe', async () => {
    const assembly = await cdk.synth({ name: 'Reviewed', source: CHECKOUT, production: true });
    await world.start(await cdk.deploy(assembly), folder);
    await linkCustomer();
  });

  step('the deployed resources have the key, the network, tracing and deletion protection', async () => {
    const SecretId = world.output('LwaSecretId');
    const { KmsKeyId } = await send(SecretsManagerClient, new DescribeSecretCommand({ SecretId }));
    expect(KmsKeyId).toMatch(/^arn:aws:kms:us-east-1:/);
    const { Configuration } = await world.lambdas.describe(HOME_REGION, world.output('DirectiveEndpointNA'));
    expect(Configuration.TracingConfig).toEqual({ Mode: 'Active' });
    expect(Configuration.VpcConfig.SubnetIds).toEqual([expect.stringMatching(/^subnet-/)]);
    const TableName = Configuration.Environment.Variables.GRANTS_TABLE;
    const { Table } = await send(DynamoDBClient, new DescribeTableCommand({ TableName }));
    expect(Table).toMatchObject({
      DeletionProtectionEnabled: true,
      SSEDescription: { KMSMasterKeyArn: KmsKeyId },
    });
  });

  worksForTheCustomer();
});

test('a lookup that goes unanswered is counted, as it would be from any process', async () => {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  // Nothing listens on this port in the tests' own namespace.
  await new Promise((resolve) => socket.send('lookup', 53, '127.0.0.1', resolve));
  socket.close();
  expect(attemptsToLeave()).toBe(++expectedAttempts);
});
