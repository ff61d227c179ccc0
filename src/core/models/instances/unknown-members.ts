import { passOver, UnknownValueError } from '../../rules/condition.js';
import { cached, processWide } from '../../values/cache.js';
import { peek, putData, redefine } from '../../values/keys.js';
import { lineageOf } from '../../values/lineage.js';
import { noteOrigin, originOf, type Origin } from '../../values/origin.js';
import { objectsIn } from '../../values/parts.js';
import {
  classOf,
  dropsPromise,
  isObject,
  isThenable,
  type Class,
  type Dictionary,
} from '../../values/shapes.js';

// An instance may lack the values of some fields: its query did not fetch them, they failed, or it stands in for a
// row. Code that worked from such a field might show what it was to hide, so each read of one is counted. The count is
// kept by a proxy between the instance and its class, which sees a read wherever it is made and leaves the instance's
// identity and private fields alone.

interface UnknownReads {
  /** How many reads of unknown members there have been. */
  count: number;
  isQuiet: boolean;
  /** How many async outputs are under way. Only those ask for `lastOn`. */
  awaited: number;
  /** What the count was at the last such read on each object. */
  readonly lastOn: WeakMap<object, number>;
}

/** The one count of the process. */
export const unknownReads: UnknownReads = processWide('unknown-reads.2', () => ({
  ...{ count: 0, isQuiet: false, awaited: 0 },
  lastOn: new WeakMap(),
}));

/** Counts a read of one of the object's unknown members. */
export function countUnknownRead(object: object, standsFor: object = object): void {
  const count = ++unknownReads.count;
  if (unknownReads.awaited > 0 && !unknownReads.isQuiet)
    unknownReads.lastOn.set(standsFor, count).set(object, count);
}

/** The classes of which some instance has had unknown members, how many they are, and how many such members are listed now. */
export const partials: { readonly classes: WeakSet<Class>; count: number; listing: number } = processWide(
  'partials.1',
  () => ({ classes: new WeakSet(), count: 0, listing: 0 }),
);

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

/**
 * As `ifKnown`, for a read that is ours and not that of the user's code: it is not counted, and a lacking field does not throw.
 *
 * @param takesCut - A value of which only a part was fetched is taken as known.
 */
export function ifKnownQuietly(read: () => unknown, takesCut: boolean = true): unknown {
  const { count, isQuiet } = unknownReads;
  unknownReads.isQuiet = takesCut;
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
  const wasRead = (object: object): boolean => (unknownReads.lastOn.get(object) ?? 0) > since;
  return unknownReads.count > since && objectsIn(value, (object) => !wasRead(object)).some(wasRead);
}

type Unknown = NonNullable<Origin['unknown']>;

/** @param marked - The unknown members of the objects that it is for. A copy that keeps only the prototype has these too. */
function newWatcher(prototype: object, marked: Unknown): object {
  return new Proxy(Object.create(prototype) as object, {
    get(members, key, self: object): unknown {
      const { unknown = marked, onUnknown, standsFor } = originOf(self);
      const field = unknown.get(key as string);
      if (field !== undefined) {
        countUnknownRead(self, standsFor);
        onUnknown?.(field);
        return undefined;
      }
      const value = ifKnown(() =>
        standsFor && !(key in members) ? Reflect.get(standsFor, key) : Reflect.get(members, key, self),
      );
      return value === UNKNOWN ? undefined : value;
    },
    has(members, key): boolean {
      if (marked.has(key as string) && !(key in members)) unknownReads.count++;
      return key in members;
    },
    set(members, key, value, self: object): boolean {
      const { unknown = marked } = originOf(self);
      if (!unknown.has(key as string)) return Reflect.set(members, key, value, self);
      // A merge assigns undefined for a key that it lacks, which says nothing of the stored value.
      if (value === undefined) return true;
      noteOrigin(self, {
        unknown: new Map([...unknown].filter(([name, field]) => name !== key && field !== key)),
      });
      if (!Reflect.set(members, key, value, self)) putData(self, key as string, value);
      return true;
    },
  });
}

/** The watchers of each prototype, by their unknown members. A client may choose those, so only so many are kept. */
const watchers = new WeakMap<object, Map<string, object>>();
const MOST_WATCHERS = 64;
/** The prototype behind each watcher. */
const watched = new WeakMap<object, object>();

/**
 * Counts the reads of a property until it is set.
 *
 * @param isListed - A copy of the object reads it too.
 * @returns A function that ends it sooner, and puts back what was there.
 */
