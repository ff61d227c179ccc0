// Builds dist. tsc compiles each file, and Rollup joins them, since Node loads a few large modules much faster than many small ones.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import { rollup } from 'rollup';

const COMPILED = 'build/compiled';
const ENTRIES = ['core', 'nest', 'mongo', 'mongoose', 'class-transformer'].map((folder) => `${folder}/index`);
/** It is CommonJS in both builds, so it stays a file of its own. */
const DRIVER_LOADER = 'mongo/driver/load-driver.cjs';

for (const folder of ['dist', COMPILED]) rmSync(folder, { recursive: true, force: true });
const tsc = (...args) =>
  execFileSync(
    process.execPath,
    [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json', ...args],
    { stdio: 'inherit' },
  );
tsc('--emitDeclarationOnly');
// Comments stay in the declarations and the source maps. In the code they would only slow each import.
tsc(
  '--outDir',
  COMPILED,
  '--declaration',
  'false',
  '--noCheck',
  '--removeComments',
  '--sourceMap',
  '--inlineSources',
);
rmSync('dist/esm/cli', { recursive: true });
cpSync('dist/esm', 'dist/cjs', { recursive: true });
writeFileSync('dist/cjs/package.json', JSON.stringify({ type: 'commonjs' }));

const isInCore = (path) => path.startsWith(resolve(COMPILED, 'core'));
const withoutMapComment = (path) => readFileSync(path, 'utf8').replace(/^\/\/# sourceMappingURL=.*$/m, '');

/** Lets the maps lead back to the TypeScript source. */
const compiledFiles = {
  name: 'compiled-files',
  load: (path) =>
    existsSync(`${path}.map`)
      ? { code: withoutMapComment(path), map: readFileSync(`${path}.map`, 'utf8') }
      : null,
};

/** A bundler takes each of these for a possible side effect, as even a spread or a member may run a getter. */
const MAY_HAVE_EFFECT = /^(?:(?:Call|New|Member|TaggedTemplate)Expression|SpreadElement|TemplateElement)$/;

/** Whether a bundler would keep this expression even if nothing used its value. */
function mayHaveEffect(node) {
  if (typeof node !== 'object' || node === null || /Function|Class/.test(node.type ?? '')) return false;
  return MAY_HAVE_EFFECT.test(node.type ?? '') || Object.values(node).some(mayHaveEffect);
}

/** The text to put into a constant's value, by position, to mark it as pure. Only a call can be marked. */
function marksFor(value) {
  if (!mayHaveEffect(value)) return [];
  const isSimpleCall =
    /^(?:Call|New)Expression$/.test(value.type) &&
    value.callee.type === 'Identifier' &&
    !mayHaveEffect(value.arguments);
  if (isSimpleCall) return [[value.start, '/*#__PURE__*/']];
  return [
    [value.start, '/*#__PURE__*/(() => ('],
    [value.end, '))()'],
  ];
}

/** A constant of the core does nothing but make its value. Saying so lets an app's bundler drop those that it does not use. */
const pureConstants = {
  name: 'pure-constants',
  transform(code, path) {
    if (!isInCore(path)) return null;
    const marks = this.parse(code)
      .body.map((statement) => statement.declaration ?? statement)
      .filter(({ kind }) => kind === 'const')
      .flatMap(({ declarations }) => declarations.flatMap(({ init }) => marksFor(init)));
    // No line moves, so the source map still holds.
    return {
      code: marks.reduceRight((text, [at, mark]) => text.slice(0, at) + mark + text.slice(at), code),
      map: null,
    };
  },
};

/** One character beyond ASCII makes V8 decode a whole file the slow way, and keep it in twice the memory. */
const asciiOnly = {
  name: 'ascii-only',
  transform(code, path) {
    if (/String\.raw`[^`]*[\u0080-\uffff]/.test(code))
      throw new Error(`${path}: a raw string would keep the escape.`);
    const escape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    return { code: code.replace(/[\u0080-\uffff]/g, escape), map: null };
  },
};

/**
 * Jest cannot run `import()` in a CommonJS project, so it becomes `require`. That must stay inside its `try`, by which an
 * app's bundler knows that the package may be missing.
 */
const optionalRequires = {
  name: 'optional-requires',
  renderDynamicImport: ({ format }) =>
    format === 'cjs' ? { left: 'Promise.resolve(require(', right: '))' } : null,
};

for (const [format, entries] of [
  ['esm', [...ENTRIES, 'cli/bin']],
  ['cjs', ENTRIES],
]) {
  const bundle = await rollup({
    input: Object.fromEntries(entries.map((entry) => [entry, resolve(COMPILED, `${entry}.js`)])),
    external: (id) => id.endsWith('.cjs') || !(id.startsWith('.') || isAbsolute(id)),
    plugins: [compiledFiles, pureConstants, asciiOnly, optionalRequires],
    treeshake: false,
    // tsc's helper for decorators looks for an earlier copy on the top-level `this`.
    context: '(undefined)',
    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
  await bundle.write({
    format,
    dir: `dist/${format}`,
    chunkFileNames: 'shared/[name].js',
    manualChunks: (path) => (isInCore(path) && path !== resolve(COMPILED, 'core/index.js') ? 'core' : null),
    paths: (id) => (id.endsWith('.cjs') ? DRIVER_LOADER : id),
    sourcemap: true,
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    generatedCode: 'es2015',
    esModule: true,
    interop: 'auto',
  });
  await bundle.close();
  writeFileSync(`dist/${format}/${DRIVER_LOADER}`, withoutMapComment(`${COMPILED}/${DRIVER_LOADER}`));
}
