/** Documents that are decoded from a copy of their bytes. The driver's Binary is a view, and would keep a whole reply alive. */
import { isObject, isPlainObject, noteOrigin, type Dictionary, type Origin } from '../../core/internal.js';
import type { BsonCodec } from '../driver/driver-bson.js';

/** What the driver gives for these bytes with its default options. It shares no memory with them. */
export function decodeCopy(bytes: Uint8Array, codec: BsonCodec): Dictionary {
  // `Buffer.from` would put a small copy in Node's shared pool.
  const copy = Buffer.alloc(bytes.length);
  copy.set(bytes);
  return codec.deserialize(copy, {});
}

/** The origin of an instance that was read from bytes. Most are never compared with their document, so it is decoded on demand. */
class BytesOrigin implements Origin {
  readonly isExact: boolean = true;
  #stored: string | Dictionary;
  readonly #codec: BsonCodec;

  constructor(
    latin1: string,
    codec: BsonCodec,
    readonly unknown: Origin['unknown'],
  ) {
    this.#stored = latin1;
    this.#codec = codec;
  }

  get document(): Dictionary {
    if (typeof this.#stored === 'string')
      this.#stored = decodeCopy(Buffer.from(this.#stored, 'latin1'), this.#codec);
    return this.#stored;
  }
}

/**
 * Notes, for `diff` and `update`, which document was read into an instance. Any other value is left as it is.
 *
 * @param latin1 - The document's bytes, as one character each.
 * @param unknown - The members that its query left out.
 */
export function noteBytes(
  value: unknown,
  latin1: string,
  codec: BsonCodec,
  unknown: Origin['unknown'],
): unknown {
  if (isObject(value) && !isPlainObject(value)) noteOrigin(value, new BytesOrigin(latin1, codec, unknown));
  return value;
}
