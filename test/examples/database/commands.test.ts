import { Long, type Collection, type Document } from 'mongodb';
import mongoose from 'mongoose';
import { useScenes } from './scenes.js';

const { database, holding, idsOf } = useScenes();
const many = (length: number) => holding(...Array.from({ length }, () => ({})));

describe('a cursor', () => {
  it('gives 101 documents first, and the rest on getMore', async () => {
    const cursor = (await many(250)).find();
    await cursor.hasNext();
    expect(cursor.bufferedCount()).toBe(101);
    expect((await cursor.toArray()).map(({ _id }) => _id)).toEqual([...Array(250).keys()]);
  });

  it('gives no more than batchSize at a time', async () => {
    const collection = await many(5);
    for (const cursor of [
      collection.find({}, { batchSize: 2 }),
      collection.aggregate([], { batchSize: 2 }),
    ]) {
      const sizes = [];
      while (await cursor.hasNext()) sizes.push(cursor.readBufferedDocuments().length);
      expect(sizes).toEqual([2, 2, 1]);
    }
  });

  it('is not found once it is killed', async () => {
    const collection = await many(5);
    const cursor = collection.find({}, { batchSize: 2 });
    await cursor.hasNext();
    const killed = await database.db.command({
      killCursors: collection.collectionName,
      cursors: [cursor.id],
    });
    expect(killed.cursorsKilled).toHaveLength(1);
    await expect(cursor.toArray()).rejects.toMatchObject({ code: 43 });
  });
});

describe('a pipeline', () => {
  const run = async (...stages: Document[]) => {
    const collection = await holding(
      { k: 1, n: 1 },
      { k: Long.fromInt(1), n: 2.5 },
      { n: 'x' },
      { k: null, n: [4] },
    );
    return collection.aggregate(stages).toArray();
  };

  it('runs its stages in order', async () => {
    const stages = [{ $match: { _id: { $lt: 3 } } }, { $sort: { _id: -1 } }, { $skip: 1 }, { $limit: 1 }];
    expect(await run(...stages, { $project: { n: 1 } })).toEqual([{ _id: 1, n: 2.5 }]);
  });

  it('$group joins equal keys, and $sum skips what is no number', async () => {
    const $group = { _id: '$k', total: { $sum: '$n' }, count: { $sum: 1 } };
    expect(await run({ $group }, { $sort: { _id: 1 } })).toEqual([
      { _id: null, total: 0, count: 2 },
      { _id: 1, total: 3.5, count: 2 },
    ]);
  });

  it('$count gives no document when it is given none', async () => {
    expect(await run({ $count: 'n' })).toEqual([{ n: 4 }]);
    expect(await run({ $match: { k: 9 } }, { $count: 'n' })).toEqual([]);
  });
});

describe('a collection', () => {
  it('is counted whole or by a filter', async () => {
    const collection = await many(5);
    expect(await collection.estimatedDocumentCount()).toBe(5);
    expect(await collection.countDocuments({ _id: { $gt: 0 } }, { skip: 1 })).toBe(3);
  });

  it('gives the elements of a list as distinct values', async () => {
    expect(await (await holding({ a: [1, 2] }, { a: 2n }, {})).distinct('a')).toEqual([1, 2]);
  });

  it('loses one match to deleteOne, and all to deleteMany', async () => {
    const collection = await holding({ a: 1 }, { a: 1 }, { a: 1 }, { a: 2 });
    expect(await collection.deleteOne({ a: 1 })).toMatchObject({ deletedCount: 1 });
    expect(await collection.deleteMany({ a: 1 })).toMatchObject({ deletedCount: 2 });
    expect(await idsOf(collection, {})).toEqual([3]);
  });

  it('stores _id as the first field, and never a list as _id', async () => {
    const collection = await holding();
    await collection.insertOne({ a: 1, _id: 1 });
    await expect(collection.insertOne({ _id: [1] })).rejects.toThrow('array');
    expect((await collection.find().toArray()).map(Object.keys)).toEqual([['_id', 'a']]);
  });

  it('is listed with its validator from create until drop, and is not made by reading', async () => {
    const [name, validator] = ['listed', { $jsonSchema: { bsonType: 'object' } }];
    const listed = () => database.db.listCollections({ name }).toArray();
    await database.db.collection(name).findOne();
    expect(await listed()).toEqual([]);
    await database.db.createCollection(name, { validator });
    expect(await listed()).toMatchObject([{ name, options: { validator } }]);
    await database.db.dropCollection(name);
    await expect(database.db.collection(name).indexes()).rejects.toMatchObject({ code: 26 });
  });

  it('goes with its database', async () => {
    const collection = await many(1);
    await database.db.dropDatabase();
    expect(await collection.countDocuments()).toBe(0);
  });

  it('gets its indexes from Mongoose on start', async () => {
    const connection = await mongoose
      .createConnection(database.connection.uri, { dbName: database.db.databaseName })
      .asPromise();
    try {
      const Users = connection.model(
        'User',
        new mongoose.Schema({ email: { type: String, unique: true } }, { timestamps: true }),
      );
      await Users.init();
      await Users.createCollection();
      expect(await Users.syncIndexes()).toEqual([]);
      await Users.findOneAndUpdate({ email: 'a' }, {}, { upsert: true });
      await expect(Users.create({ email: 'a' })).rejects.toMatchObject({
        code: 11000,
        keyValue: { email: 'a' },
      });
    } finally {
      await connection.close();
    }
  });
});

