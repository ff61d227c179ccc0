/** Reads the driver's `raw` bytes of a document so that a part of it can be written back exactly. */
import { getKey, isList, isPlainObject, type Dictionary } from '../../core/internal.js';
import { afterText, afterValue } from '../bson/elements.js';
import type { BsonCodec } from '../driver/driver-bson.js';
import type { Ordered } from './edits.js';

/** One key of a document. Its bytes run from `start` to `end`, and those of its value start at `value`. */
interface Element {
  readonly name: string;
  readonly start: number;
  readonly value: number;
  readonly end: number;
}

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
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let start = at + 4, type = bytes.readUInt8(start); type !== 0; type = bytes.readUInt8(start)) {
    const value = afterText(view, start + 1);
    const end = afterValue(view, type, value);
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
