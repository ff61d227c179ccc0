import type { Scanner } from '../scanner.js';
import type { SeenKeys } from '../seen-keys.js';
import { expectKey, skipColon } from '../structure.js';
import { endOfPlainText, readString } from './read-string.js';
import { noteKey } from './skip-value.js';

/**
 * Reads a key that matched none of a model's keys byte for byte: an unknown one, or a known one spelt with
 * escapes or with space before its colon. Gives its index or -1, and leaves `next` at its value.
 *
 * @param unknownKeys - Where to note an unknown key, if repeats are faults.
 */
export function otherKey(
  scanner: Scanner,
  at: number,
  indexes: ReadonlyMap<string, number>,
  unknownKeys: SeenKeys | undefined,
): number {
  const { view } = scanner;
  const end = endOfPlainText(view, expectKey(scanner, at) + 1);
  const isPlain = view.getUint16(end) === 0x223a;
  const index = isPlain ? -1 : (indexes.get(readString(scanner, at)) ?? -1);
  let afterKey = isPlain ? end + 1 : scanner.next;
  if (index < 0 && unknownKeys && !(isPlain && unknownKeys.add(view, at + 1, end)))
    afterKey = noteKey(scanner, at, unknownKeys);
  scanner.next = skipColon(scanner, afterKey);
  return index;
}
