// Turns TypeScript and ES modules into the CommonJS that runtime.cjs runs.
const { createHash } = require('node:crypto');
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const tsconfig = join(__dirname, '../../tsconfig.json');
const toolchain = [__filename, tsconfig]
  .map((path) => readFileSync(path, 'utf8'))
  .concat(['typescript', 'esbuild'].map((name) => require(`${name}/package.json`).version))
  .join();

let compilerOptions;

/** By tsc, one file at a time, because the tests rely on its decorator metadata. */
function fromTypeScript(source, fileName) {
  const ts = require('typescript');
  compilerOptions ??= {
    ...ts.convertCompilerOptionsFromJson(ts.readConfigFile(tsconfig, ts.sys.readFile).config.compilerOptions)
      .options,
    module: ts.ModuleKind.CommonJS,
    sourceMap: true,
  };
  const renameImportMeta = (context) => {
    const visit = (node) =>
      ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
        ? ts.factory.createIdentifier('__importMeta')
        : ts.visitEachChild(node, visit, context);
    return visit;
  };
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
    fileName,
    compilerOptions,
    reportDiagnostics: true,
    transformers: { after: source.includes('import.meta') ? [renameImportMeta] : [] },
  });
  if (diagnostics.length > 0)
    throw new SyntaxError(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(compilerOptions)));
  return { code: outputText.replace(/\/\/# sourceMappingURL=.*$/, ''), map: sourceMapText };
}

function fromJavaScript(source) {
  const { code } = require('esbuild').transformSync(source, {
    format: 'cjs',
    keepNames: true,
    define: { 'import.meta': '__importMeta' },
    supported: { 'dynamic-import': false },
  });
  return { code };
}

const hashOf = (...parts) =>
  createHash('sha1')
    .update([toolchain, ...parts].join('\0'))
    .digest('hex');

module.exports = {
  getCacheKey: (source, path, { instrument, isForSandbox }) => hashOf(path, source, instrument, isForSandbox),
  process(source, path, { config, isForSandbox }) {
    // Jest also offers its own modules, which Node loads as they are.
    if (!isForSandbox) return { code: source };
    // Jest's own cache is for one project. This one serves all three.
    const file = join(config.cacheDirectory, `strict-mapper-${hashOf(path, source)}.json`);
    if (existsSync(file)) return JSON.parse(readFileSync(file, 'utf8'));
    const result = /\.c?ts$/.test(path) ? fromTypeScript(source, path) : fromJavaScript(source);
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(result));
    renameSync(`${file}.${process.pid}`, file);
    return result;
  },
};
