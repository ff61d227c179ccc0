import { ADA, change, CY, dee, NEW } from '../models.js';
import type { Side } from '../sides.js';
import { each, failure, major, type Probe, type Table } from '../table.js';

const strictAge = { paths: { age: { max: 30 } } };
const old = () => ({ name: 'Eve', age: 99 });

const SAVE: Table = {
  title: 'save, create and validate options',
  types: ['CreateOptions', ...(major > 8 ? ['ValidateOptions'] : [])],
  pathless: 'checkKeys j safe w wtimeout session',
  translated: {
    'pathsToSave@9': async ({ ada }) => {
      const document = (await ada()).set({ age: 1, name: 'Eve' }).set('address.city', 'Riga');
      await document.save({ pathsToSave: ['age', 'address.city'] });
    },
    'pathsToSkip@9': ({ P }) => failure(() => new P({ age: 1 }).validate({ pathsToSkip: ['name'] })),
    'middleware@9': async ({ ada }) => (await ada()).set('address.city', 'Riga').save({ middleware: false }),
    timestamps: ({ model }) =>
      new (model({ isStamped: true }))(dee()).save({ timestamps: { createdAt: false } }),
    validateBeforeSave: ({ model }) => new (model(strictAge))(old()).save({ validateBeforeSave: false }),
    validateModifiedOnly: async ({ ada }) =>
      (await ada({ paths: { name: { minLength: 9 } } })).set('age', 1).save({ validateModifiedOnly: true }),
    ordered: ({ model }) => failure(() => model(strictAge).create([dee(), old()], { ordered: true })),
    aggregateErrors: async ({ model }) =>
      (await model(strictAge).create([dee(), old()], { aggregateErrors: true })).map(({ name }: any) => name),
  },
};

const inserting =
  (options: object): Probe =>
  ({ model }) =>
    failure(() => model(strictAge).insertMany([old(), dee()], { ...options }));

const INSERT_MANY: Table = {
  title: 'insertMany options',
  types: ['InsertManyOptions'],
  pathless: 'limit session includeResultMetadata@8',
  translated: {
    ordered: inserting({ ordered: false }),
    throwOnValidationError: inserting({ ordered: false, throwOnValidationError: true }),
    lean: ({ P }) => P.insertMany([{ name: 'Dee', role: 'user', address: { city: 'Riga' } }], { lean: true }),
    'lean (no defaults)': async ({ P }) => {
      await P.insertMany([{ name: 'Dee' }], { lean: true });
    },
    rawResult: async ({ P }) => (await P.insertMany([dee()], { rawResult: true })).insertedIds,
    populate: ({ P }) => P.insertMany([{ ...dee(), boss: CY }], { populate: 'boss' }),
    'timestamps@9': ({ model }) =>
      model({ isStamped: true }).insertMany([dee()], { timestamps: { createdAt: false } }),
    'middleware@9': ({ P }) => P.insertMany([dee()], { middleware: false }),
  },
};

const operations = () => [
  { insertOne: { document: old() } },
  { updateOne: { filter: { name: 'Ada' }, update: change() } },
];

const BULK: Table = {
  title: 'bulkWrite and bulkSave options',
  types: ['MongooseBulkWriteOptions', 'MongooseBulkSaveOptions'],
  pathless: 'session bypassDocumentValidation forceServerObjectId',
  translated: {
    ordered: ({ model }) => failure(() => model(strictAge).bulkWrite(operations(), { ordered: false })),
    throwOnValidationError: ({ model }) =>
      failure(() =>
        model(strictAge).bulkWrite(operations(), { ordered: false, throwOnValidationError: true }),
      ),
    skipValidation: ({ model }) => model(strictAge).bulkWrite(operations(), { skipValidation: true }),
    timestamps: ({ model }) => model({ isStamped: true }).bulkWrite(operations(), { timestamps: false }),
    'middleware@9': ({ P }) => P.bulkWrite(operations(), { middleware: false }),
    strict: ({ P }) =>
      P.bulkWrite([{ updateOne: { filter: { age: 25 }, update: { $set: { age: 1, other: 1 } } } }], {
        strict: false,
      }),
    let: ({ P }) =>
      P.bulkWrite([{ deleteOne: { filter: { $expr: { $eq: ['$age', '$$wanted'] } } } }], {
        let: { wanted: 25 },
      }),
    validateBeforeSave: ({ model }) => {
      const P = model(strictAge);
      return P.bulkSave([new P(old())], { validateBeforeSave: false });
    },
  },
};

const updateOne = (P: any, parts: object) =>
  P.bulkWrite([{ updateOne: { filter: { 'items.sku': 'x' }, update: change(), ...parts } }]);
const upsert = () => ({ filter: { _id: NEW, name: 'Dee' }, update: { $set: { age: 1 } }, upsert: true });

const OPERATION: Table = {
  title: 'bulkWrite operations',
  types: [
    'InsertOneModel',
    'UpdateOneModel',
    'UpdateManyModel',
    'ReplaceOneModel',
    'DeleteOneModel',
    'DeleteManyModel',
  ],
  pathless: 'collation',
  translated: {
    ...each('filter update', ({ P }: Side) => updateOne(P, {})),
    document: ({ P }) => P.bulkWrite([{ insertOne: { document: dee() } }]),
    replacement: ({ P }) =>
      P.bulkWrite([{ replaceOne: { filter: { _id: ADA }, replacement: { ...dee(), _id: ADA } } }]),
    sort: ({ P }) => updateOne(P, { sort: { age: 1 } }),
    arrayFilters: ({ P }) =>
      updateOne(P, { update: { $set: { 'items.$[big].sku': 'w' } }, arrayFilters: [{ 'big.quantity': 5 }] }),
    hint: async ({ model }) => {
      const P = model({ edit: (schema) => schema.index({ age: 1 }) });
      await P.createIndexes();
      return updateOne(P, { hint: { age: 1 } });
    },
    upsert: ({ P }) => updateOne(P, upsert()),
    setDefaultsOnInsert: ({ P }) => updateOne(P, { ...upsert(), setDefaultsOnInsert: false }),
    timestamps: ({ model }) => updateOne(model({ isStamped: true }), { timestamps: false }),
    overwriteImmutable: ({ model }) =>
      updateOne(model({ paths: { name: { immutable: true } } }), { overwriteImmutable: true }),
    skipValidation: ({ model }) =>
      model(strictAge).bulkWrite([{ insertOne: { document: old(), skipValidation: true } }]),
  },
};

export const WRITE_TABLES = [SAVE, INSERT_MANY, BULK, OPERATION];
