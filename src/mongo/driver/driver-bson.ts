import {
  cached,
  DefinitionError,
  isMap,
  originOf,
  type Bson,
  type Dictionary,
  type Settings,
} from '../../core/internal.js';
import { loadDriver, loadedBsonCopies } from './load-driver.cjs';
import { textItemsReader } from './text-items.js';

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

/** A copy of the driver, or of its `bson` package: `mongoose.mongo`, or `import * as mongodb`. */
export interface BsonLibrary {
  readonly ObjectId: { createFromHexString(hex: string): object };
  readonly Long: { fromBigInt(value: bigint): unknown };
  readonly Decimal128: { fromString(text: string): unknown };
  readonly Binary: new (bytes: Uint8Array, subtype?: number) => unknown;
  readonly UUID: new (text: string) => unknown;
}

/** The functions of `bson` that turn bytes into a document, and back. */
export interface BsonCodec {
  deserialize(bytes: Uint8Array, options: object): Dictionary;
  serialize(document: object): Uint8Array;
  calculateObjectSize(document: object): number;
}

const FIX = 'Give it the copy that your connection uses, as in mongoMapper({ bson: mongoose.mongo }).';
const VERSION = Symbol.for('@@mdb.bson.version');
const codecs = new WeakMap<object, BsonCodec>();
const collectionClasses = new WeakMap<object, unknown>();
const made = new WeakMap<object, Bson>();

function isLibrary(value: unknown): value is BsonLibrary {
  const names = ['ObjectId', 'Long', 'Decimal128', 'Binary', 'UUID'];
  return (
    typeof value === 'object' &&
    value !== null &&
    names.every((name) => typeof Reflect.get(value, name) === 'function')
  );
}

const majorOf = ({ ObjectId }: BsonLibrary): unknown =>
  Reflect.get(ObjectId.createFromHexString('0'.repeat(24)), VERSION);

/** A driver refuses the values of another major version with an error that does not say where they came from. */
function warnOfOtherMajor(library: BsonLibrary): void {
  const own = majorOf(library);
  const other = loadedBsonCopies()
    .filter(isLibrary)
    .map(majorOf)
    .find((major) => major !== own);
  if (other !== undefined)
    process.emitWarning(
      `mongoMapper makes values with bson ${JSON.stringify(own)}, but bson ${JSON.stringify(other)} is loaded too, and would refuse them with a BSONVersionError. ${FIX}`,
    );
}

function unwrap(value: unknown): unknown {
  // A lean result of `strict-mapper/mongoose` is an instance, which knows its document.
  if (typeof value === 'object' && value !== null && '$isLean' in value) return originOf(value).document;
  const document = value as { toObject?: (options: object) => unknown } | null | undefined;
  const plain = typeof document?.toObject === 'function' ? document.toObject(AS_STORED) : value;
  return isMap(plain) ? Object.fromEntries(plain) : plain;
}

/** @param given - The `bson` option. Without it, the `mongodb` beside this package is used. */
export function bsonOf(given: unknown): Bson {
  const library = given ?? loadDriver();
  if (library === undefined)
    throw new DefinitionError(`mongoMapper cannot find the package "mongodb". ${FIX}`);
  if (!isLibrary(library))
    throw new DefinitionError(`The option "bson" of mongoMapper is no copy of the driver. ${FIX}`);
  return cached(made, library, () => {
    if (given === undefined) warnOfOtherMajor(library);
    const { ObjectId, Long, Decimal128, Binary, UUID } = library;
    // The constructor is faster than `createFromHexString`, and refuses the same 24 characters.
    const Id = ObjectId as unknown as new (hex: string) => { toString(): string };
    const bson: Bson = {
      objectId: (hex) => new Id(hex),
      hexOf: (value) => (value instanceof Id ? value.toString() : undefined),
      long: (value) => Long.fromBigInt(value),
      decimal: (text) => Decimal128.fromString(text),
      binary: (bytes, subtype) => new Binary(bytes, subtype),
      uuid: (text) => new UUID(text),
      unwrap,
      readerOf: textItemsReader,
    };
    codecs.set(bson, (Reflect.get(library, 'BSON') ?? library) as BsonCodec);
    collectionClasses.set(bson, Reflect.get(library, 'Collection'));
    return bson;
  });
}

/** Whether this is a collection of the very copy of the driver that a Mongo mapper makes its values with. */
export function isDriverCollection(collection: object, { bson }: Settings): boolean {
  const type = bson && collectionClasses.get(bson);
  return typeof type === 'function' && collection instanceof type;
}

/** The codec of the library that a Mongo mapper makes its values with. */
export function codecOf({ bson }: Settings): BsonCodec {
  const codec = bson && codecs.get(bson);
  if (typeof codec?.deserialize !== 'function')
    throw new DefinitionError(`The option "bson" of mongoMapper cannot decode documents. ${FIX}`);
  return codec;
}