function trap(
  object: Dictionary,
  key: string,
  isListed: boolean,
  get: () => unknown = () => (unknownReads.count++, undefined),
): () => void {
  let hasEnded = false;
  const end = (): void => {
    if (!hasEnded) putBack();
    hasEnded = true;
  };
  const putBack = redefine(object, key, {
    configurable: true,
    enumerable: isListed,
    get,
    set(value: unknown) {
      end();
      object[key] = value;
    },
  });
  return end;
}

/** The object that has a member, and its key there. A field's state may lie in a part of the instance, as `props.age` does. */
export function placeOf(object: object, member: string): [unknown, string] {
  const [key = member, ...above] = member.split('.').reverse();
  return [above.reduceRight<unknown>((owner, step) => isObject(owner) && peek(owner, step), object), key];
}

/** The prototype that watches for reads of these members, on objects of the class that this one has. */
export function watcherFor(object: object, unknown: Unknown): object {
  const current = Object.getPrototypeOf(object) as object;
  const prototype = watched.get(current) ?? current;
  const known = cached(watchers, prototype, () => new Map());
  if (known.size > MOST_WATCHERS) known.clear();
  const watcher = cached(known, [...unknown.keys()].join('\0'), () => newWatcher(prototype, unknown));
  watched.set(watcher, prototype);
  const type = classOf(object);
  if (type && unknown.size > 0 && !partials.classes.has(type)) {
    for (const each of lineageOf(type)) partials.classes.add(each);
    partials.count++;
  }
  return watcher;
}

/** Takes the values of the unknown members from an object, such as those of its initializers, and watches for reads of them. */
export function watchUnknown<T extends object>(
  object: T,
  facts: { readonly unknown: Unknown } & Pick<Origin, 'onUnknown' | 'standsFor'>,
): T {
  const watcher = watcherFor(object, facts.unknown);
  for (const member of facts.unknown.keys()) {
    const [part, key] = placeOf(object, member);
    if (isObject(part) && Reflect.deleteProperty(part, key) && part !== object) trap(part, key, false);
  }
  noteOrigin(Object.setPrototypeOf(object, watcher) as object, facts);
  return object;
}

function whileListed<T>(ends: readonly (() => void)[], step: () => T): T {
  partials.listing += ends.length;
  try {
    return step();
  } finally {
    partials.listing -= ends.length;
    for (const end of ends) end();
  }
}

/**
 * Runs `step` while reads of these absent properties are counted. That is for an instance which is not ours to keep a
 * watcher on, such as an ORM's entity.
 */
export function whileWatching(
  instance: Dictionary,
  properties: readonly string[],
  step: () => unknown,
): unknown {
  const ends = properties.map((key) => trap(instance, key, true));
  return whileListed(ends, step);
}

/** Makes own properties of the unknown members that a whole instance would list. A frozen object takes none, and so counts as read. */
function listUnknown(object: object, isListed: (member: string) => boolean): (() => void)[] {
  const { unknown, runsOn } = originOf(object);
  const ends = [...(unknown?.keys() ?? [])].flatMap((member) => {
    if (/[#*]/.test(member) || !isListed(member)) return [];
    const place = ifKnownQuietly(() => placeOf(object, member));
    const [part, key] = place === UNKNOWN ? [undefined, member] : (place as [unknown, string]);
    if (!isObject(part) || (part === object && ifKnownQuietly(() => key in part) === true)) return [];
    if (!Object.isExtensible(part)) unknownReads.count++;
    const throughWatcher = (): unknown =>
      Reflect.get(Object.getPrototypeOf(object) as object, member, object);
    return [trap(part, key, true, throughWatcher)];
  });
  return runsOn ? [...ends, ...listUnknown(runsOn, isListed)] : ends;
}

/**
 * Runs `step` so that a copy of one of these objects counts as a read of its unknown members. A spread never asks the
 * watcher, so they are first listed as own getters. That hides `in` from the watcher, so a step that has read none of
 * them is run again without.
 */
export function noticingCopies<T>(
  objects: readonly object[],
  step: () => T,
  isListed: (member: string) => boolean = () => true,
): T {
  const before = unknownReads.count;
  const ends = objects.flatMap((object) => listUnknown(object, isListed));
  if (ends.length === 0) return step();
  const listed = whileListed(ends, step);
  if (unknownReads.count !== before || isThenable(listed)) return listed;
  const value = step();
  // An answer that depends on which keys there are, as that of `Object.hasOwn` does, is not known.
  if (typeof value === 'boolean' && value !== listed) unknownReads.count++;
  return value;
}

/** Whether the instance has no true value for this property. Asking does not count as a read. */
export function isUnknown(instance: object, property: string): boolean {
  return originOf(instance).unknown?.has(property) === true;
}
