import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, posix, resolve } from 'node:path';
import { ts } from 'ts-morph';
import { main } from '../../src/cli/main.js';

const OPTIONS = {
  target: 'es2021',
  lib: ['es2023'],
  module: 'preserve',
  types: [],
  strict: true,
  strictPropertyInitialization: false,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  skipLibCheck: true,
};

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true });
});

/** A user's project in a temporary folder, with this package's source as its strict-mapper. */
export function project(files: Record<string, string | Buffer>, options: object = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'strict-mapper-cli-')));
  folders.push(folder);
  const write = (name: string, content: string | Buffer) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  };
  const exports = { '.': './src/core/index.ts', './*': './src/*/index.ts' };
  write('node_modules/strict-mapper/package.json', JSON.stringify({ name: 'strict-mapper', exports }));
  symlinkSync(resolve('src'), join(folder, 'node_modules/strict-mapper/src'));
  for (const name of ['@nestjs', 'class-validator', 'class-transformer', 'mongoose', 'rxjs'])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  write('tsconfig.json', JSON.stringify({ compilerOptions: { ...OPTIONS, ...options } }));
  for (const [name, content] of Object.entries(files)) write(name, content);

  const bytes = (name: string) => readFileSync(join(folder, name));
  const read = (name: string) => bytes(name).toString();
  const snapshot = () => Object.fromEntries(Object.keys(files).map((name) => [name, read(name)]));
  const run = async (args: string[], now = () => 0) => {
    const [out, err] = [[] as string[], [] as string[]];
    const status = await main(args, {
      folder,
      now,
      out: (text) => out.push(text),
      err: (text) => err.push(text),
    });
    return { status, out: out.join('\n'), err: err.join('\n') };
  };
  /** A migration has left the file as it was, and its summary says why. */
  const expectLeft = (name: string, summary: string, why: string) => {
    const items = summary.split(/^- /m).filter((item) => item.startsWith(`${name}:`));
    expect(read(name)).toBe(String(files[name]));
    expect(items.join('')).toContain(why);
  };
  return { folder, write, bytes, read, snapshot, run, expectLeft };
}

/** Compiles and runs a project's files, with these modules as its packages. */
export function loader(files: Record<string, string>, packages: Record<string, object>) {
  const loaded = new Map<string, any>();
  const compilerOptions = {
    target: ts.ScriptTarget.ES2021,
    module: ts.ModuleKind.CommonJS,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  const load = (name: string): any => {
    if (loaded.has(name)) return loaded.get(name);
    loaded.set(name, {});
    const find = (path: string) => packages[path] ?? load(`${posix.join(posix.dirname(name), path)}.ts`);
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- running the code is the point
    new Function('exports', 'require', ts.transpileModule(files[name]!, { compilerOptions }).outputText)(
      loaded.get(name),
      find,
    );
    return loaded.get(name);
  };
  return load;
}

const PACKAGES = {
  'strict-mapper':
    /\b(?:Creator|Enum|Field|Ignore|Nullable|Optional|ReadOnly|RequiredIf|Rest|ServerOnly|Views|WritableBy|WriteOnly|partialOf|omitOf|t)(?=[(.])/g,
  'strict-mapper/nest': /\b(?:JsonBody|ParseAsPipe|Unchecked)(?=\()/g,
  'class-validator':
    /\b(?:Is[A-Z]\w+|Array[A-Z]\w+|M(?:in|ax)\w*|Length|Matches|(?:Not)?Equals|Contains|Allow|Validate\w*|validateSync|registerDecorator)(?=\()/g,
  'class-transformer': /\b(?:Type|Transform|Expose|Exclude|plainToInstance)(?=\()/g,
  '@nestjs/swagger': /\b(?:Api\w+|(?:Partial|Pick|Omit|Intersection)Type)(?=\()/g,
  '@nestjs/common':
    /\b(?:Body|Query|Param|SerializeOptions|\w*(?:Validation|Int|Array|Value)Pipe|applyDecorators)(?=\()/g,
};

/** The code under the imports that it needs and does not have. */
export function withImports(code: string) {
  const own = (name: string) => new RegExp(`(?:import \\{[^}]*|function |class )\\b${name}\\b`).test(code);
  const lines = Object.entries(PACKAGES).flatMap(([from, pattern]) => {
    const names = [...new Set(code.match(pattern))].filter((name) => !own(name));
    return names.length > 0 ? [`import { ${names.join(', ')} } from '${from}';\n`] : [];
  });
  return `${lines.join('')}${code}\nexport {};\n`;
}
