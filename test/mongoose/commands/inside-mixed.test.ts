import mongoose from 'mongoose';
import { Field, Nullable, Optional, Rename, Subtypes, t } from 'strict-mapper';
import { mappedBy } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { storedIn, useMongoose } from '../../support/mongoose.js';
import { model } from '../../support/outcomes.js';
import { Cents, Payment } from '../models.js';

const { modelOf } = useMongoose();
const stored = (name: string) => Rename(name, { in: 'mongo' });
const { ObjectId } = mongoose.Types;
const [one, two] = ['1', '2'].map((digit) => digit.repeat(24)) as [string, string];

@Subtypes(() => ({ gift: Gift }), { tag: 'kind' })
abstract class Line {
  @Field(t.objectId) @stored('_id') id!: string;
  @Field() @stored('st') @Optional('new') state!: string;
}
class Gift extends Line {}
class Order {
  @Field([Line]) @Optional([]) lines!: Line[];
  @Field(Date) @Nullable() @Optional(null) deletedAt!: Date | null;
}
const gift = (_id: string) => ({ kind: 'gift', _id });

describe('a plain object that Mongoose holds as Mixed', () => {
  it('is stored with its defaults and the _id that it is given, however it is written', async () => {
    const orders = modelOf(Order);
    const order = await orders.create({ lines: [gift(one)] });
    order.lines.push(gift(two));
    await order.save();
    await orders.updateOne({}, { $push: { lines: [gift(one), gift(two)] } });
    const lines = [one, two, one, two].map((id) => ({ _id: new ObjectId(id), kind: 'gift', st: 'new' }));
    expect(await storedIn(orders)).toEqual({ lines, deletedAt: null });
  });

  describeReplicaSet('in arrayFilters', () => {
    it('is not changed by a filter with a misspelt path', async () => {
      const orders = modelOf(Order);
      await orders.create({ lines: [gift(one)] });
      const arrayFilters = [{ 'other.stat': { $ne: 'new' } }];
      await expect(
        orders.updateOne({}, { 'lines.$[other].state': 'gone' }, { arrayFilters }),
      ).rejects.toThrow('did you mean "state"');
      expect((await storedIn(orders)).lines).toMatchObject([{ st: 'new' }]);
    });

    it('is found by its _id as text', async () => {
      const orders = modelOf(Order);
      await orders.create({ lines: [gift(one), gift(two)] });
      await orders.updateOne(
        {},
        { 'lines.$[other].state': 'gone' },
        { arrayFilters: [{ 'other._id': { $ne: one } }] },
      );
      expect((await storedIn(orders)).lines).toMatchObject([{ st: 'new' }, { st: 'gone' }]);
    });
  });
});

describeReplicaSet('an item with a default', () => {
  const Log = model({
    text: [Field(String)],
    count: [Field(t.int), Optional(7)],
    fee: [Field(Cents), Optional()],
  });
  const Book: any = model({ logs: [Field([Log])] });
  const handWritten = () => {
    const log = new mongoose.Schema(
      { text: String, count: { type: Number, default: () => 7 }, fee: Number },
      { _id: false },
    );
    return new mongoose.Schema({ logs: [log] }).plugin(mappedBy(Book));
  };

  it('equals the one that was stored without it being given', async () => {
    const books = modelOf(Book);
    await books.create({ logs: [{ text: 'a' }, { text: 'b' }] });
    await books.updateOne({}, { $addToSet: { logs: { text: 'a' } } });
    await books.updateOne({}, { $pullAll: { logs: [{ text: 'b' }] } });
    expect((await storedIn(books)).logs).toEqual([{ text: 'a', count: 7 }]);
  });

  it('is read and counted up by its path, from a default that is not stored', async () => {
    const books = modelOf(Book, handWritten());
    await books.collection.insertOne({ logs: [{ text: 'a', fee: 250 }] });
    const book = await books.findOne();
    await book.$inc('logs.0.count', 1).save();
    expect([book.get('logs.0.fee'), (await storedIn(books)).logs[0].count]).toEqual([2.5, 8]);
  });
});

describe('arithmetic', () => {
  const Account: any = model({ price: [Field(Cents)], credits: [Field(t.int), stored('c'), Optional(10)] });
  const handWritten = () =>
    new mongoose.Schema({ price: Number, c: { type: Number, default: 10 } }).plugin(mappedBy(Account));

  it("converts a document's amount by the codec, and refuses a factor", async () => {
    const accounts = modelOf(Account, handWritten());
    await accounts.create({ price: 12.5 });
    const account = (await accounts.findOne()).$inc('price', 1);
    await account.save();
    await expect(accounts.updateOne({}, { $mul: { price: 2 } })).rejects.toThrow('cannot convert a factor');
    expect([account.price, (await storedIn(accounts)).price]).toEqual([13.5, 1350]);
  });

  it("starts from the class's default where the schema has none", async () => {
    const accounts = modelOf(
      Account,
      new mongoose.Schema({ price: Number, c: Number }).plugin(mappedBy(Account)),
    );
    await (await accounts.create({ price: 1 })).$inc('credits', 1).save();
    expect((await storedIn(accounts)).c).toBe(11);
  });

  it('says what to use where the path is Mixed', async () => {
    const account = await modelOf(Account).create({ price: 1 });
    expect(() => account.$inc('price', 1)).toThrow('Use updateOne with $inc');
  });

  it('starts from a default that is not stored, unless another writer has stored a value since', async () => {
    const accounts = modelOf(Account);
    await accounts.collection.insertOne({ price: 100 });
    const [first, second] = [await accounts.findOne(), await accounts.findOne()];
    await first.$inc('credits', -1).$inc('credits', -1).save();
    await expect(second.$inc('credits', -1).save()).rejects.toThrow(mongoose.Error.DocumentNotFoundError);
    await first.$inc('credits', -1).save();
    expect((await storedIn(accounts)).c).toBe(7);
  });
});

describe('a base model', () => {
  it("takes a list for $in, and says how to change a subtype's field", async () => {
    const payments = modelOf(Payment);
    await payments.create([1, 2, 3].map((amount) => ({ kind: 'card', amount, number: '1' })));
    expect(await payments.countDocuments({ amount: [1, 3] })).toBe(2);
    await expect(payments.updateOne({}, { number: '2' })).rejects.toThrow(/only a subtype has number.*tag/);
    const bulk = payments.bulkWrite([{ updateOne: { filter: {}, update: { number: '2' } } }]);
    await expect(bulk).rejects.toThrow('only a subtype has number');
  });
});
