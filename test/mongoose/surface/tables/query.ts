import { ADA, change } from '../models.js';
import type { Side } from '../sides.js';
import { each, failure, type Table } from '../table.js';
import { commandsOn } from './commands.js';

const square = () => [
  [0, 0],
  [0, 6],
  [6, 6],
  [6, 0],
  [0, 0],
];
const polygon = () => ({ type: 'Polygon', coordinates: [square()] });

async function withGeoIndex({ model }: Side) {
  const P = model({ edit: (schema) => schema.index({ spot: '2d' }) });
  await P.createIndexes();
  return P;
}

export const QUERY: Table = {
  title: 'Query',
  pathless: `limit skip read readConcern session writeConcern w j wtimeout allowDiskUse maxTimeMS batchSize comment
    tailable collation error post estimatedDocumentCount selected selectedInclusively selectedExclusively`,
  translated: {
    ...commandsOn(({ P }) => P.find()),
    ...each('equals gt gte lt lte ne', ({ P }, name) => P.where('items.quantity')[name](5)),
    ...each('in nin all', ({ P }, name) => P.find()[name]('tags', ['a', 'b'])),
    ...each('and or nor', ({ P }, name) =>
      P.find()[name]([{ age: { $gt: 30 } }, { 'address.city': 'Oslo' }]),
    ),
    ...each('exec then catch finally', ({ P }, name) => P.find({ age: 25 })[name]()),
    'findAndCount@9': ({ P }) => P.find().sort('age').limit(1).findAndCount({ 'items.sku': 'x' }),
    where: ({ P }) => P.find().where({ 'items.sku': 'x' }).where('age', 25),
    regex: ({ P }) => P.find().regex('address.city', /^R/),
    size: ({ P }) => P.find().size('items', 1),
    mod: ({ P }) => P.find().mod('age', [5, 0]),
    exists: ({ P }) => P.find().exists('items.sku'),
    elemMatch: ({ P }) => P.find().elemMatch('items', { sku: 'x', quantity: { $gt: 1 } }),
    'elemMatch (function)': ({ P }) =>
      P.find().elemMatch('items', (item: any) => item.where('quantity').gt(5)),
    within: ({ P }) =>
      P.where('spot').within({
        box: [
          [0, 0],
          [2, 2],
        ],
      }),
    box: ({ P }) => P.where('spot').within().box([0, 0], [2, 2]),
    polygon: ({ P }) =>
      P.where('spot')
        .within()
        .polygon(...square()),
    ...each('circle center', ({ P }, name) => {
      const query = P.where('spot').within();
      return query[name]({ center: [5, 5], radius: 1 });
    }),
    centerSphere: ({ P }) => {
      const query = P.find();
      query.centerSphere('spot', { center: [5, 5], radius: 0.01 });
      return query;
    },
    geometry: ({ P }) => P.where('spot').within().geometry(polygon()),
    intersects: ({ P }) => P.where('spot').intersects(polygon()),
    near: async (side) => (await withGeoIndex(side)).where('spot').near({ center: [8, 8] }),
    maxDistance: async (side) =>
      (await withGeoIndex(side))
        .where('spot')
        .near({ center: [8, 8] })
        .maxDistance(2),
    ...each('select projection', ({ P }, name) => {
      const query = P.find();
      query[name]({ name: 1, 'items.sku': 1 });
      return query;
    }),
    'select (minus)': ({ P }) => P.find().select('-age -address.zip'),
    'select (plus)': ({ ada }) => ada({ paths: { age: { select: false } } }).select('+age'),
    'select ($elemMatch)': ({ ada }) => ada().select({ items: { $elemMatch: { sku: 'y' } } }),
    'select (positional)': ({ P }) => P.find({ 'items.sku': 'y' }).select('items.$'),
    slice: ({ ada }) => ada().slice('items', -1),
    schemaLevelProjections: async ({ ada }) =>
      (await ada({ paths: { age: { select: false } } }).schemaLevelProjections(false)).age,
    sanitizeProjection: ({ ada }) => ada().sanitizeProjection(true).select({ name: '$role' }),
    isPathSelectedInclusive: ({ model }) => {
      const seen: unknown[] = [];
      const P = model({
        edit: (schema) =>
          schema.pre('find', function (this: any) {
            seen.push(this.isPathSelectedInclusive('name'));
          }),
      });
      return P.find()
        .select('name')
        .then((found: unknown) => [seen, found]);
    },
    sort: ({ P }) => P.find().sort('address.city -age'),
    'sort (pairs)': ({ P }) => P.find().sort([['age', -1]]),
    'sort (Map)': ({ P }) => P.find().sort(new Map([['age', -1]])),
    hint: async ({ model }) => {
      const P = model({ edit: (schema) => schema.index({ age: -1 }) });
      await P.createIndexes();
      return P.find({ age: { $gt: 30 } }).hint({ age: -1 });
    },
    explain: async ({ P }) =>
      [await P.find({ age: 25 }).explain('executionStats')].flat()[0].executionStats.nReturned,
    lean: async ({ ada }) => {
      const found = await ada().lean();
      return [found, found.items[0].sku];
    },
    transform: ({ ada }) =>
      ada()
        .lean()
        .transform((found: any) => found.address.city),
    orFail: ({ P }) => failure(() => P.findOne({ age: 25 }).orFail()),
    cursor: ({ P }) => P.find({ 'items.sku': 'x' }).sort('age').cursor().toArray(),
    'cursor (lean)': ({ P }) =>
      P.find()
        .lean()
        .populate('boss')
        .cursor()
        .map((found: any) => found.boss?.name ?? found.name)
        .toArray(),
    'cursor (options)': ({ P }) =>
      P.find()
        .cursor({ sort: { age: 1 }, projection: { name: 1 } })
        .toArray(),
    populate: ({ ada }) => ada().populate('boss friends', 'name'),
    merge: ({ P }) => P.find({ 'items.sku': 'x' }).merge(P.find({ age: 25 }).select('name')),
    clone: ({ P }) => P.updateOne({ name: 'Ada' }, change()).clone(),
    toConstructor: ({ P }) => new (P.find({ 'items.sku': 'x' }).sort('age').toConstructor())(),
    setOptions: ({ P }) => P.find().setOptions({ sort: { age: -1 }, populate: 'boss' }),
    set: ({ P }) => P.updateOne({ _id: ADA }, {}).set('address.city', 'Riga'),
    setQuery: ({ P }) => {
      const query = P.find();
      query.setQuery({ age: 25 });
      return query;
    },
    setUpdate: ({ P }) => {
      const query = P.updateOne({ _id: ADA }, {});
      query.setUpdate(change());
      return query;
    },
    ...each('getFilter getQuery getUpdate getOptions', async ({ model }, name) => {
      let seen;
      const edit = (schema: any) =>
        schema.pre('findOneAndUpdate', function (this: any) {
          seen = JSON.stringify(this[name]());
        });
      await model({ edit }).findOneAndUpdate({ age: 25 }, change(), { sort: { age: 1 } });
      return seen;
    }),
    get: async ({ P }) => {
      const query = P.updateOne({ _id: ADA }, change());
      return [query.get('name'), await query];
    },
    ...each('getPopulatedPaths mongooseOptions', async ({ ada }, name) => {
      const query = ada().populate('boss');
      const given = query[name]();
      return [given.populate ? Object.keys(given.populate).join() : given.join(), await query];
    }),
    cast: ({ P }) => P.collection.countDocuments(P.find().cast(P, { 'address.city': 'Rome' })),
    pre: ({ P }) => {
      const query = P.find();
      return query.pre(() => Promise.resolve(void query.where({ age: 25 })));
    },
  },
  refused: { $where: ({ P }) => P.find().$where('this.age > 30') },
};
