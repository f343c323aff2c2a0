import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import type { Browser, Page } from 'playwright-core';
import { forEachConcurrently } from '../../lambda/platform/concurrency.ts';
import { launchChromium } from '../../scripts/chromium.ts';
import { devicePath } from '../../simulator/home/backend.ts';
import { SimulatedLogin } from '../../simulator/home/login.ts';
import { playStory } from '../../simulator/story.ts';
import { ConsoleRig } from '../support/console.ts';
import { LAMP } from '../support/customer.ts';
import { TestCloud } from '../support/device-cloud.ts';
import { Screen } from './support/screen.ts';

const demo = (system) => playStory(system, () => undefined);
let browser: Browser;
let rig: ConsoleRig;
let screen: Screen;
let page: Page;

async function open(prepare = undefined, options = {}) {
  rig = await new ConsoleRig().start(options, prepare);
  screen = await new Screen().open(browser, rig.url);
  page = screen.page;
}

async function addDevice(deviceId, json) {
  await page.getByLabel('Device id').fill(deviceId);
  await page.getByLabel('Device JSON').fill(json);
  await screen.button('Add').click();
}

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());
afterEach(async () => {
  await screen.close();
  await rig.stop();
  expect(screen.troubles).toEqual([]);
});

test('a lamp is switched from both sides, and its directive opens, masked, and copies as curl', async () => {
  await open(demo);
  await screen.control('Desk lamp', 'Power').click();
  await screen.shows('Desk lamp', 'Power', 'On', 'On');
  await screen.act('At the device');
  await screen.control('Desk lamp', 'Power').click();
  await screen.shows('Desk lamp', 'Power', 'Off', 'Off');

  await page
    .getByRole('button', { name: /Alexa\s*TurnOn/ })
    .first()
    .click();
  const request = JSON.parse(await page.getByLabel('Request').inputValue());
  expect(request.directive.endpoint).toMatchObject({ endpointId: 'lamp-1', scope: { token: '[masked]' } });
  await screen.button('Copy as curl').click();
  await page.getByText('Copied. The token is now sim:demo').waitFor();
  expect(await page.evaluate('navigator.clipboard.readText()')).toContain(`curl -X POST '${rig.url}/alexa`);
});

test('each kind of control reaches its device, and Alexa hears of it', async () => {
  await open(demo);
  await screen.control('Desk lamp', 'Colour').fill('#3366cc');
  await screen.card('Desk lamp').locator('.believed').getByRole('img', { name: '#3366cc' }).waitFor();
  await screen.control('Kitchen blind', 'Lift').fill('40');
  await screen.shows('Kitchen blind', 'Lift', '40%', '40%');
  await screen.control('Living room TV', 'Channel').fill('5');
  await page.keyboard.press('Enter');
  await screen.shows('Living room TV', 'Channel', '5 SPORT', '5 SPORT');
  await screen.button('Play', screen.card('Living room TV')).click();
  await screen.shows('Living room TV', 'Playback', 'Playing', 'Playing');
  await screen.control('Front door', 'Lock').selectOption('UNLOCKED');
  await screen.shows('Front door', 'Lock', 'Unlocked', 'Unlocked');

  expect(await screen.button('Ring').isDisabled()).toBe(true);
  await screen.act('At the device');
  await screen.control('Back door', 'Contact').click();
  await screen.shows('Back door', 'Contact', 'Open', 'Open');
  await screen.button('Ring').click();
  await screen.sees('Reported', page.locator('.cause', { hasText: 'DoorbellPress' }));
});

test('the views drift apart in a gateway outage, and agree again after it', async () => {
  await open(demo);
  await screen.fault('Gateway down').click();
  await screen.act('At the device');
  await screen.control('Kettle', 'Power').click();
  await screen.shows('Kettle', 'Power', 'On', 'Off');
  await screen.sees('Alexa’s view differs', screen.card('Kettle'));
  await screen.figure('Views agree', '94%');
  await screen.figure('Reports waiting', '1');
  await page.getByText(/next try in \d+ s/).waitFor();

  await screen.fault('Gateway down').click();
  await screen.shows('Kettle', 'Power', 'On', 'On');
  await screen.figure('Views agree', '100%');
  await screen.figure('Reports waiting', '0');
  expect(await screen.card('Kettle').innerText()).not.toContain('differs');
});

