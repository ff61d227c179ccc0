import mongoose, { Schema } from 'mongoose';
import { Alias, CreatedAt, Field, Formerly, Optional, ReadOnly, Rename, Rest, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { mappedBy } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { storedIn, useMongoose } from '../../support/mongoose.js';
import { Order, SCHEMAS } from './models.js';

const MONGO = { in: 'mongo' } as const;
const mongo: any = mongoMapper({ bson: mongoose.mongo, nulls: 'absent' });

/** What is stored, the filter, the operators, and what is stored afterwards. Without that, nothing may match. */
type Row = [stored: object, filter: object, operators: object, after?: object];

const OPERATORS: Row[] = [
  [{ label: 'a' }, { title: 'a' }, { $set: { title: 'b' } }, { title: 'b' }],
  [
    { title: 'a', label: 'z', meta: { caption: 'y', x: 1 } },
    {},
    { $unset: { title: 1 } },
    { meta: { x: 1 } },
  ],
  [{ label: 'a' }, { title: 'a' }, { $set: { other: 'b' } }, { label: 'a', other: 'b' }],
  [{ to_town: 'a' }, {}, { $set: { 'to.city': 'b' } }, { to_city: 'b' }],
  [{ to_town: 'a' }, {}, { $set: { to: {} } }, {}],
  [{ main: { n0: 'a', x: 1 } }, {}, { $unset: { 'main.name': 1 } }, { main: { x: 1 } }],
  [{ head: { name: 'a' } }, {}, { $set: { main: { count: 1 } } }, { main: { q: 1 } }],
  [{ head: { name: 'a' } }, {}, { $set: { 'main.count': 1 } }],
  [{ head: { name: 'a' } }, {}, { $unset: { 'main.name': 1 } }],
  [{}, {}, { $set: { 'main.count': 1 } }, { main: { q: 1 } }],
  [{ rank: 1 }, {}, { $inc: { level: 1 } }],
  [{ rank: 5 }, {}, { $max: { level: 1 } }],
  [{ lvl: 1, rank: 5 }, { level: 1 }, { $inc: { level: 1 } }, { lvl: 2 }],
  [{ labels: ['a'] }, {}, { $push: { tags: 'b' } }],
  [{ labels: ['a'] }, {}, { $pull: { tags: 'a' } }],
  [{ tags: ['a'], labels: ['z'] }, {}, { $push: { tags: 'b' } }, { tags: ['a', 'b'] }],
  [{ index: { k: {} } }, {}, { $set: { 'byKey.j': {} } }],
  [{ byKey: { k: { n0: 'a' } } }, {}, { $set: { 'byKey.k.name': 'b' } }, { byKey: { k: { name: 'b' } } }],
  [{ rows: [{ name: 'a' }] }, {}, { $set: { 'parts.$[].name': 'b' } }],
  [{ rows: [{ name: 'a' }] }, { 'parts.name': 'a' }, { $set: { 'parts.$.count': 1 } }],
  [{ parts: [{ n0: 'a' }, { name: 'b' }] }, {}, { $unset: { 'parts.$[].name': 1 } }, { parts: [{}, {}] }],
  [
    {
      parts: [
        { name: 'b', n0: 'a' },
        { n0: 'a', q0: 1 },
      ],
    },
    { 'parts.name': 'a' },
    { $set: { 'parts.$.count': 2 } },
    {
      parts: [
        { name: 'b', n0: 'a' },
        { n0: 'a', q: 2 },
      ],
    },
  ],
  [
    { parts: [{ n0: 'b', q0: 1 }, { q: 1 }] },
    { 'parts.name': null },
    { $inc: { 'parts.$.count': 1 } },
    { parts: [{ n0: 'b', q0: 1 }, { q: 2 }] },
  ],
  [{ parts: [{ n0: 'a', q0: 1 }] }, { 'parts.name': 'a' }, { $inc: { 'parts.$.count': 1 } }],
  [
    { parts: [{ n0: 'a' }, { name: 'a' }, { name: 'b', n0: 'a' }] },
    {},
    { $pull: { parts: { name: 'a' } } },
    { parts: [{ name: 'b', n0: 'a' }] },
  ],
  [
    { spares: [{ n0: 'a' }, { n0: 'b' }] },
    {},
    { $pull: { spares: { name: { $ne: 'a' } } } },
    { spares: [{ n0: 'a' }] },
  ],
  [
    { paid: { kind: 'cash', note: 'own' } },
    {},
    { $set: { 'paid.ref': 'b' } },
    { paid: { kind: 'cash', note: 'own', ref: 'b' } },
  ],
  [
    { paid: { kind: 'cash', ref: 'a', note: 'own' } },
    {},
    { $unset: { 'paid.ref': 1 } },
    { paid: { kind: 'cash', note: 'own' } },
  ],
  [{ paid: { kind: 'card', ref: 'a', note: 'z' } }, {}, { $unset: { 'paid.ref': 1 } }],
];

/** What is stored, a change to what was read, and what is stored afterwards. */
const EDITS: [stored: object, edit: (order: any) => unknown, after: object][] = [
  [{ label: 'a' }, (order) => (order.title = 'b'), { title: 'b' }],
  [{ title: 'a', label: 'z' }, (order) => (order.title = undefined), {}],
  [
    { label: null, meta: { caption: 'a' } },
    (order) => (order.title = order.title.concat('b')),
    { title: 'ab', meta: {} },
  ],
  [{ to_town: 'a' }, (order) => (order.to.city = undefined), {}],
  [{ to_town: 'a' }, (order) => (order.to.city = 'b'), { to_city: 'b' }],
  [{ labels: ['a'] }, (order) => order.tags.push('b'), { tags: ['a', 'b'] }],
  [{ tags: ['a'], labels: ['z'] }, (order) => order.tags.push('b'), { tags: ['a', 'b'] }],
  [{ head: { n0: 'a', q0: 1 } }, (order) => (order.main.name = undefined), { main: { q: 1 } }],
  [{ main: { n0: 'a', x: 1 } }, (order) => (order.main.name = 'b'), { main: { name: 'b', x: 1 } }],
  [{ rows: [{ n0: 'a', q: 1 }] }, (order) => (order.parts[0].name = undefined), { parts: [{ q: 1 }] }],
  [
    { parts: [{ q: 1 }, { n0: 'a', q: 2 }] },
    (order) => (order.parts[1].name = 'b'),
    { parts: [{ q: 1 }, { name: 'b', q: 2 }] },
  ],
  [
    { parts: [{ q: 1 }, { n0: 'a', q: 2 }] },
    (order) => {
      order.parts.shift();
      order.parts[0].name = undefined;
    },
    { parts: [{ q: 2 }] },
  ],
  [
    { byKey: { k: { n0: 'a', x: 1 } } },
    (order) => (order.byKey.get('k').name = undefined),
    { byKey: { k: { x: 1 } } },
  ],
  [
    { index: { k: { name: 'a' } } },
    (order) => order.byKey.set('j', {}),
    { byKey: { k: { name: 'a' }, j: {} } },
  ],
  [{ byKey: { k: {} }, index: { z: {} } }, (order) => (order.byKey = undefined), {}],
  [
    { paid: { kind: 'card', note: 'a' } },
    (order) => (order.paid.ref = undefined),
    { paid: { kind: 'card' } },
  ],
];

/** A copy of an instance, to which a change can be made. */
const copyOf = (type: any, instance: unknown) =>
  mongo.deserialize(type, mongo.serialize(instance, { as: type }));

describeReplicaSet('old keys under writes', () => {
  const context = useMongoose();
  const holding = async (stored: object | undefined, type: any = Order, schema?: Schema) => {
    const model = context.modelOf(type, schema);
    if (stored) await model.collection.insertOne({ _id: 1 as never, ...stored });
    return model;
  };
  const send = (model: any, { filter, update }: any, options?: object) =>
    model.collection.updateOne(filter, update, options);
  const read = async (model: any, type: any = Order) =>
    mongo.deserialize(type, await model.collection.findOne());

  type Write = (model: any, filter: object, operators: object, options?: object) => Promise<any>;
  const modify: Write = (model, filter, operators, options) =>
    send(model, mongo.modify(Order, filter, operators), options);
  const WRITERS: [string, () => Schema, Write][] = [
    ['modify', SCHEMAS[0]![1], modify],
    ...SCHEMAS.flatMap(([name, schema]): typeof WRITERS => [
      [`updateOne of ${name}`, schema, (model, ...args) => model.updateOne(...args)],
      [
        `bulkWrite of ${name}`,
        schema,
        (model, filter, update, options) => model.bulkWrite([{ updateOne: { filter, update, ...options } }]),
      ],
      [
        `modify through ${name}`,
        schema,
        (model, given, operators, options) => {
          const { filter, update } = mongo.modify(Order, given, operators);
          return model.updateOne(filter, update, options);
        },
      ],
    ]),
  ];

  describe.each(WRITERS)('%s', (_, schema, write) => {
    it('removes old keys, and changes no part of a value that stands under one', async () => {
      const model = await holding(undefined, Order, schema());
      const results = [];
      for (const [stored, filter, operators] of OPERATORS) {
        await model.collection.replaceOne({ _id: 1 as never }, stored, { upsert: true });
        const { matchedCount } = await write(model, filter, operators);
        results.push([stored, filter, operators, matchedCount, await storedIn(model)]);
      }
      expect(results).toEqual(
        OPERATORS.map(([stored, filter, operators, after]) => [
          stored,
          filter,
          operators,
          after ? 1 : 0,
          after ?? stored,
        ]),
      );
    });

    it('upserts with the values of a filter that mongo.filter made, but with none from a choice', async () => {
      const model = await holding({ label: 'a' }, Order, schema());
      const upsert = (filter: object, id: number) =>
        model.updateOne(mongo.filter(Order, filter), { $setOnInsert: { id } }, { upsert: true });
      await upsert({ title: 'a' }, 2);
      await upsert({ title: 'b', 'main.name': 'n' }, 3);
      await upsert({ $or: [{ title: 'c' }, { title: 'd' }] }, 4);
      await upsert({ title: { $in: ['c', 'd'] } }, 5);
      expect(await model.collection.find({}, { projection: { __v: 0 } }).toArray()).toEqual([
        { _id: 1, label: 'a' },
        { _id: 3, title: 'b', main: { name: 'n' } },
        { _id: 4 },
        { _id: 5 },
      ]);
    });

    it('upserts: finds an old document, and gives a new one the value under its main key', async () => {
      const model = await holding({ label: 'a', head: { n0: 'n' } }, Order, schema());
      const upsert = (title: string, id: number) =>
        write(
          model,
          { title, 'main.name': 'n' },
          { $set: { other: 'o' }, $setOnInsert: { id } },
          { upsert: true },
        );
      await upsert('a', 2);
      await upsert('b', 3);
      expect(await model.collection.find({}, { projection: { __v: 0 } }).toArray()).toEqual([
        { _id: 1, label: 'a', head: { n0: 'n' }, other: 'o' },
        { _id: 3, title: 'b', main: { name: 'n' }, other: 'o' },
      ]);
    });
  });

  it('diff moves what it changes', async () => {
    const model = await holding(undefined);
    const results = [];
    for (const [stored, edit] of EDITS) {
      await model.collection.replaceOne({ _id: 1 as never }, stored, { upsert: true });
      const before = await read(model);
      const after = copyOf(Order, before);
      edit(after);
      await send(model, mongo.diff(Order, { id: 1 }, before, after));
      results.push([String(edit), await storedIn(model)]);
    }
    expect(results).toEqual(EDITS.map(([, edit, after]) => [String(edit), after]));
  });

  it('update leaves what the instance has, wherever that stood', async () => {
    const model = await holding(undefined);
    for (const [stored, edit, after] of EDITS) {
      await model.collection.replaceOne({ _id: 1 as never }, stored, { upsert: true });
      const order = await read(model);
      edit(order);
      await send(model, mongo.update(Order, { id: 1 }, order));
      expect(await read(model)).toEqual(mongo.deserialize(Order, { _id: 1, ...after }));
      expect(JSON.stringify(await storedIn(model))).not.toMatch(
        /"(?:label|labels|head|rows|index|to_town|caption|n0|q0)"/,
      );
    }
  });

  it('diff keeps the undeclared keys of a value that it moves, and does not undo a change to it', async () => {
    const model = await holding({ head: { n0: 'a', x: 1 }, rows: [{ name: 'a', x: 2 }] });
    const before = await read(model);
    const after = copyOf(Order, before);
    after.main.count = after.parts[0].count = 1;
    const change = mongo.diff(Order, { id: 1 }, before, after);
    await model.collection.updateOne({}, { $set: { 'head.q': 5 } });
    expect(await send(model, change)).toMatchObject({ matchedCount: 0 });
    await model.collection.updateOne({}, { $unset: { 'head.q': '' } });
    await send(model, change);
    expect(await storedIn(model)).toEqual({
      main: { name: 'a', q: 1, x: 1 },
      parts: [{ name: 'a', q: 1, x: 2 }],
    });
  });

  it('patch removes old keys, and merges into no value under one', async () => {
    const model = await holding({ label: 'a', labels: ['a'], head: { name: 'a' } });
    expect(await send(model, mongo.patch(Order, { id: 1 }, { main: { count: 1 } }))).toMatchObject({
      matchedCount: 0,
    });
    await send(model, mongo.patch(Order, { title: 'a' }, { title: 'b', tags: null }));
    expect(await storedIn(model)).toEqual({ title: 'b', head: { name: 'a' } });
  });

  describe('a value that an update does not give whole', () => {
    class Inner {
      @Field() text!: string;
      @Field() @ReadOnly() @Optional() kept?: string;
    }
    class Bag {
      @Field() text!: string;
      @Rest(MONGO) others!: object;
    }
    class Note {
      @Field() text!: string;
      @CreatedAt() @Alias('made', MONGO) createdAt!: Date;
    }
    class Holder {
      @Field(t.int) @Rename('_id', MONGO) id!: number;
      @Field(Inner) @Alias('old', MONGO) inner!: Inner;
      @Field(Bag) @Alias('sack', MONGO) @Optional() bag?: Bag;
      @Field(Note) @Optional() note?: Note;
    }

    it('stays under its old key with its guarded part', async () => {
      const model = await holding({ old: { text: 'a', kept: 'k' } }, Holder);
      const holder = mongo.deserialize(Holder, { _id: 1, inner: { text: 'b' } });
      await send(model, mongo.update(Holder, { id: 1 }, holder, { guarded: 'keep' }));
      expect(await storedIn(model)).toEqual({ old: { text: 'a', kept: 'k' } });
    });

    it('moves with the entries of its @Rest', async () => {
      const model = await holding({ inner: { text: 'a' }, sack: { text: 'a', x: 1 } }, Holder);
      expect(await send(model, mongo.patch(Holder, { id: 1 }, { bag: { text: 'b' } }))).toMatchObject({
        matchedCount: 0,
      });
      await send(model, mongo.update(Holder, { id: 1 }, await read(model, Holder)));
      expect(await storedIn(model)).toEqual({ inner: { text: 'a' }, bag: { text: 'a', x: 1 } });
    });

    it('keeps the time at which it was made', async () => {
      const model = await holding({ inner: { text: 'a' }, note: { text: 'a', made: new Date(5) } }, Holder);
      const before = await read(model, Holder);
      const after = copyOf(Holder, before);
      after.note.text = 'b';
      await send(model, mongo.diff(Holder, { id: 1 }, before, after));
      expect((await read(model, Holder)).note).toEqual({ text: 'b', createdAt: new Date(5) });
    });
  });

  describe.each(SCHEMAS)('under %s', (_, schema) => {
    it('save leaves no old key behind', async () => {
      const model = await holding(undefined, Order, schema());
      const results = [];
      for (const [stored, edit] of EDITS) {
        await model.collection.replaceOne({ _id: 1 as never }, stored, { upsert: true });
        const order = await model.findOne();
        edit(order);
        const error = await order.save().then(() => undefined, String);
        results.push([String(edit), error ?? (await storedIn(model))]);
      }
      expect(results).toEqual(EDITS.map(([, edit, after]) => [String(edit), after]));
    });

    it('a save that moves a value does not undo a change to it, and lets another such save pass', async () => {
      const model = await holding({ label: 'a' }, Order, schema());
      const [first, second, third] = await Promise.all([1, 2, 3].map(() => model.findOne()));
      await first.set({ other: 'o' }).save();
      await second.set({ level: 1 }).save();
      await model.updateOne({}, { title: 'b' });
      await third.set({ other: 'p' }).save();
      expect(await storedIn(model)).toEqual({ title: 'b', other: 'p', lvl: 1 });
    });

    it('takes array filters, replacements and pipelines', async () => {
      const model = await holding(
        { label: 'a', rank: 1, parts: [{ n0: 'a' }, { name: 'b', n0: 'a' }] },
        Order,
        schema(),
      );
      await model.updateOne({}, { $set: { 'parts.$[p].count': 1 } }, { arrayFilters: [{ 'p.name': 'a' }] });
      await model.updateOne({ title: 'a' }, [{ $unset: 'level' }], { updatePipeline: true } as never);
      expect(await storedIn(model)).toEqual({
        label: 'a',
        parts: [
          { n0: 'a', q: 1 },
          { name: 'b', n0: 'a' },
        ],
      });
      const upsert = model.updateOne({ title: 'z' }, [{ $set: { other: 'o' } }], {
        updatePipeline: true,
        upsert: true,
      } as never);
      await expect(upsert).rejects.toThrow('title may be stored under an alias');
      await model.replaceOne({ title: 'a' }, { id: 1, other: 'o' });
      expect(await storedIn(model)).toEqual({ other: 'o' });
    });

    it('takes a filter that names both keys as it stands', async () => {
      const model = await holding({ label: 'a' }, Order, schema());
      expect(await model.countDocuments({ title: { $exists: false }, label: { $exists: true } })).toBe(1);
    });
  });

  it('puts no default of the schema in place of an old value', async () => {
    class Tally {
      @Field(t.int) @Rename('_id', MONGO) id!: number;
      @Field(t.int) @Alias('old', MONGO) @Optional(0) count!: number;
    }
    const schema = new Schema({ _id: Number, count: { type: Number, default: 0 } }).plugin(mappedBy(Tally));
    const model = await holding({ old: 5 }, Tally, schema as Schema);
    await (await model.findOne()).save();
    expect(await storedIn(model)).toEqual({ count: 5 });
  });
});

class Size {
  @Field(t.int) @Alias('width', MONGO) w!: number;
  @Field(t.int) @Optional() h?: number;
}
class Square {
  @Field(t.int) side!: number;
}
class Step {
  @Field() @Optional() name?: string;
  @Field(t.int) @Formerly(Boolean, (done) => (done ? 5 : 0)) stage!: number;
  @Field(Size) @Formerly(Square, ({ side }) => ({ w: side, h: side })) @Optional() size?: Size;
}
class Task {
  @Field(t.int) @Rename('_id', MONGO) id!: number;
  @Field(t.int) @Formerly(Boolean, (done) => (done ? 5 : 0)) @Optional() stage?: number;
  @Field(t.int) @Formerly(Number, (amount) => Math.round(amount * 100)) @Optional() cents?: number;
  @Field([String]) @Formerly(String, (text) => text.split(',')) @Optional() tags?: string[];
  @Field([Size]) @Formerly([t.int], (all) => all.map((w) => ({ w }))) @Optional() sizes?: Size[];
  @Field(Size)
  @Formerly(Square, ({ side }) => ({ w: side, h: side }))
  @Alias('shape', MONGO)
  @Optional()
  size?: Size;
  @Field([Step]) @Optional() steps?: Step[];
}

const ON_FORMER: Row[] = [
  [{ stage: true }, {}, { $inc: { stage: 1 } }],
  [{ stage: true }, {}, { $min: { stage: 9 } }],
  [{ stage: true }, {}, { $set: { stage: 1 } }, { stage: 1 }],
  [{ stage: 1 }, {}, { $inc: { stage: 1 } }, { stage: 2 }],
  [{}, {}, { $inc: { stage: 1, cents: 1 } }, { stage: 1, cents: 1 }],
  [{ cents: 1.5 }, {}, { $inc: { cents: 1 } }],
  [{ cents: 150 }, {}, { $inc: { cents: 1 } }, { cents: 151 }],
  [{ tags: 'a,b' }, {}, { $push: { tags: 'c' } }],
  [{ tags: ['a'] }, {}, { $push: { tags: 'c' } }, { tags: ['a', 'c'] }],
  [{ sizes: [1] }, {}, { $push: { sizes: { w: 2 } } }],
  [{ sizes: [1] }, {}, { $pull: { sizes: { w: 1 } } }],
  [{ sizes: [{ width: 1 }] }, {}, { $push: { sizes: { w: 2 } } }, { sizes: [{ width: 1 }, { w: 2 }] }],
  [{ size: { side: 1 } }, {}, { $set: { 'size.w': 2 } }],
  [{ size: { side: 1 } }, {}, { $unset: { 'size.h': 1 } }],
  [{ size: { w: 1, x: 1 } }, {}, { $set: { 'size.h': 2 } }, { size: { w: 1, h: 2, x: 1 } }],
  [{ steps: [{ name: 'a', stage: true }] }, { 'steps.name': 'a' }, { $max: { 'steps.$.stage': 9 } }],
  [
    { steps: [{ stage: true }, { name: 'a', stage: 1 }] },
    { 'steps.name': 'a' },
    { $inc: { 'steps.$.stage': 1 } },
    { steps: [{ stage: true }, { name: 'a', stage: 2 }] },
  ],
  [{ steps: [{ stage: 1, size: { side: 1 } }] }, {}, { $set: { 'steps.$[].size.w': 2 } }],
  [
    {
      steps: [
        { stage: 1, size: { side: 1 } },
        { stage: 1, size: { w: 1 } },
      ],
    },
    {},
    { $set: { 'steps.1.size.w': 2 } },
    {
      steps: [
        { stage: 1, size: { side: 1 } },
        { stage: 1, size: { w: 2 } },
      ],
    },
  ],
];

const FORMER_EDITS: typeof EDITS = [
  [{ stage: true }, (task) => task.stage++, { stage: 6 }],
  [{ tags: 'a,b' }, (task) => task.tags.push('c'), { tags: ['a', 'b', 'c'] }],
  [{ sizes: [1] }, (task) => (task.sizes[0].h = 2), { sizes: [{ w: 1, h: 2 }] }],
  [{ size: { side: 1 } }, (task) => (task.size.w = 2), { size: { w: 2, h: 1 } }],
  [{ shape: { side: 1 } }, (task) => (task.size.h = undefined), { size: { w: 1 } }],
  [{ size: { w: 1, h: 1 } }, (task) => (task.size.w = 2), { size: { w: 2, h: 1 } }],
  [
    { steps: [{ stage: true, size: { side: 1 } }] },
    (task) => (task.steps[0].stage = task.steps[0].size.w = 2),
    { steps: [{ stage: 2, size: { w: 2, h: 1 } }] },
  ],
  [
    {
      steps: [
        { name: 'a', stage: 1 },
        { name: 'b', stage: true, size: { side: 1 } },
      ],
    },
    (task) => {
      task.steps.shift();
      task.steps[0].size.h = undefined;
    },
    { steps: [{ name: 'b', stage: 5, size: { w: 1 } }] },
  ],
];

describeReplicaSet('former types under writes', () => {
  const context = useMongoose();
  const send = (model: any, { filter, update }: any) => model.collection.updateOne(filter, update);
  const read = async (model: any) => mongo.deserialize(Task, await model.collection.findOne());
  const store = (model: any, stored: object) =>
    model.collection.replaceOne({ _id: 1 }, stored, { upsert: true });

  it.each<[string, (model: any, filter: object, operators: object) => Promise<any>]>([
    ['modify', (model, filter, operators) => send(model, mongo.modify(Task, filter, operators))],
    ['updateOne', (model, filter, operators) => model.updateOne(filter, operators)],
    [
      'modify through Mongoose',
      (model, filter, operators) => model.updateOne(...Object.values(mongo.modify(Task, filter, operators))),
    ],
  ])('%s builds on no value of a former type', async (_, write) => {
    const model = context.modelOf(Task);
    const results = [];
    for (const [stored, filter, operators] of ON_FORMER) {
      await store(model, stored);
      const { matchedCount } = await write(model, filter, operators);
      results.push([stored, operators, matchedCount, await storedIn(model)]);
    }
    expect(results).toEqual(
      ON_FORMER.map(([stored, , operators, after]) => [stored, operators, after ? 1 : 0, after ?? stored]),
    );
  });

  const diff = async (model: any, edit: (task: any) => unknown) => {
    const before = await read(model);
    const after = copyOf(Task, before);
    edit(after);
    await send(model, mongo.diff(Task, { id: 1 }, before, after));
  };
  const edited = <T>(task: T, edit: (task: any) => unknown) => (edit(task), task);

  it.each<[string, typeof diff]>([
    ['diff', diff],
    [
      'update',
      async (model, edit) => send(model, mongo.update(Task, { id: 1 }, edited(await read(model), edit))),
    ],
    ['save', async (model, edit) => edited(await model.findOne(), edit).save()],
  ])('%s writes such a value whole', async (_, write) => {
    const model = context.modelOf(Task);
    const results = [];
    for (const [stored, edit] of FORMER_EDITS) {
      await store(model, stored);
      await write(model, edit);
      results.push([String(edit), await storedIn(model)]);
    }
    expect(results).toEqual(FORMER_EDITS.map(([, edit, after]) => [String(edit), after]));
  });

  it('finds an item of a list again, whether or not diff knows what was stored', async () => {
    const model = context.modelOf(Task);
    await store(model, { steps: [{ name: 'a', stage: true }] });
    await diff(model, (task) => (task.steps[0].name = 'b'));
    const before = { ...(await read(model)) };
    const after = { ...before, steps: [{ ...before.steps[0], name: 'c' }] };
    await send(model, mongo.diff(Task, { id: 1 }, before, after));
    expect(await storedIn(model)).toEqual({ steps: [{ name: 'c', stage: true }] });
  });

  it('upserts where the server itself refuses a former type, and nowhere else', async () => {
    const model = context.modelOf(Task);
    await model.updateOne({ id: 1 }, { $inc: { stage: 1 } }, { upsert: true });
    expect(await storedIn(model)).toEqual({ stage: 1 });
    await expect(model.updateOne({ id: 1 }, { $inc: { cents: 1 } }, { upsert: true })).rejects.toThrow(
      'This upsert depends on what is stored at cents',
    );
  });

  it("does not undo another writer's change with a value that it has only converted", async () => {
    const model = context.modelOf(Task);
    await store(model, { stage: true });
    const task = await model.findOne();
    await model.updateOne({}, { stage: 1 });
    await task.set({ cents: 1 }).save();
    expect(await storedIn(model)).toEqual({ stage: 1, cents: 1 });
  });
});
