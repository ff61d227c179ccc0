import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { buildSync } from 'esbuild';

/**
 * A project in a temporary folder, with the command and the core in both module formats. Of the optional peers it has
 * only `packages`. Files that end in `.ts` are compiled to `.cjs` and `.mjs`.
 */
export function installed(files: Record<string, string>, packages: string[] = []) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'strict-mapper-audit-')));
  afterAll(() => rmSync(folder, { recursive: true }));
  const write = (name: string, content: string | Buffer) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return name;
  };
  const own = join(folder, 'node_modules/strict-mapper');
  const exports = { import: './core.js', require: './core.cjs' };
  write('node_modules/strict-mapper/package.json', JSON.stringify({ type: 'module', exports }));
  for (const name of ['reflect-metadata', 'punycode.js', ...packages])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));

  const common = { bundle: true, platform: 'node', target: 'node20', packages: 'external' } as const;
  const entryPoints = { core: 'src/core/index.ts', bin: 'src/cli/bin.ts' };
  buildSync({ ...common, entryPoints, outdir: own, format: 'esm', splitting: true, external: ['*.cjs'] });
  buildSync({ ...common, entryPoints: [entryPoints.core], outfile: join(own, 'core.cjs') });
  buildSync({
    entryPoints: ['src/mongo/driver/load-driver.cts'],
    outfile: join(own, 'load-driver.cjs'),
    format: 'cjs',
    platform: 'node',
  });
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true, useDefineForClassFields: false } };
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, write(name, content));
    if (!name.endsWith('.ts')) continue;
    for (const [format, ending] of [
      ['cjs', 'cjs'],
      ['esm', 'mjs'],
    ] as const)
      buildSync({ entryPoints: [path], outfile: path.replace(/ts$/, ending), format, tsconfigRaw });
  }

  /** Runs `strict-mapper audit` in a process of its own. */
  const audit = async (args: string[], nodeFlags: string[] = [], input?: string | Buffer) => {
    const child = spawn(process.execPath, [...nodeFlags, join(own, 'bin.js'), 'audit', ...args], {
      cwd: folder,
    });
    child.stdin.end(input);
    const printed = { out: '', err: '' };
    child.stdout.setEncoding('utf8').on('data', (text: string) => (printed.out += text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => (printed.err += text));
    const [status] = await once(child, 'close');
    return { status: status as number, ...printed };
  };
  const report = async (args: string[], nodeFlags?: string[]) => {
    const { status, out, err } = await audit([...args, '--json'], nodeFlags);
    if (out === '') throw new Error(err);
    return { status, ...JSON.parse(out) };
  };
  return { folder, write, audit, report };
}
