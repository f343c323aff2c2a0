// Takes the place of Jest's module loader, which would load and warm up every package again for each test file.
// Here a worker loads the packages and the product once. Only the files of test/ are new for each test file.
const asyncHooks = require('node:async_hooks');
const { dirname, join, resolve, sep } = require('node:path');
const { pathToFileURL } = require('node:url');
const { SourceTextModule, SyntheticModule } = require('node:vm');

const TESTS = join(__dirname, '..') + sep;
const AS_ES_MODULE = { supportsStaticESM: true, supportsDynamicImport: true, supportsTopLevelAwait: true };

const sharedModules = new Map();
const sourceMaps = new Map();
/** The runtime of the test file that is running. A shared module outlives the one that loaded it. */
let current;
/** Node cannot link two graphs at once if they have a module in common. */
let linking = Promise.resolve();

module.exports = class Runtime {
  #ownModules = new Map();
  #transformer;
  #jest;

  constructor(_config, environment, _resolver, transformer) {
    this.#transformer = transformer;
    this.#jest = environment.moduleMocker;
    current = this;
  }

  /** Jest asks this way for jest-circus, which collects the tests in its module and its handlers in a global. */
  requireInternalModule(path) {
    delete require.cache[path];
    delete globalThis[Symbol.for('EVENT_HANDLERS')];
    const storage = Object.getOwnPropertyDescriptor(asyncHooks, 'AsyncLocalStorage');
    Object.defineProperty(asyncHooks, 'AsyncLocalStorage', { value: RunningTest });
    const circus = require(path);
    Object.defineProperty(asyncHooks, 'AsyncLocalStorage', storage);
    return circus;
  }

  requireModule(path) {
    return require(path);
  }

  setGlobalsForRuntime(globals) {
    this.#ownModules.set('@jest/globals', moduleOf({ ...globals, jest: this.#jest }));
  }

  unstable_shouldLoadAsEsm(path) {
    return path.endsWith('.ts');
  }

  async unstable_importModule(specifier, importer = undefined, extra = undefined) {
    const module = await this.#find(specifier, importer, extra);
    const linked = linking.then(
      () => module.status === 'unlinked' && module.link((...args) => this.#find(...args)),
    );
    // A failure leaves modules half linked, which would hide its cause from the next test file.
    linking = linked.catch(() => sharedModules.clear());
    await linked;
    await module.evaluate();
    return module;
  }

  getSourceMaps() {
    return sourceMaps;
  }

  getAllCoverageInfoCopy() {}
  enterTestCode() {}
  leaveTestCode() {}
  teardown() {}

  #find(specifier, importer, { attributes = {} } = {}) {
    const id = specifier.startsWith('.') ? resolve(dirname(importer.identifier), specifier) : specifier;
    const modules = id.startsWith(TESTS) || this.#ownModules.has(id) ? this.#ownModules : sharedModules;
    if (!modules.has(id))
      modules.set(
        id,
        id.endsWith('.ts') ? this.#compile(id) : import(id, { with: attributes }).then(moduleOf),
      );
    return modules.get(id);
  }

  #compile(filename) {
    const { code, sourceMapPath } = this.#transformer.transform(filename, AS_ES_MODULE);
    sourceMaps.set(filename, sourceMapPath);
    return new SourceTextModule(code, {
      identifier: filename,
      initializeImportMeta: (meta) =>
        Object.assign(meta, { url: pathToFileURL(filename).href, filename, dirname: dirname(filename) }),
      importModuleDynamically: (specifier, importer, attributes) =>
        current.unstable_importModule(specifier, importer, { attributes }),
    });
  }
};

/** Tells jest-circus which test an uncaught error fails. Its own AsyncLocalStorage would slow down every promise. */
class RunningTest {
  #store;

  getStore() {
    return this.#store;
  }

  async run(store, callback) {
    const outer = this.#store;
    this.#store = store;
    try {
      return await callback();
    } finally {
      this.#store = outer;
    }
  }
}

function moduleOf(exports) {
  const names = Object.keys(exports);
  return new SyntheticModule(names, function () {
    for (const name of names) this.setExport(name, exports[name]);
  });
}
