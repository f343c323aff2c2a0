import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { readAppSettings } from '../../lib/app/context-settings.ts';
import { LWA_CLIENT } from '../../simulator/amazon/lwa.ts';
import { newApp, scratch, variant } from '../lib/support/apps.ts';
import { monitored } from '../lib/support/monitored.ts';
import { LAMP } from '../support/customer.ts';
import { blocksOf, page } from '../support/markdown.ts';
import { Rig } from '../support/rig.ts';
import { commandsUnder, runCommands } from './support/shell.ts';

const PAGES = ['construct', 'going-live', 'runbook'];

export function deploymentDocsSuite() {
  describe('the docs', () => {
    it('have a runbook entry with commands for each alarm, and for no other', () => {
      const alarms = [
        ...new Set(
          [variant('IoT'), monitored()]
            .flatMap(({ home }) => home.all('CloudWatch::Alarm'))
            .map(({ AlarmName }) => AlarmName.replace('Acme-', '')),
        ),
      ];
      const [aboutAlarms] = page('runbook').split('\n## Rotating secrets');
      const entries = [...aboutAlarms.matchAll(/^### (\w+)$/gm)].map(([, name]) => name);
      expect(entries.sort()).toEqual(alarms.sort());
      expect(alarms.filter((name) => commandsUnder('runbook', name).length === 0)).toEqual([]);
    });

    it('search the logs only for what the handlers write', () => {
      const source = readdirSync('lambda', { recursive: true })
        .filter((file) => file.endsWith('.ts'))
        .map((file) => readFileSync(join('lambda', file), 'utf8'))
        .join();
      const searches = [...page('runbook').matchAll(/^logs \w+ (?:'(.+)'|([A-Z_]+))/gm)].map(
        ([, a, b]) => a ?? b,
      );
      expect(searches.length).toBeGreaterThan(10);
      // Lambda's own report of a crash or a timeout.
      expect(searches.filter((text) => text !== 'Status: ' && !source.includes(text))).toEqual([]);
    });

    it.each(PAGES)('have well-formed commands in %s.md', (name) => {
      const { stderr } = spawnSync('bash', ['-n', '-c', blocksOf(page(name), 'sh').join('\n')], {
        encoding: 'utf8',
      });
      expect(stderr).toBe('');
    });

    it('deploy the checkout with settings that it takes', () => {
      const [command] = commandsUnder('construct', 'Deploying from a checkout');
      const context = Object.fromEntries(
        [...command.matchAll(/-c (\w+)=(\S+)/g)].map(([, key, value]) => [key, value]),
      );
      expect(readAppSettings(newApp(context))).toMatchObject(context);
    });
  });

  describe("the docs' commands, with the local system's secrets behind a stand-in for the AWS CLI", () => {
    const rig = new Rig();
    const API_AUTH = { kind: 'apiKey', secretId: 'api-key' };
    beforeAll(() =>
      rig.start({ settings: { API_AUTH }, secrets: { 'api-key': '{"current": "first-key"}' } }),
    );
    afterAll(() => rig.stop());

    const PREFIX = 'AcmeLights/';

    async function shell(blocks, { env = {}, messages = [] } = {}) {
      const { aws, lambdas } = rig.system;
      const secrets = Object.fromEntries([...aws.secrets].map(([id, value]) => [PREFIX + id, value]));
      const state = await runCommands(blocks, { secrets, messages, invoked: [] }, env);
      for (const [id, value] of Object.entries(state.secrets))
        aws.secrets.set(id.slice(PREFIX.length), value);
      lambdas.redeploy();
      return state;
    }

    const currentKey = () => JSON.parse(rig.system.aws.secrets.get('api-key')).current;
    const call = async (key, method, path, body) =>
      (await rig.api(method, path, body, { 'x-api-key': key })).status;

    it('store the Send Alexa Events pair', async () => {
      rig.system.aws.secrets.set('lwa', '{"clientId": "not-set", "clientSecret": "x"}');
      const [store] = commandsUnder('going-live', '3. Store the Send Alexa Events pair');
      const typed = `printf '%s\\n' "$ID" "$SECRET" | {\n${store}}`;
      await shell([typed], { env: { ID: LWA_CLIENT.clientId, SECRET: LWA_CLIENT.clientSecret } });
      expect(JSON.parse(rig.system.aws.secrets.get('lwa'))).toEqual(LWA_CLIENT);
    });

    it('add a lamp and report its state', async () => {
      const alice = await rig.customer({ userId: 'alice' });
      const steps = ['5. Connect your backend', '6. Add a user and a lamp', '7. Link, and speak'];
      const [home] = variant('API key, in Frankfurt').stacks;
      const outputs = { ...home.outputs, SkillStateApiUrl: rig.system.api.url };
      expect(Object.keys(outputs)).toEqual(Object.keys(home.outputs));
      writeFileSync(join(scratch, 'cdk-outputs.json'), JSON.stringify({ AcmeLights: outputs }));
      const variables = commandsUnder('going-live', '2. Deploy').at(-1);
      const commands = steps.flatMap((step) => commandsUnder('going-live', step)).join('');
      const { stdout } = await shell([
        `cd '${scratch}'\n${variables}cd "$OLDPWD"; echo "$SKILL_ID"`,
        `echo alice | {\n${commands}}`,
      ]);
      expect(stdout).toMatch(/^amzn1\.ask\.skill\./);
      expect(stdout).toMatch(/"friendlyName":"Lamp".*"linked":true.*"changeId"/s);
      expect((await alice.discover()).event.payload.endpoints).toMatchObject([{ endpointId: 'lamp-0001' }]);
    });

    it('add a key to the ring, and an old grant goes on reporting', async () => {
      const bob = await rig.customer({ userId: 'bob' });
      const before = JSON.parse(rig.system.aws.secrets.get('key-ring'));
      await shell(commandsUnder('runbook', 'The key ring').slice(0, 1));
      const after = JSON.parse(rig.system.aws.secrets.get('key-ring'));

      expect([after.k1, after.current === 'k1']).toEqual([before.k1, false]);
      await rig.customer({ userId: 'sealed-with-the-new-key' });
      await call(currentKey(), 'PUT', bob.path('lamp'), LAMP);
      expect(await bob.reports()).toHaveLength(1);
    });

    it('write no ring when the old one cannot be read', async () => {
      const { secrets } = await shell(['NAME=Misspelt', commandsUnder('runbook', 'The key ring')[0]]);
      expect(Object.keys(secrets)).not.toContain('Misspelt/key-ring');
    });

    it('rotate the API key in two steps', async () => {
      const [add, end] = commandsUnder('runbook', 'The API key');
      const old = currentKey();
      const statuses = () =>
        Promise.all([old, currentKey()].map((key) => call(key, 'GET', '/v1/users/alice')));
      await shell([add]);
      expect(await statuses()).toEqual([200, 200]);
      await shell([end]);
      expect(await statuses()).toEqual([401, 200]);
    });

    it('wait until an instance that has just read the old API key takes the new one', async () => {
      const { aws, lambdas } = rig.system;
      lambdas.redeploy();
      await call(currentKey(), 'GET', '/v1/users/alice');
      const [add] = commandsUnder('runbook', 'The API key');
      const state = { secrets: { [`${PREFIX}api-key`]: aws.secrets.get('api-key') } };
      const { stdout, secrets } = await runCommands(['sleep() { echo "slept $1"; }', add], state);
      aws.secrets.set('api-key', secrets[`${PREFIX}api-key`]);
      rig.clock.advance(1000 * Number(/slept (\d+)/.exec(stdout)?.[1] ?? 0));
      expect(await call(currentKey(), 'GET', '/v1/users/alice')).toBe(200);
    });

    it('rotate the webhook secret', async () => {
      const carol = await rig.customer({ userId: 'carol' });
      await call(currentKey(), 'PUT', carol.path('lamp'), LAMP);
      const { secrets } = await shell(commandsUnder('runbook', 'The webhook secret'));
      expect(secrets[`${PREFIX}webhook`]).not.toBe(rig.cloud.secret);
      rig.cloud.secret = secrets[`${PREFIX}webhook`];
      expect((await carol.say('lamp', 'PowerController.TurnOn')).event.header.name).toBe('Response');
    });

    it('replay IoT messages, and keep the one that still fails', async () => {
      const payloads = [{ iotTopic: 'alexa/a "b" $c\\/lamp/state' }, { fails: true }];
      const messages = payloads.map((requestPayload, index) => ({
        ReceiptHandle: `receipt+/${index}`,
        Body: JSON.stringify({ requestPayload }),
      }));
      const after = await shell(commandsUnder('runbook', 'IotMessagesFailed').slice(1), { messages });
      expect([after.invoked, after.messages]).toEqual([payloads, messages.slice(1)]);
    });
  });
}
