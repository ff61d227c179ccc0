// Reads 1 GB of JSON Lines from a file, and reports the process's peak memory.
import assert from 'node:assert/strict';
import { closeSync, createReadStream, openSync, writeSync } from 'node:fs';
import { decorate, Field, parseLines, t } from '../../dist/esm/core/index.js';
import { makeOrder } from './workloads.js';

const [step, file] = process.argv.slice(2);

if (step === 'write') {
  const block = Buffer.from(
    `${Array.from({ length: 999 }, () => JSON.stringify(makeOrder())).join('\n')}\n{"id":\n`,
  );
  const descriptor = openSync(file, 'w');
  for (let size = 0; size < 1e9; size += block.length) writeSync(descriptor, block);
  closeSync(descriptor);
} else {
  // Declared here, since loading the peers would count towards the peak.
  const Line = decorate(class {}, {
    sku: [Field(String)],
    title: [Field(String)],
    quantity: [Field(t.int)],
    price: [Field(Number)],
  });
  const Order = decorate(class {}, { id: [Field(t.uuid)], placedAt: [Field(Date)], lines: [Field([Line])] });
  const start = performance.now();
  const counts = { good: 0, bad: 0 };
  for await (const result of parseLines(Order, createReadStream(file)))
    counts[result.ok && result.value.lines.length === 20 ? 'good' : 'bad']++;
  assert.equal(counts.good, counts.bad * 999);
  console.log(
    JSON.stringify({
      records: counts.good + counts.bad,
      seconds: (performance.now() - start) / 1000,
      peakMegabytes: (process.resourceUsage().maxRSS * 1024) / 1e6,
    }),
  );
}
