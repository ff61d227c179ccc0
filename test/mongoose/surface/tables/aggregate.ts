import { toProperties } from '../models.js';
import type { Side } from '../sides.js';
import { major, type Table } from '../table.js';

/** The arguments of each method that adds a stage. */
const STAGES: Record<string, unknown[]> = {
  append: [{ $match: { age: 25 } }],
  match: [{ 'items.sku': 'y' }],
  addFields: [{ place: '$address.city' }],
  project: ['name address.city'],
  group: [{ _id: null, total: { $sum: '$age' } }],
  sort: ['-age'],
  unwind: ['items'],
  replaceRoot: ['address'],
  sortByCount: ['role'],
  redact: [{ $eq: ['$age', 25] }, '$$KEEP', '$$PRUNE'],
  facet: [{ young: [{ $match: { age: 25 } }] }],
  lookup: [{ from: 'people', localField: 'boss', foreignField: '_id', as: 'joined' }],
  graphLookup: [
    {
      from: 'people',
      startWith: '$boss',
      connectFromField: 'boss',
      connectToField: '_id',
      as: 'joined',
    },
  ],
  unionWith: [{ coll: 'people', pipeline: [{ $match: { age: 25 } }] }],
  densify: [{ field: 'age', range: { step: 10, bounds: 'full' } }],
  fill: [{ output: { kind: { value: 'none' } } }],
};

async function indexed({ model }: Side, keys: object) {
  const P = model({ edit: (schema) => schema.index(keys) });
  await P.createIndexes();
  return P;
}

/** The rows have stored names. */
function renamed(value: any): unknown {
  if (Array.isArray(value)) return value.map(renamed);
  if (typeof value !== 'object' || value === null || value._bsontype || 'getTime' in value) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [toProperties(key), renamed(part)]));
}
const rowsOf = async (aggregate: unknown) => renamed(await aggregate);

const AGGREGATE: Table = {
  title: 'Aggregate',
  pathless: `model skip limit sample count out@9 read readConcern explain allowDiskUse session option collation cursor
    pipeline pipelineForUnionWith exec then catch finally`,
  translated: {
    ...Object.fromEntries(
      Object.entries(STAGES).map(([name, args]) => [
        name,
        ({ P }: Side) => rowsOf(P.aggregate()[name](...args)),
      ]),
    ),
    near: async (side) =>
      rowsOf(
        (await indexed(side, { spot: '2d' }))
          .aggregate()
          .near({ near: [8, 8], distanceField: 'far', key: 'spot' }),
      ),
    hint: async (side) => rowsOf((await indexed(side, { age: -1 })).aggregate().match({}).hint({ age: -1 })),
  },
  stored: { search: null },
};

const OPTIONS: Table = {
  title: 'aggregate options',
  types: ['AggregateOptions', ...(major > 8 ? ['AggregateCursorOptions'] : [])],
  pathless: `allowDiskUse batchSize bypassDocumentValidation cursor maxTimeMS maxAwaitTimeMS collation let out explain
    session awaitData@9 comment@9 noCursorTimeout@9 readConcern@9 readPreference@9 tailable@9 timeoutMS@9
    timeoutMode@9 middleware@9 useMongooseAggCursor@9`,
  translated: {
    hint: async (side) =>
      rowsOf((await indexed(side, { age: -1 })).aggregate([{ $match: {} }], { hint: { age: -1 } })),
  },
  stored: {
    'transform@9': ({ P, n }) =>
      P.aggregate()
        .match({})
        .cursor({ transform: (row: any) => [row[n('name')]] })
        .next(),
  },
};

export const AGGREGATE_TABLES = [AGGREGATE, OPTIONS];
