// Runs a test file in the worker's own globals, where runtime.cjs loads it, and puts back what the file changed.
const { AsyncLocalStorage } = require('node:async_hooks');
const { setTimeout: pause } = require('node:timers/promises');
const { setFlagsFromString } = require('node:v8');
const { ModuleMocker } = require('jest-mock');

// Before any environment is noted, so that putting one back keeps the offline settings.
require('./offline.cjs');

// Most code here runs too briefly to repay its optimization. Later versions of Node lack this flag.
if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=500000');

// A storage that a package leaves running, as oidc-provider does, slows down every later promise in the worker.
const storages = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  storages.add(this);
  return run.apply(this, args);
};

module.exports = class Environment {
  global = globalThis;
  moduleMocker = new ModuleMocker(globalThis);
  #before = { console, now: Date.now, exit: process.exit, env: { ...process.env }, folder: process.cwd() };

  #checksHandles;

  constructor({ globalConfig }) {
    // Outside a worker, Jest's own timers cannot be told from the file's. Where a name pattern skips all of a
    // file's tests, its `afterAll` hooks do not run.
    this.#checksHandles = Boolean(process.send) && !globalConfig.testNamePattern;
  }

  async setup() {
    // Jest asks for 100 frames, and maps each to its source. CDK reads a stack trace for every token.
    Error.stackTraceLimit = 12;
  }

  getVmContext() {
    return null;
  }

  // Jest times the file before it calls `teardown`, so the clock must be put back earlier.
  handleTestEvent({ name }) {
    if (name === 'run_finish') this.#restoreMocksAndClock();
  }

  async teardown() {
    const { console, exit, env, folder } = this.#before;
    this.#restoreMocksAndClock();
    globalThis.console = console;
    process.exit = exit;
    process.chdir(folder);
    for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
    Object.assign(process.env, env);
    for (const storage of storages) storage.disable();
    storages.clear();
    if (this.#checksHandles) await requireNothingOpen();
  }

  #restoreMocksAndClock() {
    this.moduleMocker.restoreAllMocks();
    Date.now = this.#before.now;
  }
};

let reported = 0;

/** What a file leaves open would keep the worker from exiting, and Jest's warning would not name the file. */
async function requireNothingOpen() {
  const open = () => process.getActiveResourcesInfo().filter((kind) => /^(Timeout|TCP|Process)/.test(kind));
  for (let waited = 0; waited < 500 && open().length > reported; waited += 10) await pause(10);
  const [left, before] = [open(), reported];
  reported = left.length;
  if (left.length > before) throw new Error(`The test file left open: ${left.join(', ')}`);
}
