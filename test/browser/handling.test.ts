import { expect, test } from '@jest/globals';
import { devicePath } from '../../simulator/home/backend.ts';
import { LAMP } from '../support/customer.ts';
import { demo, useConsole } from './support/use-console.ts';

// The page under real hands: double clicks, held keys, many tabs and a small window.

const { open } = useConsole();
const placesOfCards = (page) =>
  page
    .locator('.card')
    .evaluateAll((cards) =>
      cards.map((card) => [
        card.ariaLabel,
        card.getBoundingClientRect().x,
        card.getBoundingClientRect().y - cards[0].getBoundingClientRect().y,
      ]),
    );

test('a device under an id that another user has replaces theirs only after a question', async () => {
  const { rig, screen, page } = await open((system) =>
    system.backend.call('PUT', devicePath('demo', 'a'), LAMP),
  );
  await rig.call('PUT', devicePath('ben', 'lock-1'), { ...LAMP, friendlyName: 'Bens lamp' });
  const nameOfBens = async () => (await rig.call('GET', devicePath('ben', 'lock-1'))).friendlyName;
  await screen.button('Add a device').click();
  await page.getByLabel('Start from the catalogue').selectOption('lock');
  await page.getByLabel('User id').fill('ben');
  screen.agrees = false;
  await Promise.all([page.waitForEvent('dialog'), screen.button('Add').click()]);
  expect(screen.questions).toEqual(['ben has “Bens lamp” under the id lock-1. Replace it?']);
  expect(await nameOfBens()).toBe('Bens lamp');

  screen.agrees = true;
  await screen.button('Add').click();
  await screen.card('Front door').waitFor();
  expect(await nameOfBens()).toBe('Front door');
});

test("a dialog's error goes when it is mended, and a new device's warnings are shown", async () => {
  const { screen, page } = await open();
  await screen.button('Add a device').click();
  await page.getByLabel('Device JSON').fill(JSON.stringify({ ...LAMP, displayCategories: ['SPACESHIP'] }));
  await screen.button('Add').click();
  await page.getByText('must have 1 to 256 characters').waitFor();
  await page.getByLabel('Device id').fill('ship');
  await page.getByText('must have 1 to 256 characters').waitFor({ state: 'detached' });
  await screen.button('Add').click();
  const remark = page.getByRole('status').filter({ hasText: 'ship is stored, with warnings' });
  expect(await remark.innerText()).toContain('displayCategories');
  await screen.button('Dismiss').click();
  await remark.waitFor({ state: 'detached' });
});

test('a double click on "End the share" ends one share', async () => {
  const { rig, screen, page } = await open();
  for (const memberId of ['ann', 'ben']) await rig.act('share', { userId: 'demo', memberId });
  await screen.sees('ben', page.locator('#household'));
  await screen.button('End the share').first().hover();
  const click = async (clickCount) => {
    await page.mouse.down({ clickCount });
    await page.mouse.up({ clickCount });
  };
  const posts = [];
  page.on('request', (request) => request.method() === 'POST' && posts.push(request.url().split('/').at(-1)));
  await click(1);
  await page.getByRole('listitem', { name: 'ann' }).waitFor({ state: 'detached' });
  await click(2);
  await screen.fault('Gateway down').click();
  await screen.sees('Gateway down: on');
  expect(posts).toEqual(['unshare', 'fault']);
});

test('controls work in each of seven tabs', async () => {
  const { rig, screen, page } = await open((system) =>
    system.backend.call('PUT', devicePath('demo', 'a'), LAMP),
  );
  const tabs = [page];
  while (tabs.length < 7) {
    tabs.push(await page.context().newPage());
    await tabs.at(-1).goto(rig.url);
    await screen.sees('Live', tabs.at(-1));
  }
  for (const [index, tab] of tabs.entries()) {
    await tab.getByLabel('Brightness').fill(String(index + 1));
    for (const each of [tab, page, tabs[6]]) await screen.sees(`${index + 1}%`, each.locator('.stored'));
  }
});

test('at 1366 by 650 the timeline has room, and no status code is clipped', async () => {
  const { rig, screen, page } = await open(demo);
  await page.setViewportSize({ width: 1366, height: 650 });
  for (const memberId of ['ann', 'ben']) {
    await rig.act('share', { userId: 'demo', memberId });
    await rig.act('link', { userId: 'demo', region: 'EU' });
  }
  await rig.call('GET', '/v1/users/demo/a-path-that-is-much-too-long-for-its-line');
  await page.getByRole('heading', { name: /much-too-long/ }).waitFor();
  const { y, height } = await page.locator('#timeline').boundingBox();
  expect(height).toBeGreaterThan(300);
  expect(y + height).toBeLessThanOrEqual(650);
  const clipped = await page
    .locator('.step .outcome')
    .evaluateAll((all) =>
      all.filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.textContent),
    );
  expect(clipped).toEqual([]);
  await screen.button('End the share').last().click();
  await page.getByRole('listitem', { name: 'ben' }).waitFor({ state: 'detached' });
});

test('a held arrow key loses no step, even when patches come late', async () => {
  const { screen, page } = await open(demo);
  // Each patch is held back, so that it shows a value from several keys ago.
  await page.addInitScript(`window.EventSource = class extends EventSource {
    set onmessage(listener) { super.onmessage = (event) => setTimeout(listener, 700, event); }
  }`);
  await page.reload();
  await screen.control('Desk lamp', 'Brightness').focus();
  for (let presses = 0; presses < 40; presses++) {
    await page.keyboard.down('ArrowRight');
    await page.waitForTimeout(presses % 4 === 3 ? 450 : 30);
  }
  await page.keyboard.up('ArrowRight');
  await screen.shows('Desk lamp', 'Brightness', '90%', '90%');
});

test("no card moves for an error, an outage or an announcement, and a card's error goes with its cause", async () => {
  const { rig, screen, page } = await open(demo);
  await page.setViewportSize({ width: 1440, height: 1600 });
  const post = (deviceId, state) => rig.call('POST', `${devicePath('demo', deviceId)}/state`, { state });
  const before = await placesOfCards(page);
  await post('washer-1', { 'Washer.Cycle': 'Done' });
  await post('lamp-1', { connectivity: 'UNREACHABLE' });
  await page.getByText('Alexa announces').waitFor();
  await screen.sees('Offline', screen.card('Desk lamp'));
  await screen.control('Desk lamp', 'Power').click();
  const alert = screen.card('Desk lamp').getByRole('alert');
  await alert.waitFor();
  expect(await placesOfCards(page)).toEqual(before);

  await post('lamp-1', { connectivity: 'OK' });
  await alert.waitFor({ state: 'detached' });
});
