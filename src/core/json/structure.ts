import { Fault } from './fault.js';
import type { Scanner } from './scanner.js';

/** `true` as a little-endian word, so that one comparison finds it. */
export const TRUE = 0x65757274;
/** `false` after its first letter, as a little-endian word. */
export const ALSE = 0x65736c61;
/** `null` as a little-endian word. */
export const NULL = 0x6c6c756e;

/** Steps over white space without a call when there is none. */
export function skipSpace(scanner: Scanner, at: number): number {
  return scanner.view.getUint8(at) > 0x20 ? at : scanner.skipSpace(at);
}

/** Enters the object or list at `at`. Returns the position of its first member, or -1 with `next` set if it is empty. */
export function enter(scanner: Scanner, at: number, depth: number, closer: number): number {
  if (depth >= scanner.maxDepth) throw new Fault(at, 'maxDepth');
  const position = skipSpace(scanner, at + 1);
  if (scanner.view.getUint8(position) !== closer) return position;
  scanner.next = position + 1;
  return -1;
}

/** After a member: returns the position of the next one, or -1 with `next` set if the object or list ends. */
export function advance(scanner: Scanner, at: number, closer: number): number {
  const position = skipSpace(scanner, at);
  const byte = scanner.view.getUint8(position);
  if (byte === 0x2c) return skipSpace(scanner, position + 1);
  if (byte !== closer) throw new Fault(position, closer === 0x7d ? 'a comma or }' : 'a comma or ]');
  scanner.next = position + 1;
  return -1;
}

/** Returns `at` if a key starts there, and else throws a `Fault`. */
export function expectKey(scanner: Scanner, at: number): number {
  if (scanner.view.getUint8(at) !== 0x22) throw new Fault(at, 'a key in double quotes');
  return at;
}

/** After a key: returns the position of its value. */
export function skipColon(scanner: Scanner, at: number): number {
  const position = skipSpace(scanner, at);
  if (scanner.view.getUint8(position) !== 0x3a) throw new Fault(position, 'a colon');
  return skipSpace(scanner, position + 1);
}

/** Reads `true`, `false` or `null`. */
export function readLiteral(scanner: Scanner, at: number): boolean | null {
  const word = scanner.view.getInt32(at, true);
  scanner.next = at + 4;
  if (word === TRUE) return true;
  if (word === NULL) return null;
  if ((word & 0xff) !== 0x66 || scanner.view.getInt32(at + 1, true) !== ALSE) throw new Fault(at, 'a value');
  scanner.next = at + 5;
  return false;
}

/** Whether the byte is a digit or a minus. */
export function startsNumber(byte: number): boolean {
  return (byte >= 0x30 && byte <= 0x39) || byte === 0x2d;
}

/** Throws a `Fault` if anything but white space follows `at`. */
export function expectEnd(scanner: Scanner, at: number): void {
  const position = at === scanner.end ? at : scanner.skipSpace(at);
  if (position !== scanner.end) throw new Fault(position, 'the end');
}