(process.env.MONGODB_URI ? describe.skip : describe)('the stand-in', () => {
  const collation = { locale: 'en' };

  it.each<[string, (collection: Collection<any>) => Promise<unknown>]>([
    ['the command collStats', (from) => database.db.command({ collStats: from.collectionName })],
    ['the option collation of find', (from) => from.findOne({}, { collation })],
    ['the option collation of an index', (from) => from.createIndexes([{ key: { a: 1 }, collation }])],
    ['the option hint of delete', (from) => from.deleteOne({}, { hint: '_id_' })],
    [
      'the option arrayFilters of update',
      (from) => from.updateOne({}, { $set: { a: 1 } }, { arrayFilters: [] }),
    ],
    ['the option capped of create', () => database.db.createCollection('capped', { capped: true })],
    [
      'the option $slice of $push',
      (from) => from.updateOne({}, { $push: { a: { $each: [], $slice: 1 } } as Document }),
    ],
    ['the option $language of $text', (from) => from.findOne({ $text: { $search: 'x', $language: 'en' } })],
    ['the query operator $mod', (from) => from.findOne({ a: { $mod: [2, 0] } })],
    ['the top-level operator $expr', (from) => from.findOne({ $expr: true })],
    ['the update operator $rename', (from) => from.updateOne({}, { $rename: { a: 'b' } })],
    ['an update that is not a document', (from) => from.updateOne({}, [{ $set: { a: 1 } }])],
    ['the stage $unwind', (from) => from.aggregate([{ $unwind: '$a' }]).toArray()],
    [
      'any accumulator but $sum',
      (from) => from.aggregate([{ $group: { _id: 1, a: { $avg: 1 } } }]).toArray(),
    ],
    ['any projection of a but 1 and 0', (from) => from.findOne({}, { projection: { a: { $slice: 1 } } })],
    ['any order of a but 1 and -1', (from) => from.createIndex({ a: 'hashed' })],
    ['\\h in a regular expression', (from) => from.findOne({ a: { $regex: '\\h' } })],
  ])('refuses %s, even with no document to apply it to', async (what, attempt) => {
    const message = expect.stringContaining(`The stand-in does not know ${what}`);
    await expect(attempt(await holding())).rejects.toMatchObject({ code: 238, message });
  });

  it('refuses $ when the filter matched at several positions', async () => {
    const collection = await holding({ a: [1, 2], b: [2, 1] });
    await expect(collection.updateOne({ a: 1, b: 1 }, { $set: { 'a.$': 0 } })).rejects.toMatchObject({
      code: 238,
    });
  });

  it('sends no reply to a write that asks for none', async () => {
    const collection = await holding();
    await collection.insertOne({ _id: 1 }, { writeConcern: { w: 0 } });
    expect(await idsOf(collection, {})).toEqual([1]);
  });
});
