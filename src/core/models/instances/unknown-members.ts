import { passOver, UnknownValueError } from '../../rules/condition.js';
import { cached, processWide } from '../../values/cache.js';
import { putData } from '../../values/keys.js';
import { noteOrigin, originOf, type Origin } from '../../values/origin.js';
import { walkParts } from '../../values/parts.js';
import { dropsPromise } from '../../values/shapes.js';

// An instance may lack the values of some fields: its query did not fetch them, they failed, or it stands in for a
// row. Code that worked from such a field might show what it was to hide, so each read of one is counted. The count is
// kept by a proxy between the instance and its class, which sees a read wherever it is made and leaves the instance's
// identity and private fields alone.

/** How many reads of unknown members there have been, and what that count was at the last one on each object. */
export const unknownReads: { count: number; isQuiet: boolean; readonly lastOn: WeakMap<object, number> } =
  processWide('unknown-reads.1', () => ({ count: 0, isQuiet: false, lastOn: new WeakMap() }));

/** The result of code that has read an unknown member. */
export const UNKNOWN: unique symbol = Symbol.for('strict-mapper.unknown');

/** What `read` gives, or `UNKNOWN` if it read an unknown member, even if it then failed for the lack of its value. */
export function ifKnown(read: () => unknown): unknown {
  const before = unknownReads.count;
  try {
    const value = read();
    if (unknownReads.count === before) return value;
    dropsPromise(value);
  } catch (error) {
    if (unknownReads.count === before || error instanceof UnknownValueError) throw error;
  }
  return UNKNOWN;
}

/** As `ifKnown`, for a read that is ours and not that of the user's code: it is not counted, and a lacking field does not throw. */
export function ifKnownQuietly(read: () => unknown): unknown {
  const { count, isQuiet } = unknownReads;
  unknownReads.isQuiet = true;
  try {
    return ifKnown(read);
  } catch (error) {
    passOver(error);
    return UNKNOWN;
  } finally {
    unknownReads.count = count;
    unknownReads.isQuiet = isQuiet;
  }
}

/** Whether an unknown member of the value, or of anything in it, has been read since the count was `since`. */
export function hasUnknownReads(value: object, since: number): boolean {
  let wasRead = false;
  if (unknownReads.count > since)
    walkParts(value, true, (object) => {
      wasRead ||= (unknownReads.lastOn.get(object) ?? 0) > since;
      return wasRead ? undefined : () => [true];
    });
  return wasRead;
}

const WATCHER: ProxyHandler<object> = {
  get(members, key, self: object): unknown {
    const { unknown, onUnknown, standsFor } = originOf(self);
    const field = unknown?.get(key as string);
    if (field !== undefined) {
      const count = ++unknownReads.count;
      if (!unknownReads.isQuiet) unknownReads.lastOn.set(standsFor ?? self, count).set(self, count);
      onUnknown?.(field);
      return undefined;
    }
    const value = ifKnown(() =>
      standsFor && !(key in members) ? Reflect.get(standsFor, key) : Reflect.get(members, key, self),
    );
    return value === UNKNOWN ? undefined : value;
  },
  set(members, key, value, self: object): boolean {
    const { unknown } = originOf(self);
    if (!unknown?.has(key as string)) return Reflect.set(members, key, value, self);
    noteOrigin(self, {
      unknown: new Map([...unknown].filter(([name, field]) => name !== key && field !== key)),
    });
    if (!Reflect.set(members, key, value, self)) putData(self, key as string, value);
    return true;
  },
};

/** The watcher that stands in front of each prototype. A watcher's is itself. */
const watchers = new WeakMap<object, object>();

/** Takes the values of the unknown members from an object, such as those of its initializers, and watches for reads of them. */
export function watchUnknown<T extends object>(
  object: T,
  facts: Pick<Origin, 'unknown' | 'onUnknown' | 'standsFor'>,
): T {
  const prototype = Object.getPrototypeOf(object) as object;
  const watcher = cached(watchers, prototype, () => new Proxy(Object.create(prototype) as object, WATCHER));
  watchers.set(watcher, watcher);
  for (const member of facts.unknown?.keys() ?? []) Reflect.deleteProperty(object, member);
  noteOrigin(Object.setPrototypeOf(object, watcher) as object, facts);
  return object;
}

/** Whether the instance has no true value for this property. Asking does not count as a read. */
export function isUnknown(instance: object, property: string): boolean {
  return originOf(instance).unknown?.has(property) === true;
}
