// Times `audit` and `upgrade` on the server at a URI, on a new collection of a given size. Half of its documents are outdated.
import assert from 'node:assert/strict';
import { MongoClient, ObjectId } from 'mongodb';
import * as m from '../../dist/esm/core/index.js';
import { mongoMapper } from '../../dist/esm/mongo/index.js';
import { median } from './measure.js';

const [uri, size, rounds] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
const { Field, t } = m;
const inMongo = { in: 'mongo' };
const Line = m.decorate(class Line {}, { sku: [Field(String)], quantity: [Field(t.int), m.Optional(1)] });
const Task = m.decorate(class Task {}, {
  id: [Field(t.objectId), m.Rename('_id', inMongo)],
  title: [Field(String), m.Alias('label', inMongo)],
  stage: [Field(t.int), m.Formerly(Boolean, (done) => (done ? 5 : 0))],
  email: [Field(String)],
  role: [m.Enum(['user', 'admin']), m.Optional('user')],
  visits: [Field(t.int)],
  fans: [Field([t.objectId])],
  lines: [Field([Line])],
  team: [Field(t.objectId)],
  createdAt: [m.CreatedAt()],
});
const documentAt = (index) => ({
  ...(index % 2 === 0 ? { title: `Task ${index}`, stage: 3 } : { label: `Task ${index}`, stage: true }),
  ...{
    email: `user${index}@example.com`,
    role: 'user',
    visits: index,
    fans: [new ObjectId(), new ObjectId()],
  },
  lines: [1, 2, 3].map((quantity) => ({ sku: `sku-${quantity}`, quantity })),
  ...{ team: new ObjectId(), createdAt: new Date(1.7e12 + index) },
});

const client = await MongoClient.connect(uri);
const collection = client.db('bench').collection(`tasks_${size}`);
for (let start = 0; start < size; start += 10_000)
  await collection.insertMany(Array.from({ length: 10_000 }, (_, index) => documentAt(start + index)));
const bulkWrite = collection.bulkWrite.bind(collection);
let writes = 0;
collection.bulkWrite = (...args) => (writes++, bulkWrite(...args));

const mongo = mongoMapper();
async function timeOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}
async function scan() {
  let count = 0;
  for await (const document of collection.find()) if (document._id) count++;
  assert.equal(count, size);
}
/** The time of an audit, and its ratio to the driver's scan, with the two taking turns. */
async function audits(outdated) {
  const pairs = [];
  for (let round = 0; round < rounds; round++) {
    const audit = async () => assert.equal((await mongo.audit(Task, collection)).outdated, outdated);
    pairs.push([await timeOf(audit), await timeOf(scan)]);
  }
  return {
    time: median(pairs.map(([ours]) => ours)),
    ratio: median(pairs.map(([ours, driver]) => ours / driver)),
  };
}

const before = await audits(size / 2);
const upgrade = await timeOf(async () =>
  assert.equal((await mongo.upgrade(Task, collection)).upgraded, size / 2),
);
const after = await audits(0);
console.log(JSON.stringify({ before, after, upgrade, writes }));
await collection.drop();
await client.close();