test('an identity outage fails a directive, and leaves the link intact', async () => {
  await open(demo);
  await screen.fault('Identity server down').click();
  await page.getByText('which unlinks nobody').waitFor();
  await screen.control('Kettle', 'Power').click();
  expect(await screen.card('Kettle').getByRole('alert').innerText()).toMatch(/^INTERNAL_ERROR/);
  await screen.card('Kettle').getByRole('switch', { checked: false }).waitFor();

  await screen.fault('Identity server down').click();
  await page.getByText('which unlinks nobody').waitFor({ state: 'detached' });
  await screen.control('Kettle', 'Power').click();
  await screen.shows('Kettle', 'Power', 'On', 'On');
  await screen.sees('Active', page.getByRole('listitem', { name: 'Account 1' }));
  await screen.figure('Customers unlinked', '0');
});

test('an empty home refuses a bad device at the field, takes one from the catalogue, and is linked', async () => {
  await open();
  await screen.sees('No devices yet');
  await screen.button('Add a device').click();
  await addDevice('', '{}');
  const reasonAt = async (label) => {
    const field = page.getByLabel(label).and(page.locator('[aria-invalid=true]'));
    return page.locator(`[id="${await field.getAttribute('aria-describedby')}"]`).innerText();
  };
  expect(await reasonAt('Device id')).toContain('must have 1 to 256 characters');
  await addDevice('lamp', JSON.stringify({ ...LAMP, state: { brightness: 101 } }));
  expect(await reasonAt('Device JSON')).toMatch(/^state\.brightness: must be/);
  expect(await screen.accessibilityFaults()).toEqual([]);

  await page.getByLabel('Start from the catalogue').selectOption('lock');
  await screen.button('Add').click();
  await screen.shows('Front door', 'Lock', 'Locked', '–');
  expect(await page.getByRole('radio', { name: 'As Alexa' }).isDisabled()).toBe(true);
  await screen.button('Link an account').click();
  await screen.button('Link').click();
  await screen.shows('Front door', 'Lock', 'Locked', 'Locked');

  await screen.control('Front door', 'Take offline').click();
  await screen.sees('Offline', screen.card('Front door'));
  await screen.control('Front door', 'Remove').click();
  await screen.sees('No devices yet');
});

test('markup in a name or an id shows as text', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  await open(demo);
  await screen.button('Add a device').click();
  await page.getByLabel('User id').fill(markup);
  await addDevice(markup, JSON.stringify({ ...LAMP, friendlyName: markup }));
  await screen.control(markup, 'Power').click();
  await screen.shows(markup, 'Power', 'On', '–');

  expect(await screen.card(markup).getByRole('heading').innerText()).toBe(markup);
  expect(await page.locator('.cause').first().innerText()).toContain(markup);
  expect(await page.getByRole('combobox', { name: 'User' }).inputValue()).toBe(markup);
  expect(await page.locator('img[src=x]').count()).toBe(0);
});

test('it works by keyboard, and a dialog gives the focus back', async () => {
  await open(demo);
  await screen.control('Desk lamp', 'Remove').focus();
  for (const key of ['Tab', 'Space']) await page.keyboard.press(key);
  await screen.shows('Desk lamp', 'Power', 'On', 'On');
  for (const key of ['Tab', ...Array(5).fill('ArrowRight')]) await page.keyboard.press(key);
  await screen.shows('Desk lamp', 'Brightness', '55%', '55%');
  await screen.control('Hall thermostat', 'Target').focus();
  await page.keyboard.press('ArrowUp');
  await screen.shows('Hall thermostat', 'Target', '20.5 °C', '20.5 °C');

  await screen.button('Add a device').press('Enter');
  await page.getByRole('dialog').waitFor();
  await page.keyboard.press('Escape');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  expect(await page.evaluate('document.activeElement.textContent')).toBe('Add a device');
});

test('axe-core finds nothing serious, and nothing overflows, in either theme at either width', async () => {
  await open(demo);
  await screen.fault('Gateway down').click();
  await screen.control('Desk lamp', 'Take offline').click();
  await screen.sees('Offline; Alexa: online', screen.card('Desk lamp'));
  await screen.control('Desk lamp', 'Power').click();
  await screen.card('Desk lamp').getByRole('alert').waitFor();
  for (const width of [1440, 360]) {
    for (const colorScheme of ['light', 'dark']) {
      await page.setViewportSize({ width, height: 900 });
      await page.emulateMedia({ colorScheme });
      expect([width, colorScheme, await screen.accessibilityFaults()]).toEqual([width, colorScheme, []]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width);
    }
  }
  await page.locator('.step').first().click();
  await page.getByLabel('Request').waitFor();
  expect(await screen.accessibilityFaults()).toEqual([]);
});

