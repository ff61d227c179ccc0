import { noteOrigin, originOf } from '../../values/origin.js';
import { isObject } from '../../values/shapes.js';
import { shallowCopyOf } from './shallow-copy.js';
import { countUnknownRead, placeOf, unknownReads } from './unknown-members.js';

// A query may fetch only a part of a field's value, such as some items of a list. The instance has that part, and it is
// written. But a hook that works from it may miss what was cut off, so its read counts as one of an unknown member.

/** The field whose own `@Output` is running. It writes the part that was fetched, as the field would without it. */
let written: { readonly instance: object; readonly property: string } | undefined;

/** Runs a field's `@Output`, for which that field's own value counts as known. */
export function writingCut<T>(instance: object, property: string, step: () => T): T {
  const outer = written;
  written = { instance, property };
  try {
    return step();
  } finally {
    written = outer;
  }
}

function countReads(owner: object, key: string, instance: object, field: string): void {
  const own = Object.getOwnPropertyDescriptor(owner, key);
  const holder = (): object => (own ? kept : (Object.getPrototypeOf(owner) as object));
  const kept = Object.defineProperties({}, own ? { [key]: own } : {});
  const self = own && 'value' in own ? kept : owner;
  Reflect.defineProperty(owner, key, {
    configurable: true,
    enumerable: own?.enumerable === true,
    get(): unknown {
      const isWritten = written?.instance === instance && written.property === field;
      if (!unknownReads.isQuiet && !isWritten) countUnknownRead(instance);
      return Reflect.get(holder(), key, self);
    },
    set: (value: unknown) => Reflect.set(holder(), key, value, self),
  });
}

/**
 * Counts the reads of these members, which keep their values. A frozen instance gives a frozen copy.
 *
 * @param cut - Each member, with the field that it needs.
 */
export function watchCut<T extends object>(instance: T, cut: ReadonlyMap<string, string>): T {
  if (cut.size === 0) return instance;
  if (!Object.isExtensible(instance)) return Object.freeze(watchCut(shallowCopyOf(instance), cut)) as T;
  for (const [member, field] of cut) {
    const [owner, key] = placeOf(instance, member);
    if (isObject(owner)) countReads(owner, key, instance, field);
  }
  noteOrigin(instance, { cut });
  return instance;
}

/** Whether the instance has only a part of this field's value. */
export function isCut(instance: object, property: string): boolean {
  return originOf(instance).cut?.get(property) === property;
}
