import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { DEFAULTS } from '../../../src/core/options/defaults.js';
import { RUNS } from '../../support/generated-models.js';
import { withCounters } from './with-counters.js';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
let build: string;

// A process of its own needs JavaScript, and `dist` may be older than the source.
beforeAll(() => {
  mkdirSync(here('../../../build'), { recursive: true });
  build = mkdtempSync(here('../../../build/core-'));
  buildSync({
    entryPoints: [here('../../../src/core/index.ts')],
    outdir: build,
    bundle: true,
    packages: 'external',
    format: 'esm',
    target: 'es2022',
  });
});
afterAll(() => rmSync(build, { recursive: true }));

async function run(script: string, core: string, ...more: number[]): Promise<any[]> {
  const args = [
    '--max-old-space-size=256',
    here(script),
    pathToFileURL(join(build, core)).href,
    ...[DEFAULTS.compile, ...more].map(String),
  ];
  return JSON.parse((await promisify(execFile)(process.execPath, args, { timeout: 280_000 })).stdout);
}

describe('the cost of an input', () => {
  it('fits a heap of 256 MB for each heavy input, which is read whole or gets a short report', async () => {
    const outcomes = await run('read-heavy-inputs.js', 'index.js');
    expect(outcomes.length).toBeGreaterThan(0);
    for (const { name, isValid, ok, isWhole, reportSize } of outcomes)
      expect({ name, ok, isWhole, isShort: reportSize < 100_000 }).toEqual({
        name,
        ok: isValid,
        isWhole: isValid,
        isShort: true,
      });
  }, 300_000);

  // Generated code hands bad input, unions and sources to the plain stages, so one run counts both.
  if (DEFAULTS.compile)
    it('grows no faster than the input, in steps, for every kind of node inside every other', async () => {
      writeFileSync(join(build, 'counted.js'), withCounters(readFileSync(join(build, 'index.js'), 'utf8')));
      const growths = await run('count-steps.js', 'counted.js', RUNS.seed, Math.ceil(RUNS.numRuns / 10));
      expect(growths.length).toBeGreaterThan(1200);
      // At four times the depth, quadratic work would come to 4.
      expect(
        growths.filter(({ growth }) => !(growth < 1.4)).map(({ what, growth }) => `${what} ${growth}`),
      ).toEqual([]);
    }, 300_000);
});
