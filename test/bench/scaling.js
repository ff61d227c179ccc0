// Time and peak memory for one text of a given size. Each size gets a process of its own, so that peaks do not mix.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { createMapper } from '../../dist/esm/index.js';
import { ourType } from './classes.js';
import { measure } from './measure.js';
import { makeOrder, order } from './workloads.js';

const [step, file, megabytes, validity] = process.argv.slice(2);

if (step === 'write') {
  const orders = [];
  for (let size = 0; size < megabytes * 1e6; size += orders.at(-1).length + 1) orders.push(JSON.stringify(makeOrder()));
  // The fault comes last, which is the most work.
  writeFileSync(file, `[${orders.join()}${validity === 'valid' ? '' : ',{"id":1}'}]`);
} else {
  const type = [ourType(order)];
  const mapper = createMapper({ unknown: 'reject' });
  const read = (text) => mapper.tryParse(type, text);
  const warmUp = Buffer.from(JSON.stringify([makeOrder(), validity === 'valid' ? makeOrder() : {}]));
  for (let index = 0; index < 2000; index++) read(warmUp);
  const bytes = readFileSync(file);
  globalThis.gc();
  // Linux forgets the peak so far when asked. Elsewhere the figure includes the warm-up.
  if (process.platform === 'linux') writeFileSync('/proc/self/clear_refs', '5');
  const before = process.memoryUsage.rss();
  assert.equal(read(bytes).ok, validity === 'valid');
  const peak = process.platform === 'linux' ? /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] : process.resourceUsage().maxRSS;
  const { time, baseline } = measure({ time: [read, [bytes]], baseline: [(text) => JSON.parse(text.toString()), [bytes]] });
  console.log(JSON.stringify({ time: time / bytes.length, baseline: baseline / bytes.length, memory: (peak * 1024 - before) / bytes.length }));
}
