import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, test } from '@jest/globals';
import { devicePath } from '../../simulator/home/backend.ts';
import { SimulatedLogin } from '../../simulator/home/login.ts';
import { TestClock } from '../support/clock.ts';
import { LAMP } from '../support/customer.ts';
import { until } from '../support/rig.ts';
import { demo, useConsole } from './support/use-console.ts';

// What the page says must be what happened.

const { open, visit, closeAll } = useConsole();
const scratch = mkdtempSync(join(tmpdir(), 'console-'));
afterAll(() => rmSync(scratch, { recursive: true }));

test('a deferred command that fails, and a batch with a refused change, show as failures with their reasons', async () => {
  const { rig, screen } = await open(demo);
  const changes = [7, 700].map((brightness) => ({
    userId: 'demo',
    deviceId: 'lamp-1',
    state: { brightness },
  }));
  await rig.call('POST', '/v1/state', { changes });
  await screen.shows('Desk lamp', 'Brightness', '7%', '7%');
  expect(await screen.cause('Batch of 2').locator('.badge.bad').innerText()).toBe('1 of 2 refused');
  expect(await screen.cause('Batch of 2').locator('.reason').innerText()).toMatch(/^lamp-1: .*brightness/);

  let commandId = '';
  rig.system.home.service.interceptor = ({ body }) => {
    commandId = JSON.parse(body).id;
    return { status: 202 };
  };
  await screen.control('Front door', 'Lock').selectOption('UNLOCKED');
  await screen.sees('No outcome yet', screen.cause('Unlock'));
  const error = { type: 'HARDWARE_MALFUNCTION', message: 'The bolt is stuck.' };
  await rig.call('POST', `${devicePath('demo', 'lock-1')}/commands/${commandId}`, { error });
  await screen.sees('ErrorResponse', screen.cause('Unlock'));
  expect(await screen.cause('Unlock').locator('.badge.bad').innerText()).toBe(error.type);
  await screen.sees('HARDWARE_MALFUNCTION: The bolt is stuck.', screen.cause('Unlock'));
});

test("a deferred command's card shows how it has ended", async () => {
  const { rig, screen } = await open(demo);
  const [lock, card] = [devicePath('demo', 'lock-1'), screen.card('Front door')];
  let commandId = '';
  rig.system.home.service.interceptor = ({ body }) => {
    commandId = JSON.parse(body).id;
    return { status: 202 };
  };
  const end = (outcome) => rig.call('POST', `${lock}/commands/${commandId}`, outcome);
  async function defer(value) {
    await screen.control('Front door', 'Lock').selectOption(value);
    await card.getByText('Deferred').waitFor();
  }
  await defer('UNLOCKED');
  await end({});
  await screen.shows('Front door', 'Lock', 'Unlocked', 'Unlocked');
  await card.locator('.remark').waitFor({ state: 'detached' });

  await defer('LOCKED');
  await rig.call('POST', `${lock}/state`, { state: { connectivity: 'UNREACHABLE' } });
  await screen.sees('Offline', card);
  await end({ error: { type: 'HARDWARE_MALFUNCTION', message: 'The bolt is stuck.' } });
  await card.getByRole('alert').getByText('The bolt is stuck.').waitFor({ timeout: 10_000 });

  await rig.call('POST', `${lock}/state`, { state: { connectivity: 'OK' } });
  await card.locator('.remark').waitFor({ state: 'detached' });
  await defer('LOCKED');
  await end({ state: { lockState: 'JAMMED' } });
  await card.getByRole('alert').getByText('The lock is jammed.').waitFor();

  rig.system.home.service.interceptor = () => ({ status: 200, body: '{"state":{"lockState":"JAMMED"}}' });
  await screen.button('Dismiss', card).click();
  await screen.control('Front door', 'Lock').selectOption('UNLOCKED');
  await card.getByRole('alert').getByText('The lock is jammed.').waitFor();
});

test('a reason that only the log has is shown with its directive', async () => {
  const { screen } = await open(demo);
  await screen.fault('Identity server down').click();
  await screen.page.getByText('which unlinks nobody').waitFor();
  await screen.control('Kettle', 'Power').click();
  await screen.cause('TurnOn').locator('.reason', { hasText: '503' }).first().waitFor();
});

test('reports that wait in the table are counted', async () => {
  const clock = new TestClock();
  const { rig, screen } = await open(undefined, { clock });
  const lamps = ['a', 'b'].map((id) => devicePath('demo', id));
  for (const path of lamps) await rig.call('PUT', path, LAMP);
  await rig.act('link', { userId: 'demo', region: 'NA' });
  await rig.act('fault', { id: 'gateway-down', isOn: true });
  for (const path of lamps) await rig.call('POST', `${path}/state`, { state: { powerState: 'ON' } });
  // A report moves to the table once it has failed for a minute.
  await screen.page.getByText(/next try in \d+ s/).waitFor();
  await rig.advance(clock, 61_000);
  await screen.sees('2 in the table');
  await screen.figure('Reports waiting', '2');
});

test('a share, which resends old changes, leaves "Change to report" as it was', async () => {
  const clock = new TestClock();
  const { rig, screen, page } = await open(demo, { clock });
  const tile = page.locator('.tile', { hasText: 'Change to report' });
  await rig.act('link', { userId: 'ben', region: 'NA' });
  await tile.getByText('median').waitFor();
  const before = await tile.innerText();
  await rig.passAndEmpty(clock, 600_000);

  const events = [];
  rig.system.gateway.onEvent((_account, { event }) => events.push(event.header.name));
  await rig.act('share', { userId: 'demo', memberId: 'ben', deviceIds: ['lamp-1'] });
  await until(() => events.includes('ChangeReport'));
  await rig.settled();
  await rig.act('fault', { id: 'cloud-slow', isOn: true });
  await screen.sees('Device cloud slow: on');
  expect(await tile.innerText()).toBe(before);
  await screen.sees('ChangeReport', screen.cause('PUT member'));
});

