import { Decimal128, Long } from 'mongodb';
import {
  Alias,
  applyPatch,
  CreatedAt,
  deserialize,
  Field,
  Nullable,
  Optional,
  ReadOnly,
  Rename,
  serialize,
  t,
  UpdatedAt,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper, operators } from 'strict-mapper/mongo';
import { useDatabase } from '../../support/database.js';
import { faults, model, thrown } from '../../support/outcomes.js';
import { _id, id, store } from '../../support/stored.js';

const mongo = mongoMapper();
const database = useDatabase();

class Line {
  @Field() @Rename('s', { in: 'mongo' }) sku!: string;
  @Field(t.int) @Rename('n', { in: 'mongo' }) count!: number;
}
class Order {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field(t.int) @Rename('v', { in: 'mongo' }) @ReadOnly() @Optional(0) views!: number;
  @Field(t.int) @Optional(10) credits!: number;
  @Field(t.decimal) @Optional() total?: string;
  @Field(BigInt) @Optional() serial?: bigint;
  @Field(Date) @Nullable() @Optional() first?: Date | null;
  @Field() @Alias('old', { in: 'mongo' }) @Optional() note?: string;
  @Field() @Optional() gift?: Line;
  @Field([Line]) @Rename('l', { in: 'mongo' }) @Optional([]) lines!: Line[];
  @Field([String]) @Optional([]) tags!: string[];
  @Field(t.set(t.int)) @Optional() seats?: Set<number>;
  @Field([t.json]) @Optional() log?: any[];
  @Field(t.record(t.int)) @Optional() votes?: Record<string, number>;
  @Field() @WriteOnly() @Optional() pin?: number;
}
const [early, late] = [new Date(1), new Date(2)];
const l = [
  { s: 'a', n: 1 },
  { n: 2, s: 'b', more: 1 },
];

