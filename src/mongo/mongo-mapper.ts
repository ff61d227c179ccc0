import { Call, mapperFor } from '../core/internal.js';
import { auditors } from './audit/audit.js';
import { bsonReading } from './bson/read-bson.js';
import { commandBuilders } from './commands.js';
import type { MongoMapper, MongoMapperOptions } from './mapper-types.js';
import { pageFinder } from './pages/find-page.js';
import { documentReaders } from './reading.js';
import { mongoSettings } from './settings.js';

/**
 * A mapper between instances and MongoDB documents, in the representation `'mongo'`.
 *
 * @example
 * const mongo = mongoMapper();
 * await users.insertOne(mongo.serialize(user));
 * const found = mongo.deserialize(User, await users.findOne(mongo.filter(User, { id })));
 */
export function mongoMapper(options?: MongoMapperOptions): MongoMapper {
  const settings = mongoSettings(options);
  const mapper = mapperFor(settings);
  const call = new Call(settings);
  const documents = documentReaders(mapper, call, options?.onUnreadable);
  const builders = commandBuilders(call);
  const findPage = pageFinder({ ...documents, ...builders }, call, options?.onUnreadable);
  const readBson = bsonReading(call, documents.deserialize);
  const audits = auditors(call, builders.filter);
  return Object.assign(mapper, { ...documents, ...builders, ...audits, findPage, readBson });
}
