// What the manual says the helpers do not do, and the steps that it gives for changing stored data.
import { Double } from 'mongodb';
import { Alias, applyPatch, deserialize, Field, Formerly, Index, Min, Optional } from 'strict-mapper';
import { queryOf, ReadOnly, Rename, t, tryDeserialize, WriteOnly } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { describeReplicaSet, useDatabase } from '../support/database.js';
import { model, places, thrown } from '../support/outcomes.js';
import { store } from '../support/stored.js';

const MONGO = { in: 'mongo' } as const;
const mongo = mongoMapper();

class Line {
  @Field() sku!: string;
  @Optional() count?: number;
  @WriteOnly() @Optional() code?: string;
  @ReadOnly() @Optional() discount?: number;
}
class Order {
  @Optional() name?: string;
  @WriteOnly() @Optional() pin?: string;
  @ReadOnly() @Optional(0) visits!: number;
  @Min(0) @Optional() stock?: number;
  @Field([String]) @Optional() tags?: string[];
  @Field([Line]) @Optional() lines?: Line[];
}

it('diff unsets what a body lacks, and update resets a read-only field from one', () => {
  const [before, body] = [mongo.deserialize(Order, { pin: '1' }), deserialize(Order, {})];
  expect(mongo.diff(Order, {}, before, body).update).toEqual({ $unset: { pin: '' } });
  expect(mongo.update(Order, {}, body).update.$set).toEqual({ visits: 0 });
});

it('patch runs no setter', () => {
  class Login {
    hash = '';
    @Field(String) get password() {
      return this.hash;
    }
    set password(text) {
      this.hash = `hashed ${text}`;
    }
  }
  expect(mongo.patch(Login, {}, { password: 'p' }).update).toEqual({ $set: { password: 'p' } });
});

it('tries former types from the top down', () => {
  class Ticket {
    @Field(t.int) @Formerly(t.literal('a'), () => 1) @Formerly(String, () => 2) rank!: number;
  }
  expect(['a', 'b'].map((rank) => mongo.deserialize(Ticket, { rank }).rank)).toEqual([1, 2]);
});

it('lets two versions of a class with a renamed field read each other', () => {
  const bridging = model({ title: [Field(String), Rename('label', MONGO), Alias('title', MONGO)] });
  const renamed = model({ title: [Field(String), Alias('label', MONGO)] });
  const writtenBy = (as: any) => mongo.serialize({ title: 'a' }, { as });
  expect([writtenBy(bridging), writtenBy(renamed)]).toEqual([{ label: 'a' }, { title: 'a' }]);
  expect(mongo.deserialize(bridging, writtenBy(renamed)).title).toBe('a');
  expect(mongo.deserialize(renamed, writtenBy(bridging)).title).toBe('a');
});

it('gives a union with a codec no $inc, and a range only in the server’s own filter', () => {
  const Blank = t.codec(t.literal(''), { decode: () => null, encode: () => '' as const });
  const Profile: any = model({ age: [Field(t.union(Blank, t.int))] });
  expect(thrown(() => mongo.modify(Profile, {}, { $inc: { age: 1 } }))).toEqual(['custom $inc.age']);
  expect(mongo.filter(Profile, { age: { $gt: 1 } })).toEqual({ age: { $gt: 1 } });
  const Query = queryOf<any>(Profile, { filter: ['age'] });
  expect(places(tryDeserialize(Query, { age: { gt: 1 } }))).toEqual(['unknown_key age.gt']);
});

