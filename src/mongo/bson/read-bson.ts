import {
  cached,
  DefinitionError,
  FAIL,
  isBytes,
  kindOf,
  type Call,
  type Entry,
} from '../../core/internal.js';
import { codecOf } from '../driver/driver-bson.js';
import type { MongoMapper } from '../mapper-types.js';
import { bsonReaderFor, type BsonReader } from './bson-readers.js';
import { decodeCopy } from './stored-bytes.js';

const declines: BsonReader = () => FAIL;

/** Makes a Mongo mapper's `readBson`. */
export function bsonReading(call: Call, deserialize: MongoMapper['deserialize']): MongoMapper['readBson'] {
  const readers = new WeakMap<Entry, BsonReader>();
  return (type, bytes) => {
    if (!isBytes(bytes))
      throw new DefinitionError(
        `readBson needs the bytes of one document, in a Buffer or a Uint8Array, got ${kindOf(bytes)}. Fetch with { raw: true }, or give a decoded document to deserialize.`,
      );
    const read = cached(readers, call.entry(type), () => bsonReaderFor(call, type) ?? declines);
    const value = read(bytes, 0);
    return value === FAIL ? deserialize(type, decodeCopy(bytes, codecOf(call.settings))) : (value as never);
  };
}
