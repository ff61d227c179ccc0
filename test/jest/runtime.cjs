// Stands in for Jest's module loader, which resolves, reads, compiles and runs every module again for each test file.
// Here a worker does that once for most packages. The project's own modules, and the packages that hold state for the
// whole process, are still run afresh for each file. There is no `jest` object, and so no mocking of modules.
const asyncHooks = require('node:async_hooks');
const { existsSync, readFileSync, statSync } = require('node:fs');
const nodeModule = require('node:module');
const { dirname, join, sep } = require('node:path');
const { fileURLToPath, pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

/** The compilers are large, and slow until V8 has seen them run, so the files of a worker share them. */
const SHARED = new Set(['typescript', 'ts-morph', 'esbuild']);

/** These keep registries of their own. */
const FRESH =
  /node_modules[\\/](?:jest-circus|mongoose8?|typeorm|@mikro-orm|@nestjs[\\/](?:mongoose|graphql|apollo))[\\/]/;

/**
 * Decorators fill the registries of these two, and the bridge changes the first. Nest holds on to both, so after a file
 * that has used them, they and Nest are loaded afresh.
 */
const SPOILS = /^class-(?:transformer|validator)\b/;
const SPOILT = /node_modules[\\/](?:class-transformer|class-validator|@nestjs)[\\/]/;

const kept = Object.create(null);
const storages = new Set();
const scripts = new Map();
const sourceMaps = new Map();
const resolved = new Map();

const isPackage = (path) => path.includes(`${sep}node_modules${sep}`);

const callsImport = (code) => code.includes('import(') && /^(?!\s*(?:\/[/*]|\*)).*\bimport\(/m.test(code);

function packageType(folder) {
  const file = join(folder, 'package.json');
  if (existsSync(file)) return require(file).type;
  return folder === dirname(folder) ? undefined : packageType(dirname(folder));
}

const isEsModule = (path) =>
  path.endsWith('.mjs') || (/\.[jt]s$/.test(path) && packageType(dirname(path)) === 'module');

/** What `import` sees of a CommonJS module: its exports by name, and all of them as the default. */
function namespaceOf(exports) {
  const namespace = Object.create(null, { __esModule: { value: true } });
  namespace.default = exports;
  for (const key of Object.getOwnPropertyNames(exports ?? {}))
    if (!(key in namespace))
      Object.defineProperty(namespace, key, { enumerable: true, get: () => exports[key] });
  return namespace;
}

/** That of the file that is running. A package that is kept may call `require` long after it was loaded. */
let current;

module.exports = class Runtime {
  #modules = Object.create(null);
  #namespaces = new Map();
  #config;
  #environment;
  #resolver;
  #transformer;
  #coverage;
  #testPath;
  #hasSpoilt = false;

  constructor(config, environment, resolver, transformer, _files, coverage, testPath) {
    this.#config = config;
    this.#environment = environment;
    this.#resolver = resolver;
    this.#transformer = transformer;
    this.#coverage = coverage;
    this.#testPath = testPath;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- see `current`
    current = this;
  }

  #resolve(from, name, isImport) {
    if (name.startsWith('file:')) return fileURLToPath(name);
    const key = `${this.#config.displayName.name} ${isImport} ${dirname(from)} ${name}`;
    let path = resolved.get(key);
    if (path === undefined) {
      const conditions = [
        isImport ? 'import' : 'require',
        'default',
        ...this.#environment.exportConditions(),
      ];
      path = this.#resolver.resolveModule(from, name, { conditions });
      resolved.set(key, path);
    }
    return path;
  }

  #compile(path) {
    // In watch mode, a worker outlives changes to the project's files.
    const version = isPackage(path) ? 0 : statSync(path).mtimeMs;
    if (scripts.get(path)?.version === version) return scripts.get(path);
    const isEsm = isEsModule(path);
    let code = readFileSync(path, 'utf8');
    if (isEsm || !isPackage(path) || callsImport(code)) {
      const result = this.#transformer.transform(path, { ...this.#coverage, isForSandbox: true }, code);
      if (result.sourceMapPath) sourceMaps.set(path, result.sourceMapPath);
      code = result.code;
    }
    // The inner function lets a module declare `module` itself, and a test file await at its top level.
    const head = `(function (exports, require, module, __filename, __dirname, __importMeta) { return (${
      path === this.#testPath ? 'async ' : ''
    }function () {${isEsm ? '"use strict";' : ''}\n`;
    const script = new Script(`${head}${code.replace(/^#!.*/, '')}\n}).call(exports); })`, {
      filename: path,
      lineOffset: -1,
    });
    scripts.set(path, { version, isEsm, script });
    return scripts.get(path);
  }

  #load(path) {
    const modules = isPackage(path) && !FRESH.test(path) ? kept : this.#modules;
    if (path in modules) return modules[path];
    const module = { id: path, filename: path, exports: new this.#environment.global.Object() };
    modules[path] = module;
    try {
      if (path.endsWith('.node')) module.exports = require(path);
      else if (path.endsWith('.json'))
        module.exports = this.#environment.global.JSON.parse(readFileSync(path, 'utf8'));
      else this.#run(module);
    } catch (error) {
      Reflect.deleteProperty(modules, path);
      throw error;
    }
    return module;
  }

  #run(module) {
    const { filename } = module;
    const { isEsm, script } = this.#compile(filename);
    const meta = isEsm && { url: pathToFileURL(filename).href, filename, dirname: dirname(filename) };
    module.isEsm = isEsm;
    module.require = this.#requireFrom(filename, isEsm);
    const body = script.runInContext(this.#environment.getVmContext());
    module.finished = body(module.exports, module.require, module, filename, dirname(filename), meta);
  }

  #outside(name) {
    switch (name.replace(/^node:/, '')) {
      case 'process':
        return this.#environment.global.process;
      case 'async_hooks': {
        class AsyncLocalStorage extends asyncHooks.AsyncLocalStorage {
          constructor(...args) {
            super(...args);
            storages.add(new WeakRef(this));
          }
        }
        return { ...asyncHooks, AsyncLocalStorage };
      }
      case 'module':
        return {
          ...nodeModule,
          createRequire: (from) =>
            this.#requireFrom(String(from).startsWith('file:') ? fileURLToPath(from) : from, false),
        };
      default:
        return require(name);
    }
  }

  #requireFrom(from, isImport) {
    const load = (name) => current.#require(from, name, isImport);
    load.resolve = (name) => (nodeModule.isBuiltin(name) ? name : current.#resolve(from, name, false));
    load.cache = {};
    return load;
  }

  #require(from, name, isImport) {
    this.#hasSpoilt ||= SPOILS.test(name) && !isPackage(from) && !from.includes(join('src', 'nest'));
    const { exports, isEsm } =
      nodeModule.isBuiltin(name) || SHARED.has(name)
        ? { exports: this.#outside(name) }
        : this.#load(this.#resolve(from, name, isImport));
    if (isEsm || !isImport) return exports;
    if (!this.#namespaces.has(exports)) this.#namespaces.set(exports, namespaceOf(exports));
    return this.#namespaces.get(exports);
  }

  // The rest is what jest-runner and jest-circus call.

  unstable_shouldLoadAsEsm() {
    return true;
  }

  async unstable_importModule(path) {
    await this.#load(path).finished;
  }

  requireModule(path) {
    return this.#load(path).exports;
  }

  requireInternalModule(path) {
    return this.requireModule(path);
  }

  getSourceMaps() {
    return sourceMaps;
  }

  getAllCoverageInfoCopy() {
    return structuredClone(this.#environment.global.__coverage__);
  }

  setGlobalsForRuntime() {}
  enterTestCode() {}
  leaveTestCode() {}

  teardown() {
    if (this.#hasSpoilt) for (const path in kept) if (SPOILT.test(path)) Reflect.deleteProperty(kept, path);
    // A storage that is left on slows every later promise of the worker. Its next `run` turns it on again.
    for (const storage of storages) storage.deref()?.disable();
  }
};
