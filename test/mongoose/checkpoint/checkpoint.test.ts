import mongoose from 'mongoose';
import { DefinitionError, Field, InputError, MappingError, Optional, Rename, t } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { model } from '../../support/outcomes.js';
import { ada, Payment, User } from '../models.js';

const context = useMongoose();
const { modelOf } = context;
const inactive = { isActive: { $ne: true } };

async function seeded(schema = mongooseSchema(User)) {
  const users = modelOf(User, schema);
  await users.init();
  await users.insertMany(
    [true, true, false].map((isActive, index) => ({
      ...ada,
      emailAddress: `${index}@a.b`,
      isActive,
      fee: index,
    })),
  );
  return users;
}

describe('a condition that is added late', () => {
  it("is translated when a hook adds it to a bulk write, whose list stays the app's", async () => {
    const schema = mongooseSchema(User);
    schema.pre('bulkWrite', function (first: any, second: any) {
      const operations = typeof first === 'function' ? second : first;
      Object.assign(operations[0].deleteMany.filter, inactive);
      operations.push({ updateMany: { filter: { fee: 1 }, update: { fee: 1.5 } } });
      if (typeof first === 'function') first();
    });
    const users = await seeded(schema);
    const operations = [{ deleteMany: { filter: {} } }];
    await users.bulkWrite(operations);
    expect([await users.distinct('fee'), operations.length]).toEqual([[0, 1.5], 1]);
  });

  it('is translated after cast, and the rest is not translated twice', async () => {
    const users = await seeded();
    const query = users.deleteMany({ fee: { $gte: 1 } });
    query.cast();
    await query.where(inactive).where('fee').lte(2);
    expect(await users.distinct('fee')).toEqual([0, 1]);
  });

  it.each(['deleteMany', 'updateMany'] as const)(
    "is translated in a helper's result, for %s",
    async (name) => {
      const users = await seeded();
      const filter = Object.assign(mongo.filter(User, { fee: { $gte: 1 } }), inactive);
      const result: any = await (name === 'deleteMany'
        ? users.deleteMany(filter)
        : users.updateMany(filter, { visits: 1 }));
      expect(result.deletedCount ?? result.matchedCount).toBe(1);
    },
  );

  it("is translated deep inside a helper's result, and beside one", async () => {
    const users = await seeded();
    const filter: any = mongo.filter(User, { $and: [{ fee: { $gte: 1 } }] });
    Object.assign(filter.$and[0], inactive);
    const either = { $or: [mongo.filter(User, { fee: 1 }), { fee: 2 }] };
    expect([await users.countDocuments(filter), await users.countDocuments(either)]).toEqual([1, 2]);
  });

  it("is translated in a helper's update", async () => {
    const users = await seeded();
    const { filter, update }: any = mongo.modify(User, { fee: 0 }, { $set: { fee: 7 } });
    update.$set.isActive = false;
    await users.updateOne(filter, update);
    expect(await storedIn(users)).toMatchObject({ fee: 700, is_active: false });
  });

  it("is translated as a document's $where", async () => {
    const users = await seeded();
    const user = await users.findOne({ isActive: true });
    user.$where = inactive;
    await expect(user.set({ visits: 1 }).save()).rejects.toThrow(mongoose.Error.DocumentNotFoundError);
    await user.deleteOne();
    user.$where = { isActive: true, fee: 0 };
    await user.save();
    expect([await users.countDocuments(), await users.countDocuments({ visits: 1 })]).toEqual([3, 1]);
  });

  it('is not translated again in a clone, or when a hook asks with the filter that was sent', async () => {
    const schema = mongooseSchema(User);
    const counts: number[] = [];
    schema.post('updateOne', async function () {
      counts.push(await this.model.countDocuments(this.getFilter()));
    });
    const users = await seeded(schema);
    const query = users.updateOne({ fee: 1 }, { $push: { addresses: { city: 'Pau', fee: 1 } } });
    await query;
    await query.clone();
    const { others } = (await users.collection.findOne({ fee: 100 }))!;
    expect([counts, others]).toEqual([[1, 1], [0, 1].map(() => ({ town: 'Pau', fee: 100 }))]);
  });
});

