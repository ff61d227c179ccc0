import mongoose, { Schema } from 'mongoose';
import { Alias, deserialize, Field, Index, Optional, queryOf, Rename, Subtypes, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { findPage, mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { storedIn, useMongoose } from '../../support/mongoose.js';
import { Card, Cash, Order, Payment, PlainOrder, SCHEMAS } from './models.js';

const MONGO = { in: 'mongo' } as const;
const mongo: any = mongoMapper({ bson: mongoose.mongo });

describe('old keys in what the helpers give', () => {
  it('leaves the other conditions of a filter as they are', () => {
    const others = { id: 1, other: { $ne: 'a' }, $or: [{ other: 'b' }, { id: 2 }] };
    expect(mongo.filter(Order, others)).toStrictEqual(mongo.filter(PlainOrder, others));
    expect(mongo.filter(Order, { ...others, 'to.city': 'c' })).toStrictEqual({
      ...mongo.filter(PlainOrder, others),
      $and: [{ $or: [{ to_city: 'c' }, { to_city: { $exists: false }, to_town: 'c' }] }],
    });
  });

  it('projects every key that a value may stand under', () => {
    expect(Object.keys(mongo.projection(Order, ['parts.name', 'to.city']))).toEqual([
      ...['parts.name', 'parts.n0', 'rows.name', 'rows.n0', 'to_city', 'to_town'],
    ]);
  });

  it('keeps an index, and its filter, to the main key', () => {
    @Index({ title: 1 }, { partialFilterExpression: { title: { $exists: true } } })
    class Page {
      @Field() @Alias('label', MONGO) title!: string;
    }
    const index = { partialFilterExpression: { title: { $exists: true } } };
    expect(mongo.indexes(Page)).toEqual([{ key: { title: 1 }, ...index }]);
    expect(mongooseSchema(Page).indexes()).toMatchObject([[{ title: 1 }, index]]);
  });

  it('passes over an alias that MongoDB cannot address', () => {
    class Page {
      @Field() @Alias('page.title') title!: string;
    }
    expect(mongo.filter(Page, { title: 'a' })).toEqual({ title: 'a' });
  });
});

describeReplicaSet('old keys under reads', () => {
  const context = useMongoose();

  it.each([
    [{ title: 'a' }, ['title']],
    [{ title: 'a' }, ['title', 'label', 'meta.caption']],
    [{ 'spares.name': 'a' }, ['spares.name', 'spares.n0']],
  ])('finds %j by indexes on %j', async (filter, keys) => {
    const collection = context.connection.db!.collection('orders');
    await collection.createIndexes(keys.map((key) => ({ key: { [key]: 1 } })));
    for (const nulls of ['strict', 'absent'] as const) {
      const translated = mongoMapper({ bson: mongoose.mongo, nulls }).filter(Order, filter as never);
      const plan = JSON.stringify((await collection.find(translated).explain()).queryPlanner.winningPlan);
      expect(plan).toContain('IXSCAN');
      expect(plan).not.toContain('COLLSCAN');
    }
  });

  describe.each(SCHEMAS)('under %s', (_, schema) => {
    const STORED = { label: 'a', head: { n0: 'n', q0: 1 }, rows: [{ n0: 'x' }, { n0: 'y' }], other: 'o' };
    const holding = async (stored: object = STORED, own = schema()) => {
      const model = context.modelOf(Order, own);
      await model.collection.insertOne({ _id: 1 as never, ...stored });
      return model;
    };

    it('finds an old document by every kind of query', async () => {
      const model = await holding();
      const filter = { title: 'a' };
      expect(await model.find(filter).cursor().next()).toMatchObject(filter);
      expect(
        await model
          .find()
          .where('title')
          .gte('a' as never)
          .clone()
          .countDocuments(),
      ).toBe(1);
      expect(await model.countDocuments(filter).setOptions({ sanitizeFilter: true, strictQuery: true })).toBe(
        1,
      );
      expect(await model.countDocuments({ title: { $nin: [] }, level: { $not: { $in: [] } } })).toBe(1);
      const orNone = { $or: [{ title: 'a' }, { title: { $exists: false }, label: { $exists: false } }] };
      expect(await model.countDocuments(orNone)).toBe(1);
      expect(await model.exists({ lvl: { $exists: false }, 'main.q': '1' })).not.toBeNull();
      expect(await model.deleteMany({ title: { $ne: 'a' } })).toMatchObject({ deletedCount: 0 });
      expect(await model.bulkWrite([{ deleteOne: { filter } }])).toMatchObject({ deletedCount: 1 });
    });

    it('gives the distinct values under either name', async () => {
      const model = await holding();
      await model.collection.insertMany([
        { _id: 2 as never, title: 'b', label: 'hidden', parts: [{ name: 'z', n0: 'hidden' }], tags: ['t'] },
        { _id: 3 as never, title: 'a', labels: ['t', 'u'], main: { name: 'm' }, head: { name: 'hidden' } },
      ]);
      const distinct = async (path: string, filter = {}) => (await model.distinct(path, filter)).sort();
      expect(await distinct('title')).toEqual(['a', 'b']);
      expect(await distinct('title', { 'main.name': 'n' })).toEqual(['a']);
      expect(await distinct('tags')).toEqual(['t', 'u']);
      expect(await distinct('main.name')).toEqual(['m', 'n']);
    });

    it('selects a part under any name, and saves nothing in its place', async () => {
      const model = await holding();
      expect((await model.findOne().select('main.name').lean()).main.name).toBe('n');
      const order = await model.findOne().select('main.name other');
      expect(order.main.name).toBe('n');
      await order.set({ other: 'p' }).save();
      order.main.name = 'm';
      await expect(order.save()).rejects.toMatchObject({ name: 'DocumentNotFoundError' });
      expect(await storedIn(model)).toEqual({ ...STORED, other: 'p' });
    });

    it('picks an item under any name', async () => {
      const model = await holding({ ...STORED, spares: [{ n0: 'x' }, { n0: 'y' }] });
      const names = ({ parts, spares }: any) => (parts ?? spares).map(({ name }: any) => name);
      expect(names(await model.findOne({}, { parts: { $elemMatch: { name: 'y' } } }).lean())).toEqual(['y']);
      expect(names(await model.findOne({ 'spares.name': 'y' }, { 'spares.$': 1 }).lean())).toEqual(['y']);
    });

    it('picks the item that an update has changed', async () => {
      const model = await holding({ parts: [{ n0: 'x' }, { n0: 'y' }] });
      const order = await model
        .findOneAndUpdate({ 'parts.name': 'y' }, { other: 'p' }, { projection: { 'parts.$': 1 } })
        .lean();
      expect(order.parts).toMatchObject([{ name: 'y' }]);
    });

    it('finds an old document for a page', async () => {
      class OrderQuery extends queryOf(Order, { filter: ['title'], sort: ['id'] }) {}
      const model = await holding();
      const found = async (title: object) => {
        const query = deserialize(OrderQuery, { title });
        const pages = await Promise.all([findPage(model, query), mongo.findPage(model.collection, query)]);
        return pages.map(({ items }) => items.length);
      };
      expect([await found({ eq: 'a' }), await found({ ne: 'a' })]).toEqual([
        [1, 1],
        [0, 0],
      ]);
    });

    it('leaves out the old key of what is not selected', async () => {
      const own = schema();
      own.path('title').select(false);
      const model = await holding(STORED, own);
      const [lean, hydrated] = [
        await model.findOne().select('-main.name').lean(),
        await model.findOne().select('-main.name'),
      ];
      expect([lean.title, lean.main.name, hydrated.title, hydrated.main.name]).toEqual(
        Array(4).fill(undefined),
      );
      expect(JSON.stringify(await model.findOneAndUpdate({}, { other: 'p' }))).not.toContain('"a"');
      expect((await model.findOne().select('+title').lean()).title).toBe('a');
    });
  });

  it.each([false, true])(
    'populates by a match and a foreign field under their old keys, lean: %s',
    async (lean) => {
      class Book {
        @Field(t.int) @Rename('_id', MONGO) id!: number;
        @Field(t.int) @Alias('writer', MONGO) author!: number;
        @Field() @Alias('label', MONGO) title!: string;
      }
      class Author {
        @Field(t.int) @Rename('_id', MONGO) id!: number;
        @Field([t.ref(() => Book)]) @Optional() liked?: unknown[];
      }
      const schema = mongooseSchema(Author) as Schema;
      schema.virtual('books', { ref: 'Book', localField: 'id', foreignField: 'author' });
      const [books, authors] = [context.modelOf(Book), context.modelOf(Author, schema)];
      await authors.collection.insertOne({ _id: 1 as never, liked: [1, 2, 3] });
      await books.collection.insertMany([
        { _id: 1, writer: 1, label: 'a' },
        { _id: 2, author: 1, title: 'b', label: 'a' },
        { _id: 3, author: 2, writer: 1, title: 'a' },
      ] as never);
      const author = await authors
        .findOne()
        .populate(['books', { path: 'liked', match: { title: 'a' } }])
        .lean(lean);
      expect(
        [author.books, author.liked].map((each) => Array.from(each, ({ id }: any) => id).sort()),
      ).toEqual([
        [1, 2],
        [1, 3],
      ]);
    },
  );

  it('tells the subtypes of a collection apart', async () => {
    const payments = context.modelOf(Payment);
    await payments.collection.insertMany([
      { kind: 'card', note: 'a' },
      { kind: 'cash', note: 'a' },
    ]);
    expect(await payments.find({ ref: 'a' }).lean()).toEqual([expect.any(Card)]);
    expect(await payments.find({ ref: { $ne: 'a' } }).lean()).toEqual([expect.any(Cash)]);
    await payments.discriminators!.Card!.updateMany({ ref: 'a' }, { $unset: { ref: 1 } });
    const stored = await payments.collection.find({}, { projection: { _id: 0 } }).toArray();
    expect(stored).toEqual([{ kind: 'card' }, { kind: 'cash', note: 'a' }]);
  });

  it('goes into a model inside itself, and into a case that has an object around it', async () => {
    @Subtypes(() => ({ leaf: Leaf }), { tag: 'kind', content: 'data' })
    abstract class Growth {}
    class Leaf extends Growth {
      @Field() @Alias('colour', MONGO) color!: string;
    }
    class Tree {
      @Field(() => [Tree]) @Alias('twigs', MONGO) @Optional() branches?: Tree[];
      @Field(Growth) @Optional() tip?: Growth;
    }
    const trees = context.connection.db!.collection('trees');
    await trees.insertOne({
      twigs: [{}, { branches: [{ tip: { kind: 'leaf', data: { colour: 'red' } } }] }],
    });
    const count = (color: unknown) =>
      trees.countDocuments(mongo.filter(Tree, { 'branches.branches.tip.color': color }));
    expect([await count('red'), await count('green'), await count({ $ne: 'red' })]).toEqual([1, 0, 0]);
  });

  it("runs a path's setters for the old key too", async () => {
    class User {
      @Field() @Alias('mail', MONGO) email!: string;
    }
    const users = context.modelOf(
      User,
      new Schema({ email: { type: String, lowercase: true } }).plugin(mappedBy(User)) as Schema,
    );
    await users.collection.insertOne({ mail: 'ada@example.com' });
    expect(await users.countDocuments({ email: 'Ada@example.com' })).toBe(1);
  });
});
