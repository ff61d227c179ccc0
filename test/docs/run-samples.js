// Compiles and runs the samples of the README and the manual, against the built package. samples.js says what one is.
// Each page gets an empty stand-in for MongoDB, at MONGODB_URI, or a real server if it has the comment <!-- needs mongod -->.
// With --update, outputs that differ are rewritten. Other arguments pick pages by a part of their path.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { startMongod } from '../support/mongod.js';
import { agrees, samplesOf, withOutputs } from './samples.js';

const run = promisify(execFile);
const MARK = '--- next sample ---';
const asked = process.argv.slice(2).filter((argument) => argument !== '--update');
const folder = resolve('build/samples');

const pages = [
  'README.md',
  ...readdirSync('docs', { recursive: true }).flatMap((name) =>
    /(?<!\.api)\.md$/.test(name) ? [`docs/${name}`] : [],
  ),
]
  .filter((path) => asked.length === 0 || asked.some((part) => path.includes(part)))
  .map((path) => ({
    path,
    name: path.slice(0, -'.md'.length).replaceAll('/', '-'),
    text: readFileSync(path, 'utf8'),
  }))
  .map((page) => ({ ...page, samples: samplesOf(page.text) }))
  .filter(({ samples }) => samples.length > 0);

function write(path, text) {
  mkdirSync(dirname(`${folder}/${path}`), { recursive: true });
  writeFileSync(`${folder}/${path}`, text);
}

function programOf(samples) {
  const program = samples.map(({ file, code }) => (file ? '' : code)).join(`console.log('${MARK}');\n`);
  return samples.some(({ usesStage }) => usesStage)
    ? `import * as stage from '../../../test/docs/stage.js';\n${program}stage.end();\n`
    : program;
}

rmSync(folder, { recursive: true, force: true });
for (const { name, samples } of pages) {
  write(`${name}/page.ts`, programOf(samples));
  for (const { file, code } of samples) if (file) write(`${name}/${file}`, code);
}
write(
  'tsconfig.json',
  JSON.stringify({
    extends: '../../tsconfig.json',
    compilerOptions: { noEmit: false, types: ['node'], paths: {}, rootDir: '../..', outDir: 'out' },
    include: ['.', '../../examples/database/stand-in.ts'],
  }),
);

try {
  await run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder]);
} catch (error) {
  console.error(error.stdout);
  process.exit(1);
}

const { startStandIn } = await import(pathToFileURL(`${folder}/out/examples/database/stand-in.js`).href);

async function outputsOf(name, text) {
  const database = await (text.includes('<!-- needs mongod -->') ? startMongod() : startStandIn());
  const { stdout } = await run(process.execPath, [`${folder}/out/build/samples/${name}/page.js`], {
    timeout: 60_000,
    env: { ...process.env, FORCE_COLOR: '0', MONGODB_URI: database.uri },
  }).finally(() => database.close());
  return stdout.split(`${MARK}\n`);
}

let failed = 0;
for (const { path, name, text, samples } of pages) {
  const startedAt = Date.now();
  const printed = await outputsOf(name, text);
  const differing = [...samples.entries()].filter(
    ([index, { shown }]) => printed[index] === undefined || !agrees(shown, printed[index], startedAt),
  );
  if (process.argv.includes('--update')) {
    // All of the page's outputs, so that an id is the same wherever it appears.
    if (differing.length > 0) writeFileSync(path, withOutputs(text, printed));
    continue;
  }
  for (const [index, { shown }] of differing)
    console.error(`${path}, sample ${index + 1}, shows:\n${shown}but prints:\n${printed[index]}`);
  failed += differing.length;
}
console.log(`samples: ${pages.flatMap(({ samples }) => samples).length - failed} passed, ${failed} failed`);
if (failed > 0) process.exitCode = 1;
