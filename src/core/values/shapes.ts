import { processWide } from './cache.js';

/** An object read by string keys. */
export type Dictionary = Record<string, unknown>;

/** Any class, including abstract ones and those with a private constructor. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- a construct signature would exclude private constructors
export type Class<T = unknown> = Function & { prototype: T };

/** Any value that JSON can hold. */
export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

// The tests below read tags, not prototypes: values made in another realm, such as outside Jest's
// sandbox, fail `instanceof`.

/** The built-in name of a value's kind, such as `Date` or `Map`. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** As `Array.isArray`, but the items are `unknown` and not `any`. */
export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

/** A Date of any realm. It may be an invalid one. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || (typeof value === 'object' && tagOf(value) === 'Date');
}

/** A Map of any realm. */
export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || tagOf(value) === 'Map';
}

/** A Set of any realm. */
export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || tagOf(value) === 'Set';
}

/** A Uint8Array of any realm, which a Buffer is too. */
export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (ArrayBuffer.isView(value) && tagOf(value) === 'Uint8Array');
}

/** Any object that `await` would wait for. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === 'object' && value !== null && typeof (value as { then?: unknown }).then === 'function'
  );
}

/**
 * Whether the value is a promise, for a caller that will then throw it away. A handler is put on it, since a rejection
 * that nobody handles would end the process.
 */
export function dropsPromise(value: unknown): boolean {
  if (!isThenable(value)) return false;
  // Any other thenable, such as a Mongoose query, would start its work on being asked.
  if (tagOf(value) === 'Promise') value.then(undefined, () => undefined);
  return true;
}

/** An object literal of any realm, or an object with no prototype, as query parsers make. */
export function isPlainObject(value: unknown): value is Dictionary {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A list or a plain object: what JSON holds other values in. */
export function isContainer(value: unknown): value is Dictionary {
  return isList(value) || isPlainObject(value);
}

/** A plain object or a class instance, but no list, Date, Map, Promise, BSON value or the like. */
export function isObject(value: unknown): value is Dictionary {
  if (typeof value !== 'object' || value === null) return false;
  return isPlainObject(value) || (tagOf(value) === 'Object' && !('_bsontype' in value));
}

/** The name that the `bson` package gives a value. Plain objects never count: their keys are data. */
export function bsonTypeOf(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || isPlainObject(value)) return undefined;
  return '_bsontype' in value && typeof value._bsontype === 'string' ? value._bsontype : undefined;
}

/** The model class of each prototype. A mixin that copies another class's members overwrites `constructor` too. */
export const modelsByPrototype: WeakMap<object, Class> = processWide('prototypes.1', () => new WeakMap());

/** The class by the object's prototype, which neither an own key called `constructor` nor a mixin can fake. */
export function classOf(value: object): Class | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  const named = typeof prototype?.constructor === 'function' ? prototype.constructor : undefined;
  for (
    let each = prototype;
    each && each !== named?.prototype;
    each = Object.getPrototypeOf(each) as object | null
  )
    if (modelsByPrototype.has(each)) return modelsByPrototype.get(each);
  return named;
}

/** Whether a converter gave what no instance should hold: NaN, an invalid Date or a promise. */
export function isUnusable(value: unknown): boolean {
  if (typeof value !== 'object') return Number.isNaN(value);
  return (
    value !== null &&
    (dropsPromise(value) || ('getTime' in value && isDate(value) && Number.isNaN(value.getTime())))
  );
}

/** A web `File` of any realm. */
export function isFile(value: unknown): value is File {
  return typeof value === 'object' && tagOf(value) === 'File';
}
