import { tagOf, type Dictionary } from '../../values/shapes.js';
import { peek } from '../../values/keys.js';
import { DUPLICATE_KEY } from './duplicate-keys.js';
import { hiddenNames } from './hidden-keys.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');
/** MongoDB's code for a document that a collection's validator refused. */
const REFUSED_DOCUMENT = 121;

/** An error of any realm. */
export const isError = (value: object): boolean =>
  value instanceof Error || ['Error', 'DOMException'].includes(tagOf(value));

/** The getters of an error's class. A copy needs their values, as it lacks the private fields that they may read. */
function gettersOf(error: object): string[] {
  const found: string[] = [];
  for (
    let each = Reflect.getPrototypeOf(error);
    each && Reflect.getPrototypeOf(each);
    each = Reflect.getPrototypeOf(each)
  )
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(each)))
      if ('get' in descriptor) found.push(key);
  return found;
}

/**
 * An error of the same class, so that a logger's serializer takes it for one.
 *
 * @param copyOf - Gives the copy of the value under a key.
 */
export function copyError(error: object, copyOf: (key: string | symbol) => unknown): Dictionary {
  const blank = new Error();
  // The engine would word this stack with the class's getters when it is replaced.
  delete blank.stack;
  const copy = Object.setPrototypeOf(blank, Reflect.getPrototypeOf(error)) as Dictionary;
  const put = (key: string | symbol, value: unknown): boolean =>
    Reflect.defineProperty(copy, key, {
      value,
      enumerable: Object.prototype.propertyIsEnumerable.call(error, key),
      writable: true,
      configurable: true,
    });
  for (const key of new Set(['stack', ...Reflect.ownKeys(error), ...gettersOf(error)])) put(key, copyOf(key));
  if (INSPECT in copy) put(INSPECT, undefined);
  try {
    // One of the error's own may close over the original, and one of its class may need a private field.
    if (Object.hasOwn(copy, 'toJSON')) delete copy.toJSON;
    if (typeof copy.toJSON === 'function') (copy.toJSON as () => unknown)();
  } catch {
    put('toJSON', undefined);
  }
  return copy;
}

/**
 * The keys under which a failure of MongoDB or of Mongoose holds data that may be hidden. The driver's say nothing of a
 * model, so they always count.
 */
export function dataKeysOf(failure: object, isInError: boolean): string[] {
  const [code, path] = [peek(failure, 'code'), peek(failure, 'path')];
  if (code === DUPLICATE_KEY || code === REFUSED_DOCUMENT || 'errmsg' in failure)
    return ['keyValue', 'op', 'errInfo'];
  if (!isInError || typeof path !== 'string' || !('value' in failure)) return [];
  const { hiders, writeOnly } = hiddenNames();
  const isHidden = path.split('.').some((step) => hiders.has(step) || writeOnly.isKey(step));
  return isHidden ? ['value', 'stringValue', 'message', 'reason'] : [];
}
