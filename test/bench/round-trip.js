// The CPU time of one row of round-trip-work.js, as a share of that by hand, on the server at a URI.
import assert from 'node:assert/strict';
import { openRoundTrips } from './round-trip-work.js';

const [uri, name] = process.argv.slice(2);
const ROUNDS = Number(process.env.ROUNDS ?? 41);
const ROUND_MICROSECONDS = 40_000;
// V8 compiles in the background for some seconds, and that counts as the process's time.
const WARM_UP_ROUNDS = 100;

/** The CPU time of each call, in a round of calls. */
async function round(work) {
  const start = process.cpuUsage();
  for (let calls = 10; ; calls += 10) {
    for (let call = 0; call < 10; call++) await work();
    const { user, system } = process.cpuUsage(start);
    if (user + system >= ROUND_MICROSECONDS) return (user + system) / calls;
  }
}

const { sides, close } = await openRoundTrips(uri);
try {
  const [ours, byHand] = sides[name];
  assert.equal(await ours(), await byHand());
  const ratios = [];
  for (let index = -WARM_UP_ROUNDS; index < ROUNDS; index++) {
    const ratio = (await round(ours)) / (await round(byHand));
    if (index >= 0) ratios.push(ratio);
  }
  console.log(ratios.sort((a, b) => a - b)[ratios.length >> 1]);
} finally {
  await close();
}
