import mongoose from 'mongoose';
import { Field, Optional, Rename, Subtypes, t } from 'strict-mapper';
import { describeReplicaSet } from '../../support/database.js';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { model } from '../../support/outcomes.js';
import { Cents, Team } from '../models.js';

const { modelOf } = useMongoose();
const { ObjectId, Decimal128, UUID } = mongoose.mongo;
const id = '65f000000000000000000001';
const uuid = '0b0e5a4e-8f6e-4c0a-9d55-0d1c2b3a4f5e';
const stored = (name: string) => Rename(name, { in: 'mongo' });

describe.each(['$push', '$addToSet'])('%s of one item', (operator) => {
  it.each<[string, any, string, unknown]>([
    ['an id', t.objectId, id, new ObjectId(id)],
    ['a reference', t.ref(() => Team), id, new ObjectId(id)],
    ['a decimal', t.decimal, '2.50', Decimal128.fromString('2.50')],
    ['a UUID', t.uuid, uuid, new UUID(uuid)],
  ])('stores %s as its BSON value, however the update is sent', async (_, item, given, expected) => {
    const Post: any = model({ fans: [Field([item]), stored('f'), Optional()] });
    const posts = modelOf(Post);
    const update = { [operator]: { fans: given } };
    for (const send of [
      () => posts.updateOne({}, update),
      () => posts.findOneAndUpdate({}, update),
      () => posts.updateMany({}, { [operator]: { f: given } }),
      () => posts.updateOne({}, mongo.modify(Post, {}, update).update),
      () => posts.bulkWrite([{ updateOne: { filter: {}, update } }]),
    ]) {
      await posts.collection.replaceOne({}, {}, { upsert: true });
      await send();
      expect(await storedIn(posts)).toEqual({ f: [expected] });
    }
  });
});

describeReplicaSet('a whole object in an update', () => {
  const Price = model({ fee: [Field(Cents)], fans: [Field([t.objectId]), Optional([])] });

  it.each(['0', '$', '$[]'])('is encoded once below the item %s', async (item) => {
    const orders = modelOf(model({ lines: [Field([model({ price: [Field(Price)] })])] }));
    await orders.create({ lines: [{ price: { fee: 1 } }] });
    await orders.updateOne({ 'lines.price.fee': 1 }, { $set: { [`lines.${item}.price`]: { fee: 2 } } });
    await orders.updateOne({ 'lines.price.fee': 2 }, { $push: { [`lines.${item}.price.fans`]: id } });
    expect((await storedIn(orders)).lines).toEqual([{ price: { fee: 200, fans: [new ObjectId(id)] } }]);
  });

  it("is encoded once in a subtype's own field, through the base model", async () => {
    @Subtypes(() => ({ paid: Paid }), { tag: 'kind' })
    abstract class Ticket {}
    class Paid extends Ticket {
      @Field(Price) price!: any;
    }
    const tickets = modelOf(Ticket);
    await tickets.create({ kind: 'paid', price: { fee: 1 } });
    await tickets.updateOne({ kind: 'paid' }, { $set: { price: { fee: 2 } } });
    expect((await storedIn(tickets)).price.fee).toBe(200);
  });
});
