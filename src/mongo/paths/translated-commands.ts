/** Tells the parts of a filter or an update that have stored names and values already, and must not be encoded again. */
import {
  getKey,
  isList,
  isPlainObject,
  mapValues,
  processWide,
  type Dictionary,
} from '../../core/internal.js';
import { isSameStored } from './stored-values.js';

/** A copy of each translated command, two levels deep, so that what the app adds to it later is not trusted with the rest. */
const copies: WeakMap<object, Dictionary> = processWide('stored-form.2', () => new WeakMap());

/** Notes that all of a filter or an update is in its stored form. */
export function markTranslated(command: Dictionary): Dictionary {
  copies.set(
    command,
    mapValues(command, (part) => (isList(part) ? [...part] : isPlainObject(part) ? { ...part } : part)),
  );
  return command;
}

/** What was in its stored form in a filter or an update, if that was given to `markTranslated`. */
export function translatedPartsOf(command: unknown): Dictionary[] {
  const copy = copies.get(command as object);
  return copy ? [copy] : [];
}

/**
 * Whether one of the marked commands has this value.
 *
 * @param inner - The operator of a condition, the path under an update's operator, or an index in `$and` and its kin.
 */
export function isTranslatedPart(
  marked: readonly Dictionary[],
  value: unknown,
  key: string,
  inner?: string | number,
): boolean {
  return marked.some((command) => {
    const part = getKey(command, key);
    const candidates =
      inner === undefined
        ? [part]
        : typeof inner === 'number'
          ? [part].flat()
          : [isPlainObject(part) ? getKey(part, inner) : undefined];
    return candidates.some((each) => each !== undefined && (each === value || isSameStored(each, value)));
  });
}
