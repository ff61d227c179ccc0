import { setKey } from '../../values/keys.js';
import type { Dictionary } from '../../values/shapes.js';
import type { Scanner } from '../scanner.js';
import { advance, enter, readLiteral, skipColon, startsNumber } from '../structure.js';
import { readKey } from './read-key.js';
import { readNumber } from './read-number.js';
import { readString } from './read-string.js';

/** Follows the reader, to say where a fault or a repeated key is. */
export interface Trail {
  /** The step at each depth. Steps beyond the current depth are left over from earlier values. */
  readonly path: (string | number)[];
  depth: number;
  /** The key that was read before the latest one. */
  previousKey?: string | number | undefined;
  /** How many objects and lists are open. */
  open?: number;
  onDuplicate(offset: number, depth: number): void;
}

/** Reads any value into a tree. Numbers that a double would change are `RawNumber`s. */
export function readValue(scanner: Scanner, at: number, depth: number, trail: Trail): unknown {
  const byte = scanner.view.getUint8(at);
  if (byte === 0x22) return readString(scanner, at);
  if (byte === 0x7b) return readObject(scanner, at, depth, trail);
  if (byte === 0x5b) return readList(scanner, at, depth, trail);
  trail.depth = depth;
  return startsNumber(byte) ? readNumber(scanner, at) : readLiteral(scanner, at);
}

function open(trail: Trail, depth: number): void {
  trail.open = depth + 1;
  trail.path[depth] = 0;
}

function readObject(scanner: Scanner, at: number, depth: number, trail: Trail): Dictionary {
  const object: Dictionary = {};
  open(trail, depth);
  for (
    let position = enter(scanner, at, depth, 0x7d);
    position >= 0;
    position = advance(scanner, scanner.next, 0x7d)
  ) {
    const key = readKey(scanner, position);
    trail.previousKey = trail.path[depth];
    trail.path[depth] = key;
    if (Object.hasOwn(object, key)) trail.onDuplicate(position, depth + 1);
    setKey(object, key, readValue(scanner, skipColon(scanner, scanner.next), depth + 1, trail));
  }
  trail.open = depth;
  return object;
}

function readList(scanner: Scanner, at: number, depth: number, trail: Trail): unknown[] {
  const list: unknown[] = [];
  open(trail, depth);
  for (
    let position = enter(scanner, at, depth, 0x5d);
    position >= 0;
    position = advance(scanner, scanner.next, 0x5d)
  ) {
    trail.path[depth] = list.length;
    list.push(readValue(scanner, position, depth + 1, trail));
  }
  trail.open = depth;
  return list;
}
