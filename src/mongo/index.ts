/**
 * A storage mapper for MongoDB, with typed filters, sorts and updates.
 *
 * @module strict-mapper/mongo
 */
export type { Audit, AuditGroup, Upgrade } from './audit/report.js';
export { operators } from './filters/operators.js';
export type { MongoMapper, MongoMapperOptions, MongoUpdate } from './mapper-types.js';
export { mongoMapper } from './mongo-mapper.js';
export type { MongoChanges, MongoFilter, MongoSort, Operators, PropertyPath } from './query-types.js';
