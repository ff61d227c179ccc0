import { Binary, BSONSymbol, Code, Decimal128, Double, MinKey, Timestamp, type Document } from 'mongodb';
import { useScenes } from './scenes.js';

const { holding, expectStored, expectUpdate } = useScenes();
const decimal = (text: string) => Decimal128.fromString(text);
const ordered = (...keys: string[]) => new Map(keys.map((key) => [key, 1]));

describe('an update', () => {
  // prettier-ignore
  it.each<[rule: string, before: Document, update: Document, after: Document]>([
    ['$set leaves a key in its place, and creates missing parents', { z: 1, y: 1 }, { $set: { z: 2, 'a.0': 1 } }, { z: 2, y: 1, a: { 0: 1 } }],
    ['new keys are made in lexicographic order, across operators', { z: 1 }, { $set: { c: 1, a: 1 }, $inc: { b: 1, Z: 1 } }, ordered('z', 'Z', 'a', 'b', 'c')],
    ['new numeric keys are made in numeric order', { a: { z: 1 } }, { $set: { 'a.10': 1, 'a.2': 1 } }, { a: ordered('z', '2', '10') }],
    ['$set past the end of a list pads it with null', { a: [1] }, { $set: { 'a.2': 3 } }, { a: [1, null, 3] }],
    ['an empty operand changes nothing', { a: 1 }, { $set: {} }, { a: 1 }],
    ['$unset removes a field, and passes over what is not there', { a: 1, b: null }, { $unset: { a: '', 'b.x': '', 'c.x': '' } }, { b: null }],
    ['$unset leaves null in a list', { a: [1, 2] }, { $unset: { 'a.0': '', 'a.5': '' } }, { a: [null, 2] }],
    ['$inc sets a missing field to the amount', {}, { $inc: { a: 2n } }, { a: 2n }],
    ['$inc gives the wider type', { a: 1, b: 1n, c: 1n }, { $inc: { a: 1, b: 1, c: new Double(1) } }, { a: 2, b: 2n, c: new Double(2) }],
    ['$inc turns an Int32 that overflows into a Long', { a: 2 ** 31 - 1 }, { $inc: { a: 1 } }, { a: 2n ** 31n }],
    ['$inc adds decimals exactly', { a: decimal('0.10') }, { $inc: { a: decimal('-0.3') } }, { a: decimal('-0.20') }],
    ['$inc takes a double at 15 digits beside a decimal', { a: decimal('1') }, { $inc: { a: 0.1 } }, { a: decimal('1.100000000000000') }],
    ['$inc rounds a decimal to 34 digits', { a: decimal('9'.repeat(34)) }, { $inc: { a: decimal('0.5') } }, { a: decimal(`1.${'0'.repeat(33)}E+34`) }],
    ['$min sets a lesser value or a missing field, and keeps null', { a: 5, b: 1, c: null }, { $min: { a: 2, b: 2, c: 2, d: 2 } }, { a: 2, b: 1, c: null, d: 2 }],
    ["$max compares across types by BSON's order", { a: 1, b: 'x', c: null }, { $max: { a: 2, b: 2, c: 2 } }, { a: 2, b: 'x', c: 2 }],
    ['$push makes a missing list, and adds a list as one element', { a: [1] }, { $push: { a: [2], b: 1 } }, { a: [1, [2]], b: [1] }],
    ['$push with $each adds every value', { a: [1] }, { $push: { a: { $each: [1, 2] } } }, { a: [1, 1, 2] }],
    ['$addToSet adds only new values, and leaves old duplicates', { a: [1, 1] }, { $addToSet: { a: { $each: [1n, 2, 2] } } }, { a: [1, 1, 2] }],
    ['$addToSet tells documents apart by key order', { a: [{ x: 1, y: 1 }] }, { $addToSet: { a: { y: 1, x: 1 } } }, { a: [{ x: 1, y: 1 }, { y: 1, x: 1 }] }],
    ['$pull removes every equal value, and makes no field', { a: [1, 2, 1n, [1]] }, { $pull: { a: 1, b: 1 } }, { a: [2, [1]] }],
    ['$pull takes a condition', { a: [1, 2, 3] }, { $pull: { a: { $gte: 2 } } }, { a: [1] }],
    ['$pull takes a document as a query on each element', { a: [{ y: 1, x: 1 }, { x: 2 }, 1] }, { $pull: { a: { x: 1 } } }, { a: [{ x: 2 }, 1] }],
    ['$pull with $eq removes only equal documents', { a: [{ x: 1, y: 1 }, { x: 1 }] }, { $pull: { a: { $eq: { x: 1 } } } }, { a: [{ x: 1, y: 1 }] }],
    ['$setOnInsert does nothing to a document that exists', { a: 1 }, { $setOnInsert: { a: 2, b: 2 } }, { a: 1 }],
    ['$[] stands for every element, in nested lists too', { a: [{ b: [1, 2] }, { b: [] }] }, { $inc: { 'a.$[].b.$[]': 1 } }, { a: [{ b: [2, 3] }, { b: [] }] }],
  ])('%s', (_, before, update, after) => expectUpdate(before, update, after));

  it('$ stands for the first element that the filter matched', async () => {
    await expectUpdate({ a: [1, 2, 2] }, { $set: { 'a.$': 9 } }, { a: [1, 9, 2] }, { a: 2 });
    for (const filter of [{ 'a.x': 2 }, { a: { $elemMatch: { x: { $ne: 1 } } } }])
      await expectUpdate(
        { a: [{ x: 1 }, { x: 2 }] },
        { $inc: { 'a.$.x': 1 } },
        { a: [{ x: 1 }, { x: 3 }] },
        filter,
      );
  });

  it('leaves the types and key order of other fields alone', async () => {
    const kept = [
      new Double(1),
      -0,
      1n,
      decimal('1.0'),
      new Binary(Buffer.of(1), 128),
      ordered('2', 'a', '1'),
    ];
    const rare = [
      new Timestamp({ t: 1, i: 2 }),
      /x/i,
      new MinKey(),
      new Code('x', { a: 1 }),
      new BSONSymbol('x'),
      'a\0b',
    ];
    await expectUpdate({ kept, rare }, { $set: { a: 1 } }, { kept, rare, a: 1 });
  });

  it.each<[rule: string, update: Document, code: number]>([
    ['two operators cannot share a path', { $set: { n: 2 }, $inc: { n: 1 } }, 40],
    ['a path conflicts with its parent', { $set: { 'x.y': 1 }, $unset: { x: '' } }, 40],
    ['$setOnInsert conflicts even when nothing is inserted', { $set: { x: 1 }, $setOnInsert: { x: 1 } }, 40],
    ['$[] conflicts with an index', { $set: { 'list.$[].a': 1, 'list.0.b': 1 } }, 40],
    ['a path cannot go through null', { $set: { a: 1, 'nothing.x': 1 } }, 28],
    ['a path cannot go through a scalar', { $inc: { 'n.x': 1 } }, 28],
    ['a list has no named fields', { $set: { 'list.x': 1 } }, 28],
    ['a path cannot hold an empty name', { $set: { 'a..b': 1 } }, 56],
    ['$inc fails on null', { $set: { a: 1 }, $inc: { nothing: 1 } }, 14],
    ['$inc needs a number', { $inc: { n: '1' } }, 14],
    ['$inc fails when a Long overflows', { $inc: { n: 2n ** 63n - 1n } }, 2],
    ['$push fails on null', { $push: { nothing: 1 } }, 2],
    ['$addToSet fails on what is no list', { $addToSet: { n: 1 } }, 2],
    ['$pull fails on what is no list', { $pull: { n: 1 } }, 2],
    ['$ needs the list in the filter', { $set: { 'list.$': 1 } }, 2],
    ['$[] needs a list', { $set: { 'x.$[]': 1 } }, 2],
    ['_id cannot be changed', { $set: { _id: 1 } }, 66],
    ['_id cannot be removed', { $unset: { _id: '' } }, 66],
  ])('%s, and the document stays as it was', async (_, update, code) => {
    const before = { n: 1, nothing: null, list: [{}] };
    const collection = await holding(before);
    await expect(collection.updateOne({}, update)).rejects.toMatchObject({ code });
    await expectStored(collection, before);
  });

  it('$ gets no position from a negation', async () => {
    const collection = await holding({ a: [1] });
    await expect(collection.updateOne({ a: { $ne: 2 } }, { $set: { 'a.$': 3 } })).rejects.toMatchObject({
      code: 2,
    });
  });

  it('counts as modified only the documents that changed, in value or in type', async () => {
    const collection = await holding({ a: 1 }, { a: 2 }, { a: 1n });
    expect(await collection.updateMany({}, { $set: { a: 1 } })).toMatchObject({
      matchedCount: 3,
      modifiedCount: 2,
    });
    expect(await collection.updateOne({}, { $set: { a: 5 } })).toMatchObject({
      matchedCount: 1,
      modifiedCount: 1,
    });
  });

  it('a replacement keeps nothing but _id, which it cannot change', async () => {
    const collection = await holding({ a: 1 });
    await collection.replaceOne({}, { b: 2 });
    await expect(collection.replaceOne({}, { _id: 1 })).rejects.toMatchObject({ code: 66 });
    expect(await collection.findOne()).toEqual({ _id: 0, b: 2 });
  });
});

