import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = fileURLToPath(new URL('../../..', import.meta.url));

/** The programs differ in no option that bears on parsing, so they share their files. */
const parsed = new Map<string, ts.SourceFile | undefined>();

function errorsIn(files: string[], experimentalDecorators: boolean) {
  const { options } = ts.parseJsonConfigFileContent(
    ts.readConfigFile(`${root}tsconfig.json`, (path) => ts.sys.readFile(path)).config,
    ts.sys,
    root,
  );
  const paths = files.map((file) => `${root}${file}`);
  const host = ts.createCompilerHost(options);
  host.readFile = (path) =>
    path.endsWith('hint.fixture.ts')
      ? ts.sys.readFile(path)?.replace('@ts-expect-error', '')
      : ts.sys.readFile(path);
  const parse = host.getSourceFile.bind(host);
  host.getSourceFile = (path, language) => {
    if (!parsed.has(path)) parsed.set(path, parse(path, language));
    return parsed.get(path);
  };
  const program = ts.createProgram(
    paths,
    { ...options, experimentalDecorators, emitDecoratorMetadata: false },
    host,
  );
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

  it.each([true, false])('say in one line what a decorator needs (legacy: %s)', (isLegacy) => {
    expect(errorsIn(['test/core/decorators/hint.fixture.ts'], isLegacy)).toEqual([
      expect.stringMatching(
        /:5 Decorator function return type (is )?'\{ 'this decorator needs a property of type': string; \}'/,
      ),
    ]);
  });

  it('hold for the libraries that take a Standard Schema', () => {
    expect(errorsIn(['test/core/schema/consumers.fixture.ts'], true)).toEqual([]);
  });

  it('hold for lists', () => {
    expect(errorsIn(['test/core/lists/typing.fixture.ts'], true)).toEqual([]);
  });

  it('hold for the Mongo helpers and for Mongoose', () => {
    expect(
      errorsIn(
        [
          'test/mongo/typing.fixture.ts',
          'test/mongoose/typing.fixture.ts',
          'test/mongo/pages/typing.fixture.ts',
        ],
        true,
      ),
    ).toEqual([]);
  });
});
