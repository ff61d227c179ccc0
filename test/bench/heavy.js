// The time and the peak memory of one heavy input, at one scale, in a process of its own.
import assert from 'node:assert/strict';
import { GCProfiler } from 'node:v8';
import * as m from '../../dist/esm/core/index.js';
import { HEAVY_INPUTS } from '../support/heavy-inputs.js';
import { median } from './measure.js';

const [name, scale] = process.argv.slice(2);
const { type, text, options, isValid } = HEAVY_INPUTS[name](m, Number(scale));
const bytes = Buffer.from(text);
const read = async () => assert.equal((await m.tryParseAsync(type, bytes, options)).ok, isValid);

async function timeOf(action) {
  const times = [];
  for (const end = performance.now() + 500; times.length < 3 || performance.now() < end;) {
    const start = performance.now();
    await action();
    times.push(performance.now() - start);
  }
  return median(times);
}

const time = await timeOf(read);
globalThis.gc();
const before = process.memoryUsage().heapUsed;
const profiler = new GCProfiler();
profiler.start();
await read();
const peaks = profiler.stop().statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize);
const memory = peaks.reduce((most, peak) => Math.max(most, peak), process.memoryUsage().heapUsed) - before;
const jsonTime = await timeOf(() => JSON.parse(bytes.toString()));
console.log(JSON.stringify({ bytes: bytes.length, time, jsonTime, memory }));
