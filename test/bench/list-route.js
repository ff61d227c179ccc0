// The time of a whole list route with findPage, as a share of those of the other two in list-server.js, on a real server: the one at
// MONGODB_URI, or else one that it starts. The sides take turns at walking the same ten pages, a request at a time.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { json } from 'node:stream/consumers';
import { MongoClient, ObjectId } from 'mongodb';
import { startMongod } from '../support/mongod.js';

const ROUNDS = Number(process.env.ROUNDS ?? 301);
const PAGES = 10;
const WHOLE = 'status=paid,sent&amount[gte]=10&sort=-createdAt&limit=20';
const QUERIES = { whole: WHOLE, chosen: `${WHOLE}&fields=id,status,amount` };

const agent = new Agent({ keepAlive: true });
const fetchPage = (url) =>
  new Promise((resolve, reject) =>
    get(url, { agent }, (answer) => resolve(json(answer))).on('error', reject),
  );

async function walk(url) {
  const [items, start] = [[], performance.now()];
  for (let page = 0, after = ''; page < PAGES; page++) {
    const { items: some, next } = await fetchPage(url + after);
    items.push(...some);
    after = `&after=${next}`;
  }
  return { items, time: performance.now() - start };
}

async function ratiosOf([ours, ...others]) {
  const { items } = await walk(ours);
  assert.equal(items.length, PAGES * 20);
  for (const url of others) assert.deepEqual((await walk(url)).items, items);
  const [all, rounds] = [[ours, ...others], []];
  // As many rounds again come first, to warm up. Every other round goes backwards.
  for (let round = -ROUNDS; round < ROUNDS; round++) {
    const times = {};
    for (const url of round % 2 ? all : all.toReversed()) times[url] = (await walk(url)).time;
    if (round >= 0) rounds.push(times);
  }
  const [byHand, bare] = others.map(
    (url) => rounds.map((times) => times[ours] / times[url]).toSorted((a, b) => a - b)[ROUNDS >> 1],
  );
  return { byHand, bare };
}

const mongod = process.env.MONGODB_URI ? undefined : await startMongod();
const uri = process.env.MONGODB_URI ?? mongod.uri;
const client = await MongoClient.connect(uri);
const db = client.db(`strict_mapper_bench_${randomUUID().slice(0, 8)}`);
const tenants = [new ObjectId(), new ObjectId()];
const servers = [];
const ratios = {};
try {
  await db.collection('orders').insertMany(
    Array.from({ length: 10_000 }, (_, index) => ({
      ...{
        tenant_id: tenants[index % 2],
        status: ['new', 'paid', 'sent'][index % 3],
        amount: (index % 97) + 0.5,
      },
      ...{
        customer: { name: `Customer ${index}`, city: 'Oslo' },
        tags: ['a', 'b'],
        note: 'Leave it at the door',
      },
      created_at: new Date(1.7e12 + (index >> 2) * 1e5),
    })),
  );
  await db.collection('orders').createIndex({ tenant_id: 1, created_at: -1, _id: -1 });
  for (const library of ['driver', 'mongoose']) {
    const urls = [];
    for (const side of ['ours', 'byHand', 'bare']) {
      const args = [side, library, uri, db.databaseName, String(tenants[0])];
      servers.push(fork(new URL('list-server.js', import.meta.url), args));
      const [url] = await Promise.race([once(servers.at(-1), 'message'), once(servers.at(-1), 'exit')]);
      assert.equal(typeof url, 'string', 'The server did not start.');
      urls.push(url);
    }
    ratios[library] = {};
    for (const [name, query] of Object.entries(QUERIES))
      ratios[library][name] = await ratiosOf(urls.map((url) => `${url}/?${query}`));
  }
} finally {
  agent.destroy();
  for (const server of servers) if (server.connected) server.disconnect();
  await db.dropDatabase();
  await client.close();
  await mongod?.close();
}
console.log(JSON.stringify(ratios));
