import { noteOrigin, originOf } from '../../values/origin.js';
import { classOf, type Dictionary } from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';

/** A prototype whose getters and methods run on `original`, since a copy of it has none of its private fields. */
function forwardingTo(original: object): object {
  return new Proxy(Object.create(Object.getPrototypeOf(original) as object) as object, {
    get(_, key): unknown {
      const member: unknown = Reflect.get(original, key);
      return typeof member === 'function' && key !== 'constructor' ? member.bind(original) : member;
    },
  });
}

/** An object of the same class, with the same properties and origin. None of the class's code runs, and it is never frozen. */
export function shallowCopyOf(original: object): Dictionary {
  const type = classOf(original);
  const runsOn = type && hasPrivateState(type) ? original : undefined;
  const prototype = runsOn ? forwardingTo(runsOn) : (Object.getPrototypeOf(original) as object | null);
  const copy = Object.create(prototype) as Dictionary;
  for (const key of Reflect.ownKeys(original)) {
    const own = Object.getOwnPropertyDescriptor(original, key) ?? {};
    const read = 'value' in own ? { writable: true } : { get: (): unknown => Reflect.get(original, key) };
    Object.defineProperty(copy, key, { ...own, ...read, configurable: true });
  }
  noteOrigin(copy, originOf(original));
  if (runsOn) noteOrigin(copy, { runsOn });
  return copy;
}
