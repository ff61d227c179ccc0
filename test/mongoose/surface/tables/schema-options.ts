import mongoose from 'mongoose';
import { ADA, change, dee, NOW } from '../models.js';
import type { Side } from '../sides.js';
import { failure, type Table } from '../table.js';

/** Saves a change to Ada's age after another has raised her version. */
async function overtaken({ ada, model }: Side, optimisticConcurrency: unknown) {
  const document = await ada({ options: { optimisticConcurrency } });
  await model().updateOne({ _id: ADA }, { $inc: { __v: 1 } });
  return failure(() => document.set('age', 1).save());
}

const young = {
  young(this: any) {
    return this.find({ age: 25 });
  },
};
function label(this: any) {
  return this.name;
}
const tooOld = { age: { max: 30 } };

export const SCHEMA_OPTIONS: Table = {
  title: 'schema options',
  types: ['SchemaOptions'],
  pathless: `autoIndex autoSearchIndex autoCreate bufferCommands bufferTimeoutMS capped collation expireAfterSeconds
    expires collection excludeIndexes id _id pluginTags read readConcern writeConcern safe typeKey castNonArrays
    storeSubdocValidationError suppressReservedKeysWarning overwriteModels encryptionType`,
  translated: {
    lean: async ({ ada }) => (await ada({ options: { lean: true } })).address.city,
    'defaultSort@9': ({ model }) => model({ options: { defaultSort: '-age' } }).find(),
    timeseries: async ({ model }) => {
      const P = model({
        options: { collection: 'others', timeseries: { timeField: 'seen', metaField: 'role' } },
      });
      await P.createCollection();
      return [await P.create({ name: 'Dee', seen: NOW }), await failure(() => P.create({ name: 'Dee' }))];
    },
    collectionOptions: async ({ model }) => {
      const P = model({ options: { collection: 'others', collectionOptions: { validator: { age: 1 } } } });
      await P.createCollection();
      return failure(() => P.create({ name: 'Dee', age: 1 }));
    },
    timestamps: ({ model }) => model({ isStamped: true }).create(dee()),
    optimisticConcurrency: (side) => overtaken(side, ['age']),
    'optimisticConcurrency@9 (exclude)': (side) => overtaken(side, { exclude: ['age'] }),
    skipVersioning: async ({ ada }) => {
      const document = await ada({ options: { skipVersioning: { items: true } } });
      document.items.push({ sku: 'z', quantity: 1 });
      await document.save();
    },
    shardKey: async ({ ada, model }) => {
      const document = await ada({ options: { shardKey: { age: 1 } } });
      await document.set('name', 'Eve').save();
      await model().updateOne({ _id: ADA }, { $set: { age: 1 } });
      return failure(() => document.set('name', 'Fay').save());
    },
    minimize: ({ model }) => model({ options: { minimize: true } }).create(dee()),
    strict: ({ model }) =>
      model({ options: { strict: false } }).updateOne({ _id: ADA }, { $set: { age: 1, other: 1 } }),
    strictQuery: ({ model }) => model({ options: { strictQuery: true } }).find({ 'address.city': 'Rome' }),
    'strictRead@9': async ({ ada }) => (await ada({ options: { strictRead: 'throw' } })).address.city,
    toObject: async ({ ada }) =>
      (
        await ada({ options: { toObject: { transform: (_: unknown, copy: any) => [copy.name] } } })
      ).toObject(),
    toJSON: async ({ ada }) => (await ada({ options: { toJSON: { versionKey: false } } })).toJSON().name,
    validateBeforeSave: ({ model }) =>
      model({ options: { validateBeforeSave: false }, paths: tooOld }).create({ ...dee(), age: 99 }),
    validateModifiedOnly: async ({ ada }) =>
      (await ada({ options: { validateModifiedOnly: true }, paths: { name: { minLength: 9 } } }))
        .set('age', 1)
        .save(),
    selectPopulatedPaths: ({ ada }) =>
      ada({ options: { selectPopulatedPaths: true } })
        .select('name')
        .populate('boss'),
    'selectPopulatedPaths (false)': ({ ada }) =>
      ada({ options: { selectPopulatedPaths: false } })
        .select('name')
        .populate('boss'),
    statics: ({ model }) => model({ options: { statics: young } }).young(),
    query: ({ model }) =>
      model({ options: { query: young } })
        .find()
        .young(),
    methods: async ({ ada }) => (await ada({ options: { methods: { label } } })).label(),
    virtuals: async ({ ada }) => (await ada({ options: { virtuals: { label: { get: label } } } })).label,
  },
  refused: {
    'discriminatorKey (a renamed property)': async ({ model }) => {
      const Chief = model({ options: { discriminatorKey: 'kind' } }).discriminator(
        'Chief',
        new mongoose.Schema({}),
      );
      return (await Chief.create(dee())).kind;
    },
    'versionKey (a renamed property)': async ({ model }) =>
      (await model({ options: { versionKey: 'revision' } }).create(dee())).revision,
    'timestamps (a renamed property)': ({ model }) =>
      model({
        options: { timestamps: { createdAt: false, updatedAt: 'seen', currentTime: () => NOW } },
      }).updateOne({ _id: ADA }, change()),
    'toJSON (transform)': ({ model }) =>
      new (model({ options: { toJSON: { transform: () => ({}) } } }))(dee()).toJSON(),
  },
};
