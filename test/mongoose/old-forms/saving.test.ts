import mongoose, { Schema } from 'mongoose';
import { Alias, Field, Formerly, MappingError, Optional, Rename, t, UpdatedAt } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { storedIn, useMongoose } from '../../support/mongoose.js';

const MONGO = { in: 'mongo' } as const;
const mongo = mongoMapper({ bson: mongoose.mongo, nulls: 'absent' });
const { Double, Long, ObjectId } = mongoose.mongo;
const ID = '65f000000000000000000001';
const context = useMongoose();

class Line {
  @Field() @Alias('code', MONGO) sku!: string;
  @Field(t.int) @Optional() @Formerly(Boolean, Number) rank?: number;
}
class Place {
  @Field() @Alias('town', MONGO) city!: string;
  @Field() @Optional('NO') country!: string;
}
class Order {
  @Field() @Optional() memo?: string;
  @Field() @Optional() other?: string;
  @Field() @Optional() @Rename('hash', MONGO) @Alias('pw', MONGO) password?: string;
  @Field(t.int) @Optional() @Formerly(Boolean, (done) => (done ? 5 : 0)) stage?: number;
  @Field([String])
  @Optional()
  @Alias('labels', MONGO)
  @Formerly(String, (text) => text.split(','))
  tags?: string[];
  @Field([t.objectId]) @Optional() fans?: string[];
  @Field([Line]) @Optional() @Alias('rows', MONGO) lines?: Line[];
  @Field() @Optional() @Alias('addr', MONGO) address?: Place;
  @UpdatedAt() updatedAt!: Date;
}

async function holding(stored: object, type: any = Order, schema?: Schema) {
  const model = context.modelOf(type, schema);
  await model.collection.insertOne({ __v: 0, ...(type === Order && { updatedAt: new Date(0) }), ...stored });
  return model;
}

const SAVES: [string, (document: any) => Promise<unknown>][] = [
  ['save', (document) => document.save()],
  ['bulkSave', (document) => document.constructor.bulkSave([document])],
];

