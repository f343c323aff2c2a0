// Runs a test file in the worker's own globals, where runtime.cjs loads it, and puts back what the file changed.
const { AsyncLocalStorage } = require('node:async_hooks');
const { ModuleMocker } = require('jest-mock');

// Before any environment is noted, so that putting one back keeps the offline settings.
require('./offline.cjs');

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
  }

  #restoreMocksAndClock() {
    this.moduleMocker.restoreAllMocks();
    Date.now = this.#before.now;
  }
};