test('it shows that the runner has gone, and takes up the next one', async () => {
  await open(demo);
  await rig.stop();
  await page.getByRole('alert').filter({ hasText: 'The runner has gone' }).waitFor();
  const putPorch = ({ backend }) =>
    backend.call('PUT', devicePath('demo', 'porch'), { ...LAMP, friendlyName: 'Porch' });
  rig = await new ConsoleRig().start({}, putPorch, Number(new URL(rig.url).port));
  await screen.sees('Live');
  expect(await page.getByRole('article').getByRole('heading').allInnerTexts()).toEqual(['Porch']);
  // The browser itself logs each connection that fails.
  screen.troubles = screen.troubles.filter((line) => !line.startsWith('Failed to load resource'));
});

test("with the maker's own cloud and login it asks for a token, and disables what it cannot do", async () => {
  const [cloud, login] = [new TestCloud(), new SimulatedLogin()];
  await Promise.all([cloud.service.listen(), login.service.listen()]);
  try {
    await open(undefined, {
      webhookUrl: cloud.service.url,
      webhookSecret: cloud.secret,
      identity: { servers: [{ kind: 'introspection', url: login.url }] },
    });
    await rig.call('PUT', devicePath('bea', 'lamp'), LAMP);
    await screen.button('Link an account').click();
    await page.getByLabel('Access token from your login').fill(login.signIn('bea'));
    await screen.button('Link').click();
    await screen.shows('Desk lamp', 'Power', 'Off', 'Off');
    await screen.control('Desk lamp', 'Power').click();
    await screen.shows('Desk lamp', 'Power', 'On', 'On');
    expect(cloud.commands).toMatchObject([{ userId: 'bea', desired: { powerState: 'ON' } }]);

    const off = [
      page.getByRole('radio', { name: 'At the device' }),
      screen.control('Desk lamp', 'Take offline'),
      screen.fault('Device cloud slow'),
      screen.fault('Identity server down'),
    ];
    for (const control of off) expect(await control.isDisabled()).toBe(true);
    await page.getByText('With --device-cloud-url the devices are your own').waitFor();
    await page.getByText('The identity server is your own').waitFor();
  } finally {
    await Promise.all([cloud.service.close(), login.service.close()]);
  }
});

test('with 300 devices, a change to one touches only its card, and the history stays bounded', async () => {
  const ids = Array.from({ length: 300 }, (_, index) => `lamp-${index}`);
  await open(async ({ backend }) => {
    for (const id of ids) await backend.call('PUT', devicePath('demo', id), { ...LAMP, friendlyName: id });
  });
  await screen.button('Link an account').click();
  await screen.button('Link').click();
  await screen.sees('300 of 300 devices');
  await page.getByRole('dialog').waitFor({ state: 'detached' });

  await page.evaluate(`window.touched = new Set();
    new MutationObserver((changes) => {
      for (const { target } of changes) touched.add((target.closest ? target : target.parentNode)?.closest('.card')?.ariaLabel);
    }).observe(document.querySelector('.cards'), { subtree: true, childList: true, attributes: true, characterData: true })`);
  await screen.control('lamp-299', 'Power').click();
  await screen.shows('lamp-299', 'Power', 'On', 'On');
  expect(await page.evaluate('[...touched]')).toEqual(['lamp-299']);

  const dim = (id) => rig.call('POST', `${devicePath('demo', id)}/state`, { state: { brightness: 7 } });
  const flood = forEachConcurrently(ids, dim, 4);
  await page.getByLabel('Find a device').fill('lamp-29');
  await screen.card('lamp-1').waitFor({ state: 'detached' });
  expect(await page.getByRole('article').count()).toBe(11);
  await flood;
  await screen.shows('lamp-299', 'Brightness', '7%', '7%');
  await screen.sees('300 of 300 devices');
  expect(await page.locator('.cause').count()).toBe(100);
});

test('a device is shared, shows in the home of its member, and is taken away', async () => {
  await open(demo);
  await screen.button('Share').click();
  await page.getByLabel('Member’s user id').fill('ben');
  await page.getByLabel('Devices', { exact: true }).selectOption({ label: 'Only Desk lamp' });
  await page.getByRole('dialog').getByRole('button', { name: 'Share', exact: true }).click();
  await screen.button('Show their home').click();
  await page.getByRole('article', { name: 'Desk lamp' }).getByText('Shared by').waitFor();
  expect(await page.getByRole('article').count()).toBe(1);
  await screen.button('End the share').click();
  await page.getByText('No devices yet').waitFor();
});
