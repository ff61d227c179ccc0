import mongoose from 'mongoose';
import { deserialize, Field, InputError, MappingError, Optional, Rename, t } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../support/database.js';
import { storedIn, useMongoose } from '../support/mongoose.js';
import { model } from '../support/outcomes.js';
import { ada, Cents, Team, User } from './models.js';

const { modelOf } = useMongoose();
const stored = (name: string) => Rename(name, { in: 'mongo' });
const address = { city: 'Lyon', zip: '69', fee: 2 };

async function saved(schema = mongooseSchema(User)) {
  const users = modelOf(User, schema);
  const { id } = await users.create({ ...ada, isActive: false, fee: 2, address, addresses: [address] });
  return { users, user: await users.findById(id) };
}

describe('an instance of a class that is no model', () => {
  class Dto {
    role?: string;
    constructor(given: object) {
      Object.assign(this, given);
    }
  }

  it('is taken as a plain object is', async () => {
    const { users } = await saved();
    await users.updateOne({}, new Dto({ isActive: true }));
    await users.updateOne({}, { $set: new Dto({ fee: 3 }) });
    const filter = Object.assign(Object.create(Dto.prototype), { isActive: true });
    await users.bulkWrite([{ updateOne: { filter, update: new Dto({ password: 'new' }) } }]);
    expect(await storedIn(users)).toMatchObject({ is_active: true, fee: 300, pw: 'new' });
    expect(await users.countDocuments(filter)).toBe(1);
  });

  it('is written once as a document', async () => {
    const { users, user } = await saved();
    await users.updateOne({}, user.set({ isActive: true }));
    expect(await storedIn(users)).toMatchObject({ is_active: true, fee: 200, home: { fee: 200 } });
  });
});

describe('a copy from toObject', () => {
  it.each<[string, (copy: any) => unknown]>([
    ['itself', (copy) => copy],
    ['spread', (copy) => ({ ...copy })],
  ])('is hydrated and saved unchanged: %s', async (_, change) => {
    const { users, user } = await saved();
    const before = await storedIn(users);
    const again = users.hydrate(change(user.toObject()) as object);
    await again.save();
    expect([again.isActive, again.fee, await storedIn(users)]).toEqual([false, 2, before]);
    await again.set('addresses.0.zip', '1').save();
    expect((await storedIn(users)).others).toEqual([{ town: 'Lyon', zip: '1', fee: 200 }]);
  });

  it('follows flattenMaps, flattenObjectIds and versionKey', async () => {
    const { user } = await saved();
    user.places = new Map([['work', { city: 'Pau' }]]);
    const copy = user.toObject({ flattenMaps: true, flattenObjectIds: true, versionKey: false });
    expect([copy.places.work.city, copy._id, '__v' in copy, user.places.size]).toEqual([
      'Pau',
      user.id,
      false,
      1,
    ]);
  });

  it('is a new document once its _id is deleted', async () => {
    const { users, user } = await saved();
    const copy = Object.assign(user.toObject(), { emailAddress: 'copy@example.com' });
    delete copy._id;
    expect((await users.create(copy)).id).not.toBe(user.id);
    expect(await users.countDocuments({ fee: 2 })).toBe(2);
  });
});

