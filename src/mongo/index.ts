/**
 * A storage mapper for MongoDB, with typed filters, sorts and updates.
 *
 * @module strict-mapper/mongo
 */
export { operators } from './filter.js';
export { mongoMapper, type MongoMapper, type MongoMapperOptions, type MongoUpdate } from './mongo-mapper.js';
export type { MongoFilter, MongoSort, Operators, PropertyPath } from './query-types.js';
