// Compiles TypeScript one file at a time, with no type check. It uses tsc because the tests rely on its decorator metadata.
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');

const tsconfig = join(__dirname, '../../tsconfig.json');
const toolchain = [
  readFileSync(__filename, 'utf8'),
  readFileSync(tsconfig, 'utf8'),
  require('typescript/package.json').version,
];

let compilerOptions;

module.exports = {
  getCacheKey: (source, path, { instrument, supportsStaticESM }) =>
    createHash('sha1')
      .update([...toolchain, path, source, instrument, supportsStaticESM].join('\0'))
      .digest('hex'),

  process(source, fileName, { supportsStaticESM }) {
    // A worker that finds every file in Jest's cache never loads the compiler.
    const ts = require('typescript');
    compilerOptions ??= ts.convertCompilerOptionsFromJson(
      ts.readConfigFile(tsconfig, ts.sys.readFile).config.compilerOptions,
    ).options;
    const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
      fileName,
      compilerOptions: {
        ...compilerOptions,
        module: supportsStaticESM ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
        sourceMap: true,
      },
      reportDiagnostics: true,
    });
    if (diagnostics.length > 0)
      throw new SyntaxError(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(compilerOptions)));
    return { code: outputText.replace(/\/\/# sourceMappingURL=.*$/, ''), map: sourceMapText };
  },
};
