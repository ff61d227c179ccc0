import mongoose from 'mongoose';
import { change, dee, NOW } from '../models.js';
import type { Side } from '../sides.js';
import { each, failure, storedIndexes, type Table } from '../table.js';
import { commandsOn, firstChange } from './commands.js';

const indexed = ({ model }: Side, options = {}) =>
  model({ options, edit: (schema) => schema.index({ 'address.city': 1, age: -1 }) });

export const MODEL: Table = {
  title: 'Model',
  pathless: `estimatedDocumentCount startSession clientEncryption inspect namespace dropSearchIndex`,
  translated: {
    ...commandsOn(({ P }) => P),
    ...each('create insertOne insertMany', ({ P }, name) => P[name](dee())),
    'findAndCount@9': ({ P }) => P.findAndCount({ 'items.sku': 'x' }, 'name', { sort: { age: 1 }, limit: 1 }),
    exists: ({ P }) => P.exists({ 'address.city': 'Rome' }),
    where: ({ P }) => P.where('address.city', 'Rome'),
    bulkWrite: ({ P }) =>
      P.bulkWrite([
        { insertOne: { document: dee() } },
        { updateOne: { filter: { name: 'Ada' }, update: change() } },
        { updateMany: { filter: { age: { $gt: 30 } }, update: { $push: { tags: 'c' } } } },
        { replaceOne: { filter: { name: 'Bob' }, replacement: { name: 'Rob', address: { city: 'Pisa' } } } },
        { deleteOne: { filter: { 'address.city': 'Bern' } } },
        { deleteMany: { filter: { name: 'Nobody' } } },
      ]),
    bulkSave: async ({ P, ada }) => P.bulkSave([(await ada()).set('items.1.sku', 'w'), new P(dee())]),
    hydrate: ({ P }) => P.hydrate(dee()).address.city,
    'hydrate (projection)': ({ P }) => {
      const document = P.hydrate(dee(), { name: 1 });
      return [document.name, document.address?.city];
    },
    castObject: ({ P }) => P.castObject({ ...dee(), role: 'admin' }),
    'castObject (no defaults)': ({ P }) => P.castObject({ name: 'Dee' }),
    validate: async ({ P }) => [await failure(() => P.validate(dee())), await failure(() => P.validate({}))],
    'validate (paths)': ({ P }) => failure(() => P.validate({ age: 1 }, ['name'])),
    'validate (result)': ({ P }) => P.validate({ name: 'Dee' }),
    applyDefaults: ({ P }) => P.applyDefaults(dee()).role,
    applyVirtuals: async ({ ada, model }) => {
      const edit = (schema: any) =>
        schema.virtual('label').get(function (this: any) {
          return `${this.name}!`;
        });
      return model({ edit }).applyVirtuals(await ada().lean(), ['label']).label;
    },
    applyTimestamps: ({ model }) =>
      Object.keys(model({ isStamped: true }).applyTimestamps(dee(), { currentTime: () => NOW })),
    translateAliases: async ({ model }) => {
      const P = model({ paths: { name: { alias: 'title' } } });
      return P.find(P.translateAliases({ title: 'Bob', age: 25 }));
    },
    populate: async ({ P, ada }) => P.populate(await ada(), { path: 'boss friends', select: 'name' }),
    'populate (lean)': async ({ P, ada }) => (await P.populate(await ada().lean(), 'boss')).boss.name,
    discriminator: async ({ model }) => {
      const P = model();
      const Chief = P.discriminator('Chief', new mongoose.Schema({ level: Number }));
      await Chief.create({ ...dee(), level: 1 });
      return (await Chief.findOne({ 'address.city': 'Riga', level: 1 })).name;
    },
    recompileSchema: ({ model }) => {
      const P = model();
      P.schema.add({ level: Number });
      P.recompileSchema();
      return P.findOneAndUpdate({ name: 'Ada' }, { $set: { level: 1, age: 2 } }, { returnDocument: 'after' });
    },
    useConnection: ({ model, db }) =>
      model().useConnection(db.useDb(db.name)).updateOne({ name: 'Ada' }, change()),
    ...each('createIndexes ensureIndexes syncIndexes', async (side, name) => {
      await indexed(side)[name]();
      return storedIndexes(side);
    }),
    init: async (side) => {
      await indexed(side, { autoIndex: true }).init();
      return storedIndexes(side);
    },
    createCollection: async (side) => {
      await side
        .model({ options: { collection: 'others' } })
        .createCollection({ timeseries: { timeField: 'seen' } });
      return failure(() => side.P.create({ name: 'Dee', seen: NOW }));
    },
    cleanIndexes: async (side) => {
      await indexed(side).createIndexes();
      await side.P.cleanIndexes();
      return storedIndexes(side);
    },
    diffIndexes: async (side) => {
      await indexed(side).createIndexes();
      return [await side.P.diffIndexes(), await storedIndexes(side)];
    },
    aggregate: ({ P }) => P.aggregate([{ $match: { 'address.city': 'Rome' } }, { $count: 'all' }]),
  },
  stored: {
    watch: (side) => firstChange(side, side.P),
    listIndexes: async (side) => {
      await indexed(side).createIndexes();
      return (await side.P.listIndexes())[1].key[side.n('age')];
    },
    ...{
      createSearchIndex: null,
      createSearchIndexes: null,
      updateSearchIndex: null,
      listSearchIndexes: null,
    },
  },
  refused: { $where: ({ P }) => P.$where(`this.age > 30`) },
};
