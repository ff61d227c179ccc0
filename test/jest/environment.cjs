// Jest's own environment, with three changes:
// - The test files of a worker share one realm, so that packages are loaded and warmed up once. See runtime.cjs.
// - Its global object is an ordinary one. Jest's is a proxy, which makes each use of `Object` or `Math` a call out of V8.
// - It obeys --disallow-code-generation-from-strings, which does not reach new contexts by itself.
const vm = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

const codeGeneration = { strings: !process.execArgv.includes('--disallow-code-generation-from-strings') };

/** The globals in which this package, Jest and the packages that each file loads afresh keep their state. */
const STATE =
  /^Symbol\((?:strict-mapper\.|JEST_STATE|EVENT_HANDLERS|mongoose)|MetadataStorage$|MetadataArgsStorage$|^mikro-orm/;

function newRealm(...args) {
  const { createContext } = vm;
  vm.createContext = () => createContext(vm.constants.DONT_CONTEXTIFY, { codeGeneration });
  try {
    return new TestEnvironment(...args);
  } finally {
    vm.createContext = createContext;
  }
}

let realm;

module.exports = class Environment {
  #globals;

  constructor({ projectConfig, globalConfig }, context) {
    realm ??= newRealm({ globalConfig, projectConfig: { ...projectConfig, globals: {} } }, context);
    this.#globals = projectConfig.globals;
    this.global = Object.assign(realm.global, projectConfig.globals);
    // Each `expect` takes a stack trace, and Jest's 100 frames are slow.
    this.global.Error.stackTraceLimit = 20;
  }

  getVmContext = () => realm.getVmContext();
  exportConditions = () => realm.exportConditions();

  async setup() {}

  async teardown() {
    for (const key of Reflect.ownKeys(this.global))
      if (STATE.test(String(key)) || Object.hasOwn(this.#globals, key))
        Reflect.deleteProperty(this.global, key);
  }
};