describe('an upsert', () => {
  const upsert = true;

  it("starts from the filter's equality clauses, and applies $setOnInsert", async () => {
    const collection = await holding();
    const filter = {
      _id: 7,
      'a.b': 1,
      $and: [{ c: { $eq: 2 } }],
      d: { $gt: 1 },
      e: /x/,
      $or: [{ f: 1 }, { g: 1 }],
    };
    const result = await collection.updateOne(filter, { $inc: { c: 1 }, $setOnInsert: { h: 1 } }, { upsert });
    expect(result).toMatchObject({ matchedCount: 0, modifiedCount: 0, upsertedId: 7 });
    expect(await collection.findOne()).toEqual({ _id: 7, a: { b: 1 }, c: 3, h: 1 });
  });

  it('inserts nothing when the filter finds a document', () =>
    expectUpdate({ a: 1 }, { $set: { b: 1 } }, { a: 1, b: 1 }, { a: 1 }, { upsert }));

  it('with a replacement takes only _id from the filter', async () => {
    const collection = await holding();
    await collection.replaceOne({ _id: 7, a: 1 }, { b: 1 }, { upsert });
    expect(await collection.findOne()).toEqual({ _id: 7, b: 1 });
  });

  it('with $[] needs an equality on the whole list', async () => {
    const [collection, update] = [await holding(), { $set: { 'a.$[]': 0 } }];
    await expect(collection.updateOne({}, update, { upsert })).rejects.toMatchObject({ code: 2 });
    await collection.updateOne({ a: [1, 2] }, update, { upsert });
    await expectStored(collection, { a: [0, 0] });
  });

  it('fails when the filter gives one path two values', async () => {
    const upserting = (await holding()).updateOne(
      { $and: [{ a: 1 }, { a: 2 }] },
      { $set: { b: 1 } },
      { upsert },
    );
    await expect(upserting).rejects.toMatchObject({ code: 54 });
  });
});