describe('modify', () => {
  it.each<[string, object, any, object]>([
    [
      '$inc adds to a number, and sets one that is absent',
      { v: 1 },
      { $inc: { views: 2, 'votes.up': 1 } },
      { v: 3, votes: { up: 1 } },
    ],
    [
      '$inc keeps a decimal and a long exact',
      { total: Decimal128.fromString('0.10'), serial: Long.fromString('9007199254740992') },
      { $inc: { total: '0.20', serial: 1n } },
      { total: Decimal128.fromString('0.30'), serial: Long.fromString('9007199254740993') },
    ],
    ['$min keeps the smaller value', { first: late }, { $min: { first: early } }, { first: early }],
    ['$max keeps the larger value', { first: late }, { $max: { first: early } }, { first: late }],
    ['$unset removes a key, and so its aliases too', { note: 'a', old: 'b' }, { $unset: { note: true } }, {}],
    [
      '$push appends, and makes a list that is absent',
      {},
      { $push: { lines: { sku: 'c', count: 3 } } },
      { l: [{ s: 'c', n: 3 }] },
    ],
    [
      '$push takes several items by $each',
      { tags: ['a'] },
      { $push: { tags: { $each: ['b', 'a'] } } },
      { tags: ['a', 'b', 'a'] },
    ],
    [
      '$addToSet adds only what is not there',
      { seats: [1] },
      { $addToSet: { seats: { $each: [1, 2] } } },
      { seats: [1, 2] },
    ],
    ['$pull removes every equal item', { tags: ['a', 'b', 'a'] }, { $pull: { tags: 'a' } }, { tags: ['b'] }],
    [
      '$pull applies operators to each item',
      { seats: [1, 5] },
      { $pull: { seats: { $gt: 2 } } },
      { seats: [1] },
    ],
    [
      '$pull takes a document for a query on each item',
      { l },
      { $pull: { lines: { count: { $gt: 1 } } } },
      { l: [l[0]] },
    ],
    [
      '$pull finds an instance in any key order',
      { l },
      { $pull: { lines: deserialize(Line, { sku: 'b', count: 2 }) } },
      { l: [l[0]] },
    ],
    [
      '$[] stands for every item',
      { l },
      { $inc: { 'lines.$[].count': 1 } },
      {
        l: [
          { ...l[0], n: 2 },
          { ...l[1], n: 3 },
        ],
      },
    ],
    ['an index names one item', { l }, { $set: { 'lines.1.sku': 'z' } }, { l: [l[0], { ...l[1], s: 'z' }] }],
    ['$setOnInsert does nothing to a document that exists', {}, { $setOnInsert: { note: 'a' } }, {}],
    ['an empty update changes nothing', { v: 1 }, {}, { v: 1 }],
  ])('holds that %s', async (_, document, changes, expected) => {
    const { run, stored } = await store(database, Order, document);
    expect([await run(mongo.modify(Order, { id }, changes)), await stored()]).toEqual([1, expected]);
  });

  it('holds that $ stands for the first item that the filter matched', async () => {
    const { run, stored } = await store(database, Order, { l });
    await run(mongo.modify(Order, { 'lines.sku': 'b' }, { $set: { 'lines.$.count': 9 } }));
    expect(await stored()).toEqual({ l: [l[0], { ...l[1], n: 9 }] });
  });

  it("holds that an upsert starts from the filter's equalities", async () => {
    const orders = database.collection();
    const { filter, update } = mongo.modify(
      Order,
      { note: 'a' },
      { $inc: { views: 1 }, $setOnInsert: { id } },
    );
    for (let round = 0; round < 2; round++) await orders.updateOne(filter, update, { upsert: true });
    expect(await orders.find().toArray()).toEqual([{ _id, note: 'a', v: 2 }]);
  });

  it('takes a value that looks like an operator for a value', async () => {
    const { run, stored } = await store(database, Order, { log: [1, { $gt: 0 }] });
    await run(mongo.modify(Order, { id }, { $push: { log: { $each: [2] } } }));
    await run(mongo.modify(Order, { id }, { $pull: { log: { $gt: 0 } } }));
    await run(mongo.modify(Order, { id }, { $push: { log: operators({ $each: [3] }) } }));
    expect(await stored()).toEqual({ log: [1, { $each: [2] }, 3] });
  });

  it('matches nothing where it would make half an object, or count from zero in place of a default', async () => {
    const { run, stored } = await store(database, Order, {});
    expect(await run(mongo.modify(Order, { id }, { $inc: { 'gift.count': 1 } }))).toBe(0);
    expect(await run(mongo.modify(Order, { id }, { $inc: { credits: -1 } }))).toBe(0);
    await run(mongo.modify(Order, { id }, { $inc: { 'gift.count': 1 }, $set: { 'gift.sku': 'g' } }));
    expect(await stored()).toEqual({ gift: { s: 'g', n: 1 } });
  });

  it.each<[any, string]>([
    [{ $rename: {} }, 'unknown_key $rename'],
    [{ note: 'a' }, 'unknown_key note'],
    [{ $set: undefined }, 'missing $set'],
    [{ $set: { note: undefined } }, 'missing $set.note'],
    [{ $set: { nte: 'a' } }, 'unknown_key $set.nte'],
    [{ $set: { note: { $concat: [] } } }, 'invalid_type $set.note'],
    [{ $set: { id } }, 'read_only $set.id'],
    [{ $set: { 'lines.sku': 'a' } }, 'custom $set["lines.sku"]'],
    [{ $set: { 'votes.$[]': 1 } }, 'invalid_format $set["votes.$[]"]'],
    [{ $set: { gift: { sku: 'a', count: 1 } }, $inc: { 'gift.count': 1 } }, 'custom $inc["gift.count"]'],
    [{ $inc: { views: 0.5 } }, 'invalid_type $inc.views'],
    [{ $inc: { note: 'a' } }, 'custom $inc.note'],
    [{ $unset: { 'gift.sku': true } }, 'missing $unset["gift.sku"]'],
    [{ $unset: { note: false } }, 'invalid_value $unset.note'],
    [{ $unset: { 'tags.0': true } }, 'custom $unset["tags.0"]'],
    [{ $push: { note: 'a' } }, 'custom $push.note'],
    [{ $push: { seats: 1 } }, 'custom $push.seats'],
    [{ $push: { tags: ['a'] } }, 'invalid_type $push.tags'],
    [{ $addToSet: { tags: { $each: [], $slice: 1 } } }, 'unknown_key $addToSet.tags.$slice'],
    [{ $pull: { lines: {} } }, 'too_small $pull.lines'],
    [{ $pull: { lines: { sku: undefined } } }, 'missing $pull.lines.sku'],
  ])('refuses %j', (changes, issue) => {
    expect(thrown(() => mongo.modify(Order, { id }, changes))).toEqual([issue]);
  });

  it('does not echo a write-only value', () => {
    expect(() => mongo.modify(Order, {}, { $inc: { pin: 'hunter2' as any } })).toThrow(/got a string$/);
  });
});

