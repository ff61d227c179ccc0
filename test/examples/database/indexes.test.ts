import { Decimal128, type CreateIndexesOptions, type Document, type IndexDescription } from 'mongodb';
import { useScenes } from './scenes.js';

const { holding, idsOf } = useScenes();

async function uniqueOnA(...documents: Document[]) {
  const collection = await holding(...documents);
  await collection.createIndexes([{ key: { a: 1 }, unique: true }]);
  return collection;
}

describe('a unique index', () => {
  // prettier-ignore
  it.each<[rule: string, key: Document, options: CreateIndexesOptions, allowed: Document[], refused: Document, keyValue: Document]>([
    ['takes equal numbers of different types as one key', { a: 1 }, {}, [{ a: Decimal128.fromString('10.0') }, { a: '10' }], { a: 10 }, { a: 10 }],
    ['takes a missing field as null', { a: 1 }, {}, [{ a: null }], {}, { a: null }],
    ['on several fields holds for their combination', { a: 1, 'b.c': -1 }, {}, [{ a: 1, b: { c: 1 } }, { a: 1 }], { a: 1, b: { c: 1 } }, { a: 1, 'b.c': 1 }],
    ['on a list holds between documents, not within one', { a: 1 }, {}, [{ a: [1, 1, 2] }], { a: [3, 2] }, { a: 2 }],
    ['pairs the fields of one element', { 'a.x': 1, 'a.y': 1 }, {}, [{ a: [{ x: 1, y: 1 }, { x: 2, y: 2 }] }, { a: [{ x: 1, y: 2 }] }], { a: [{ x: 2, y: 2 }] }, { 'a.x': 2, 'a.y': 2 }],
    ['that is sparse skips missing fields, but not null', { a: 1 }, { sparse: true }, [{}, {}, { a: null }], { a: null }, { a: null }],
    ['that is sparse and compound skips only what lacks every field', { a: 1, b: 1 }, { sparse: true }, [{}, {}, { a: 1 }], { a: 1 }, { a: 1, b: null }],
    ['that is partial holds only where its filter matches', { a: 1 }, { partialFilterExpression: { b: { $gt: 0 } } }, [{ a: 1 }, { a: 1 }, { a: 1, b: 1 }], { a: 1, b: 2 }, { a: 1 }],
  ])('%s', async (_, keyPattern, options, allowed, refused, keyValue) => {
    const collection = await holding(...allowed);
    await collection.createIndexes([{ key: keyPattern, unique: true, ...options }]);
    await expect(collection.insertOne(refused)).rejects.toMatchObject({ code: 11000, keyPattern, keyValue });
    expect(await collection.countDocuments()).toBe(allowed.length);
  });

  it('is always there on _id', async () => {
    await expect((await holding({})).insertOne({ _id: 0 })).rejects.toMatchObject({
      code: 11000,
      keyPattern: { _id: 1 },
    });
  });

  it('fails an update, an upsert and findAndModify alike, naming the index and the key', async () => {
    const [collection, update] = [await uniqueOnA({ a: 'x' }, { a: 'y' }), { $set: { a: 'x' } }];
    const message = `E11000 duplicate key error collection: ${collection.namespace} index: a_1 dup key: { a: "x" }`;
    const error = { code: 11000, keyValue: { a: 'x' }, message: expect.stringContaining(message) };
    await expect(collection.updateOne({ _id: 1 }, update)).rejects.toMatchObject(error);
    await expect(collection.updateOne({ _id: 2 }, update, { upsert: true })).rejects.toMatchObject(error);
    await expect(collection.findOneAndUpdate({ _id: 1 }, update)).rejects.toMatchObject(error);
    expect(await collection.distinct('a')).toEqual(['x', 'y']);
  });

  it('frees a key when its document changes or goes', async () => {
    const collection = await uniqueOnA({ a: 1 }, { a: 2 });
    await collection.updateOne({ a: 1 }, { $set: { a: 3 } });
    await collection.deleteOne({ a: 2 });
    expect(await collection.insertMany([{ a: 1 }, { a: 2 }])).toMatchObject({ insertedCount: 2 });
  });

  it.each([
    ['stops an ordered batch at the first duplicate', true, [1, 2]],
    ['lets an unordered batch go on past a duplicate', false, [1, 2, 3]],
  ])('%s', async (_, ordered, values) => {
    const [inserted, updated] = [await uniqueOnA({ a: 1 }), await uniqueOnA({ a: 1 })];
    const documents = [{ a: 2 }, { a: 1 }, { a: 3 }];
    const updates = documents.map(($set, at) => ({
      updateOne: { filter: { _id: at + 1 }, update: { $set }, upsert: true },
    }));
    const error = { writeErrors: [{ index: 1, code: 11000 }] };
    await expect(updated.bulkWrite(updates, { ordered })).rejects.toMatchObject(error);
    await expect(inserted.insertMany(documents, { ordered })).rejects.toMatchObject(error);
    expect([await inserted.distinct('a'), await updated.distinct('a')]).toEqual([values, values]);
  });

  it('cannot be built over duplicates', async () => {
    const collection = await holding({ a: 1 }, { a: 1 });
    await expect(collection.createIndexes([{ key: { a: 1 }, unique: true }])).rejects.toMatchObject({
      code: 11000,
      keyValue: { a: 1 },
    });
    expect(await collection.indexes()).toHaveLength(1);
  });

  it('holds no longer once it is dropped', async () => {
    const collection = await uniqueOnA({ a: 1 });
    await collection.dropIndex('a_1');
    await collection.insertOne({ _id: 1, a: 1 });
    expect(await idsOf(collection, { a: 1 })).toEqual([0, 1]);
  });
});