describe('findAndModify', () => {
  it('gives the document as it was, unless asked for the new one', async () => {
    const collection = await holding({ a: 1 });
    expect(await collection.findOneAndUpdate({}, { $inc: { a: 1 } })).toEqual({ _id: 0, a: 1 });
    expect(await collection.findOneAndUpdate({}, { $inc: { a: 1 } }, { returnDocument: 'after' })).toEqual({
      _id: 0,
      a: 3,
    });
  });

  it('removes the first document in sort order, and projects it', async () => {
    const collection = await holding({ a: 1 }, { a: 2 });
    expect(await collection.findOneAndDelete({}, { sort: { a: -1 }, projection: { _id: 0 } })).toEqual({
      a: 2,
    });
    expect(await collection.find().toArray()).toEqual([{ _id: 0, a: 1 }]);
  });

  it('gives null when nothing matched, also after an upsert', async () => {
    const [collection, update] = [await holding(), { $set: { a: 1 } }];
    expect(await collection.findOneAndUpdate({ _id: 7 }, update)).toBeNull();
    expect(
      await collection.findOneAndUpdate({ _id: 7 }, update, { upsert: true, includeResultMetadata: true }),
    ).toMatchObject({
      value: null,
      lastErrorObject: { n: 1, updatedExisting: false, upserted: 7 },
    });
  });
});
