// Compiles and runs the TypeScript samples of the README and the manual, against the built package.
// The samples of one page are one program. What a sample prints must be the `text` block that follows it.
// With --update, those blocks are rewritten. Other arguments pick pages by a part of their path.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';

const run = promisify(execFile);
const SAMPLE = /^```ts\n([^]*?)^```\n(?:\n```text\n([^]*?)^```\n)?/gm;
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
  .map((page) => ({ ...page, samples: [...page.text.matchAll(SAMPLE)] }))
  .filter(({ samples }) => samples.length > 0);

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
for (const { name, samples } of pages)
  writeFileSync(`${folder}/${name}.ts`, samples.map(([, code]) => code).join(`console.log('${MARK}');\n`));
const compilerOptions = { noEmit: false, types: ['node'], paths: {}, rootDir: '.' };
writeFileSync(
  `${folder}/tsconfig.json`,
  JSON.stringify({ extends: '../../tsconfig.json', compilerOptions, include: ['.'] }),
);

try {
  await run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder]);
} catch (error) {
  console.error(error.stdout);
  process.exit(1);
}

let failed = 0;
for (const { path, name, text, samples } of pages) {
  const { stdout } = await run(process.execPath, [`${folder}/${name}.js`], {
    timeout: 60_000,
    env: { ...process.env, FORCE_COLOR: '0' },
  });
  const printed = stdout.split(`${MARK}\n`);
  if (process.argv.includes('--update')) {
    writeFileSync(
      path,
      text.replace(
        SAMPLE,
        (_, code, __, ___, ____, output = printed.shift()) =>
          `\`\`\`ts\n${code}\`\`\`\n${output && `\n\`\`\`text\n${output}\`\`\`\n`}`,
      ),
    );
    continue;
  }
  for (const [index, [, , shown = '']] of samples.entries()) {
    if (printed[index] === shown) continue;
    console.error(`${path}, sample ${index + 1}, shows:\n${shown}but prints:\n${printed[index]}`);
    failed++;
  }
}
console.log(`samples: ${pages.flatMap(({ samples }) => samples).length - failed} passed, ${failed} failed`);
if (failed > 0) process.exitCode = 1;
