import { type Dictionary, isObject, isPlainObject } from './shapes.js';

/** The value of an own key, so that `constructor` and the like are absent unless they were sent. */
export function getKey(source: Dictionary, key: string): unknown {
  return Object.hasOwn(source, key) ? source[key] : undefined;
}

const LAST_INDEX = 2 ** 32 - 2;

/** Whether a key from data needs `setKey`. Any other can simply be assigned. */
export function needsCare(key: string): boolean {
  return key === '__proto__' || mayBeIndex(key);
}

/** Assigns `key` as data, even when it is `__proto__`, and in little room even when it is an integer. */
export function setKey(target: Dictionary, key: string, value: unknown): void {
  if (key === '__proto__') {
    putData(target, key, value);
    return;
  }
  const index = mayBeIndex(key) ? Number(key) : 0;
  // V8 makes room for every integer below such a key: 12 kB for `{"999":1}`. It never does for an object that once had the last.
  if (
    index > 8 &&
    index < 8192 &&
    !(index - 1 in target) &&
    !(LAST_INDEX in target) &&
    isPlainObject(target)
  ) {
    target[LAST_INDEX] = undefined;
    Reflect.deleteProperty(target, LAST_INDEX);
  }
  target[key] = value;
}

/** The value at `path`, or undefined if something on the way is no object. */
export function getPath(source: unknown, path: readonly string[]): unknown {
  let value = source;
  for (const key of path) value = isObject(value) ? getKey(value, key) : undefined;
  return value;
}

/** Assigns at `path`, making the objects on the way. */
export function setPath(target: Dictionary, path: readonly string[], value: unknown): void {
  const [key, ...rest] = path;
  if (key === undefined) return;
  if (rest.length === 0) {
    setKey(target, key, value);
    return;
  }
  const existing = getKey(target, key);
  const child = isObject(existing) ? existing : {};
  setKey(target, key, child);
  setPath(child, rest, value);
}

/** A new object with the same keys, and each value changed. */
export function mapValues<T, U>(
  source: Readonly<Record<string, T>>,
  change: (value: T, key: string) => U,
): Record<string, U> {
  const changed: Record<string, U> = {};
  for (const key of Object.keys(source)) setKey(changed, key, change(source[key] as T, key));
  return changed;
}

/** A property, or undefined if its getter throws. */
export function peek(owner: object, property: string): unknown {
  try {
    return (owner as Dictionary)[property];
  } catch {
    return undefined;
  }
}

/** Makes a plain property, past any setter. */
export function putData(target: object, property: string, value: unknown): void {
  Object.defineProperty(target, property, { value, enumerable: true, writable: true, configurable: true });
}

/** Defines a property if the object lets it, and gives the function that puts back what was there. */
export function redefine(target: object, property: string, descriptor: PropertyDescriptor): () => void {
  const before = Object.getOwnPropertyDescriptor(target, property);
  if (!Reflect.defineProperty(target, property, descriptor)) return () => undefined;
  return () =>
    before ? Reflect.defineProperty(target, property, before) : Reflect.deleteProperty(target, property);
}

/** Whether the key may be an integer such as `'7'`. An object lists those first, whatever order they were added in. */
export function mayBeIndex(key: string): boolean {
  return (key.charCodeAt(0) - 0x30) >>> 0 <= 9 && key !== '';
}
