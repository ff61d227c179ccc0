import { setKey, type Bson, type Dictionary } from '../../core/internal.js';
import type { BsonCodec } from '../driver/driver-bson.js';
import { afterText, afterValue, TYPES } from './elements.js';

/** Thrown for bytes that the driver must judge. Nobody sees it, so one will do. */
const UNUSUAL = new Error('The document is left to the driver.');

/** V8 makes a slice of a string a view of it. So strings are cut only from a document of at most this many bytes. */
const MOST_SHARED = 4096;
/** More than MongoDB stores. Version 6 of `bson` runs out of stack on a far deeper document, even in an undeclared key. */
const DEEPEST = 256;
const HIGH_WORD = 2 ** 32;

/** The character codes of each byte's two hex digits. */
const FIRST_DIGITS = Uint8Array.from({ length: 256 }, (_, byte) => (byte >> 4).toString(16).charCodeAt(0));
const LAST_DIGITS = Uint8Array.from({ length: 256 }, (_, byte) => (byte & 15).toString(16).charCodeAt(0));
const first = (byte: number): number => FIRST_DIGITS[byte & 255] as number;
const last = (byte: number): number => LAST_DIGITS[byte & 255] as number;

/** The driver turns an object that has this key into a `DBRef`. */
export const REFERENCE_KEY = '$ref';

/**
 * Reads the values of one BSON document as the driver does with its default options. Each method takes the position of a
 * value, and throws for anything but a well-formed one. All reads go through `view`, which refuses to leave the document.
 */
