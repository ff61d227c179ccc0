import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { project } from '../support/cli-project.js';

const OLD = { 'a.txt': 'the first file, which gets shorter', 'b.txt': 'second', 'c.txt': 'third' };

/** Saves new texts in a process of its own, which runs `accident` as it is writing the second file. */
function saveWith(accident: string) {
  const files = project(OLD);
  const contents = `
    import fs from 'node:fs';
    import { save } from './src/cli/project/save.ts';
    const { writeSync } = fs;
    let calls = 0;
    fs.writeSync = (...args) => {
      const written = writeSync(...args);
      if (++calls === 2) ${accident};
      return written;
    };
    const old = ${JSON.stringify(OLD)};
    const program = { getSourceFile: (path) => ({ text: old[path] }) };
    try {
      save(new Map(Object.keys(old).map((path) => [path, 'a new text'])), { program, folder: process.cwd() });
    } catch (error) {
      console.log(error.message);
    }`;
  const outfile = join(files.folder, 'save.cjs');
  buildSync({ stdin: { contents, resolveDir: process.cwd() }, bundle: true, platform: 'node', outfile });
  const { stdout, stderr } = spawnSync(process.execPath, [outfile], { cwd: files.folder, encoding: 'utf8' });
  return { printed: stdout + stderr, texts: files.snapshot() };
}

it.each(['SIGINT', 'SIGTERM'])('finishes writing when %s comes half-way', (signal) => {
  const { printed, texts } = saveWith(`process.kill(process.pid, '${signal}')`);
  expect([printed, ...Object.values(texts)]).toEqual(['', 'a new text', 'a new text', 'a new text']);
});

it('puts every file back when one cannot be written', () => {
  expect(saveWith("throw new Error('the disk is full')")).toEqual({
    printed: 'b.txt cannot be written: the disk is full.\nNothing was written.\n',
    texts: OLD,
  });
});
