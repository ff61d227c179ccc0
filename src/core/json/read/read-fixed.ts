import { startOfDay } from '../../formats/date-time.js';
import type { Scanner } from '../scanner.js';

// Readers for strings of a fixed form, which check the bytes where they lie. Each gives undefined for any other text.

/** Whether each of the four bytes is a hex digit in lower case. Adding carries into a byte's top bit once it reaches a bound. */
function isLowerHex(word: number): boolean {
  const digits = (word + 0x50505050) & ~(word + 0x46464646);
  const letters = (word + 0x1f1f1f1f) & ~(word + 0x19191919);
  return ((digits | letters) & ~word & 0x80808080) === (0x80808080 | 0);
}

/** A string of 24 hex digits in lower case. */
export function readObjectId(scanner: Scanner, at: number): string | undefined {
  const { view } = scanner;
  if (at + 26 > scanner.end || view.getUint8(at) !== 0x22 || view.getUint8(at + 25) !== 0x22)
    return undefined;
  for (let position = at + 1; position < at + 25; position += 4)
    if (!isLowerHex(view.getInt32(position, true))) return undefined;
  scanner.next = at + 26;
  return scanner.ascii(at + 1, at + 25);
}

/** Far enough below zero that any sum with it is too. */
const NO_DIGITS = -100_000;

function twoDigits(view: DataView, at: number): number {
  const tens = view.getUint8(at) - 0x30;
  const ones = view.getUint8(at + 1) - 0x30;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : NO_DIGITS;
}

/** A date and time in UTC, with milliseconds or with none, as `toISOString` and most APIs write it. */
export function readUtcTime(scanner: Scanner, at: number): Date | undefined {
  const { view } = scanner;
  if (at + 22 > scanner.end || view.getUint8(at) !== 0x22) return undefined;
  const isPunctuated =
    view.getUint8(at + 5) === 0x2d &&
    view.getUint8(at + 8) === 0x2d &&
    view.getUint8(at + 11) === 0x54 &&
    view.getUint8(at + 14) === 0x3a &&
    view.getUint8(at + 17) === 0x3a;
  const hasMillis = view.getUint8(at + 20) === 0x2e;
  const zone = hasMillis ? at + 24 : at + 20;
  if (!isPunctuated || view.getUint16(zone) !== 0x5a22) return undefined;
  const year = twoDigits(view, at + 1) * 100 + twoDigits(view, at + 3);
  const hour = twoDigits(view, at + 12);
  const minute = twoDigits(view, at + 15);
  const second = twoDigits(view, at + 18);
  const millis = hasMillis
    ? twoDigits(view, at + 21) * 10 + twoDigits(view, at + 22) - (view.getUint8(at + 22) - 0x30) * 10
    : 0;
  if ((year | millis) < 0 || hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return undefined;
  const day = startOfDay(year, twoDigits(view, at + 6), twoDigits(view, at + 9));
  if (Number.isNaN(day)) return undefined;
  scanner.next = zone + 2;
  return new Date(day + (((hour * 60 + minute) * 60 + second) * 1000 + millis));
}
