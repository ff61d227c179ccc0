import { Binary, Decimal128, Long, ObjectId, UUID } from 'mongodb';
import type { Bson } from '../core/values/bson.js';
import { isMap } from '../core/values/shapes.js';

/** The data as it is stored, whatever the schema's own `toObject` options say. */
const AS_STORED = {
  getters: false,
  virtuals: false,
  transform: false,
  minimize: false,
  depopulate: true,
  flattenMaps: true,
  flattenObjectIds: false,
};

export const driverBson: Bson = {
  objectId: (hex) => ObjectId.createFromHexString(hex),
  long: (value) => Long.fromBigInt(value),
  decimal: (text) => Decimal128.fromString(text),
  binary: (bytes) => new Binary(bytes),
  uuid: (text) => new UUID(text),
  unwrap(value) {
    const document = value as { toObject?: (options: object) => unknown } | null | undefined;
    const plain = typeof document?.toObject === 'function' ? document.toObject(AS_STORED) : value;
    return isMap(plain) ? (Object.fromEntries(plain) as unknown) : plain;
  },
};
