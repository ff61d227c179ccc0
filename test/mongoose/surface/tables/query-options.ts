import mongoose from 'mongoose';
import { ADA, change, NEW, NOW } from '../models.js';
import type { Side } from '../sides.js';
import { each, failure, type Probe, type Table } from '../table.js';

const updating =
  (options: object): Probe =>
  ({ P }) =>
    P.findOneAndUpdate({ 'items.sku': 'x' }, change(), { ...options });

const upserting = ({ P }: Side, options: object) =>
  P.updateOne(
    { _id: NEW, name: 'Dee' },
    { $set: { age: 1 }, $setOnInsert: { address: { city: 'Riga' } } },
    { upsert: true, ...options },
  );

const QUERY_OPTIONS: Table = {
  title: 'query options',
  types: ['QueryOptions'],
  pathless: `batchSize collation comment context limit skip maxTimeMS multi multipleCastError readPreference tailable
    useBigInt64 writeConcern session`,
  translated: {
    sort: updating({ sort: 'age' }),
    'sort (updateOne)': ({ P }) => P.updateOne({}, { $set: { role: 'first' } }, { sort: { age: 1 } }),
    fields: updating({ fields: 'name address.city' }),
    projection: updating({ projection: { 'items.sku': 1 } }),
    populate: updating({ populate: { path: 'boss', select: 'name' } }),
    new: updating({ new: true }),
    returnOriginal: updating({ returnOriginal: false }),
    returnDocument: updating({ returnDocument: 'after' }),
    'cloneUpdate@9': updating({ cloneUpdate: false }),
    'middleware@9': updating({ middleware: false }),
    lean: async (side) => ((await updating({ lean: true })(side)) as any).address.city,
    includeResultMetadata: async (side) =>
      ((await updating({ includeResultMetadata: true, lean: true })(side)) as any).value,
    arrayFilters: ({ P }) =>
      P.updateMany(
        { 'items.sku': 'x' },
        { $set: { 'items.$[big].sku': 'w' } },
        { arrayFilters: [{ 'big.quantity': { $gt: 1 } }] },
      ),
    hint: async ({ model }) => {
      const P = model({ edit: (schema) => schema.index({ age: 1 }) });
      await P.createIndexes();
      return P.updateOne({}, { $set: { role: 'first' } }, { hint: { age: 1 } });
    },
    explain: async ({ P }) =>
      [await P.find({ age: 25 }, null, { explain: 'executionStats' })].flat()[0].executionStats.nReturned,
    upsert: (side) => upserting(side, {}),
    setDefaultsOnInsert: (side) => upserting(side, { setDefaultsOnInsert: false }),
    'defaults@9': async ({ P }) => {
      await P.collection.updateMany({}, { $unset: { role: 1, rl: 1 } });
      const found = await P.findOne({ age: 25 }, null, { defaults: false });
      return [found.name, found.role];
    },
    runValidators: ({ model }) =>
      failure(() =>
        model({ paths: { city: { maxLength: 1 } } }).updateOne({ _id: ADA }, change(), {
          runValidators: true,
        }),
      ),
    overwriteImmutable: ({ model }) =>
      model({ paths: { name: { immutable: true } } }).updateOne({ _id: ADA }, change(), {
        overwriteImmutable: true,
      }),
    'overwriteImmutable (createdAt)': ({ model }) =>
      model({ isStamped: true }).updateOne(
        { _id: ADA },
        { $set: { createdAt: new Date(0) } },
        { overwriteImmutable: true },
      ),
    overwriteDiscriminatorKey: ({ model }) => {
      const P = model();
      P.discriminator('Chief', new mongoose.Schema({ level: Number }));
      return P.updateOne(
        { name: 'Ada' },
        { $set: { __t: 'Chief', age: 1 } },
        { overwriteDiscriminatorKey: true },
      );
    },
    timestamps: async ({ model }) => {
      const P = model({ isStamped: true });
      await P.updateOne({ name: 'Ada' }, change(), { timestamps: false });
      await P.updateOne(
        { name: 'Dee' },
        { $set: { seen: NOW } },
        { upsert: true, timestamps: { createdAt: false } },
      );
    },
    sanitizeFilter: ({ P }) =>
      P.find({ age: mongoose.trusted({ $gt: 30 }), name: 'Ada' }, null, { sanitizeFilter: true }),
    'sanitizeFilter (operator)': async ({ P }) => {
      const found = await P.find({ name: { $ne: 'Ada' } }, null, { sanitizeFilter: true }).catch(
        () => 'refused',
      );
      return [found, await P.countDocuments({ age: 25 })];
    },
    sanitizeProjection: ({ P }) =>
      P.findById(ADA).setOptions({ sanitizeProjection: true }).select({ name: '$role' }),
    schemaLevelProjections: async ({ model }) =>
      (
        await model({ paths: { age: { select: false } } }).findById(ADA, null, {
          schemaLevelProjections: false,
        })
      ).age,
    strict: ({ P }) => P.updateOne({ _id: ADA }, { $set: { age: 1, other: 1 } }, { strict: false }),
    strictQuery: ({ P }) => P.find({ 'address.city': 'Rome' }, null, { strictQuery: true }),
    'strictQuery (false, with an unknown path)': ({ P }) =>
      P.find({ age: 25, other: null }, null, { strictQuery: false }),
    translateAliases: ({ model }) =>
      model({ paths: { name: { alias: 'title' } } }).find({ title: 'Bob', age: 25 }, null, {
        translateAliases: true,
      }),
    'translateAliases (update)': ({ model }) =>
      model({ paths: { name: { alias: 'title' } } }).updateOne(
        { age: 25 },
        { $set: { title: 'Dee' } },
        { translateAliases: true },
      ),
    'updatePipeline@9': ({ P }) =>
      P.updateOne({ _id: ADA }, [{ $set: { name: '$address.city' } }], { updatePipeline: true }),
  },
  refused: {
    'overwriteDiscriminatorKey (with a path that only the new schema has)': ({ model }) => {
      const P = model();
      P.discriminator('Chief', new mongoose.Schema({ level: Number }));
      return P.updateOne(
        { _id: ADA },
        { $set: { __t: 'Chief', level: 1 } },
        { overwriteDiscriminatorKey: true },
      );
    },
  },
};

const RESULT_OPTIONS: Table = {
  title: 'lean and eachAsync options',
  types: ['LeanOptions', 'EachAsyncOptions'],
  pathless: 'continueOnError signal',
  translated: {
    versionKey: async ({ ada }) => {
      const found = await ada().lean({ versionKey: false });
      return [found.name, found.__v];
    },
    transform: ({ ada }) => ada().lean({ transform: (found: any) => (delete found.age, found) }),
    ...each('parallel batchSize', async ({ P }, name) => {
      const seen: unknown[] = [];
      await P.find()
        .lean()
        .cursor()
        .eachAsync((some: any) => seen.push([some].flat().map((one) => one.name)), { [name]: 2 });
      return seen;
    }),
  },
};

export const QUERY_OPTION_TABLES = [QUERY_OPTIONS, RESULT_OPTIONS];
