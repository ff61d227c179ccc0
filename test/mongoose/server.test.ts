import type { Model } from 'mongoose';
import { Field, Index, Optional, Rename, serialize, Subtypes, t, UpdatedAt } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../support/database.js';
import { mongo, storedIn, useMongoose } from '../support/mongoose.js';
import { ada, User } from './models.js';

describeReplicaSet('what only a real server does', () => {
  const context = useMongoose();
  const ready = async () => {
    const users = context.modelOf(User);
    await users.init();
    return users;
  };
  /** A write from outside makes the server abort the first try, after the save. Gives the number of tries. */
  const savedTwice = async (users: Model<any>, user: any) => {
    const other = await users.create({ ...ada, emailAddress: 'bob@example.com' });
    let tries = 0;
    await context.connection.transaction(async (session) => {
      await user.save({ session });
      if (++tries === 1) await users.updateOne({ id: other.id }, { visits: 1 });
      await users.updateOne({ id: other.id }, { visits: 2 }, { session });
    });
    return tries;
  };

  it('commits a transaction under the stored names', async () => {
    const users = await ready();
    await context.connection.transaction(async (session) => {
      const [user] = await users.create([ada], { session });
      await users.updateOne({ id: user.id }, { isActive: false, $inc: { visits: 2 } }, { session });
      await users.bulkWrite([{ updateOne: { filter: { isActive: false }, update: { fee: 1.5 } } }], {
        session,
      });
      expect(await users.countDocuments()).toBe(0);
      const found = await users.findOne({ visits: 2 }).session(session).lean();
      expect(serialize(found)).toMatchObject({ emailAddress: ada.emailAddress, isActive: false });
      expect(serialize(found)).not.toHaveProperty('password');
    });
    expect(await storedIn(users)).toMatchObject({ mail: ada.emailAddress, is_active: false, fee: 150 });
  });

  it('saves a document again, whole, when its transaction is tried again', async () => {
    const users = await ready();
    const user = await users.create({ ...ada, tags: ['a'], addresses: [{ city: 'Pau' }] });
    user.set({ fee: 2.5, address: { city: 'Orléans' } });
    user.tags.add('b');
    user.addresses.push({ city: 'Sète', fee: 1 });
    expect(await savedTwice(users, user)).toBe(2);
    expect(await storedIn(users)).toMatchObject({
      fee: 250,
      home: { town: 'Orléans' },
      tags: ['a', 'b'],
      others: [{ town: 'Pau' }, { town: 'Sète', fee: 100 }],
    });
  });

  it('keeps what a hook changed inside a value, when its transaction is tried again', async () => {
    const schema = mongooseSchema(User);
    schema.pre('save', function () {
      if (!this.isNew) this.tags!.add('seen');
    });
    const users = context.modelOf(User, schema);
    await users.init();
    const user = await users.create({ ...ada, tags: ['a'] });
    expect(await savedTwice(users, user)).toBe(2);
    expect(await storedIn(users)).toMatchObject({ tags: ['a', 'seen'] });
  });

  it('applies arrayFilters, $pullAll and $currentDate to the stored keys and values', async () => {
    const users = await ready();
    const addresses = [
      { fee: 1, city: 'Lyon' },
      { city: 'Nîmes', fee: 2 },
      { city: 'Sète', fee: 3 },
    ];
    await users.create({ ...ada, addresses });
    await users.updateOne(
      {},
      { $set: { 'addresses.$[dear].city': 'Arles' } },
      { arrayFilters: [{ 'dear.fee': { $gt: 2.5 } }] },
    );
    await users.updateOne({}, { $pullAll: { addresses: [addresses[0]] } });
    await users.collection.updateOne({}, { $set: { updatedAt: new Date(0) } });
    await users.updateOne({}, { $currentDate: { updatedAt: true } }, { timestamps: false });
    const { others, updatedAt } = await storedIn(users);
    expect(others).toEqual([
      { town: 'Nîmes', fee: 200 },
      { town: 'Arles', fee: 300 },
    ]);
    expect(updatedAt.getTime()).toBeGreaterThan(0);
  });

  it("builds a partial index on $exists, and takes a hint by the index's properties", async () => {
    class Member {
      @Field()
      @Rename('n', { in: 'mongo' })
      @Optional()
      @Index({ unique: true, partialFilterExpression: { nick: { $exists: true } } })
      nick?: string;
    }
    const members = context.modelOf(Member);
    await members.init();
    await members.create([{}, {}, { nick: 'a' }]);
    await expect(members.create({ nick: 'a' })).rejects.toMatchObject({ code: 11000 });
    expect(await members.find({ nick: 'a' }).hint({ nick: 1 })).toHaveLength(1);
  });

  it("keeps a subtype's expiry and its sparse unique index off the other subtypes", async () => {
    @Subtypes(() => ({ draft: Draft, invoice: Invoice }), { tag: 'type' })
    abstract class Paper {}
    class Draft extends Paper {
      @Field() @Index({ expireAfterSeconds: 60 }) @Optional() at?: Date;
      @Field() @Optional() @Index({ unique: true, sparse: true }) code?: string;
    }
    class Invoice extends Paper {
      @Field() @Optional() at?: Date;
      @Field() @Optional() code?: string;
    }
    const papers = context.modelOf(Paper);
    await papers.init();
    expect(await papers.listIndexes()).toContainEqual(
      expect.objectContaining({ expireAfterSeconds: 60, partialFilterExpression: { type: 'draft' } }),
    );
    const [draft, invoice] = [{ type: 'draft' }, { type: 'invoice', code: 'a' }];
    await papers.create([draft, draft, invoice, invoice, { ...draft, code: 'a' }]);
    await expect(papers.create({ ...draft, code: 'a' })).rejects.toMatchObject({ code: 11000 });
  });

  it('stems a text by the language that a renamed field names', async () => {
    @Index({ text: 'text' }, { language_override: 'language' })
    class Page {
      @Field() text!: string;
      @Field() @Rename('lg', { in: 'mongo' }) language!: string;
    }
    const pages = context.modelOf(Page);
    await pages.init();
    await pages.create({ text: 'les chevaux', language: 'french' });
    expect(await pages.countDocuments({ $text: { $search: 'cheval', $language: 'french' } })).toBe(1);
  });

  it('multiplies, and takes $currentDate on a renamed timestamp', async () => {
    class Tally {
      @Field(t.int) @Rename('n', { in: 'mongo' }) count!: number;
      @UpdatedAt() @Rename('changed', { in: 'mongo' }) updatedAt!: Date;
    }
    const tallies = context.modelOf(Tally);
    await tallies.collection.insertOne({ n: 2, changed: new Date(0) });
    await tallies.updateOne({}, { $mul: { count: 3 }, $currentDate: { updatedAt: true } });
    const { n, changed } = await storedIn(tallies);
    expect([n, changed > new Date(0)]).toEqual([6, true]);
  });

  it('sends a change stream documents that the mapper reads', async () => {
    const users = await ready();
    const { operationTime } = await context.connection.db!.command({ ping: 1 });
    const created = await users.create({ ...ada, balance: '2.50' });
    const stream = users.collection.watch([{ $match: { operationType: 'insert' } }], {
      startAtOperationTime: operationTime,
    });
    const { fullDocument } = (await stream.next().finally(() => stream.close())) as any;
    expect(mongo.deserialize(User, fullDocument)).toMatchObject({ ...ada, id: created.id, balance: '2.50' });
  });
});
