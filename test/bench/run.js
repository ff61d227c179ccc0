// Runs the whole benchmark and prints its tables. With --write, puts them and the chart into docs/performance.md.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { chart } from './chart.js';
import { median } from './measure.js';
import { PAGE, publish, run, table } from './report.js';
import { WORKLOADS } from './workloads.js';

const scratch = mkdtempSync(join(tmpdir(), 'strict-mapper-bench-'));

const LABELS = {
  small: 'Small DTO',
  order: 'Order',
  catalog: 'Catalog',
  webhooks: 'Webhooks',
  shuffled: 'Order, shuffled keys',
  nonAscii: 'Order, non-ASCII',
};
const names = Object.keys(LABELS).filter((name) => process.env.CORPUS_DIR || !WORKLOADS[name].needsCorpus);
if (!process.env.CORPUS_DIR)
  console.error('Skipping the catalog and the webhooks, as CORPUS_DIR is not set.');

// The same code can come out differently from one process to the next, so each ratio is the median of three.
const times = Object.fromEntries(names.map((name) => [name, [1, 2, 3].map(() => run('mapping.js', name))]));
const ratio = (name, ours, theirs) => median(times[name].map((each) => each[ours] / each[theirs]));
const show = (value, target, isLeast = false) => {
  const text = value.toPrecision(value >= 1 ? 3 : 2);
  return target !== undefined && (isLeast ? value < target : value > target) ? `**${text}**` : text;
};

const whole = names.filter((name) => !WORKLOADS[name].parseOnly);
const mapping = [
  ['`parse` from bytes / `JSON.parse(bytes.toString())`', 'parse', 'jsonParse', 0.6],
  ['`deserialize` / zod `z.compile`', 'deserialize', 'zod', 1],
  ['`deserialize` / class-transformer and class-validator', 'deserialize', 'classValidator', 0.01],
  ['The same, invalid input', 'invalid', 'classValidatorInvalid', 0.1],
  ['The same, `compile: false`', 'plain', 'classValidator', 0.1],
  ['`deserialize` / Valibot', 'deserialize', 'valibot'],
  ['`deserialize` / typia', 'deserialize', 'typia'],
  ['`deserialize` / Ajv', 'deserialize', 'ajv'],
  ['`deserialize` / ArkType', 'deserialize', 'arktype'],
  ['`stringify` / fast-json-stringify', 'stringify', 'fastJson', 1],
  ['`stringify` / `JSON.stringify`', 'stringify', 'jsonStringify'],
].map(([work, ours, theirs, target]) => [
  work,
  target ? `≤ ${target}` : '',
  ...whole.map((name) => show(ratio(name, ours, theirs), target)),
]);

const others = [];
const note = (work, value, target, isLeast) =>
  others.push([work, target ? `${isLeast ? '≥' : '≤'} ${target}` : '', show(value, target, isLeast)]);
try {
  note('`parse` / `JSON.parse`, order with shuffled keys', ratio('shuffled', 'parse', 'jsonParse'), 0.8);
  note(
    '`parse` / `JSON.parse`, order in mostly non-ASCII text',
    ratio('nonAscii', 'parse', 'jsonParse'),
    0.8,
  );

  const files = ['1.json', '10.json'].map((file) => join(scratch, file));
  for (const validity of ['valid', 'invalid']) {
    run('scaling.js', 'write', validity, ...files);
    const { small, smallKept, large, jsonLarge } = run('scaling.js', 'time', validity, ...files);
    const [little, much] = files.map((file) =>
      run('--expose-gc', '--max-semi-space-size=1', 'scaling.js', 'memory', validity, file),
    );
    note(`Time per byte, 10 MB / 1 MB, ${validity}`, large / small, 1.3);
    if (validity === 'valid') note('The same, with ten 1 MB results kept alive', large / smallKept, 1.3);
    note(`Peak memory per byte, 10 MB / 1 MB, ${validity}`, much / little, 1.3);
    note(`\`tryParse\` / \`JSON.parse\`, 10 MB, ${validity}`, large / jsonLarge);
  }

  note(
    'Defining and first using 200 models / class-transformer and class-validator',
    median(Array.from({ length: 7 }, () => run('startup.js', 'ours') / run('startup.js', 'theirs'))),
    2,
  );

  run('lines.js', 'write', join(scratch, 'lines.jsonl'));
  note(
    'Peak memory of the process in MB, `parseLines` over 1 GB',
    run('lines.js', 'read', join(scratch, 'lines.jsonl')).peakMegabytes,
    150,
  );
} finally {
  rmSync(scratch, { recursive: true });
}

const report = [
  `Node ${process.versions.node} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model.trim()}.`,
  table(['Ratio of time; lower is faster', 'Target', ...whole.map((name) => LABELS[name])], mapping),
  table(['Work', 'Target', 'Measured'], others),
].join('\n\n');
publish('figures', report);
if (process.argv.includes('--write'))
  writeFileSync(
    new URL('performance.svg', PAGE),
    chart(names.map((name) => [LABELS[name], ratio(name, 'parse', 'jsonParse')])),
  );

await import('./requests-table.js');
await import('./everyday-table.js');
await import('./heavy-table.js');
await import('./stored-data-table.js');
await import('./list-route-table.js');
await import('./round-trip-table.js');
await import('./start-up-table.js');
