import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import type { Browser } from 'playwright-core';
import { launchChromium } from '../../../scripts/chromium.ts';
import { playStory } from '../../../simulator/story.ts';
import { ConsoleRig } from '../../support/console.ts';
import { Screen } from './screen.ts';

export const demo = (system) => playStory(system, () => undefined);

/** One browser for the file. A test fails if a page that it opened logs an error. */
export function useConsole() {
  let browser: Browser;
  const [rigs, screens] = [[], []];
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());
  afterEach(closeAll);

  async function closeAll() {
    const shown = screens.splice(0);
    await Promise.all(shown.map((screen) => screen.close()));
    await Promise.all(rigs.splice(0).map((rig) => rig.stop()));
    expect(shown.flatMap(({ troubles }) => troubles)).toEqual([]);
  }

  async function visit(url) {
    const screen = new Screen();
    screens.push(screen);
    return screen.open(browser, url);
  }

  async function open(prepare = undefined, options = {}) {
    const rig = await new ConsoleRig().start(options, prepare);
    rigs.push(rig);
    const screen = await visit(rig.url);
    return { rig, screen, page: screen.page };
  }

  return { open, visit, closeAll };
}
