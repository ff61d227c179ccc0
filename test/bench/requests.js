// Requests a second, and CPU time for each, for the variants of server.js as shares of those with no validation.
// All servers stay alive and take turns in short rounds. The load is on loopback, bounded in connections and time.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { median } from './measure.js';
import { WORKLOADS } from './workloads.js';

const ROUNDS = Number(process.env.ROUNDS ?? 41);
const ROUND_SECONDS = 0.25;
const ALL = ['sealed', 'bytes', 'noneAgain', 'zod', 'validationPipe'];
const variants = ['none', ...(process.argv.length > 2 ? process.argv.slice(2) : ALL)];

const headers = { 'content-type': 'application/json' };
const bodies = WORKLOADS.order.texts().slice(0, 50);
const ROUTES = {
  echo: bodies.map((body) => ({ method: 'POST', headers, body })),
  list: [{ method: 'GET' }],
};

async function start(variant, server) {
  const [{ url, rows }] = await once(server, 'message');
  const post = (body) => fetch(url, { method: 'POST', headers, body });
  assert.deepEqual(await (await post(bodies[0])).json(), JSON.parse(bodies[0].toString()));
  assert.equal((await post('{}')).status, variant.startsWith('none') ? 201 : 400);
  assert.deepEqual(await (await fetch(url)).json(), rows);
  const cpuTime = async () => (server.send('time'), (await once(server, 'message'))[0]);
  return async (requests, duration) => {
    const before = await cpuTime();
    const result = await autocannon({ url, duration, sampleInt: 50, connections: 10, requests });
    assert.equal(result.non2xx + result.errors, 0);
    return {
      rate: result['2xx'] / (result.finish - result.start),
      cpu: ((await cpuTime()) - before) / result['2xx'],
    };
  };
}

const servers = [];
const shares = Object.fromEntries(variants.map((variant) => [variant, {}]));
try {
  const loads = [];
  for (const variant of variants) {
    servers.push(fork(new URL('server.js', import.meta.url), [variant]));
    loads.push(await start(variant, servers.at(-1)));
  }
  for (const requests of Object.values(ROUTES)) for (const load of loads) await load(requests, 2);
  for (const [route, requests] of Object.entries(ROUTES)) {
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      rounds.push([]);
      // Every other round goes backwards, so that no variant always follows the same one.
      const turns = round % 2 ? [...loads.keys()].reverse() : [...loads.keys()];
      for (const index of turns) rounds[round][index] = await loads[index](requests, ROUND_SECONDS);
    }
    for (const [index, variant] of variants.entries()) {
      const share = (of) => median(rounds.map((round) => round[index][of] / round[0][of]));
      shares[variant][route] = { rate: share('rate'), cpu: share('cpu') };
    }
  }
} finally {
  for (const server of servers) server.disconnect();
}
console.log(JSON.stringify(shares));