describe('set', () => {
  it('merges where it is told to', async () => {
    const { users, user } = await saved();
    await user.set('address', { city: 'Pau' }, { merge: true }).save();
    expect((await storedIn(users)).home).toEqual({ town: 'Pau', zip: '69', fee: 200 });
  });

  it.each(['__proto__', 'constructor', 'prototype', 'toString'])(
    'stores the key %s, or blames the client',
    async (key) => {
      const Tagged: any = model({ labels: [Field(t.record(String))] });
      const all = modelOf(Tagged);
      const changes = deserialize(t.patch(Tagged), JSON.parse(`{"labels":{"${key}":"x"}}`)) as object;
      for (const write of [
        async () => (await all.findOne()).set(changes).save(),
        () => all.updateOne({}, changes),
      ]) {
        await all.collection.replaceOne({}, { labels: { a: 'b' } }, { upsert: true });
        const error = await write().then(
          () => undefined,
          (each: unknown) => each,
        );
        const entries = Object.entries((await all.findOne().lean()).labels);
        if (error) expect([error instanceof InputError, entries]).toEqual([true, [['a', 'b']]]);
        else
          expect(entries).toEqual([
            ['a', 'b'],
            [key, 'x'],
          ]);
      }
    },
  );

  it('stores the default for a null, as an update does', async () => {
    const { users, user } = await saved();
    await user.set({ role: 'admin' }).save();
    await user.set({ isActive: null }).save();
    await users.updateOne({}, { role: null });
    expect(await users.countDocuments({ isActive: true, role: 'user' })).toBe(1);
  });

  it('takes an unknown key only with strict: false', async () => {
    const { users, user } = await saved();
    expect(() => user.set('legacy', 1)).toThrow('legacy');
    await user.set('legacy', 1, { strict: false }).save();
    expect((await storedIn(users)).legacy).toBe(1);
  });
});

describe('the time of creation', () => {
  it('is kept, whatever is assigned or updated', async () => {
    const { users, user } = await saved();
    const { created } = await storedIn(users);
    user.createdAt = new Date(0);
    await user.set({ createdAt: new Date(1), visits: 1 }).save();
    await users.updateOne({}, { createdAt: new Date(2) });
    await users.updateOne({}, { $set: { createdAt: new Date(3), visits: 2 } }, { timestamps: false });
    await users.bulkWrite([{ updateOne: { filter: {}, update: { createdAt: new Date(4) } } }]);
    await users.replaceOne({}, await users.findOne().lean());
    expect(await storedIn(users)).toMatchObject({ created, visits: 2 });
  });

  it('is set in a new document, and with overwriteImmutable', async () => {
    const users = modelOf(User);
    await users.create({ ...ada, createdAt: new Date(1) });
    expect((await storedIn(users)).created).toEqual(new Date(1));
    await users.updateOne({}, { createdAt: new Date(2) }, { overwriteImmutable: true });
    expect((await storedIn(users)).created).toEqual(new Date(2));
  });
});

describe("a document's methods take property names", () => {
  it('in pathsToSave and $ignore', async () => {
    const { users, user } = await saved();
    await user.set({ isActive: true, password: 'new' }).save({ pathsToSave: ['isActive'] });
    expect(await storedIn(users)).toMatchObject({ is_active: true, pw: ada.password });
    const other = (await users.findOne()).set({ password: 'new', emailAddress: 'new@a.b' });
    other.$ignore('password');
    await other.save();
    expect(await storedIn(users)).toMatchObject({ pw: ada.password, mail: 'new@a.b' });
  });

  it('in validate and its kin', async () => {
    const user = new (modelOf(User))({ password: 'x' });
    await expect(user.validate(['emailAddress'])).rejects.toThrow('required');
    await new user.constructor({ password: 'x' }).validate({ pathsToSkip: ['emailAddress'] });
    user.set({ emailAddress: 5 });
    expect(user.$isValid('emailAddress')).toBe(false);
    user.$markValid('emailAddress');
    expect([
      user.$isValid('emailAddress'),
      user.$isDefault('isActive'),
      user.$isModified('password'),
    ]).toEqual([true, true, true]);
  });

  it('in $populated and optimisticConcurrency', async () => {
    const { users, user } = await saved(mongooseSchema(User, { optimisticConcurrency: ['isActive'] }));
    const team = await modelOf(Team).create({ name: 'Red' });
    await user.set({ team: team.id }).save();
    const rival = await users.findOne().populate('team');
    expect(String(rival.$populated('team'))).toBe(team.id);
    await user.set({ isActive: true }).save();
    await expect(rival.set({ isActive: true }).save()).rejects.toThrow(mongoose.Error.VersionError);
  });
});

