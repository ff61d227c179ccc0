/** A value that is kept as the bytes it came in, so that nothing about it is lost. */
export class Raw {
  constructor(
    readonly type: TypeName,
    readonly bytes: Buffer = Buffer.alloc(0),
  ) {}
}

/** A `number` is an Int32 and a `bigint` a Long. No value is changed in place, so values may be shared. */
export type Value = null | boolean | string | number | bigint | Raw | Value[] | Doc;
/** A Map, because a plain object would move integer-like keys to the front. */
export type Doc = Map<string, Value>;
export type TypeName = keyof typeof TYPES;

/** The BSON type numbers, under the names that `$type` takes. */
// prettier-ignore
export const TYPES = {
  double: 1, string: 2, object: 3, array: 4, binData: 5, undefined: 6, objectId: 7, bool: 8, date: 9, null: 10,
  regex: 11, dbPointer: 12, javascript: 13, symbol: 14, javascriptWithScope: 15, int: 16, timestamp: 17,
  long: 18, decimal: 19, maxKey: 127, minKey: 255,
} as const;
export const MAX_DOCUMENT_SIZE = 16_777_216;

const NAMES = new Map<number, TypeName>(Object.entries(TYPES).map(([name, n]) => [n, name as TypeName]));
// prettier-ignore
const SIZES: Partial<Record<TypeName, number>> = {
  undefined: 0, null: 0, minKey: 0, maxKey: 0, bool: 1, int: 4, double: 8, date: 8, timestamp: 8, long: 8,
  objectId: 12, decimal: 16,
};
/** What a type that starts with a length holds beyond that length. */
const EXTRA: Partial<Record<TypeName, number>> = {
  string: 4,
  symbol: 4,
  javascript: 4,
  binData: 5,
  dbPointer: 16,
};

export const isDoc = (value: Value | undefined): value is Doc => value instanceof Map;

/** A document with these fields, less those that are undefined. */
export function doc(fields: Record<string, Value | undefined> = {}): Doc {
  return new Map(Object.entries(fields).filter((entry): entry is [string, Value] => entry[1] !== undefined));
}

export function typeOf(value: Value): TypeName {
  if (value === null) return 'null';
  if (typeof value === 'object') return value instanceof Raw ? value.type : isDoc(value) ? 'object' : 'array';
  if (typeof value === 'string') return 'string';
  return typeof value === 'boolean' ? 'bool' : typeof value === 'number' ? 'int' : 'long';
}

function readValue(type: TypeName, bytes: Buffer): Value {
  if (type === 'null') return null;
  if (type === 'bool') return bytes[0] === 1;
  if (type === 'int') return bytes.readInt32LE();
  if (type === 'long') return bytes.readBigInt64LE();
  if (type === 'string') return bytes.toString('utf8', 4, bytes.length - 1);
  if (type === 'array') return [...readDocument(bytes).values()];
  return type === 'object' ? readDocument(bytes) : new Raw(type, Buffer.from(bytes));
}

/** Reads the document that `bytes` start with. */
export function readDocument(bytes: Buffer): Doc {
  const document = doc();
  for (let at = 4; at < bytes.readInt32LE() - 1;) {
    const type = NAMES.get(bytes.readUInt8(at));
    const start = bytes.indexOf(0, at + 1) + 1;
    const end =
      type === 'regex'
        ? bytes.indexOf(0, bytes.indexOf(0, start) + 1) + 1
        : type && start + (SIZES[type] ?? bytes.readUInt32LE(start) + (EXTRA[type] ?? 0));
    if (!type || !end || end < start || start <= at) throw new Error('The message is not valid BSON.');
    document.set(bytes.toString('utf8', at + 1, start - 1), readValue(type, bytes.subarray(start, end)));
    at = end;
  }
  return document;
}

export function writeValue(value: Value): Buffer {
  if (value instanceof Raw) return value.bytes;
  if (value === null) return Buffer.alloc(0);
  if (typeof value === 'boolean') return Buffer.of(Number(value));
  if (typeof value === 'number' || typeof value === 'bigint') {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(value));
    return typeof value === 'number' ? bytes.subarray(0, 4) : bytes;
  }
  if (typeof value === 'string')
    return Buffer.concat([writeValue(Buffer.byteLength(value) + 1), Buffer.from(`${value}\0`)]);
  const fields = [...value.entries()].flatMap(([key, each]) => [
    Buffer.of(TYPES[typeOf(each)]),
    Buffer.from(`${String(key)}\0`),
    writeValue(each),
  ]);
  const bytes = Buffer.concat([Buffer.alloc(4), ...fields, Buffer.of(0)]);
  bytes.writeInt32LE(bytes.length);
  return bytes;
}
