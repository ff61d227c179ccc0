import { processWide } from './cache.js';
import { peek } from './keys.js';
import { originOf } from './origin.js';
import { bsonTypeOf, isDate, isList, isPlainObject } from './shapes.js';

/** In an instance's origin, marks a property that the input had. */
export const SENT: unique symbol = Symbol.for('strict-mapper.sent');

/** The object that each part of an update's document was written from. */
export const writtenFrom: WeakMap<object, object> = processWide('written-from.1', () => new WeakMap());

const DEEPEST_MARK = 8;
const ABSENT = Symbol.for('strict-mapper.absent');

/** What stays equal as long as the value is not changed. There is none for a value whose changes cannot be seen. */
export function markOf(value: unknown, depth: number = 0): unknown {
  if (value === undefined && depth === 0) return ABSENT;
  if (isDate(value)) return value.getTime();
  if (typeof value !== 'object' || bsonTypeOf(value) !== undefined) return value;
  if (depth > DEEPEST_MARK || !(isList(value) || isPlainObject(value))) return undefined;
  const marks = Object.entries(value).map(([key, part]) => [key, markOf(part, depth + 1)] as const);
  return marks.some(([, mark]) => mark === undefined) ? undefined : JSON.stringify(marks.map(String));
}

/**
 * Whether a property holds only what its absence gave it, so that an update must leave the stored value alone.
 *
 * @param isAtDefault - Decides for an instance that was not read from input.
 */
export function isUnsent(instance: object, property: string, isAtDefault: () => boolean): boolean {
  const mark = originOf(instance).sent?.get(property);
  if (mark === SENT) return false;
  // A body that got no value for a locked property has the server's, even where that is the default.
  if (mark === ABSENT && originOf(instance).permit?.locked.includes(property))
    return peek(instance, property) === undefined;
  // A default that is a function may give another value each time.
  return (mark !== undefined && mark === markOf(peek(instance, property))) || isAtDefault();
}
