/** Reads the driver's `raw` bytes of a document so that a part of it can be written back exactly. */
import { getKey, isList, isPlainObject, type Dictionary } from '../../core/internal.js';
import type { BsonCodec } from '../driver/driver-bson.js';
import type { Ordered } from './edits.js';

/** One key of a document. Its bytes run from `start` to `end`, and those of its value start at `value`. */
interface Element {
  readonly name: string;
  readonly start: number;
  readonly value: number;
  readonly end: number;
}

/** By BSON type: the size of the values that have but one. */
const FIXED_SIZES: Readonly<Record<number, number>> = {
  1: 8,
  6: 0,
  7: 12,
  8: 1,
  9: 8,
  10: 0,
  16: 4,
  17: 8,
  18: 8,
  19: 16,
  127: 0,
  255: 0,
};
/** By BSON type: how much longer a value is than the length that it starts with. */
const BEYOND_LENGTH: Readonly<Record<number, number>> = {
  2: 4,
  3: 0,
  4: 0,
  5: 5,
  12: 16,
  13: 4,
  14: 4,
  15: 0,
};

/** Keeps the class of each number, and the flags of each pattern. */
const EXACTLY = {
  promoteValues: false,
  promoteLongs: false,
  bsonRegExp: true,
  fieldsAsRaw: Object.create(null) as object,
};

/** The bytes must have been decoded once, which checks their lengths. */
function elementsOf(bytes: Buffer, at: number): Element[] {
  const elements: Element[] = [];
  for (let start = at + 4, type = bytes.readUInt8(start); type !== 0; type = bytes.readUInt8(start)) {
    const value = bytes.indexOf(0, start + 1) + 1;
    const [fixed, beyond] = [FIXED_SIZES[type], BEYOND_LENGTH[type]];
    // The one other type is a pattern, which is two texts that each end in NUL.
    const end =
      fixed !== undefined
        ? value + fixed
        : beyond !== undefined
          ? value + bytes.readInt32LE(value) + beyond
          : bytes.indexOf(0, bytes.indexOf(0, value) + 1) + 1;
    elements.push({ name: bytes.toString('utf8', start + 1, value - 1), start, value, end });
    start = end;
  }
  return elements;
}

function inStoredOrder(bytes: Buffer, at: number, decoded: unknown): unknown {
  if (isList(decoded))
    return elementsOf(bytes, at).map(({ value }, index) => inStoredOrder(bytes, value, decoded[index]));
  if (!isPlainObject(decoded)) return decoded;
  return new Map(
    elementsOf(bytes, at).map(({ name, value }) => [
      name,
      inStoredOrder(bytes, value, getKey(decoded, name)),
    ]),
  );
}

/** A stored document, of which any number of exact copies can be made. */
export class RawDocument {
  private readonly bytes: Buffer;
  private readonly decoded: Dictionary;

  constructor(
    bytes: Uint8Array,
    private readonly codec: BsonCodec,
  ) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.decoded = codec.deserialize(bytes, EXACTLY);
  }

  copy(): Ordered {
    // The driver takes a document with `$ref` and `$id` for a reference, which is no plain object.
    return inStoredOrder(this.bytes, 0, { ...this.decoded }) as Ordered;
  }

  /** Whether the driver would write these keys of a copy as they are stored. It cannot for a few old types, nor for a repeated key. */
  isExact(copy: Ordered, keys: ReadonlySet<string>): boolean {
    const stored = elementsOf(this.bytes, 0).filter(({ name }) => keys.has(name));
    const written = this.codec.serialize(new Map([...copy].filter(([key]) => keys.has(key))));
    return Buffer.concat(stored.map(({ start, end }) => this.bytes.subarray(start, end))).equals(
      written.subarray(4, -1),
    );
  }
}
