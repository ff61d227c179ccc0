import { Field, Optional, Rename, t } from 'strict-mapper';
import { operators } from 'strict-mapper/mongo';
import { mongo, useMongoose } from '../../support/mongoose.js';
import { model } from '../../support/outcomes.js';

const { modelOf } = useMongoose();
const stored = (name: string) => Rename(name, { in: 'mongo' });

describe('a list in a filter', () => {
  const lists = [
    [1, 2],
    [1, 3],
    [2, 4],
  ];

  it.each<[string, any]>([
    ['a set', t.set(Number)],
    ['a tuple', t.tuple(Number, Number)],
    ['a JSON value', t.json],
    ['a list of nullables', [t.nullable(Number)]],
  ])('is compared whole with %s', async (_, type) => {
    const Inner = model({ at: [Field(type)] });
    const Spot: any = model({ at: [Field(type), stored('a')], inner: [Field([Inner]), Optional([])] });
    const spots = modelOf(Spot);
    await spots.collection.insertMany(lists.map((at) => ({ a: at, inner: [{ at }] })));
    const at = [1, 2];
    const filters = [
      { at },
      { a: at },
      { $or: [{ at }] },
      { inner: { $elemMatch: { at } } },
      mongo.filter(Spot, { at }),
    ];
    expect(await Promise.all(filters.map((filter) => spots.countDocuments(filter)))).toEqual([1, 1, 1, 1, 1]);
    await spots.updateOne({ at: [7, 8] }, { inner: [] }, { upsert: true });
    await spots.updateOne({ at: [7, 8] }, { inner: [] }, { upsert: true });
    expect([(await spots.deleteMany({ at })).deletedCount, await spots.countDocuments()]).toEqual([1, 3]);
  });
});

describe('an object that could be operators or a free-form value', () => {
  const Product: any = model({
    specs: [Field(t.record(t.unknown)), stored('s')],
    log: [Field([t.json]), Optional([])],
  });
  const seeded = async () => {
    const products = modelOf(Product);
    await products.create([1, 3, { $gt: 2 }].map((kg) => ({ specs: { kg }, log: [1, 5] })));
    return products;
  };
  const heavy = { $gt: 2 };
  const advice = /operators\(\).*\$eq/;

  it('is refused, with both ways to say which it is', async () => {
    const products = await seeded();
    for (const filter of [{ 'specs.kg': heavy }, { $nor: [{ 'specs.kg': heavy }] }])
      await expect(products.deleteMany(filter)).rejects.toThrow(advice);
    await expect(products.updateMany({}, { $pull: { log: heavy } })).rejects.toThrow(advice);
    await expect(products.updateMany({}, { $push: { log: { $each: [2] } } })).rejects.toThrow(advice);
    expect(await products.countDocuments({ log: [1, 5] })).toBe(3);
  });

  it('is operators when it is marked, and a value under $eq', async () => {
    const products = await seeded();
    await products.updateMany({ 'specs.kg': operators(heavy) }, { $pull: { log: operators(heavy) } });
    await products.updateMany({ 'specs.kg': { $eq: heavy } }, { $push: { log: operators({ $each: [2] }) } });
    await products.deleteMany({ $nor: [{ 'specs.kg': operators(heavy) }, { 'specs.kg': { $eq: heavy } }] });
    expect((await products.collection.find().toArray()).map(({ log }) => log).sort()).toEqual([
      [1],
      [1, 5, 2],
    ]);
  });

  it('is refused by mongo.filter too where taking it for a value would match more', () => {
    expect(() => mongo.filter(Product, { $nor: [{ 'specs.kg': heavy }] })).toThrow(advice);
    expect(mongo.filter(Product, { $nor: [{ 'specs.kg': { $eq: heavy } }] })).toEqual({
      $nor: [{ 's.kg': { $eq: heavy } }],
    });
  });
});