describe('an everyday filter', () => {
  const Line = model({
    id: [Field(t.objectId), stored('_id')],
    sku: [Field(String), stored('code')],
    price: [Field(Cents), Optional()],
  });
  const Order: any = model({
    id: [Field(t.objectId), stored('_id')],
    lines: [Field([Line]), stored('l')],
    age: [Field(t.int), stored('a'), Optional()],
  });
  const ordered = async () => {
    const orders = modelOf(Order);
    const order = await orders.create({ lines: [{ sku: 'a', price: 1 }, { sku: 'b' }], age: 37 });
    await orders.create({ lines: [] });
    return { orders, order, line: order.lines[0] };
  };

  it('matches what it would on a plain schema', async () => {
    const { orders, order, line } = await ordered();
    for (const filter of [
      { lines: { $elemMatch: { _id: line.id, price: 1 } } },
      { lines: { $elemMatch: { _id: line._id, sku: /^A/i } } },
      { 'lines._id': line.id },
      { age: { $gt: 36.5 } },
      { age: { $exists: 1 } },
      { _id: order },
      { id: { $in: [await orders.findById(order).lean()] } },
    ])
      expect([filter, await orders.distinct('id', filter)]).toEqual([filter, [order.id]]);
  });

  it('pulls an item by its _id', async () => {
    const { orders, order, line } = await ordered();
    await orders.updateOne({ id: order.id }, { $pull: { lines: { _id: line.id } } });
    expect((await storedIn(orders)).l).toMatchObject([{ code: 'b' }]);
  });

  it('does not keep the rest of an unordered bulk write from being sent', async () => {
    const { orders } = await ordered();
    const operations = [{ age: 'old' }, { age: 1 }].map((update) => ({ updateMany: { filter: {}, update } }));
    await expect(orders.bulkWrite(operations)).rejects.toThrow(MappingError);
    const result: any = await orders.bulkWrite(operations, { ordered: false });
    expect([result.matchedCount, result.mongoose.validationErrors]).toEqual([2, [expect.any(MappingError)]]);
  });
});

describeReplicaSet('a key that the model no longer has', () => {
  it('can be unset, and otherwise used with strict: false', async () => {
    const { users } = await saved();
    await users.collection.updateOne({}, { $set: { a: 1, b: 2, c: 'admin', 'home.d': 4 } });
    await users.updateOne({}, { $unset: { a: 1, 'address.d': 1 } }, { timestamps: false });
    await users.bulkWrite([{ updateOne: { filter: {}, update: { $unset: { b: 1 } } } }]);
    await expect(users.updateOne({}, { $rename: { c: 'role' } })).rejects.toThrow('c is not a known key');
    await users.updateOne({ c: { $exists: true } }, { $rename: { c: 'role' }, e: 5 }, { strict: false });
    const { a, b, c, e, role, home } = await storedIn(users);
    expect([a, b, c, e, role, home]).toEqual([
      undefined,
      undefined,
      undefined,
      5,
      'admin',
      { town: 'Lyon', zip: '69', fee: 200 },
    ]);
  });
});

describe("the mapper's options", () => {
  it('name the stored keys, and can hold values to their rules', async () => {
    const Item: any = model({
      unitPrice: [Field(t.int)],
      size: [Field(model({ maxWidth: [Field(Number)] }))],
    });
    const items = modelOf(Item, mongooseSchema(Item, {}, { naming: 'snake_case', unknown: 'reject' }));
    await items.create({ unitPrice: 1, size: { maxWidth: 2 } });
    await items.updateOne({ 'size.maxWidth': 2 }, { $inc: { unitPrice: 1 } });
    expect(await storedIn(items)).toEqual({ unit_price: 2, size: { max_width: 2 } });
    expect((await items.findOne().lean()).size.maxWidth).toBe(2);
    await items.collection.updateOne({}, { $set: { stray: 1 } });
    await expect(items.findOne().lean()).rejects.toThrow('stray');
    expect(() => mongooseSchema(Item, {}, { nameing: 'snake_case' } as any)).toThrow('Did you mean "naming"');
  });
});