export class BsonScanner {
  readonly view: DataView;
  /** The document as text, one character for each byte. ASCII strings are cut from it, and it is a private copy of the bytes. */
  readonly latin1: string;
  /** The position after what was read last. */
  next: number = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly bson: Bson,
    private readonly codec: BsonCodec,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.latin1 = bytes.toString('latin1');
  }

  /** The position of the NUL that ends a document or a list. The caller must see that its last element ends just there. */
  endOf(at: number): number {
    const end = at + this.view.getUint32(at, true) - 1;
    if (end < at + 4 || this.view.getUint8(end) !== 0) throw UNUSUAL;
    return end;
  }

  key(at: number): string {
    const end = (this.next = afterText(this.view, at)) - 1;
    const key = this.ascii(at, end) ?? this.bytes.toString('utf8', at, end);
    if (key === REFERENCE_KEY) throw UNUSUAL;
    return key;
  }

  string(at: number): string {
    const start = at + 4;
    const end = start + this.view.getUint32(at, true) - 1;
    if (end < start || this.view.getUint8(end) !== 0) throw UNUSUAL;
    this.next = end + 1;
    return this.ascii(start, end) ?? this.utf8(start, end);
  }

  /** The digits of an ObjectId. One call makes them a flat string, which joining pieces would not. */
  hex(at: number): string {
    const { view } = this;
    const a = view.getInt32(at);
    const b = view.getInt32(at + 4);
    const c = view.getInt32(at + 8);
    // prettier-ignore
    return String.fromCharCode(
      first(a >> 24), last(a >> 24), first(a >> 16), last(a >> 16), first(a >> 8), last(a >> 8), first(a), last(a),
      first(b >> 24), last(b >> 24), first(b >> 16), last(b >> 16), first(b >> 8), last(b >> 8), first(b), last(b),
      first(c >> 24), last(c >> 24), first(c >> 16), last(c >> 16), first(c >> 8), last(c >> 8), first(c), last(c),
    );
  }

  /** The nearest number to a date's time, or to a Long. */
  int64(at: number): number {
    return this.view.getInt32(at + 4, true) * HIGH_WORD + this.view.getUint32(at, true);
  }

  /** What the driver would give for a value of any type. */
  value(type: number, at: number, depth: number): unknown {
    const { view } = this;
    switch (type) {
      case TYPES.string:
        return this.string(at);
      case TYPES.document:
        return this.document(at, depth);
      case TYPES.list:
        return this.list(at, depth);
    }
    this.next = afterValue(view, type, at);
    switch (type) {
      case TYPES.double:
        return view.getFloat64(at, true);
      case TYPES.int:
        return view.getInt32(at, true);
      case TYPES.null:
        return null;
      case TYPES.objectId:
        return this.bson.objectId(this.hex(at));
      case TYPES.date:
        return new Date(this.int64(at));
      case TYPES.boolean:
        return view.getUint8(at) > 1 ? this.byDriver(type, at) : view.getUint8(at) === 1;
      case TYPES.long:
        return Number.isSafeInteger(this.int64(at)) ? this.int64(at) : this.byDriver(type, at);
      default:
        return this.byDriver(type, at);
    }
  }

  /** Checks a value that nothing reads, as the driver would refuse the whole document for a bad one. Gives the position after it. */
  skip(type: number, at: number, depth: number): number {
    // Any bytes will do for these, which are what Mongoose adds: `__v`, `_id` and timestamps.
    if (type === TYPES.int) return at + 4;
    if (type === TYPES.objectId) return at + 12;
    if (type === TYPES.date) return at + 8;
    this.value(type, at, depth);
    return this.next;
  }

  /** The first string under this key of a document, if any. The other elements are not checked. */
  find(at: number, wanted: string): string | undefined {
    const { view } = this;
    for (let position = at + 4, end = this.endOf(at); position < end;) {
      const type = view.getUint8(position);
      if (this.key(position + 1) === wanted)
        return type === TYPES.string ? this.string(this.next) : undefined;
      position = afterValue(view, type, this.next);
    }
    return undefined;
  }

  private document(at: number, depth: number): Dictionary {
    const end = this.endOf(at);
    const document: Dictionary = {};
    for (this.next = at + 4; this.next < end;) {
      const type = this.view.getUint8(this.next);
      const key = this.key(this.next + 1);
      if (depth > DEEPEST || Object.hasOwn(document, key)) throw UNUSUAL;
      setKey(document, key, this.value(type, this.next, depth + 1));
    }
    if (this.next++ !== end) throw UNUSUAL;
    return document;
  }

  private list(at: number, depth: number): unknown[] {
    const { view } = this;
    const end = this.endOf(at);
    const list: unknown[] = [];
    for (this.next = at + 4; this.next < end;) {
      if (depth > DEEPEST) throw UNUSUAL;
      list.push(this.value(view.getUint8(this.next), afterText(view, this.next + 1), depth + 1));
    }
    if (this.next++ !== end) throw UNUSUAL;
    return list;
  }

  private ascii(start: number, end: number): string | undefined {
    const { view, latin1 } = this;
    if (latin1.length > MOST_SHARED) return undefined;
    let bits = 0;
    let at = start;
    for (; at + 4 <= end; at += 4) bits |= view.getInt32(at, true);
    for (; at < end; at++) bits |= view.getUint8(at);
    return (bits & 0x80808080) === 0 ? latin1.slice(start, end) : undefined;
  }

  /** U+FFFD stands for itself, or for bytes that are not UTF-8. */
  private utf8(start: number, end: number): string {
    const text = this.bytes.toString('utf8', start, end);
    return text.includes('\ufffd') ? (this.byDriver(TYPES.string, start - 4) as string) : text;
  }

  /** Has the driver decode the value up to `next`, as the one element of a new document. So a Binary keeps only that alive. */
  private byDriver(type: number, at: number): unknown {
    const { bytes, next } = this;
    if (next > bytes.length) throw UNUSUAL;
    const alone = Buffer.alloc(next - at + 8);
    alone.writeInt32LE(alone.length);
    alone[4] = type;
    alone[5] = 'v'.charCodeAt(0);
    bytes.copy(alone, 7, at, next);
    return this.codec.deserialize(alone, {}).v;
  }
}
