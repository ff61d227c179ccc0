import mongoose from 'mongoose';
import { change, dee, NOW } from '../models.js';
import { failure, storedIndexes, type Table } from '../table.js';
import { firstChange } from './commands.js';

export const CONNECTION: Table = {
  title: 'Connection',
  pathless: `openUri asPromise close destroy getClient setClient get set on once useDb removeDb listDatabases
    listCollections dropCollection dropDatabase deleteModel modelNames startSession withSession`,
  translated: {
    model: ({ db, schema }) => db.model('Other', schema(), 'people').updateOne({ name: 'Ada' }, change()),
    'model (another collection)': ({ db, model }) => {
      model({ options: { collection: 'others' } });
      return db.model('Person', undefined, 'people').updateOne({ name: 'Ada' }, change());
    },
    plugin: ({ db, model }) => {
      db.plugin((schema: any) =>
        schema.pre('find', function (this: any) {
          this.where({ age: 25 });
        }),
      );
      return model().find();
    },
    bulkWrite: async ({ db, model }) => {
      const P = model();
      await db.bulkWrite([
        { model: P, name: 'insertOne', document: dee() },
        { model: 'Person', name: 'updateOne', filter: { name: 'Ada' }, update: change() },
        { model: P, name: 'deleteOne', filter: { 'address.city': 'Bern' } },
      ]);
    },
    transaction: async ({ db, ada }) => {
      const document = (await ada({})).set('address.city', 'Riga');
      const undone = async (session: unknown) => {
        await document.save({ session });
        throw new Error('undone');
      };
      await failure(() => db.transaction(undone));
      await db.transaction((session: unknown) => document.save({ session }));
    },
    syncIndexes: async (side) => {
      side.model({ edit: (schema) => schema.index({ 'items.sku': 1 }) });
      await side.db.syncIndexes();
      return storedIndexes(side);
    },
    createCollections: async ({ db, model }) => {
      const P = model({ options: { collection: 'others', timeseries: { timeField: 'seen' } } });
      await db.createCollections();
      return [await P.create({ name: 'Dee', seen: NOW }), await failure(() => P.create({ name: 'Dee' }))];
    },
  },
  stored: {
    collection: ({ db, n }) => db.collection('people').countDocuments({ [n('age')]: 25 }),
    createCollection: async ({ db, n, model }) => {
      await db.createCollection('others', { validator: { [n('age')]: 1 } });
      return failure(() => model({ options: { collection: 'others' } }).create({ name: 'Dee', age: 1 }));
    },
    aggregate: async ({ db, n }) => {
      // This runs in the database that the connection string names, whatever `useDb` has chosen.
      const uri = process.env.MONGODB_URI!.replace(/(\/\/[^/?]+)[^?]*/, `$1/${db.name}`);
      const own = await mongoose.createConnection(uri).asPromise();
      const joined = { from: 'people', pipeline: [{ $match: { [n('age')]: 25 } }], as: 'joined' };
      return own.aggregate([{ $documents: [{}] }, { $lookup: joined }]).finally(() => void own.close());
    },
    watch: (side) => firstChange(side, side.db),
  },
};
