import mongoose, { type Model } from 'mongoose';
import { applyPatch, Field, Optional, t } from 'strict-mapper';
import { describeReplicaSet } from '../../support/database.js';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { Payment } from '../models.js';
import { LISTS, orderOf } from './edits.js';
import { address, Card, Cash, make, Memo, Order, SCHEMAS } from './models.js';

type Change = (order: any) => unknown;

const id = '65f000000000000000000001';
const NO_MATCH = /^No (?:matching )?document found/;
const card = (name: string): Card => make(Card, { name, number: '1' });

describeReplicaSet('writers of one document', () => {
  const { modelOf } = useMongoose();

  describe.each(Object.entries(SCHEMAS))('with %s', (_, schemaOf) => {
    let orders: Model<any>;
    const read = async (): Promise<Order> => mongo.deserialize(Order, await orders.collection.findOne());
    async function start(options: object = {}): Promise<void> {
      orders = modelOf(Order, schemaOf({ autoCreate: false, ...options }));
      await orders.collection.insertOne({ ...mongo.serialize(orderOf(id, 0, [], false)), __v: 0 });
    }
    /** Saves the first change, and gives the save of a copy that was read before that. */
    async function race(first: Change, second: Change, options?: object): Promise<() => Promise<unknown>> {
      await start(options);
      const [one, other] = [await orders.findById(id), await orders.findById(id)];
      first(one);
      second(other);
      await one.save();
      return () => other.save();
    }
    async function diffOf(change: Change) {
      const before = await read();
      const after = applyPatch(before, {});
      change(after);
      return mongo.diff(Order, { id }, before, after);
    }

    it.each<[string, Change, Change]>([
      ['a removed model', (o) => (o.address = undefined), (o) => (o.address.city = 'Oslo')],
      ['a model that is now null', (o) => (o.pickup = null), (o) => (o.pickup.city = 'Oslo')],
      ['a removed flattened model', (o) => (o.billing = undefined), (o) => (o.billing.city = 'Oslo')],
      ['a removed entry of a record', (o) => delete o.depots.a, (o) => (o.depots.a.city = 'Oslo')],
      ['a removed entry of a map', (o) => o.places.delete('a'), (o) => (o.places.get('a').city = 'Oslo')],
      [
        'a subtype that is now another',
        (o) => (o.payment = make(Cash, { name: 'new', currency: 'NOK' })),
        (o) => (o.payment.number = '1'),
      ],
      ['a moved item with no scalars', (o) => o.parcels.shift(), (o) => (o.parcels[0].label.mark = 'x')],
      ['a moved item of a wrapped subtype', (o) => o.attempts.shift(), (o) => (o.attempts[0].mark = 'x')],
    ])('a save to a part of %s fails', async (_, first, second) => {
      const save = await race(first, second, { versionKey: false });
      const before = await storedIn(orders);
      await expect(save()).rejects.toThrow(NO_MATCH);
      expect(await storedIn(orders)).toEqual(before);
    });

    it('a flattened model is removed with the key that another writer gave it', async () => {
      const save = await race(
        (order) => (order.billing.zip = '0150'),
        (order) => (order.billing = undefined),
      );
      await save();
      expect((await read()).billing).toBeUndefined();
    });

    it('a patch that only removes a key of a flattened model matches while the model is there', async () => {
      await start();
      const { filter, update } = mongo.patch(Order, { id }, { billing: { zip: null } });
      expect((await orders.collection.updateOne(filter, update)).matchedCount).toBe(1);
      await orders.updateOne({}, { billing: null });
      expect((await orders.collection.updateOne(filter, update)).matchedCount).toBe(0);
    });

    it("an item that replaces another does not get that one's changes", async () => {
      const save = await race(
        (order) => (order.refunds[1].mark = 'paid out'),
        (order) => (order.refunds[1] = card('new')),
      );
      await save();
      expect((await read()).refunds[1]).toEqual(card('new'));
    });

    it('a second save knows the items of a list that the first has shifted', async () => {
      await start({ versionKey: false });
      const order = await orders.findById(id);
      order.steps.$shift();
      await order.save();
      await orders.updateOne({}, { $pop: { steps: -1 } });
      order.steps[0].mark = 'done';
      await expect(order.save()).rejects.toThrow(NO_MATCH);
    });

    it('two keys of a map are both stored', async () => {
      const save = await race(
        ({ scores }) => scores.set('a', 5),
        ({ scores }) => scores.set('c', 7),
      );
      await save();
      expect((await storedIn(orders)).scores).toEqual({ a: 5, b: 1, c: 7 });
    });

    it('a map of which one key was selected keeps its others', async () => {
      await start();
      const order = await orders.findById(id).select('scores.a');
      order.scores.set('a', 5);
      await order.save();
      expect((await storedIn(orders)).scores).toEqual({ a: 5, b: 1 });
    });

    it('two additions to a list of subtypes are both stored', async () => {
      const save = await race(
        ({ refunds }) => refunds.push(card('one')),
        ({ refunds }) => refunds.push(card('two')),
      );
      await save();
      expect((await read()).refunds.slice(3)).toEqual([card('one'), card('two')]);
    });

    it("a diff that adds items matches through the model, where a bare index past the list's end does not", async () => {
      await start();
      const added = ['x', 'y'].map((name) => LISTS.steps!(name, false));
      const { filter, update } = await diffOf(({ steps }) => steps.push(...added));
      await orders.updateOne(filter, update);
      expect((await read()).steps!.slice(3)).toEqual(added);
      const gap = await orders.updateOne({ steps: { $size: 5 } }, { $set: { 'steps.6': added[0] } });
      expect(gap.matchedCount).toBe(0);
    });

    it('a diff keeps up the timestamps of a nested model that was made anew', async () => {
      await start();
      const old = new Date(0);
      await orders.collection.updateOne({}, { $set: { 'memo.made': old, 'memo.changed': old } });
      const { filter, update } = await diffOf((o) => (o.memo = make(Memo, { text: 'new', author: 'Ada' })));
      await orders.collection.updateOne(filter, update);
      const { memo } = await storedIn(orders);
      expect(memo).toMatchObject({ body: 'new', made: old });
      expect(memo.changed.getTime()).toBeGreaterThan(0);
    });

    it('a diff that moves items matches through the model, whatever the order of their keys', async () => {
      await start();
      const [one, other] = [new mongoose.Types.ObjectId(), new mongoose.Types.ObjectId()];
      const rows = [
        { _id: one, n: 'a' },
        { n: 'b', _id: other },
      ];
      await orders.collection.updateOne({}, { $set: { rows } });
      const { filter, update } = await diffOf(({ lines }) => lines.reverse());
      expect((await orders.updateOne(filter, update)).matchedCount).toBe(1);
    });

    it("the model takes a helper's whole nested model that has timestamps", async () => {
      await start();
      const memo = make(Memo, { text: 'new', author: 'Ada', createdAt: new Date(0) });
      const { filter, update } = mongo.modify(Order, { id }, { $set: { memo, sender: address('Oslo') } });
      await orders.updateOne(filter, update);
      expect((await read()).memo!.text).toBe('new');
    });
  });

  class Meter {
    @Field(t.int) @Optional() whole?: number;
    @Field() @Optional() real?: number;
  }

  it.each<[string, number, number]>([
    ['whole', Number.MAX_SAFE_INTEGER - 1, 1],
    ['whole', 1 - Number.MAX_SAFE_INTEGER, -1],
    ['real', 0, Number.MAX_VALUE],
  ])('$inc takes %s from %d to its limit, and no further', async (path, from, amount) => {
    const meters = modelOf(Meter);
    const stale = await meters.create({ [path]: from });
    const update = { $inc: { [path]: amount } };
    expect((await meters.updateOne({}, update)).matchedCount).toBe(1);
    expect((await meters.updateOne({}, update)).matchedCount).toBe(0);
    const request = mongo.modify(Meter, {}, update);
    expect((await meters.collection.updateOne(request.filter, request.update)).matchedCount).toBe(0);
    await expect(stale.$inc(path, amount).save()).rejects.toThrow(NO_MATCH);
    expect(await storedIn(meters)).toEqual({ [path]: from + amount });
  });

  it('an upsert on a base model needs a tag', async () => {
    const payments = modelOf(Payment);
    const filter = { _id: new mongoose.Types.ObjectId() };
    await expect(payments.updateOne(filter, { amount: 1 }, { upsert: true })).rejects.toThrow('kind');
    expect(await payments.countDocuments()).toBe(0);
    await payments.discriminators!.Cash!.updateOne(filter, { amount: 1 }, { upsert: true });
    expect(await storedIn(payments)).toMatchObject({ kind: 'cash', sum: 1 });
  });
});
