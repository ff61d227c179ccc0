import { json } from '../../types/collections/json.js';
import { map } from '../../types/collections/map.js';
import { record } from '../../types/collections/record.js';
import { set } from '../../types/collections/set.js';
import { rest, tuple } from '../../types/collections/tuple.js';
import { interned } from '../../types/intern.js';
import { bytes } from '../../types/scalars/bytes.js';
import { dateIn } from '../../types/scalars/date-in.js';
import { dateOnly } from '../../types/scalars/date.js';
import { decimal } from '../../types/scalars/decimal.js';
import { enumOf, literal } from '../../types/scalars/enum.js';
import { epochMillis, epochSeconds } from '../../types/scalars/epoch.js';
import { file } from '../../types/scalars/file.js';
import { int } from '../../types/scalars/number.js';
import { objectId } from '../../types/scalars/object-id.js';
import { uuid } from '../../types/scalars/uuid.js';
import { withNoOptions, type Type } from '../../types/type.js';
import { tagged } from '../../types/unions/tagged.js';
import { union } from '../../types/unions/union.js';
import { codec } from '../../types/wrappers/codec.js';
import { nullable } from '../../types/wrappers/nullable.js';
import { ref } from '../../types/wrappers/ref.js';
import { fallback, generic, param, patch, unknown } from './model-types.js';
import { withRules } from './with-rules.js';

/** One function, since the compiler loses a maker's type parameters where the two calls are nested. */
function exact<Make extends (...args: never) => Type<unknown>>(name: string, make: Make): Make {
  return interned(withNoOptions(name, make));
}

/**
 * The types that have no constructor to stand for them. A type's model and generated code are cached on it, and the same
 * arguments give the same type. One that is made from a new function each time, as `t.codec` and `t.with` are, should be kept.
 *
 * @example
 * const Prices = t.record(t.decimal);
 * deserialize(Prices, { tea: '2.50' });
 */
export const t = Object.freeze({
  /** A safe integer. */
  int,
  /** An exact decimal, as a string. A number is accepted. Decimal128 in MongoDB. */
  decimal,
  /** 24 hex digits, in lower case. ObjectId in MongoDB. */
  objectId,
  /** A UUID, in lower case. A BSON UUID in MongoDB, where a `String` with `@Uuid` stays a string. */
  uuid,
  /** A Date at midnight UTC, written `2026-03-01`. */
  dateOnly,
  /**
   * A Date that also reads a time with no zone, in this IANA zone. It is written as `Date` is.
   *
   * In a form, a day alone is its start in that zone.
   */
  dateIn: exact('dateIn', dateIn),
  /** A Date, written as seconds since 1970. */
  epochSeconds,
  /** A Date, written as milliseconds since 1970. */
  epochMillis,
  /** A Uint8Array, written as base64. Binary in MongoDB. */
  bytes,
  /**
   * An upload, as a web `File`, from `FormData` or a multipart body.
   *
   * Once models are sealed, `JSON.stringify` shows its name, type and size.
   */
  file: interned(file),
  /** Any JSON value, kept whole. */
  json,
  /** Any value, kept. It is written as `serialize` writes an undeclared value. Any BSON value in MongoDB. */
  unknown,
  /** The id of another model, or its instance once that is populated. Clients send the id, and storage keeps the id. */
  ref: exact('ref', ref),
  /** Exactly this value. */
  literal: exact('literal', literal),
  /** One of the values of an enum, a const object or an array. */
  enum: interned(enumOf),
  /** The type with rules, to use anywhere: `t.with(String, Trim(), Email())`. */
  with: withRules,
  /** The type, or null. */
  nullable: exact('nullable', nullable),
  /** A Set, written as a list. A repeated item is an issue. */
  set: exact('set', set),
  /** A Map, written as an object. */
  map: exact('map', map),
  /** An object with any keys and one type of value. */
  record: exact('record', record),
  /** A list with a type for each place. */
  tuple: interned(tuple),
  /** Any number of items, at one place in a tuple. */
  rest,
  /**
   * The first type that fits.
   *
   * A codec's `encode` cannot say whether a value is its own. So on writing, a union also runs `decode` for a case
   * that is a codec or a collection of them. The codecs of a model's fields play no part. If the value comes back:
   * - the same, the case is taken.
   * - changed but of the same sort, as from a codec that rounds, it is taken, unless another case keeps the value
   *   better or is for that sort of value, as `[String]` is for any list.
   * - not at all, because `decode` throws, the same holds, but it is never taken in storage.
   * - as another sort, or changed by a codec of one `t.literal`, it is refused.
   */
  union: interned(union),
  /**
   * The case that a tag names. A model gets its tag only where it is written as this type. Several tags can share
   * one class, if it has a field on the key of the tag.
   */
  tagged: interned(tagged),
  /** The type, with a value to use where the input is null or invalid. */
  fallback: exact('fallback', fallback),
  /**
   * Your own type, converted to and from a wire type.
   *
   * A result of `decode` that is NaN or an invalid Date is an issue. A recursive codec, one that takes `t.json` and
   * calls `deserialize` on it, must not change what it is given: below the first few levels, its calls share one
   * copy of the input, to keep the work linear.
   */
  codec: withNoOptions('codec', codec),
  /** A generic model with its type arguments: `t.generic(Page<User>, User)`. */
  generic: interned(generic),
  /** Inside a generic model: its type argument at this index. */
  param: exact('param', param),
  /** Changes to a model, as JSON Merge Patch. */
  patch: exact('patch', patch),
});