describeReplicaSet('a document that was read in an old form', () => {
  const OLD = {
    ...{ pw: 'h', stage: true, tags: 'a', fans: [ID] },
    ...{ lines: [{ code: 'a', rank: true }], addr: { town: 'Oslo' } },
  };

  it('has no change, and a save repairs its scalars with no timestamp and no version', async () => {
    const schema = mongooseSchema(Order) as Schema;
    schema.pre('save', function (this: any) {
      if (this.isModified('password')) this.password = `hash(${this.password})`;
    });
    const model = await holding(OLD, Order, schema);
    const order = await model.findOne();
    expect([order.isModified(), order.modifiedPaths(), order.lines[0].isModified()]).toEqual([
      false,
      [],
      false,
    ]);
    await order.save();
    expect(await model.collection.findOne({}, { projection: { _id: 0 } })).toEqual({
      ...{ __v: 0, updatedAt: new Date(0), hash: 'h', stage: 5, tags: ['a'], fans: [new ObjectId(ID)] },
      ...{ lines: OLD.lines, addr: OLD.addr },
    });
  });

  it('lists no repair among its changes', async () => {
    const order = await (await holding({ pw: 'h', stage: true, rows: OLD.lines })).findOne();
    expect((order.$getChanges ?? order.getChanges).call(order)).toEqual({});
  });

  describe.each(SAVES)('%s', (_, save) => {
    it.each<[string, (model: any) => Promise<unknown>]>([
      ['an upgrade', (model) => mongo.upgrade(Order, model.collection)],
      ['another save', async (model) => (await model.findOne()).set({ other: 'o' }).save()],
      [
        'a change to those values',
        (model) => model.updateOne({}, { password: 'x', stage: 1, tags: ['a', 'b'], fans: [], lines: [] }),
      ],
    ])('of another field passes after %s, and undoes nothing', async (_, write) => {
      const model = await holding(OLD);
      const order = await model.findOne();
      await write(model);
      const before = await storedIn(model);
      await save(order.set({ memo: 'm' }));
      expect(await storedIn(model)).toEqual({ ...before, memo: 'm', updatedAt: expect.any(Date) });
    });

    it('leaves the BSON types in an object that was not touched', async () => {
      const addr = { city: 'a', n: Long.fromNumber(7), d: new Double(2) };
      const model = await holding({ addr });
      await save((await model.findOne()).set({ memo: 'm' }));
      expect((await storedIn(model, { promoteValues: false })).addr).toEqual(addr);
    });

    it('writes a touched value whole, once, and not over a change to it', async () => {
      const model = await holding({ labels: ['a'], addr: { town: 'Oslo' } });
      const [order, late] = [await model.findOne(), await model.findOne()];
      order.tags.push('b');
      order.address.city = 'Bergen';
      await save(order);
      await model.updateOne({}, { $push: { tags: 'c' } });
      order.tags.push('d');
      await save(order);
      late.tags.push('z');
      await expect(save(late)).rejects.toThrow(/No matching document|not able to update/);
      expect(await storedIn(model)).toEqual({
        ...{ tags: ['a', 'b', 'c', 'd'], address: { city: 'Bergen', country: 'NO' } },
        updatedAt: expect.any(Date),
      });
    });
  });

  it('tells a former scalar from a list that has it', async () => {
    const model = await holding({ tags: 'a' });
    const order = await model.findOne();
    await model.updateOne({}, { tags: ['a', 'b'] });
    order.tags.push('z');
    await expect(order.save()).rejects.toThrow(/No matching document/);
  });

  it('writes a touched value whole from a clone', async () => {
    const model = await holding({ addr: { town: 'Oslo' } });
    await (await model.findOne()).$clone().set('address.city', 'Bergen').save();
    expect((await storedIn(model)).address).toEqual({ city: 'Bergen', country: 'NO' });
  });

  it('refuses to write a list whole if populate has left an id out of it', async () => {
    class Fan {
      @Field(t.int) @Rename('_id', MONGO) id!: number;
    }
    class Club {
      @Field([t.ref(() => Fan)]) @Alias('members', MONGO) fans!: (number | Fan)[];
    }
    const fans = context.modelOf(Fan);
    await fans.create({ id: 1 });
    const model = await holding({ members: [1, 2] }, Club);
    const club = await (await model.findOne()).populate('fans');
    club.fans.push(await fans.create({ id: 3 }));
    await expect(club.save()).rejects.toMatchObject({ name: 'DivergentArrayError' });
    expect(await storedIn(model)).toEqual({ members: [1, 2] });
  });

  it('writes it whole again when a transaction is retried', async () => {
    const model = await holding({ addr: { town: 'Oslo' } });
    const order = await model.findOne();
    let tries = 0;
    await context.connection.transaction(async (session) => {
      order.address.city = 'Bergen';
      await order.save({ session });
      const error = new mongoose.mongo.MongoServerError({ errorLabels: ['TransientTransactionError'] });
      if (++tries === 1) throw error;
    });
    expect([tries, await storedIn(model)]).toEqual([
      2,
      { address: { city: 'Bergen', country: 'NO' }, updatedAt: expect.any(Date) },
    ]);
  });

  it('shows and saves the values inside a plain nested path', async () => {
    class Box {
      @Field() line!: Line;
    }
    const schema = new Schema({ line: { sku: String, rank: Number } }).plugin(mappedBy(Box));
    const model = await holding({ line: { code: 'a', rank: false, x: 1 } }, Box, schema as Schema);
    const box = await model.findOne();
    expect([box.line.sku, box.line.rank, box.isModified()]).toEqual(['a', 0, false]);
    await box.set({ 'line.sku': 'b', 'line.rank': 2 }).save();
    expect(await storedIn(model)).toEqual({ line: { sku: 'b', rank: 2, x: 1 } });
  });
});

describeReplicaSet('a default that the app has not touched', () => {
  let made = 0;
  class Account {
    @Field() @Optional() memo?: string;
    @Field() @Optional('nobody') @Alias('by', MONGO) owner!: string;
    @Field() @Optional(() => `key ${++made}`) key!: string;
    @Field([String]) @Optional([]) roles!: string[];
    @Field() @Optional() place?: Place;
  }

  describe.each(SAVES)('%s', (_, save) => {
    it.each([{}, { owner: 'me' }, { by: 'me' }, { key: 'k', roles: ['a'], 'place.country': 'SE' }])(
      'stores it where another writer has not stored %j',
      async ($set: any) => {
        const model = await holding({ roles: null, place: { city: 'a' } }, Account);
        const account = await model.findOne();
        await model.collection.updateOne({}, { $set });
        await save(account.set({ memo: 'm' }));
        const { 'place.country': country = 'NO', ...others } = $set;
        expect(await storedIn(model)).toEqual({
          ...{ memo: 'm', key: account.key, roles: [], place: { city: 'a', country } },
          ...(!$set.by && { owner: 'nobody' }),
          ...others,
        });
      },
    );

    it('keeps what an upgrade has stored, unless the app has set the field', async () => {
      const model = await holding({}, Account);
      const [idle, account] = [await model.findOne(), await model.findOne()];
      await mongo.upgrade(Account, model.collection);
      const before = await storedIn(model);
      await save(account.set({ owner: 'me' }));
      await model.collection.updateOne({}, { $set: { __v: 0 } });
      await save(idle);
      expect(await storedIn(model)).toEqual({ ...before, owner: 'me' });
    });
  });
});