describe('path and value', () => {
  it('give stored names and values for a pipeline', async () => {
    const { collection } = await store(database, Order, { v: 3, l });
    const pipeline = [
      { $match: { [mongo.path(Order, 'id')]: mongo.value(Order, 'id', id) } },
      { $group: { _id: null, sum: { $sum: `$${mongo.path(Order, 'views')}` } } },
    ];
    expect(await collection.aggregate(pipeline).toArray()).toEqual([{ _id: null, sum: 3 }]);
    expect([mongo.path(Order, 'lines.$.sku'), mongo.value(Order, 'lines', { sku: 'a', count: 1 })]).toEqual([
      'l.$.s',
      l[0],
    ]);
  });

  it('refuse an unknown path, undefined, and a value that would be an operator', () => {
    expect(thrown(() => mongo.path(Order, 'nope' as any))).toEqual(['unknown_key nope']);
    expect(thrown(() => mongo.value(Order, 'note', undefined as any))).toEqual(['missing note']);
    expect(thrown(() => mongo.value(Order, 'log.0', { $ne: 1 }))).toEqual(['invalid_format ["log.0"].$ne']);
  });
});

describe('timestamps', () => {
  class Note {
    @Field() @Optional() text?: string;
    @CreatedAt createdAt!: Date;
    @UpdatedAt updatedAt!: Date;
  }
  class Post {
    @Field() title!: string;
    @Field() @Optional() note?: Note;
    @CreatedAt() @Rename('c', { in: 'mongo' }) createdAt!: Date;
    @UpdatedAt() @Rename('u', { in: 'mongo' }) updatedAt!: Date;
  }
  const recent = { asymmetricMatch: (value: Date) => value > late };
  const old = () => ({ title: 'a', c: early, u: early, note: { createdAt: early, updatedAt: early } });

  it('are read-only, are not needed in a request, and are set by serialize without changing the instance', () => {
    const post = deserialize(Post, { title: 'a', note: {}, createdAt: early.toISOString() });
    const document = mongo.serialize(post);
    expect(document).toEqual({
      title: 'a',
      c: recent,
      u: document.c,
      note: { createdAt: document.c, updatedAt: document.c },
    });
    expect(serialize(post)).toEqual({ title: 'a', note: {} });
    expect(mongo.serialize(mongo.deserialize(Post, old()))).toEqual({ ...old(), u: recent });
  });

  it.each<[string, (post: Post, changes: any) => any]>([
    ['update', (_, changes) => mongo.update(Post, {}, deserialize(Post, { title: 'a', ...changes }))],
    ['patch', (_, changes) => mongo.patch(Post, {}, changes)],
    ['diff', (post, changes) => mongo.diff(Post, {}, post, applyPatch(post, changes))],
    ['modify', (_, { note }) => mongo.modify(Post, {}, { $set: { 'note.text': note.text } })],
  ])('are kept up by %s, in the document and in an object that it changes or makes', async (_, change) => {
    for (const [document, createdAt] of [
      [old(), early],
      [{ title: 'a', c: early, u: early }, recent],
    ] as const) {
      const { read, run, stored } = await store(database, Post, document);
      await run(change(await read(), { note: { text: 'b' } }));
      expect(await stored()).toEqual({
        title: 'a',
        c: early,
        u: recent,
        note: { text: 'b', createdAt, updatedAt: recent },
      });
    }
  });

  it('are set by an upsert, give way to a change that names them, and are left by an empty one', async () => {
    const posts = database.collection();
    const { filter, update } = mongo.modify(Post, { title: 'a' }, { $set: { updatedAt: early } });
    await posts.updateOne(filter, update, { upsert: true });
    expect(await posts.findOne()).toMatchObject({ c: recent, u: early });
    const post = mongo.deserialize(Post, old());
    expect([mongo.patch(Post, {}, {}), mongo.diff(Post, {}, post, post), mongo.modify(Post, {}, {})]).toEqual(
      Array(3).fill({ filter: {}, update: { $set: {} } }),
    );
  });

  it('must be dates', () => {
    expect(faults(() => mongo.validator(model({ at: [Field(Number), CreatedAt()] })))[0]).toMatch(
      'must be Date',
    );
  });
});