describe('what a plugin writes under stored names', () => {
  it.each<[object, string]>([
    [{ $set: { 'by_name.work': { zip: '1' } } }, 'places.work.city is required'],
    [{ $unset: { mail: 1 } }, 'emailAddress is required'],
    [{ $set: { mail: null } }, 'emailAddress is required'],
    [{ $rename: { emailAddress: 'address.zip' } }, 'emailAddress is required'],
    [{ $rename: { balance: 'address.zip' } }, 'cannot be renamed'],
    [{ $set: { by_name: { work: { city: 'Pau' } } } }, 'city is stored as town'],
    [{ $push: { tags: { $each: ['a'], $sort: 1 } } }, 'which this $push does not apply to'],
    [{ $bit: { role: { or: 1 } } }, 'which this $bit does not apply to'],
  ])('%j is refused', async (update, message) => {
    const users = await seeded();
    const before = await storedIn(users);
    await expect(users.updateOne({}, update)).rejects.toThrow(message);
    await expect(users.bulkWrite([{ updateOne: { filter: {}, update } }])).rejects.toThrow(message);
    expect(await storedIn(users)).toEqual(before);
  });

  it('is refused in a new document that could not be read back, which stays new', async () => {
    const users = modelOf(User);
    const user = new users({ password: 'x' });
    await expect(user.save({ validateBeforeSave: false })).rejects.toThrow('emailAddress is required');
    await expect(users.insertMany([{ password: 'x' }], { lean: true })).rejects.toThrow(MappingError);
    await user.set({ emailAddress: 'a@b.c' }).save();
    expect(await users.countDocuments()).toBe(1);
  });

  it('is not looked at on the raw collection', async () => {
    const users = modelOf(User);
    await users.collection.insertOne({ isActive: 'yes' });
    expect(await storedIn(users)).toEqual({ isActive: 'yes' });
  });
});

describe('an upsert', () => {
  it('on a base model needs the tag, and then the fields of its case', async () => {
    const payments = modelOf(Payment);
    const upsert = (filter: object) => payments.updateOne(filter, { amount: 2 }, { upsert: true });
    await expect(upsert({})).rejects.toThrow('kind is required');
    await expect(upsert({ kind: 'card' })).rejects.toThrow('number is required');
    await upsert({ kind: 'cash' });
    expect(await payments.find().lean()).toMatchObject([{ amount: 2, change: 0 }]);
  });

  it('needs all of a nested object, and an amount that cannot leave the range', async () => {
    const Box: any = model({
      size: [Field(model({ w: [Field(Number)], h: [Field(Number)] }))],
      count: [Field(t.int), Optional()],
    });
    const boxes = modelOf(Box);
    await expect(boxes.updateOne({}, { 'size.w': 1 }, { upsert: true })).rejects.toThrow(
      'size.h is required',
    );
    const update = (count: number) => ({ size: { w: 1, h: 1 }, $inc: { count } });
    await expect(boxes.updateOne({}, update(2 ** 52), { upsert: true })).rejects.toThrow(DefinitionError);
    await boxes.updateOne({}, update(1), { upsert: true });
    expect(await storedIn(boxes)).toEqual({ size: { w: 1, h: 1 }, count: 1 });
  });
});

describe('a value that MongoDB cannot hold', () => {
  const Inner = model({ nickName: [Field(String), Rename('nick_name'), Rename('nn', { in: 'mongo' })] });
  const Profile: any = model({
    displayName: [Field(String), Rename('display_name'), Rename('dn', { in: 'mongo' }), Optional()],
    others: [Field([Inner]), Rename('o', { in: 'mongo' }), Optional()],
    data: [Field(t.json), Rename('d', { in: 'mongo' }), Optional()],
  });
  const pathsOf = async (action: () => unknown) => {
    const error: any = await (async () => await action())().catch((each: unknown) => each);
    expect(error).toBeInstanceOf(InputError);
    return error.issues.map(({ path }: any) => path);
  };

  it.each<[object, unknown[]]>([
    [{ displayName: '\ud83d' }, ['display_name']],
    [{ others: [{ nickName: 'a' }, { nickName: '\ud83d' }] }, ['others', 1, 'nick_name']],
  ])("has the API's path, however it is written: %j", async (bad, path) => {
    const profiles = modelOf(Profile);
    const saved = await profiles.create({});
    for (const action of [
      () => mongo.patch(Profile, {}, bad),
      () => mongo.modify(Profile, {}, { $set: bad }),
      () => mongo.serialize(bad, { as: Profile }),
      () => profiles.create(bad),
      () => profiles.insertMany([bad]),
      () => saved.set(bad).save(),
      () => profiles.updateOne({}, bad),
      () => profiles.updateOne({}, { $set: bad }),
    ])
      expect(await pathsOf(action)).toEqual([path]);
  });

  it("has the API's path in a filter, and in the error that a document holds", async () => {
    const profiles = modelOf(Profile);
    const bad = { displayName: '\ud83d' };
    expect(await pathsOf(() => profiles.find({ $or: [bad] }))).toEqual([['display_name']]);
    expect(new profiles(bad).errors.dn.issues).toMatchObject([{ path: ['display_name'] }]);
  });

  describeReplicaSet('for its depth', () => {
    const nested = (depth: number): unknown => (depth === 0 ? 1 : { a: nested(depth - 1) });

    it('is refused at just the depth that the server refuses', async () => {
      const profiles = modelOf(Profile);
      await profiles.create({ data: nested(179) });
      await profiles.updateOne({}, { $set: { data: nested(179) } });
      await expect(profiles.collection.insertOne({ d: nested(180) })).rejects.toThrow(/nest|depth/);
      const data = nested(180);
      for (const action of [
        () => mongo.serialize({ data }, { as: Profile }),
        () => mongo.patch(Profile, {}, { data }),
        () => profiles.create({ data }),
        () => profiles.updateOne({}, { $set: { data } }),
      ])
        expect((await pathsOf(action))[0][0]).toBe('data');
    });
  });
});

