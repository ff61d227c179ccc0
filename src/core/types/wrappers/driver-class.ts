import { binarySubtypes } from '../../values/bson.js';
import { bsonTypeOf, type Class } from '../../values/shapes.js';
import type { TypeNode } from '../node.js';
import { bytes, storedBytes } from '../scalars/bytes.js';
import { decimal } from '../scalars/decimal.js';
import { objectId } from '../scalars/object-id.js';
import { storedUuid, uuid } from '../scalars/uuid.js';
import type { Scope } from '../scope.js';
import type { TypeLike } from '../type.js';
import { codecNode } from './codec.js';

interface DriverClass {
  new (value: unknown, subtype?: number): unknown;
  fromString(text: string): unknown;
}

function toLong(driver: DriverClass, value: bigint): unknown {
  if (BigInt.asIntN(64, value) !== value) throw new RangeError('must fit in 64 bits');
  return driver.fromString(String(value));
}

type Conversion = readonly [
  wire: TypeLike,
  decode: (driver: DriverClass, value: never) => unknown,
  encode: (value: unknown) => unknown,
];

const CONVERSIONS: Readonly<Record<string, Conversion>> = {
  ObjectId: [objectId, (driver, hex) => new driver(hex), String],
  Decimal128: [decimal, (driver, text) => driver.fromString(text), String],
  UUID: [uuid, (driver, text) => new driver(text), storedUuid],
  Binary: [bytes, (driver, content) => new driver(content, binarySubtypes.get(content)), storedBytes],
  Long: [BigInt, toLong, (value) => BigInt(String(value))],
};

/** The node for one of the driver's own classes, known by its brand so that any copy of `bson` will do. */
export function driverClassNode(type: Class, scope: Scope): TypeNode | undefined {
  const brand = (type.prototype as { _bsontype?: unknown } | undefined)?._bsontype;
  if (typeof brand !== 'string') return undefined;
  const name = brand === 'Binary' && 'generate' in type ? 'UUID' : brand;
  const conversion = CONVERSIONS[name];
  if (conversion === undefined)
    return scope.fault(`the driver's ${name} is not supported. Use Number or t.int, or a t.codec.`);
  const [wire, decode, encode] = conversion;
  const node = scope.resolve(wire);
  const converters = {
    decode: (value: unknown) => decode(type as unknown as DriverClass, value as never),
    // Anything else is left for the wire type to take or refuse.
    encode: (value: unknown) => (bsonTypeOf(value) === brand ? encode(value) : value),
  };
  return { ...codecNode(node, converters), name, kind: 'other' };
}
