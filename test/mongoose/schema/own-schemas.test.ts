import mongoose from 'mongoose';
import { Field, Optional, Rename, serialize } from 'strict-mapper';
import { mappedBy } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { faults, model } from '../../support/outcomes.js';
import { Cents } from '../models.js';

const context = useMongoose();
const { Schema } = mongoose;

class Card {
  @Field() @Rename('pan', { in: 'mongo' }) number!: string;
}
class Wallet {
  @Field() @Rename('n', { in: 'mongo' }) name!: string;
  @Field([Card]) @Optional([]) cards!: Card[];
}
const schemaOf = (card: object = {}, cardOptions: object = {}, options: object = {}) =>
  new Schema(
    { n: String, deleted: Boolean, cards: [new Schema({ pan: { type: String, ...card } }, cardOptions)] },
    options,
  );
const mask = (number: string) => number.slice(-4);

describe.each(['before', 'after'])('what a schema is given %s it is mapped', (when) => {
  const walletsWith = (change: (schema: any) => void) => {
    const schema = schemaOf();
    if (when === 'before') change(schema);
    schema.plugin(mappedBy(Wallet));
    if (when === 'after') change(schema);
    return context.modelOf(Wallet, schema);
  };

  it('still runs, if it is a static or a query helper', async () => {
    const wallets = walletsWith((schema) => {
      schema.statics.updateMany = async function (filter: object, update: object) {
        return mongoose.Model.updateMany.call(this, { ...filter, deleted: { $ne: true } }, update);
      };
      schema.query.distinct = function (path: string) {
        return mongoose.Query.prototype.distinct.call(this, path, { deleted: true });
      };
    });
    await wallets.insertMany([{ name: 'a' }, { name: 'a', deleted: true }, { name: 'z' }]);
    await wallets.updateMany({ name: 'a' }, { name: 'b' });
    await wallets.updateMany(mongo.filter(Wallet, { name: { $in: ['a', 'b'] } }), { name: 'c' });
    expect([await wallets.collection.distinct('n'), await wallets.distinct('name')]).toEqual([
      ['a', 'c', 'z'],
      ['a'],
    ]);
  });

  it('is not passed over in a response, if it is a toJSON', () => {
    const masked = () =>
      serialize(new (walletsWith((schema) => (schema.methods.toJSON = () => ({}))))({ name: 'a' }));
    expect(faults(masked)).toEqual([expect.stringMatching(/toJSON of its own.*hiddenBy/)]);
  });
});

describe('mappedBy', () => {
  it.each<[string, () => mongoose.Schema]>([
    ['a transform', () => schemaOf({ transform: mask })],
    ['a getter', () => schemaOf({ get: mask }, {}, { toJSON: { getters: true } })],
    ['a getter', () => schemaOf({ get: mask }, { toJSON: { getters: true } })],
    ['a toJSON', () => schemaOf({}, { toJSON: { transform: () => ({}) } })],
    ['a toJSON', () => schemaOf({}, { methods: { toJSON: () => ({}) } })],
    ['a toObject', () => schemaOf({}, {}, { methods: { toObject: () => ({}) } })],
  ])('names hiddenBy where it would replace %s', (what, make) => {
    expect(faults(() => make().plugin(mappedBy(Wallet)))).toEqual([
      expect.stringMatching(`${what}.*hiddenBy`),
    ]);
  });

  it("keeps a getter that only the app's code sees, and a document's method", () => {
    const schema = schemaOf({ get: mask });
    schema.method('markModified', function (this: any, path: string) {
      this.$locals.marked = path;
    });
    const wallet = new (context.modelOf(Wallet, schema.plugin(mappedBy(Wallet))))({
      name: 'a',
      cards: [{ number: '12345678' }],
    });
    wallet.markModified('name');
    expect([wallet.cards[0].number, wallet.$locals.marked]).toEqual(['5678', 'n']);
  });

  it('converts the items of a list in a copy of the schema too', async () => {
    const Bill: any = model({ fees: [Field([Cents])] });
    const bills = context.modelOf(Bill, new Schema({ fees: [Number] }).plugin(mappedBy(Bill)).clone());
    const bill = await bills.create({ fees: [2.5] });
    bill.fees[0] = Number(bill.fees[0]) + 1;
    await bill.save();
    expect(await storedIn(bills)).toEqual({ fees: [350] });
  });

  it("takes the mapper's options", async () => {
    class Item {
      @Field() unitPrice!: number;
    }
    const items = context.modelOf(
      Item,
      new Schema({ unit_price: Number }).plugin(mappedBy(Item, { naming: 'snake_case' })),
    );
    await items.create({ unitPrice: 1 });
    expect(await storedIn(items)).toEqual({ unit_price: 1 });
  });
});

describeReplicaSet('a transaction that saved subdocuments', () => {
  it("fails with the app's error, and can be saved again", async () => {
    const wallets = context.modelOf(Wallet, schemaOf().plugin(mappedBy(Wallet)));
    await wallets.init();
    const wallet = await wallets.create({ name: 'a', cards: [{ number: '1' }] });
    wallet.cards[0].number = '2';
    const failing = context.connection.transaction(async (session) => {
      await wallet.save({ session });
      throw new Error('Declined');
    });
    await expect(failing).rejects.toThrow('Declined');
    await wallet.save();
    expect((await storedIn(wallets)).cards).toMatchObject([{ pan: '2' }]);
  });
});