describeReplicaSet('on a real server', () => {
  it("translates a connection's bulk write, and leaves other models' operations alone", async () => {
    const users = await seeded();
    const plain = context.connection.model('Plain', new mongoose.Schema({ isActive: Boolean }));
    await context.connection.bulkWrite([
      { model: users, name: 'deleteMany', filter: inactive },
      { model: 'User', name: 'updateOne', filter: { fee: 1 }, update: { fee: 3, isActive: false } },
      { model: plain, name: 'insertOne', document: { isActive: true } },
    ] as any);
    expect([
      await users.distinct('fee', inactive),
      await users.countDocuments(),
      await storedIn(plain as any),
    ]).toEqual([[3], 2, { isActive: true }]);
    const half = { model: users, name: 'updateMany', filter: {}, update: { 'address.zip': '1' } };
    expect((await context.connection.bulkWrite([half] as any)).matchedCount).toBe(0);
  });

  it("translates an index's filter, weights and wildcard, and the shard key", async () => {
    const schema = mongooseSchema(User, { shardKey: { isActive: 1 } });
    schema.index({ visits: 1 }, { unique: true, partialFilterExpression: { isActive: false } });
    schema.index({ emailAddress: 'text' }, { weights: { emailAddress: 5 } });
    schema.index({ 'address.$**': 1 });
    schema.index({ '$**': 1 }, { wildcardProjection: { 'addresses.city': 1 } });
    const users = await seeded(schema.clone());
    await expect(users.create({ ...ada, isActive: false })).rejects.toMatchObject({ code: 11000 });
    expect(await users.listIndexes()).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ weights: { mail: 5 } }),
        expect.objectContaining({ key: { 'home.$**': 1 } }),
        expect.objectContaining({ wildcardProjection: { 'others.town': 1 } }),
      ]),
    );
    expect(await users.diffIndexes()).toEqual({ toCreate: [], toDrop: [] });
    const user = await users.findOne({ fee: 0 });
    await user.set({ role: 'admin' }).save();
    await users.collection.updateOne({ fee: 0 }, { $set: { is_active: null } });
    await expect(user.set({ role: 'user' }).save()).rejects.toThrow(mongoose.Error.DocumentNotFoundError);
  });

  it("translates a bulk write's sort and hint", async () => {
    const users = await seeded();
    const order = { sort: { emailAddress: -1 }, hint: { emailAddress: 1 } };
    await users.bulkWrite([{ updateOne: { filter: {}, update: { visits: 1 }, ...order } }] as any);
    expect(await users.distinct('emailAddress', { visits: 1 })).toEqual(['2@a.b']);
  });

  it('translates the paths in $expr, in a projection and in a pipeline', async () => {
    const users = await seeded();
    await users.updateMany(
      { $expr: { $ne: ['$isActive', true] } },
      [{ $set: { password: { $concat: ['$emailAddress', { $literal: '$isActive' }] }, isActive: true } }],
      { updatePipeline: true } as any,
    );
    expect(await users.collection.findOne({ fee: 200 })).toMatchObject({
      pw: '2@a.b$isActive',
      is_active: true,
    });
    const found = await users.findOne({}, { length: { $strLenCP: '$emailAddress' } }).lean();
    expect(found.length).toBe(5);
  });

  it.each<[object]>([
    [{ $where: 'this.isActive !== true' }],
    [{ $jsonSchema: { not: { required: ['isActive'] } } }],
    [{ $expr: { $not: { $getField: 'isActive' } } }],
    [{ $expr: { $not: { $in: ['Pau', { $map: { input: '$addresses', in: '$$this.city' } }] } } }],
  ])('refuses a property that it cannot translate: %j', async (filter) => {
    const users = await seeded();
    await expect(users.deleteMany(filter)).rejects.toThrow('cannot be translated');
    expect(await users.countDocuments()).toBe(3);
  });

  it('renames a key only to one that takes the same values', async () => {
    const choice = (...values: string[]) => [Field(t.enum(values)), Optional()];
    const shirts = modelOf(model({ size: choice('s', 'm'), fit: choice('s', 'm'), colour: choice('red') }));
    await expect(shirts.updateOne({}, { $rename: { size: 'colour' } })).rejects.toThrow('cannot be renamed');
    expect((await shirts.updateOne({}, { $rename: { size: 'fit' } })).matchedCount).toBe(0);
  });

  it('finds a duplicate key when numbers are not promoted', async () => {
    const users = await seeded();
    const error = await users.collection
      .insertOne({ mail: '0@a.b' }, { promoteValues: false })
      .catch((each: unknown) => each);
    expect(mongo.issuesOf(User, error)).toMatchObject([{ code: 'duplicate_key', path: ['emailAddress'] }]);
  });
});
