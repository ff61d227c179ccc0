import * as mongodb from 'mongodb';
import { Field, t } from 'strict-mapper';
import { mongoMapper, type MongoMapperOptions } from 'strict-mapper/mongo';
import { originOf } from '../../../src/core/values/origin.js';
import { stateOf } from '../../support/generated-classes.js';

/** Text that differs whenever two values do: in class, content or key order. */
export function fingerprint(value: unknown): string {
  const describe = (each: any): unknown => {
    if (typeof each !== 'object' || each === null)
      return `${typeof each} ${Object.is(each, -0) ? '-0' : String(each)}`;
    const kind = Object.getPrototypeOf(each)?.constructor.name;
    if (kind === 'Date' || kind === 'RegExp') return [kind, kind === 'Date' ? each.getTime() : String(each)];
    return [kind, (Symbol.iterator in each ? [...each] : stateOf(each)).map(describe)];
  };
  return JSON.stringify(describe(value));
}

/** What a read gives, with the document that it remembers, or else what it throws. */
export function outcome(read: () => unknown) {
  // Jest's stack traces would take most of the time of these tests.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    const value = read();
    const { document, isExact } = originOf(value);
    return {
      value: fingerprint(value),
      prototype: Object.getPrototypeOf(value ?? 0),
      document: fingerprint(document),
      isExact,
    };
  } catch (error: any) {
    return { error: error.name, message: error.message, issues: error.issues };
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** A mapper with generated code, beside the driver's decoder and the plain stage as its reference. */
export function readers(options: MongoMapperOptions = {}, library: any = mongodb) {
  const { BSON } = library;
  let whole: Uint8Array = Buffer.of();
  let wasDecoded = false;
  const deserialize = (bytes: Uint8Array, given: object) => {
    wasDecoded ||= Buffer.compare(bytes, whole) === 0;
    return BSON.deserialize(bytes, given);
  };
  const bson = { ...library, BSON: { ...BSON, deserialize } };
  const mongo = mongoMapper({ ...options, bson, compile: true });
  const plain = mongoMapper({ ...options, bson: library, compile: false });
  return {
    mongo,
    plain,
    /** Asserts that `readBson` agrees with the reference, and says whether it did without the driver's decoding of the whole. */
    compare: (type: any, bytes: Uint8Array): { isRead: boolean; isFast: boolean } => {
      let isFast = false;
      const actual = outcome(() => {
        [whole, wasDecoded] = [bytes, false];
        const value = mongo.readBson(type, bytes);
        isFast = !wasDecoded;
        return value;
      });
      const expected = outcome(() => plain.deserialize(type, BSON.deserialize(Buffer.from(bytes))));
      if (JSON.stringify(actual) !== JSON.stringify(expected) || actual.prototype !== expected.prototype) {
        const hex = Buffer.from(bytes).toString('hex');
        expect({ ...actual, hex }).toStrictEqual({ ...expected, hex });
        expect(actual.prototype).toBe(expected.prototype);
      }
      return { isRead: 'value' in actual, isFast };
    },
  };
}

const int32 = (value: number) => Buffer.from(Int32Array.of(value).buffer);

/** One element, from its type byte, its key and the bytes of its value. */
export const element = (type: number, key: string | Buffer, value: string | Buffer = '') =>
  Buffer.concat([
    Buffer.of(type),
    Buffer.from(key),
    Buffer.of(0),
    typeof value === 'string' ? Buffer.from(value, 'hex') : value,
  ]);

/** A document or a list of these elements, for what the driver would not write. */
export function documentOf(...elements: Buffer[]) {
  const body = Buffer.concat(elements);
  return Buffer.concat([int32(body.length + 5), body, Buffer.of(0)]);
}

/** The bytes of a string's value. */
export function stringOf(text: string | Buffer) {
  const bytes = Buffer.from(text);
  return Buffer.concat([int32(bytes.length + 1), bytes, Buffer.of(0)]);
}

const ID = '65f000000000000000000001';
const withLength = (...parts: Buffer[]) => Buffer.concat([int32(Buffer.concat(parts).length + 4), ...parts]);

/** Values of every BSON type, the deprecated ones too: the type byte, a name, and the bytes. */
export const VALUES: readonly (readonly [number, string, string | Buffer])[] = [
  [1, 'a double', '9a9999999999b93f'],
  [1, 'a whole double', '0000000000000040'],
  [1, 'minus zero', '0000000000000080'],
  [1, 'NaN', '000000000000f87f'],
  [1, 'infinity', '000000000000f07f'],
  [2, 'an empty string', stringOf('')],
  [2, 'a string', stringOf('longer than thirteen characters')],
  [2, 'a string with NUL', stringOf('a\0b')],
  [2, 'a string beyond ASCII', stringOf('Zoë 名 😀')],
  [2, 'a string with a byte order mark', stringOf('\ufeffa')],
  [2, 'a string with U+FFFD', stringOf('a\ufffd')],
  [2, 'the digits of an id', stringOf(ID)],
  [3, 'an empty document', documentOf()],
  [3, 'a document', documentOf(element(16, 'x', '01000000'), element(10, '7'), element(10, 'é'))],
  [
    3,
    'a document with __proto__',
    documentOf(element(3, '__proto__', documentOf(element(16, 'x', '01000000')))),
  ],
  [3, 'a document with a key that is not UTF-8', documentOf(element(10, Buffer.of(0xff)))],
  [4, 'an empty list', documentOf()],
  [4, 'a list with wrong keys', documentOf(element(16, '5', '01000000'), element(16, '', '02000000'))],
  [4, 'a list with undefined', documentOf(element(6, '0'))],
  [5, 'a Binary', '0200000000ff00'],
  [5, 'an old Binary', '060000000202000000ffff'],
  [5, 'a UUID', '10000000042eb8aa08aa9811eab4aa73b441d16380'],
  [5, "a user's Binary", '0100000080ff'],
  [6, 'undefined', ''],
  [7, 'an ObjectId', '0123456789abcdefff80007f'],
  [8, 'true', '01'],
  [8, 'false', '00'],
  [9, 'a date', 'c5d8d6cc3b010000'],
  [9, 'a date before 1970', 'c33ce7b9bdffffff'],
  [9, 'a date beyond JavaScript', 'ffffffffffffff7f'],
  [10, 'null', ''],
  [11, 'a pattern', Buffer.from('a+\0im\0')],
  [12, 'a DBPointer', Buffer.concat([stringOf('things'), Buffer.from(ID, 'hex')])],
  [13, 'code', stringOf('f()')],
  [14, 'a symbol', stringOf('a')],
  [15, 'code with a scope', withLength(stringOf('f(x)'), documentOf(element(10, 'x')))],
  [16, 'an int', '00000080'],
  [17, 'a timestamp', '2a00000015cd5b07'],
  [18, 'a small Long', 'fbffffffffffffff'],
  [18, 'the last safe Long', 'ffffffffffff1f00'],
  [18, 'a Long of 2 ** 53', '0000000000002000'],
  [18, 'a Long of 2 ** 53 + 1', '0100000000002000'],
  [18, 'the least Long', '0000000000000080'],
  [19, 'a Decimal128', 'd2040000000000000000000000003c30'],
  [127, 'MaxKey', ''],
  [255, 'MinKey', ''],
];

class Point {
  @Field() x!: number;
}

/** Types for a field, among which is one for each way that the reader takes. */
export const FIELD_TYPES: readonly any[] = [
  ...[String, Number, Boolean, Date, BigInt, Point, [t.int], [t.unknown], t.int, t.objectId, t.uuid],
  ...[t.decimal, t.bytes, t.json, t.unknown, t.record(t.unknown), t.nullable(Date), t.nullable(Point)],
  ...[t.union(t.objectId, Date, Number, String), t.fallback([t.int], []), t.enum(['a', 2, true])],
];
