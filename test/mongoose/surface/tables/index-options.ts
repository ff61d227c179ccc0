import { failure, storedIndexes, type Probe, type Table } from '../table.js';

const indexing =
  (keys: object, options: object): Probe =>
  async (side) => {
    await side.model({ edit: (schema) => schema.index({ ...keys }, { ...options }) }).createIndexes();
    return storedIndexes(side);
  };

export const INDEX_OPTIONS: Table = {
  title: 'index options',
  types: ['IndexOptions', 'SyncIndexesOptions'],
  pathless: `background name sparse expires expireAfterSeconds storageEngine commitQuorum version default_language
    textIndexVersion 2dsphereIndexVersion bits min max bucketSize hidden collation@9 continueOnError hideIndexes`,
  translated: {
    partialFilterExpression: indexing({ name: 1 }, { partialFilterExpression: { 'address.city': 'Oslo' } }),
    weights: indexing({ 'address.city': 'text' }, { weights: { 'address.city': 5 } }),
    language_override: indexing({ name: 'text' }, { language_override: 'seen' }),
    wildcardProjection: indexing({ '$**': 1 }, { wildcardProjection: { 'items.sku': 1 } }),
    unique: async ({ model }) => {
      const P = model({ edit: (schema) => schema.index({ 'address.city': 1 }, { unique: true }) });
      await P.createIndexes();
      return failure(() => P.create({ name: 'Dee', address: { city: 'Oslo' } }));
    },
  },
};
