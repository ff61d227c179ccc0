import { peek, putData } from '../../values/keys.js';
import { isList, isPlainObject, type Dictionary } from '../../values/shapes.js';

/** winston puts these on the very object that it is given. */
export const LEVEL_KEYS: readonly unknown[] = ['level', Symbol.for('level')];
/** Where winston keeps the arguments that follow the message. */
const SPLAT = Symbol.for('splat');

/**
 * winston's `info('saved', user)` copies the keys of `user` into its record before any format runs, and so loses the
 * class. This gives a record in which they come from the redacted argument instead.
 */
export function mergedAnew(record: object, copyOf: (argument: object) => unknown): object {
  const splat: unknown = isPlainObject(record) && Reflect.get(record, SPLAT);
  const argument: unknown = isList(splat) && splat[0];
  if (typeof argument !== 'object' || argument === null || isList(argument)) return record;
  const merged: Dictionary = { ...record };
  const isMerged = (key: string): boolean =>
    key !== 'message' &&
    !LEVEL_KEYS.includes(key) &&
    Object.hasOwn(merged, key) &&
    Object.is(merged[key], peek(argument, key));
  const keys = Object.keys(argument).filter(isMerged);
  // With a placeholder in the message, winston merges nothing.
  if (keys.length === 0) return record;
  const given = copyOf(argument);
  const copy = typeof given === 'object' && given !== null ? given : {};
  for (const key of keys) Reflect.deleteProperty(merged, key);
  for (const [key, value] of Object.entries(copy))
    if (!Object.hasOwn(merged, key)) putData(merged, key, value);
  // The argument's own message is put after the caller's.
  const [text, said, shown] = [merged.message, peek(argument, 'message'), peek(copy, 'message')];
  if (typeof text === 'string' && typeof said === 'string' && text.endsWith(` ${said}`))
    merged.message = text.slice(0, text.length - said.length) + (typeof shown === 'string' ? shown : '');
  return merged;
}