describeReplicaSet('$push with $sort', () => {
  it.each<[object[], unknown, number]>([
    [[{ sku: 'b' }, { code: 'c' }], { sku: -1 }, 0],
    [[{ sku: 'b', rank: true }], { rank: -1 }, 0],
    [[{ code: 'c' }], -1, 0],
    [[{ sku: 'b', code: 'c', rank: true }], { sku: -1 }, 1],
    [[{ code: 'c', rank: 1 }], { rank: -1 }, 1],
    [[], { sku: 1, rank: 1 }, 1],
  ])('of %j by %j matches %i', async (lines, $sort, count) => {
    const model = await holding({ lines });
    const $push = { lines: { $each: [{ sku: 'a', rank: 0 }], $sort, $slice: 1 } };
    expect((await model.updateOne({}, { $push })).matchedCount).toBe(count);
    expect((await storedIn(model)).lines).toEqual(lines.length > 0 ? lines : $push.lines.$each);
  });

  it('makes a list that is absent', async () => {
    const model = await holding({});
    await model.updateOne({}, { $push: { lines: { $each: [{ sku: 'a' }], $sort: { sku: 1, rank: 1 } } } });
    expect((await storedIn(model)).lines).toEqual([{ sku: 'a' }]);
  });
});

describeReplicaSet('what cannot be read', () => {
  class Fan {
    @Field(t.int) @Rename('_id', MONGO) id!: number;
    @Field(t.int) level!: number;
  }
  class Shelf {
    @Field([Line]) @Optional([]) lines!: Line[];
  }
  class Club {
    @Field([t.ref(() => Fan)]) @Optional() fans?: (number | Fan)[];
    @Field([Line]) @Optional([]) lines!: Line[];
    @Field() @Optional() place?: Place;
    @Field([Shelf]) @Optional() shelves?: Shelf[];
  }

  it.each([
    { lines: 'a' },
    { lines: ['a'] },
    { lines: [{ sku: 1 }] },
    { place: 'a' },
    { place: [{ city: 'a' }] },
    { place: { city: 1 } },
    { shelves: [{ lines: 'a' }] },
    { fans: ['x'] },
  ])('is not dropped from a hydrated document: %j', async (stored) => {
    const seen: unknown[] = [];
    const onUnreadable = (error: unknown) => seen.push(error);
    const model = await holding(stored, Club, mongooseSchema(Club, {}, { onUnreadable }) as Schema);
    await expect(model.findOne()).rejects.toThrow(MappingError);
    expect(await model.find()).toEqual([]);
    expect(seen).toEqual([expect.any(MappingError)]);
  });

  it.each([{}, { sort: { level: -1 } }])(
    'keeps its id in a list that is populated with %j',
    async (options) => {
      const fans = context.modelOf(Fan, mongooseSchema(Fan, {}, { onUnreadable: () => undefined }) as Schema);
      await fans.collection.insertMany(
        [1, 'x', 3].map((level, index) => ({ _id: (index + 1) as never, level })),
      );
      const model = await holding({ fans: [1, 2, 3] }, Club);
      const lean = await model.findOne().populate({ path: 'fans', options }).lean();
      expect(lean.fans.map((fan: any) => fan.id ?? fan)).toEqual('sort' in options ? [3, 1] : [1, 2, 3]);
      const club = await model.findOne().populate({ path: 'fans', options });
      expect(club.toJSON().fans).toEqual(
        expect.arrayContaining([{ id: 1, level: 1 }, 2, { id: 3, level: 3 }]),
      );
      club.fans = club.fans.filter((fan: any) => fan.id !== 1);
      await club.save();
      expect((await storedIn(model)).fans.sort()).toEqual([2, 3]);
    },
  );
});
