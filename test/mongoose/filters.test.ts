import { Field, Optional, Rename, t } from 'strict-mapper';
import { mongo, useMongoose } from '../support/mongoose.js';
import { model } from '../support/outcomes.js';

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
