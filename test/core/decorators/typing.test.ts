import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = fileURLToPath(new URL('../../..', import.meta.url));

function errorsIn(files: string[], experimentalDecorators: boolean) {
  const { options } = ts.parseJsonConfigFileContent(
    ts.readConfigFile(`${root}tsconfig.json`, (path) => ts.sys.readFile(path)).config,
    ts.sys,
    root,
  );
  const paths = files.map((file) => `${root}${file}`);
  const program = ts.createProgram(paths, {
    ...options,
    experimentalDecorators,
    emitDecoratorMetadata: false,
  });
  const diagnostics = paths.flatMap((path) => ts.getPreEmitDiagnostics(program, program.getSourceFile(path)));
  return diagnostics.map(
    ({ file, start = 0, messageText }) =>
      `${file?.fileName}:${(file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1} ${ts.flattenDiagnosticMessageText(messageText, ' ').slice(0, 400)}`,
  );
}

// Each fixture marks what must not compile with @ts-expect-error, which is itself an error if the line compiles.
describe('the static types', () => {
  it.each([
    ['legacy', true],
    ['standard', false],
  ])('hold with %s decorators', (_, isLegacy) => {
    expect(errorsIn(['test/core/decorators/typing.fixture.ts'], isLegacy)).toEqual([]);
  });

  it('hold for the Mongo helpers', () => {
    expect(errorsIn(['test/mongo/typing.fixture.ts'], true)).toEqual([]);
  });
});
