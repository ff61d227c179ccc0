import mongoose from 'mongoose';
import { Alias, Field, Formerly, Optional, Rename, serialize, t, WriteOnly } from 'strict-mapper';
import { instanceOf, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { storedIn, useMongoose } from '../../support/mongoose.js';

const MONGO = { in: 'mongo' } as const;
const { Double, Long, ObjectId } = mongoose.mongo;
const context = useMongoose();

async function holding(type: any, ...stored: object[]) {
  const model = context.modelOf(type);
  await model.collection.insertMany(stored.map((each) => ({ __v: 0, ...each })));
  return model;
}

describeReplicaSet('a save of another field', () => {
  describe.each<[string, (document: any) => Promise<unknown>]>([
    ['save', (document) => document.save()],
    ['bulkSave', (document) => document.constructor.bulkSave([document])],
  ])('by %s', (_, save) => {
    it('takes a required Mixed value under its old key for present', async () => {
      class Tally {
        @Field(t.record(t.int)) @Alias('old', MONGO) counts!: Record<string, number>;
        @Field() @Optional() memo?: string;
      }
      const model = await holding(Tally, { old: { a: 1 } });
      const tally = await model.findOne();
      await save(tally.set({ memo: 'm' }));
      expect(await storedIn(model)).toEqual({ old: { a: 1 }, memo: 'm' });
      tally.counts = undefined;
      await expect(tally.validate()).rejects.toThrow('`counts` is required');
    });

    it('leaves numbers under their old keys, with their BSON types', async () => {
      class Sizes {
        @Field() @Alias('a0', MONGO) a!: number;
        @Field([Number]) @Alias('b0', MONGO) b!: number[];
        @Field() @Optional() memo?: string;
      }
      const stored = { a0: new Double(2), b0: [Long.fromNumber(3)] };
      const model = await holding(Sizes, stored);
      await save((await model.findOne()).set({ memo: 'm' }));
      expect(await storedIn(model, { promoteValues: false })).toEqual({ ...stored, memo: 'm' });
    });

    it('drops a repair that collides in a unique index, and fails for a change that does', async () => {
      class Member {
        @Field() @Alias('mail', MONGO) email!: string;
        @Field() @Optional() memo?: string;
      }
      const model = await holding(Member, { mail: 'a' }, { email: 'a' }, { email: 'b' });
      await model.collection.createIndexes([{ key: { email: 1 }, unique: true, sparse: true }]);
      const member = await model.findOne();
      await save(member.set({ memo: 'm' }));
      expect(await storedIn(model)).toEqual({ mail: 'a', memo: 'm' });
      await expect(save(member.set({ email: 'b' }))).rejects.toThrow('E11000');
    });
  });
});

describeReplicaSet("an old key that is its property's name", () => {
  class Line {
    @Field() sku!: string;
  }
  class Cart {
    @Field([Line]) @Rename('my_lines', MONGO) @Alias('lines', MONGO) lines!: Line[];
    @Field() @Rename('is_paid', MONGO) @Alias('isPaid', MONGO) isPaid!: boolean;
  }

  it.each(['my_lines', 'lines'])('gives the item under %s that $elemMatch picks', async (key) => {
    const model = await holding(Cart, { [key]: [{ sku: 'a' }, { sku: 'b' }], is_paid: true });
    for (const lean of [false, true]) {
      const cart = await model.findOne({}, { lines: { $elemMatch: { sku: 'b' } } }, { lean });
      expect(JSON.stringify(cart)).toBe('{"lines":[{"sku":"b"}]}');
    }
  });

  it('holds for instanceOf what a stage has set there, and no stale stored value', async () => {
    const model = await holding(Cart, { my_lines: [], is_paid: true, isPaid: false });
    const isPaid = async (stage: any) => instanceOf(Cart, await model.aggregate([stage]))[0]!.isPaid;
    expect([await isPaid({ $set: { isPaid: false } }), await isPaid({ $match: {} })]).toEqual([false, true]);
  });
});

describeReplicaSet('distinct', () => {
  class Bank {
    @Field() name!: string;
    @Field() @WriteOnly() iban!: string;
  }
  const bankOf = (iban: string) => ({ name: '?', iban });
  class Payee {
    @Field() @Optional() @Formerly(String, bankOf) bank?: Bank;
    @Field([Bank]) @Optional() @Formerly([String], (all) => all.map(bankOf)) banks?: Bank[];
    @Field(t.record(Bank)) @Optional() byUse?: Record<string, Bank>;
    @Field(t.int) @Optional() @Formerly(Boolean, Number) rank?: number;
  }

  it('converts former values, and leaves out the unreadable ones of a type that hides something', async () => {
    const model = await holding(
      Payee,
      { bank: 'secret', banks: ['secret'], byUse: { pay: bankOf('secret') }, rank: true },
      { bank: { iban: 'secret' }, banks: [{ iban: 'secret' }], byUse: { pay: 'secret' }, rank: 1 },
      { rank: 'x' },
    );
    const values = await Promise.all(['bank', 'banks', 'byUse', 'rank'].map((path) => model.distinct(path)));
    expect(serialize(values)).toEqual([[{ name: '?' }], [{ name: '?' }], [{ pay: { name: '?' } }], [1, 'x']]);
  });
});

describeReplicaSet('$push with $sort and $slice', () => {
  class Score {
    @Field(t.int) @Optional(50) points!: number;
  }
  class Board {
    @Field([Score]) top!: Score[];
  }

  it('does not match a document with an item that reads the key as its default', async () => {
    const model = await holding(
      Board,
      { top: [{}, { points: 9 }] },
      { top: [{ points: 50 }, { points: 0 }] },
    );
    await model.updateMany(
      {},
      { $push: { top: { $each: [{ points: 1 }], $sort: { points: -1 }, $slice: 2 } } },
    );
    expect((await model.collection.find().toArray()).map(({ top }) => top)).toEqual([
      [{}, { points: 9 }],
      [{ points: 50 }, { points: 1 }],
    ]);
  });
});

describeReplicaSet('a list that perDocumentLimit has populated under onUnreadable', () => {
  class Fan {
    @Field(t.int) level!: number;
  }
  class Club {
    @Field([t.ref(() => Fan)]) fans!: unknown[];
  }

  it('is not written whole', async () => {
    const fans = context.modelOf(Fan, mongooseSchema(Fan, {}, { onUnreadable: () => undefined }));
    const ids = [new ObjectId(), new ObjectId(), new ObjectId()];
    await fans.collection.insertMany([1, 'x', 3].map((level, index) => ({ _id: ids[index], level })));
    const model = await holding(Club, { fans: ids }, { fans: ids });
    const clubs = await model.find().populate({ path: 'fans', perDocumentLimit: 5 });
    expect(clubs.map((club) => club.fans.length)).toEqual([2, 2]);
    clubs[0].fans.splice(0, 1);
    await expect(clubs[0].save()).rejects.toThrow(mongoose.Error.DivergentArrayError);
    expect(await storedIn(model)).toEqual({ fans: ids });
  });
});
