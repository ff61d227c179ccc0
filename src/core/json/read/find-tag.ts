import type { Scanner } from '../scanner.js';
import { advance, enter, skipColon, skipSpace } from '../structure.js';
import { readKey } from './read-key.js';
import { skipValue } from './skip-value.js';

/** How many times over a text may be read in search of tags. Nested objects that each end in their tag would be quadratic. */
const MOST_PASSES = 4;

/** Whether the text may be read ahead once more. */
export function mayLookAhead(scanner: Scanner): boolean {
  return scanner.lookedAhead <= scanner.end * MOST_PASSES;
}

/** The string under `key` in the object at `at`, if there is one and it is cheap enough to find. */
export function findTag(scanner: Scanner, at: number, depth: number, key: string): string | undefined {
  if (scanner.view.getUint8(at) !== 0x7b || !mayLookAhead(scanner)) return undefined;
  let position = enter(scanner, at, depth, 0x7d);
  while (position >= 0) {
    const isTag = readKey(scanner, position) === key;
    position = skipColon(scanner, scanner.next);
    if (isTag) {
      scanner.lookedAhead += position - at;
      return scanner.view.getUint8(position) === 0x22 ? readKey(scanner, position) : undefined;
    }
    position = advance(scanner, skipValue(scanner, position, depth + 1, false), 0x7d);
  }
  return undefined;
}

/** The first key of the object at `at`, if there is one. */
export function firstKey(scanner: Scanner, at: number): string | undefined {
  const position = scanner.view.getUint8(at) === 0x7b ? skipSpace(scanner, at + 1) : at;
  return position > at && scanner.view.getUint8(position) === 0x22 ? readKey(scanner, position) : undefined;
}
