import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Controller, Post } from '@nestjs/common';
import { buildSync } from 'esbuild';
import { t } from 'strict-mapper';
import { JsonBody, StrictJsonModule, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { startApp } from '../../support/apps.js';

const BOUND = 256_000;

it('keeps each error body within its bound, in a heap of 256 MB', async () => {
  // Inside the project, from where the script finds Nest.
  mkdirSync('build', { recursive: true });
  const folder = mkdtempSync(join('build', 'large-errors-'));
  try {
    const outfile = join(folder, 'run.mjs');
    buildSync({
      entryPoints: ['test/nest/errors/large-errors.js'],
      outfile,
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      target: 'es2022',
    });
    const { stdout } = await promisify(execFile)(process.execPath, ['--max-old-space-size=256', outfile], {
      timeout: 110_000,
    });
    const outcomes: any[] = JSON.parse(stdout);
    expect(outcomes).toHaveLength(32);
    expect(
      outcomes.filter(
        ({ status, bytes, first }) =>
          status !== 400 || bytes > BOUND || /^(error\.)?limit$/.test(first ?? 'limit'),
      ),
    ).toEqual([]);
  } finally {
    rmSync(folder, { recursive: true });
  }
});

async function issuesFor(values: string[], count: number, options: StrictJsonModuleOptions = {}) {
  @Controller()
  class Routes {
    @Post() take(@JsonBody([t.enum(values)]) _items: string[]) {}
  }
  const { post } = await startApp('express', {
    imports: [StrictJsonModule.forRoot(options)],
    controllers: [Routes],
  });
  return (await post('/', JSON.stringify(Array(count).fill('?')))).body.issues;
}
const names = (length: number, width: number) =>
  Array.from({ length }, (_, index) => String(index).padEnd(width, 'x'));

it('leaves a body that fits as it is, and grows with maxIssues', async () => {
  expect((await issuesFor(names(5000, 5), 1))[0].params.allowed).toHaveLength(5000);
  expect(await issuesFor(['a'], 5000, { limits: { maxIssues: 5000 } })).toHaveLength(5000);
});

it('says what it has cut down, and what it has left out', async () => {
  const [cut] = await issuesFor(names(5000, 60), 1);
  expect(cut).toMatchObject({
    code: 'invalid_value',
    path: [0],
    params: { allowed: names(20, 60), value: '?', truncated: true },
  });
  const issues = await issuesFor(names(100, 50), 100);
  expect(issues.at(-1)).toMatchObject({
    code: 'limit',
    params: { setting: 'maxIssues', limit: issues.length - 1 },
  });
  expect(issues.length).toBeLessThan(100);
});
