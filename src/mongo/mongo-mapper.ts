import { Call, mapperFor, type Result, type MapperOptions } from '../core/internal.js';
import { commandBuilders } from './commands.js';
import { explainExtendedJson } from './errors/extended-json.js';
import { unreadable } from './errors/unreadable.js';
import type { MongoMapper, MongoMapperOptions } from './mapper-types.js';
import { mongoSettings } from './settings.js';
import { noteOrigins } from './updates/origins.js';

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
  const { tryDeserialize, tryDeserializeAsync } = mapper;
  const call = new Call(settings);
  const noted = <T>(result: Result<T>, document: unknown): Result<T> =>
    result.ok
      ? { ok: true, value: noteOrigins(result.value, document) }
      : { ok: false, issues: explainExtendedJson(result.issues, document) };
  const opened = (
    result: Result<unknown>,
    type: unknown,
    document: unknown,
    given?: MapperOptions,
  ): never => {
    if (result.ok) return noteOrigins(result.value, document) as never;
    const own = call.with(given);
    throw unreadable(own.entry(type).node, document, result.issues, own.settings);
  };
  const documents: Pick<
    MongoMapper,
    'deserialize' | 'tryDeserialize' | 'deserializeAsync' | 'tryDeserializeAsync'
  > = {
    deserialize: (type, document, given) =>
      opened(tryDeserialize(type, document, given), type, document, given),
    tryDeserialize: (type, document, given) => noted(tryDeserialize(type, document, given), document),
    deserializeAsync: async (type, document, given) =>
      opened(await tryDeserializeAsync(type, document, given), type, document, given),
    tryDeserializeAsync: async (type, document, given) =>
      noted(await tryDeserializeAsync(type, document, given), document),
  };
  return Object.assign(mapper, documents, commandBuilders(call));
}
