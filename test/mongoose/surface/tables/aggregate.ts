import type { Naming } from '../models.js';
import type { Side } from '../sides.js';
import { major, type Table } from '../table.js';

/** The arguments of each method that adds a stage. */
const STAGES: Record<string, (n: Naming) => unknown[]> = {
  append: (n) => [{ $match: { [n('age')]: 25 } }],
  match: (n) => [{ [n('items.sku')]: 'y' }],
  addFields: (n) => [{ place: n('$address.city') }],
  project: (n) => [n('name address.city')],
  group: (n) => [{ _id: null, total: { $sum: n('$age') } }],
  sort: (n) => [n('-age')],
  unwind: (n) => [n('items')],
  replaceRoot: (n) => [n('address')],
  sortByCount: (n) => [n('role')],
  redact: (n) => [{ $eq: [n('$age'), 25] }, '$$KEEP', '$$PRUNE'],
  facet: (n) => [{ young: [{ $match: { [n('age')]: 25 } }] }],
  lookup: (n) => [{ from: 'people', localField: n('boss'), foreignField: '_id', as: 'joined' }],
  graphLookup: (n) => [
    {
      from: 'people',
      startWith: n('$boss'),
      connectFromField: n('boss'),
      connectToField: '_id',
      as: 'joined',
    },
  ],
  unionWith: (n) => [{ coll: 'people', pipeline: [{ $match: { [n('age')]: 25 } }] }],
  densify: (n) => [{ field: n('age'), range: { step: 10, bounds: 'full' } }],
  fill: (n) => [{ output: { [n('kind')]: { value: 'none' } } }],
};

async function indexed({ model }: Side, keys: object) {
  const P = model({ edit: (schema) => schema.index(keys) });
  await P.createIndexes();
  return P;
}

const AGGREGATE: Table = {
  title: 'Aggregate',
  pathless: `model skip limit sample count out@9 read readConcern explain allowDiskUse session option collation cursor
    pipeline pipelineForUnionWith exec then catch finally`,
  stored: {
    ...Object.fromEntries(
      Object.entries(STAGES).map(([name, args]) => [
        name,
        ({ P, n }: Side) => P.aggregate()[name](...args(n)),
      ]),
    ),
    near: async (side) =>
      (await indexed(side, { spot: '2d' }))
        .aggregate()
        .near({ near: [8, 8], distanceField: 'far', key: side.n('spot') }),
    hint: async (side) =>
      (await indexed(side, { age: -1 }))
        .aggregate()
        .match({})
        .hint({ [side.n('age')]: -1 }),
    search: null,
  },
};

const OPTIONS: Table = {
  title: 'aggregate options',
  types: ['AggregateOptions', ...(major > 8 ? ['AggregateCursorOptions'] : [])],
  pathless: `allowDiskUse batchSize bypassDocumentValidation cursor maxTimeMS maxAwaitTimeMS collation let out explain
    session awaitData@9 comment@9 noCursorTimeout@9 readConcern@9 readPreference@9 tailable@9 timeoutMS@9
    timeoutMode@9 middleware@9 useMongooseAggCursor@9`,
  stored: {
    hint: async (side) =>
      (await indexed(side, { age: -1 })).aggregate([{ $match: {} }], { hint: { [side.n('age')]: -1 } }),
    'transform@9': ({ P, n }) =>
      P.aggregate()
        .match({})
        .cursor({ transform: (row: any) => [row[n('name')]] })
        .next(),
  },
};

export const AGGREGATE_TABLES = [AGGREGATE, OPTIONS];
