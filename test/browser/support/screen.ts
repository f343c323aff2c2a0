import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** The console in a browser, found as a person finds things: by role and label. */
export class Screen {
  /** Errors in the page's log, uncaught ones, alerts, and requests to any other site. */
  troubles = [];
  /** What the page has asked to have confirmed, and whether the answer is yes. */
  questions = [];
  agrees = true;

  async open(browser, url) {
    const context = await browser.newContext({
      viewport: { width: 1440, height: 900 },
      permissions: ['clipboard-read', 'clipboard-write'],
      reducedMotion: 'reduce',
    });
    this.page = await context.newPage();
    this.page.setDefaultTimeout(60_000);
    this.page.on('console', (line) => line.type() === 'error' && this.troubles.push(line.text()));
    this.page.on('pageerror', (error) => this.troubles.push(error.message));
    this.page.on('request', (request) => request.url().startsWith(url) || this.troubles.push(request.url()));
    this.page.on('dialog', (dialog) => {
      if (dialog.type() !== 'confirm') this.troubles.push(`${dialog.type()}: ${dialog.message()}`);
      this.questions.push(dialog.message());
      return this.agrees ? dialog.accept() : dialog.dismiss();
    });
    await this.page.goto(url);
    await this.sees('Live');
    return this;
  }

  close() {
    return this.page.context().close();
  }

  sees(text, within = this.page) {
    return within.getByText(text, { exact: true }).first().waitFor();
  }

  button(name, within = this.page) {
    return within.getByRole('button', { name, exact: true });
  }

  card(name) {
    return this.page.getByRole('article', { name, exact: true });
  }

  control(device, label) {
    return this.card(device).getByLabel(label, { exact: true });
  }

  act(side) {
    return this.page.getByRole('radio', { name: side }).check();
  }

  fault(name) {
    return this.page.getByRole('switch', { name });
  }

  /** Waits until a property's row shows these two values. */
  shows(device, label, stored, believed) {
    const cell = (selector, text) => ({ has: this.page.locator(selector).getByText(text, { exact: true }) });
    return this.card(device)
      .locator('tr')
      .filter(cell('th', label))
      .filter(cell('.stored', stored))
      .filter(cell('.believed', believed))
      .waitFor();
  }

  cause(title) {
    return this.page
      .locator('.cause', { has: this.page.getByRole('heading', { name: title, exact: true }) })
      .first();
  }

  figure(label, value) {
    return this.sees(value, this.page.locator('.tile', { hasText: label }).locator('.figure'));
  }

  /** What axe-core finds serious or critical. */
  async accessibilityFaults() {
    await this.page.evaluate(AXE);
    const { violations } = await this.page.evaluate('axe.run()');
    return violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
  }
}