test('a restart with --data-dir shows the same home', async () => {
  const flags = ['dev', '--port', '0', '--data-dir', join(scratch, 'demo')];
  async function withRunner(look) {
    const child = spawn(process.execPath, ['--import', 'tsx', 'bin/cli.ts', ...flags]);
    const exited = once(child, 'exit');
    let output = '';
    try {
      for await (const chunk of child.stdout.iterator({ destroyOnReturn: false })) {
        output += chunk;
        if (output.includes('Ctrl-C')) break;
      }
      await look(await visit(/Ready at (\S+)\./.exec(output)[1]));
      await closeAll();
    } finally {
      child.kill('SIGINT');
      await exited;
    }
  }
  await withRunner(async (screen) => {
    await screen.control('Desk lamp', 'Power').click();
    await screen.control('Kettle', 'Remove').click();
    await screen.sees('16 of 16 devices');
    await screen.shows('Desk lamp', 'Power', 'On', 'On');
    await screen.button('Disable the skill').click();
    await screen.page.getByText('The customer disabled the skill').waitFor();
  });
  await withRunner(async (screen) => {
    expect(await screen.page.getByRole('article').count()).toBe(16);
    expect(await screen.page.getByRole('listitem', { name: /^Account/ }).count()).toBe(1);
    await screen.shows('Desk lamp', 'Power', 'On', '–');
  });
});

test("after a restart with the maker's own login, Alexa still knows the devices", async () => {
  const login = new SimulatedLogin();
  await login.service.listen();
  const options = {
    dataDir: join(scratch, 'own'),
    identity: { servers: [{ kind: 'introspection', url: login.url }] },
  };
  try {
    const { rig } = await open(undefined, options);
    await rig.call('PUT', devicePath('bea', 'lamp'), LAMP);
    await rig.act('link', { token: login.signIn('bea'), region: 'NA' });
    await closeAll();
  } finally {
    await login.service.close();
  }
  const { screen } = await open(undefined, options);
  await screen.shows('Desk lamp', 'Power', 'Off', 'Off');
  await screen.sees('1 of 1 device');
});

test('the oven and the washer follow their settings, from either side', async () => {
  const clock = new TestClock();
  const { rig, screen } = await open(demo, { clock });
  const passes = async (device, label, value) => {
    clock.advance(5000);
    await screen.shows(device, label, value, value);
  };
  await screen.control('Oven', 'Mode').selectOption('BAKE');
  await screen.shows('Oven', 'Mode', 'Bake', 'Bake');
  await passes('Oven', 'Inside', '180 °C');
  await screen.control('Oven', 'Target').fill('220');
  await screen.page.keyboard.press('Enter');
  await screen.shows('Oven', 'Target', '220 °C', '220 °C');
  await screen.control('Oven', 'Mode').selectOption('OFF');
  await screen.shows('Oven', 'Mode', 'Off', 'Off');
  await passes('Oven', 'Inside', '21 °C');
  await screen.control('Oven', 'Minutes').fill('10');
  await screen.page.keyboard.press('Enter');
  await screen.shows('Oven', 'Minutes', '10 min', '10 min');
  await passes('Oven', 'Inside', '220 °C');

  await screen.act('At the device');
  await screen.control('Washer', 'Power').click();
  await passes('Washer', 'Wash cycle', 'Done');
  const set = (key, value) =>
    rig.act('set', { userId: 'demo', deviceId: 'washer-1', side: 'device', key, value });
  await set('Washer.Cycle', 'Washing');
  await set('powerState', false);
  await screen.control('Oven', 'Mode').selectOption('OFF');
  await screen.shows('Oven', 'Mode', 'Off', 'Off');
  await passes('Oven', 'Inside', '21 °C');
  await screen.shows('Washer', 'Wash cycle', 'Idle', 'Idle');
});

test('a curl line works as pasted, or says what to fill in', async () => {
  const { rig, screen, page } = await open(demo);
  async function copy(step) {
    await page.getByRole('button', { name: step }).first().click();
    await screen.button('Copy as curl').click();
    const note = await page.getByRole('status').filter({ hasText: 'Copied.' }).innerText();
    await screen.button('Close').click();
    return { note, line: await page.evaluate('navigator.clipboard.readText()') };
  }
  await rig.call('GET', '/v1/users/demo/devices?limit=1');
  const { line } = await copy(/GET \/v1\/users\/demo\/devices/);
  const { stdout } = await promisify(execFile)('sh', ['-c', line]);
  expect(JSON.parse(stdout)).toEqual(await rig.call('GET', '/v1/users/demo/devices?limit=1'));

  await rig.call('PUT', devicePath('demo', 'odd'), {
    ...LAMP,
    description: 'See rtsp://me:pw@camera.example',
  });
  await screen.card('Desk lamp').nth(1).waitFor();
  expect((await copy(/PUT device/)).note).toContain('Fill in each [masked].');
});

test('a sixth link shows which account was evicted, and no other is renumbered', async () => {
  const { rig, screen, page } = await open((system) =>
    system.backend.call('PUT', devicePath('demo', 'a'), LAMP),
  );
  const account = (number) => page.getByRole('listitem', { name: `Account ${number}` });
  for (const [index, region] of ['NA', 'EU', 'NA', 'NA', 'NA', 'FE'].entries()) {
    await rig.act('link', { userId: 'demo', region });
    await screen.sees(region, account(index + 1));
  }
  await screen.sees('Evicted', account(1));
  await rig.settled();
  await screen.sees('EU', account(2));
  await screen.sees('evicted', screen.cause('Grant ended'));
});
