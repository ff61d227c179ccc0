// Requests a second for each variant of server.js, over loopback. The load is bounded in connections and time.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { median } from './measure.js';
import { WORKLOADS } from './workloads.js';

const headers = { 'content-type': 'application/json' };
const bodies = WORKLOADS.order.texts().slice(0, 50);
const rates = { none: [], validationPipe: [], module: [], bytes: [] };

for (let round = 0; round < 3; round++) {
  for (const variant of Object.keys(rates)) {
    const server = fork(new URL('server.js', import.meta.url), [variant]);
    try {
      const [url] = await once(server, 'message');
      const post = (body) => fetch(url, { method: 'POST', headers, body });
      assert.deepEqual(await (await post(bodies[0])).json(), JSON.parse(bodies[0].toString()));
      assert.equal((await post('{}')).status, variant === 'none' ? 201 : 400);
      const load = (duration) =>
        autocannon({
          url,
          duration,
          connections: 10,
          requests: bodies.map((body) => ({ method: 'POST', headers, body })),
        });
      await load(3);
      const result = await load(4);
      assert.equal(result.non2xx + result.errors, 0);
      rates[variant].push(result.requests.average);
    } finally {
      server.disconnect();
    }
  }
}
console.log(
  JSON.stringify(Object.fromEntries(Object.entries(rates).map(([variant, each]) => [variant, median(each)]))),
);
