import { orUndefined } from '../../values/or-undefined.js';
import { Fault } from '../fault.js';
import type { Scanner } from '../scanner.js';

const TOP_BITS = 0x80808080 | 0;
const ESCAPES = new Uint8Array(256);
for (const [index, letter] of Array.from('"\\/bfnrt').entries())
  ESCAPES[letter.charCodeAt(0)] = '"\\/\b\f\n\r\t'.charCodeAt(index);

/** The first position from `at` of a quote, a backslash, a control character or a byte beyond ASCII. */
export function endOfPlainText(view: DataView, at: number): number {
  // Tests four bytes at once: subtracting sets the top bit of a byte that was too small to subtract from.
  // Flipping bit 1 puts the quote next to the control characters, so one subtraction finds both. A byte beyond
  // ASCII keeps its top bit in at least one of the two. The test is written twice because V8 may not inline it.
  for (let position = at; ; position = (position + 8) | 0) {
    const first = view.getInt32(position, true);
    const second = view.getInt32((position + 4) | 0, true);
    const early = (((first ^ 0x02020202) - 0x21212121) | ((first ^ 0x5c5c5c5c) - 0x01010101)) & TOP_BITS;
    const late = (((second ^ 0x02020202) - 0x21212121) | ((second ^ 0x5c5c5c5c) - 0x01010101)) & TOP_BITS;
    if ((early | late) === 0) continue;
    const isLate = Math.clz32(early) >> 5;
    const stops = early | (late & (0 - isLate));
    return position + (isLate << 2) + ((31 - Math.clz32(stops & (0 - stops))) >> 3);
  }
}

/** Reads the string whose opening quote is at `at`. */
export function readString(scanner: Scanner, at: number): string {
  const end = endOfPlainText(scanner.view, at + 1);
  if (scanner.view.getUint8(end) !== 0x22) return readUnusual(scanner, at, end);
  scanner.next = end + 1;
  return scanner.ascii(at + 1, end);
}

/** Checks the string whose opening quote is at `at`, and returns the position after it. */
export function skipString(scanner: Scanner, at: number): number {
  const { view } = scanner;
  let position = at + 1;
  for (;;) {
    position = endOfPlainText(view, position);
    if (view.getUint8(position) === 0x22) return position + 1;
    readSpecial(scanner, position);
    position = scanner.next;
  }
}

/** From this many bytes, the engine's own decoder and parser make up for the cost of calling them. */
const LONG = 64;
/** On a line of text, Node 20's decoder of UTF-8 is slower than ours, and Node 24's is faster. `Error.isError` tells them apart. */
const LONG_UNESCAPED = 'isError' in Error ? LONG : 256;

/** The first position from `at` of a quote, a backslash or a control character. */
function endOfText(view: DataView, at: number): number {
  for (let position = at; ; position = (position + 4) | 0) {
    const word = view.getInt32(position, true);
    const stops =
      (((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & ~word & TOP_BITS;
    if (stops !== 0) return position + ((31 - Math.clz32(stops & (0 - stops))) >> 3);
  }
}

/**
 * Reads a string that has an escape or a character beyond ASCII.
 *
 * @param from - The position of the first.
 */
function readUnusual(scanner: Scanner, at: number, from: number): string {
  const { view } = scanner;
  let hasEscapes = false;
  let end = endOfText(view, from);
  for (; view.getUint8(end) === 0x5c; end = endOfText(view, end + 2)) hasEscapes = true;
  const isLong = end - at >= (hasEscapes ? LONG : LONG_UNESCAPED) && view.getUint8(end) === 0x22;
  const text = !isLong
    ? undefined
    : hasEscapes
      ? unescaped(scanner.utf8(at, end + 1))
      : scanner.utf8(at + 1, end);
  // Where the text is at fault, the slow way finds the place.
  if (text === undefined) return decodeString(scanner, at + 1);
  scanner.next = end + 1;
  return text;
}

function unescaped(literal: string | undefined): string | undefined {
  return literal && orUndefined(() => JSON.parse(literal) as string);
}

const CHUNK = 256;
/** The buffer for a chunk's UTF-16 units. It has one more, as the last character may take two units. */
const units = new Uint16Array(CHUNK + 1);
/** A list for each length. `fromCharCode` is fastest with an ordinary list, and making one would cost more than filling it. */
const lists: number[][] = [];

function textOfUnits(count: number): string {
  const list = (lists[count] ??= Array.from({ length: count }, () => 0));
  for (let index = 0; index < count; index++) list[index] = units[index] as number;
  return String.fromCharCode.apply(null, list);
}

function decodeString(scanner: Scanner, start: number): string {
  const { view } = scanner;
  let text = '';
  let count = 0;
  let position = start;
  for (let byte = view.getUint8(position); byte !== 0x22; byte = view.getUint8(position)) {
    if (byte >= 0x20 && byte < 0x80 && byte !== 0x5c) {
      units[count++] = byte;
      position++;
    } else {
      const point = readSpecial(scanner, position);
      position = scanner.next;
      if (point > 0xffff) units[count++] = 0xd7c0 + (point >> 10);
      units[count++] = point > 0xffff ? 0xdc00 + (point & 0x3ff) : point;
    }
    if (count >= CHUNK) {
      text += textOfUnits(count);
      count = 0;
    }
  }
  scanner.next = position + 1;
  return text + textOfUnits(count);
}

/** Reads an escape or a character beyond ASCII. */
function readSpecial(scanner: Scanner, at: number): number {
  if (scanner.view.getUint8(at) === 0x5c) return readEscape(scanner, at);
  const point = readMultiByte(scanner, at);
  if (point < 0) throw new Fault(at, 'a closing quote');
  return point;
}

function readEscape(scanner: Scanner, at: number): number {
  const letter = scanner.view.getUint8(at + 1);
  if (letter !== 0x75) {
    const unit = ESCAPES[letter];
    if (!unit) throw new Fault(at + 1, 'an escape');
    scanner.next = at + 2;
    return unit;
  }
  let unit = 0;
  for (let position = at + 2; position < at + 6; position++) {
    const byte = scanner.view.getUint8(position);
    const lower = byte | 0x20;
    if (byte >= 0x30 && byte <= 0x39) unit = (unit << 4) + byte - 0x30;
    else if (lower >= 0x61 && lower <= 0x66) unit = (unit << 4) + lower - 0x57;
    else throw new Fault(position, 'an escape');
  }
  scanner.next = at + 6;
  return unit;
}

/** The code point of the UTF-8 sequence at `at`, or -1 if no valid one of two or more bytes starts there. */
export function readMultiByte(scanner: Scanner, at: number): number {
  const word = scanner.view.getInt32(at, true);
  const second = (word >> 8) & 0x3f;
  if ((word & 0xc0e0) === 0x80c0) {
    scanner.next = at + 2;
    return (word & 0x1e) === 0 ? -1 : ((word & 0x1f) << 6) | second;
  }
  const third = (word >> 16) & 0x3f;
  if ((word & 0xc0c0f0) === 0x8080e0) {
    const point = ((word & 0x0f) << 12) | (second << 6) | third;
    scanner.next = at + 3;
    return point < 0x800 || (point >> 11 === 0x1b && !scanner.allowsLoneSurrogates) ? -1 : point;
  }
  const point = ((word & 0x07) << 18) | (second << 12) | (third << 6) | ((word >> 24) & 0x3f);
  scanner.next = at + 4;
  return (word & 0xc0c0c0f8) === (0x808080f0 | 0) && point >= 0x10000 && point <= 0x10ffff ? point : -1;
}
