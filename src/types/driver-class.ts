import { bsonTypeOf, type Class } from '../values/shapes.js';
import { bytes } from './bytes.js';
import { codecNode } from './codec.js';
import { decimal } from './decimal.js';
import type { TypeNode } from './node.js';
import { objectId } from './object-id.js';
import type { Scope } from './scope.js';
import type { TypeLike } from './type.js';
import { uuid } from './uuid.js';

interface DriverClass {
  new (value: unknown): unknown;
  fromString(text: string): unknown;
}

function toLong(driver: DriverClass, value: bigint): unknown {
  if (BigInt.asIntN(64, value) !== value) throw new RangeError('must fit in 64 bits');
  return driver.fromString(String(value));
}

type Conversion = readonly [
  wire: TypeLike,
  decode: (driver: DriverClass, value: never) => unknown,
  encode?: (value: unknown) => unknown,
];

const CONVERSIONS: Readonly<Record<string, Conversion>> = {
  ObjectId: [objectId, (driver, hex) => new driver(hex)],
  Decimal128: [decimal, (driver, text) => driver.fromString(text)],
  UUID: [uuid, (driver, text) => new driver(text)],
  Binary: [bytes, (driver, content) => new driver(content)],
  Long: [BigInt, toLong, (value) => (bsonTypeOf(value) === 'Long' ? BigInt(String(value)) : value)],
};

/** The node for one of the driver's own classes, known by its brand so that any copy of `bson` will do. */
export function driverClassNode(type: Class, scope: Scope): TypeNode | undefined {
  const brand = (type.prototype as { _bsontype?: unknown } | undefined)?._bsontype;
  if (typeof brand !== 'string') return undefined;
  const name = brand === 'Binary' && 'generate' in type ? 'UUID' : brand;
  const conversion = CONVERSIONS[name];
  if (conversion === undefined)
    return scope.fault(`the driver's ${name} is not supported. Use Number or t.int, or a t.codec.`);
  const [wire, decode, encode = (value: unknown) => value] = conversion;
  const node = scope.resolve(wire);
  const converters = {
    decode: (value: unknown) => decode(type as unknown as DriverClass, value as never),
    encode,
  };
  return { ...codecNode(node, converters), name, kind: 'other' };
}