describe('indexes', () => {
  it('are listed with their names and options, once however often they are made', async () => {
    const collection = await holding();
    const indexes: IndexDescription[] = [
      { key: { at: 1 }, name: 'expiry', expireAfterSeconds: 60 },
      { key: { a: 'text' } },
    ];
    await collection.createIndexes(indexes);
    await collection.createIndexes(indexes);
    expect(await collection.indexes()).toMatchObject([
      { key: { _id: 1 }, name: '_id_' },
      indexes[0],
      { key: { _fts: 'text', _ftsx: 1 }, name: 'a_text', weights: { a: 1 } },
    ]);
  });

  it.each<[string, Document, CreateIndexesOptions, number]>([
    ['cannot share a name', { b: 1 }, { name: 'a_1' }, 86],
    ['cannot differ only in name', { a: 1 }, { name: 'other' }, 85],
    ['hold at most one text index', { b: 'text' }, {}, 85],
    ['cannot be both sparse and partial', { b: 1 }, { sparse: true, partialFilterExpression: { b: 1 } }, 67],
    ['cannot be partial by $ne', { b: 1 }, { partialFilterExpression: { b: { $ne: null } } }, 67],
  ])('%s', async (_, key, options, code) => {
    const collection = await holding();
    await collection.createIndexes([{ key: { a: 1 } }, { key: { a: 'text' } }]);
    await expect(collection.createIndexes([{ key, ...options }])).rejects.toMatchObject({ code });
  });

  it('on several fields allow a list in only one of them', async () => {
    const collection = await holding();
    await collection.createIndex({ a: 1, b: 1 });
    await expect(collection.insertOne({ a: [1], b: [1] })).rejects.toMatchObject({ code: 171 });
  });

  it('can all be dropped, but for the one on _id', async () => {
    const collection = await uniqueOnA();
    await collection.dropIndexes();
    await expect(collection.dropIndex('_id_')).rejects.toMatchObject({ code: 72 });
    expect(await collection.indexes()).toMatchObject([{ name: '_id_' }]);
  });
});
