import { readString } from './read-string.js';
import type { Scanner } from './scanner.js';
import { skipValue } from './skip-value.js';
import { advance, enter, expectKey, skipColon } from './structure.js';

/** How many times over a text may be read in search of tags. Nested objects that each end in their tag would be quadratic. */
const MOST_PASSES = 4;

/** The string under `key` in the object at `at`, if there is one and it is cheap enough to find. */
export function findTag(scanner: Scanner, at: number, depth: number, key: string): string | undefined {
  if (scanner.view.getUint8(at) !== 0x7b || scanner.lookedAhead > scanner.end * MOST_PASSES) return undefined;
  let position = enter(scanner, at, depth, 0x7d);
  while (position >= 0) {
    const isTag = readString(scanner, expectKey(scanner, position)) === key;
    position = skipColon(scanner, scanner.next);
    if (isTag) {
      scanner.lookedAhead += position - at;
      return scanner.view.getUint8(position) === 0x22 ? readString(scanner, position) : undefined;
    }
    position = advance(scanner, skipValue(scanner, position, depth + 1, false), 0x7d);
  }
  return undefined;
}