describeReplicaSet('the limits of the helpers', () => {
  const database = useDatabase();

  it('modify runs no rule on its result', async () => {
    const { run, stored } = await store(database, Order, { stock: 0 });
    await run(mongo.modify(Order, {}, { $inc: { stock: -1 } }));
    expect(await stored()).toEqual({ stock: -1 });
  });

  it('an upsert inserts a second document where an added condition fails', async () => {
    const Account: any = model({ name: [Field(String)], credits: [Field(Number), Optional(10)] });
    const { collection } = await store(database, Account, { name: 'a' });
    const { filter, update } = mongo.modify(Account, { name: 'a' }, { $inc: { credits: 1 } });
    await collection.updateOne(filter, update, { upsert: true });
    expect(await collection.countDocuments({ name: 'a' })).toBe(2);
  });

  it("a filter on a field with an old key gives the caller's own upsert no value", async () => {
    const Page: any = model({ title: [Field(String), Alias('label', MONGO)] });
    const pages = database.collection();
    await pages.updateOne(mongo.filter(Page, { title: 'a' }), { $set: { seen: 1 } }, { upsert: true });
    expect(await pages.findOne()).not.toHaveProperty('title');
  });

  it('the last diff of a list of scalars wins, also from a list that was fetched in part', async () => {
    const { collection, run, stored } = await store(database, Order, { tags: ['a', 'b'] });
    const before = mongo.deserialize(
      Order,
      await collection.findOne({}, { projection: { tags: { $slice: 1 } } }),
    );
    await run(mongo.modify(Order, {}, { $push: { tags: 'c' } }));
    await run(mongo.diff(Order, {}, before, applyPatch(before, { tags: ['a', 'd'] })));
    expect(await stored()).toEqual({ tags: ['a', 'd'] });
  });

  it.each<[string, (before: Order, changes: any) => any]>([
    ['update', (before, changes) => mongo.update(Order, {}, applyPatch(before, changes))],
    ['patch', (_, changes) => mongo.patch(Order, {}, changes)],
  ])("a list in %s loses its items' undeclared, write-only and read-only keys", async (_, write) => {
    const { read, run, stored } = await store(database, Order, {
      lines: [{ sku: 'a', code: 'c', discount: 1, lot: 1 }],
    });
    await run(write(await read(), deserialize(t.patch(Order), { lines: [{ sku: 'a', count: 2 }] })));
    expect((await stored()).lines).toEqual([{ sku: 'a', count: 2 }]);
  });

  it.each([
    [true, 0],
    [false, 1],
  ])("a moved item's undeclared double, under promoteValues: %s", async (promoteValues, doubles) => {
    const { collection, run } = await store(database, Order, {
      lines: [{ sku: 'a', lot: new Double(1) }, { sku: 'b' }],
    });
    const before = mongo.deserialize(Order, await collection.findOne({}, { promoteValues }));
    const after = applyPatch(before, {});
    after.lines!.reverse();
    expect(await run(mongo.diff(Order, {}, before, after))).toBe(1);
    expect(await collection.countDocuments({ 'lines.lot': { $type: 'double' } })).toBe(doubles);
  });

  const keyed = (keys: Iterable<string>) => Object.fromEntries([...keys].map((key) => [key, 1]));
  it.each<[string, any, string, boolean]>([
    ['a dictionary of five keys', t.record(Number), 'abcde', true],
    ['a dictionary of six keys', t.record(Number), 'abcdef', false],
    ['a JSON value', t.json, 'ab', false],
  ])('a filter on %s in another order', async (_, type, keys, isFound) => {
    const { finds } = await store(database, model({ value: [Field(type)] }), { value: keyed(keys) });
    expect([await finds({ value: keyed(keys) }), await finds({ value: keyed([...keys].reverse()) })]).toEqual(
      [true, isFound],
    );
  });

  it.each(['OPEN', 'unheard of'])(
    'a filter misses the stored %j, which is read as another value',
    async (state) => {
      const Ticket = model({ state: [Field(t.enum(['open'], { caseInsensitive: true, fallback: 'open' }))] });
      const { read, finds } = await store(database, Ticket, { state });
      expect([(await read()).state, await finds({ state: 'open' })]).toEqual(['open', false]);
    },
  );

  it('a sparse unique index misses a value under an old key', async () => {
    const Member = model({
      email: [Field(String), Alias('mail', MONGO), Index({ unique: true, sparse: true })],
    });
    const members = database.collection();
    await members.createIndexes(mongo.indexes(Member));
    await members.insertMany([{ mail: 'a' }, { mail: 'b' }, { email: 'a' }]);
    expect(await members.countDocuments(mongo.filter(Member, { email: 'a' }))).toBe(2);
  });

  it('the driver gives Buffers in a list under the key constructor, unless fieldsAsRaw has no prototype', async () => {
    const { collection } = await store(database, Order, { lists: { constructor: [{ a: 1 }] } });
    const itemUnder = async (options: object) =>
      (await collection.findOne({}, options))!.lists.constructor[0];
    // The driver's default, which the tests' client has replaced.
    expect(ArrayBuffer.isView(await itemUnder({ fieldsAsRaw: {} }))).toBe(true);
    expect(await itemUnder({ fieldsAsRaw: Object.create(null) })).toEqual({ a: 1 });
  });

  it('a validator checks rules only under constraints', async () => {
    const outcomes = [];
    for (const constraints of [false, true]) {
      const validator = mongoMapper({ constraints }).validator(Order);
      const orders = await database.db.createCollection(`checked_${constraints}`, { validator });
      outcomes.push(
        await orders.insertOne({ stock: -1 }).then(
          () => 'stored',
          (error: unknown) => (error as { code: number }).code,
        ),
      );
    }
    expect(outcomes).toEqual(['stored', 121]);
  });

  it('an audit takes a collection that does not exist for an empty one', async () => {
    expect(await mongo.audit(Order, database.collection())).toMatchObject({ checked: 0, groups: [] });
  });
});
