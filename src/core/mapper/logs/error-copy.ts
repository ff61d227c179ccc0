import { isList, isPlainObject, tagOf, type Dictionary } from '../../values/shapes.js';
import { peek } from '../../values/keys.js';
import { isDuplicate } from './duplicate-keys.js';
import { namesHiddenField } from './hidden-keys.js';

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

/** Whether the object is an issue that may quote its value. One keeps back a secret, but not what is only hidden from output. */
function isQuotingIssue(failure: object): boolean {
  const [code, params] = [peek(failure, 'code'), peek(failure, 'params')];
  if (!isPlainObject(params) || 'redacted' in params) return false;
  return 'value' in params || code === 'custom' || code === 'no_match';
}

/**
 * The keys under which an issue, or a failure of MongoDB or of Mongoose, holds data that may be hidden. The driver's say
 * nothing of a model, so they always count.
 */
export function dataKeysOf(failure: object, isInError: boolean): string[] {
  const [code, path] = [peek(failure, 'code'), peek(failure, 'path')];
  if (isDuplicate(failure) || code === REFUSED_DOCUMENT || 'errmsg' in failure)
    return ['keyValue', 'op', 'errInfo'];
  const isHidden = (step: unknown): boolean => typeof step === 'string' && namesHiddenField(step);
  if (isList(path)) return isQuotingIssue(failure) && path.some(isHidden) ? ['message', 'params'] : [];
  if (!isInError || typeof path !== 'string' || !('value' in failure)) return [];
  return isHidden(path) ? ['value', 'stringValue', 'message', 'reason'] : [];
}
