// Time and peak memory per byte, for texts of 1 MB and 10 MB.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { createMapper } from '../../dist/esm/core/index.js';
import { ourType } from './classes.js';
import { measure } from './measure.js';
import { makeOrder, order } from './workloads.js';

const [step, validity, ...files] = process.argv.slice(2);
const type = [ourType(order)];
const mapper = createMapper({ unknown: 'reject' });
const read = (text) => mapper.tryParse(type, text);

function textOf(size) {
  const orders = [];
  for (let length = 0; length < size; length += orders.at(-1).length + 1)
    orders.push(JSON.stringify(makeOrder()));
  // The fault comes last, which is the most work.
  return Buffer.from(`[${orders.join()}${validity === 'valid' ? '' : ',{"id":1}'}]`);
}

if (step === 'write') {
  files.forEach((file, index) => writeFileSync(file, textOf(10 ** (6 + index))));
} else if (step === 'time') {
  const [small, large] = files.map((file) => readFileSync(file));
  const jsonParse = (text) => JSON.parse(text.toString());
  // One small result dies before the garbage collector has to move it. Ten that are kept weigh what a large one does.
  const contenders = {
    small: [read, [small]],
    smallKept: [read, Array(10).fill(small)],
    large: [read, [large]],
    jsonSmall: [jsonParse, [small]],
    jsonLarge: [jsonParse, [large]],
  };
  const perByte = Object.entries(measure(contenders)).map(([name, time]) => [
    name,
    time / contenders[name][1][0].length,
  ]);
  console.log(JSON.stringify(Object.fromEntries(perByte)));
} else {
  // One text to a process, whose young generation is kept small, or 1 MB would fit in memory that is already mapped.
  const warmUp = textOf(2000);
  for (let index = 0; index < 2000; index++) read(warmUp);
  const bytes = readFileSync(files[0]);
  globalThis.gc();
  globalThis.gc();
  const used = () => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  const before = used();
  const profiler = new (await import('node:v8')).GCProfiler();
  profiler.start();
  const result = read(bytes);
  const after = used();
  const { arrayBuffers } = process.memoryUsage();
  const peaks = profiler
    .stop()
    .statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize + arrayBuffers);
  assert.equal(result.ok, validity === 'valid');
  console.log(JSON.stringify((Math.max(after, ...peaks) - before) / bytes.length));
}
