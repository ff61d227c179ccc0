import type { Scanner } from '../scanner.js';
import { expectKey } from '../structure.js';
import { endOfPlainText, readString } from './read-string.js';

const SLOTS = 512;
const LONGEST = 16;

/** For each slot: a key's length and up to four words that cover its bytes. */
const words = new Int32Array(SLOTS * 5);
const keys: string[] = new Array<string>(SLOTS).fill('');

/**
 * Reads the key whose opening quote is at `at`. A short one that was met before comes as the same string. The engine
 * knows that one as a property name already, and so need not look it up again.
 */
export function readKey(scanner: Scanner, at: number): string {
  const { view } = scanner;
  const start = expectKey(scanner, at) + 1;
  const end = endOfPlainText(view, start);
  const length = end - start;
  if (length > LONGEST || length === 0 || view.getUint8(end) !== 0x22) return readString(scanner, at);
  const first = view.getInt32(start, true) & (length < 4 ? (1 << (length << 3)) - 1 : -1);
  const last = length > 4 ? view.getInt32(end - 4, true) : 0;
  const second = length > 8 ? view.getInt32(start + 4, true) : 0;
  const third = length > 12 ? view.getInt32(start + 8, true) : 0;
  const slot = Math.imul(Math.imul(first ^ length, 0x9e3779b1 | 0) ^ last, 0x85ebca6b | 0) >>> 23;
  const base = slot * 5;
  scanner.next = end + 1;
  if (
    words[base] === length &&
    words[base + 1] === first &&
    words[base + 2] === last &&
    words[base + 3] === second &&
    words[base + 4] === third
  )
    return keys[slot] as string;
  words[base] = length;
  words[base + 1] = first;
  words[base + 2] = last;
  words[base + 3] = second;
  words[base + 4] = third;
  return (keys[slot] = scanner.ascii(start, end));
}
