import { Fault } from '../fault.js';
import type { Scanner } from '../scanner.js';
import type { SeenKeys } from '../seen-keys.js';
import { advance, enter, expectKey, readLiteral, skipColon, skipSpace, startsNumber } from '../structure.js';
import { skipNumber } from './read-number.js';
import { endOfPlainText, readString, skipString } from './read-string.js';

/**
 * Checks a value as strictly as reading it would, without building it, and returns the position after it.
 *
 * @param unique - Whether a key that may be a repeat is a fault.
 */
export function skipValue(scanner: Scanner, at: number, depth: number, unique: boolean): number {
  const byte = scanner.view.getUint8(at);
  if (byte === 0x22) return skipString(scanner, at);
  if (startsNumber(byte)) return skipNumber(scanner, at);
  if (byte === 0x7b) skipObject(scanner, at, depth, unique);
  else if (byte === 0x5b) skipList(scanner, at, depth, unique);
  else readLiteral(scanner, at);
  return scanner.next;
}

function skipObject(scanner: Scanner, at: number, depth: number, unique: boolean): void {
  let position = enter(scanner, at, depth, 0x7d);
  const keys = unique && position >= 0 ? scanner.keysAt(depth) : undefined;
  while (position >= 0) position = advance(scanner, skipMember(scanner, position, depth + 1, keys), 0x7d);
}

/** Skips a key and its value. The usual member, a plain key and a plain string, takes no further call. */
function skipMember(scanner: Scanner, at: number, depth: number, keys: SeenKeys | undefined): number {
  const { view } = scanner;
  let position = endOfPlainText(view, expectKey(scanner, at) + 1);
  if (view.getUint16(position) === 0x223a && (keys === undefined || keys.add(view, at + 1, position))) {
    position = view.getUint8(position + 2) === 0x20 ? position + 3 : position + 2;
  } else {
    position = skipColon(scanner, keys ? noteKey(scanner, at, keys) : skipString(scanner, at));
  }
  if (view.getUint8(position) === 0x22) {
    const end = endOfPlainText(view, position + 1);
    if (view.getUint8(end) === 0x22) return end + 1;
  }
  return skipValue(scanner, skipSpace(scanner, position), depth, keys !== undefined);
}

/** Notes the key whose opening quote is at `at`, and returns the position after it. */
function noteKey(scanner: Scanner, at: number, keys: SeenKeys): number {
  const end = endOfPlainText(scanner.view, at + 1);
  const isPlain = scanner.view.getUint8(end) === 0x22;
  if (!(isPlain ? keys.add(scanner.view, at + 1, end) : keys.addText(readString(scanner, at))))
    throw new Fault(at, 'a new key');
  return isPlain ? end + 1 : scanner.next;
}

function skipList(scanner: Scanner, at: number, depth: number, unique: boolean): void {
  let position = enter(scanner, at, depth, 0x5d);
  while (position >= 0) position = advance(scanner, skipValue(scanner, position, depth + 1, unique), 0x5d);
}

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
