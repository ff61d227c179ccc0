import { RawNumber } from '../../values/raw-number.js';
import { Fault } from '../fault.js';
import type { Scanner } from '../scanner.js';

/** Up to this many digits, and the powers of ten that go with them, are exact in a double. */
const EXACT_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_DIGITS + 1 }, (_, exponent) => Number(`1e${String(exponent)}`));

const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

function skipDigits(view: DataView, at: number): number {
  if (!isDigit(view.getUint8(at))) throw new Fault(at, 'a digit');
  let position = at + 1;
  while (isDigit(view.getUint8(position))) position++;
  return position;
}

/** Checks the number at `at`, and returns the position after it. */
export function skipNumber(scanner: Scanner, at: number): number {
  const { view } = scanner;
  const first = view.getUint8(at) === 0x2d ? at + 1 : at;
  let position = skipDigits(view, first);
  if (position > first + 1 && view.getUint8(first) === 0x30) throw new Fault(first, 'a digit');
  if (view.getUint8(position) === 0x2e) position = skipDigits(view, position + 1);
  if ((view.getUint8(position) | 0x20) === 0x65) {
    const sign = view.getUint8(position + 1);
    position = skipDigits(view, position + (sign === 0x2b || sign === 0x2d ? 2 : 1));
  }
  if (position - at > scanner.maxNumberLength) throw new Fault(at, 'maxNumberLength');
  return position;
}

/**
 * Reads a number of at most 15 digits with no exponent, which one division gets exactly right.
 * Gives NaN for anything else, be it a longer number or no number at all.
 */
export function readShortNumber(scanner: Scanner, at: number): number {
  const { view } = scanner;
  const first = view.getUint8(at) === 0x2d ? at + 1 : at;
  let position = first;
  let value = 0;
  let byte = view.getUint8(position);
  for (; isDigit(byte); byte = view.getUint8(++position)) value = value * 10 + (byte - 0x30);
  let digits = position - first;
  if (digits === 0 || (digits > 1 && view.getUint8(first) === 0x30)) return NaN;
  if (byte === 0x2e) {
    const point = ++position;
    for (byte = view.getUint8(position); isDigit(byte); byte = view.getUint8(++position))
      value = value * 10 + (byte - 0x30);
    if (position === point) return NaN;
    digits += position - point;
    if (digits <= EXACT_DIGITS) value /= POWERS[position - point] ?? NaN;
  }
  if (digits > EXACT_DIGITS || (byte | 0x20) === 0x65 || position - at > scanner.maxNumberLength) return NaN;
  scanner.next = position;
  return first === at ? value : -value;
}

/** A number as a program prints a double, such as a coordinate. It has a fraction, so it is neither an integer nor tiny. */
const FRACTION = /^-?\d{1,15}\.\d{0,20}[1-9]$/;

/** Reads a fraction that is too long for `readShortNumber`, to the nearest double. Gives NaN for anything else. */
export function readLongFraction(scanner: Scanner, at: number): number {
  const first = scanner.view.getUint8(at);
  if (!isDigit(first) && first !== 0x2d) return NaN;
  const text = scanner.ascii(at, (scanner.next = skipNumber(scanner, at)));
  return FRACTION.test(text) ? Number(text) : NaN;
}

/** Reads a number, keeping its digits wherever the double alone would not give them back. */
export function readNumber(scanner: Scanner, at: number): number | RawNumber {
  const short = readShortNumber(scanner, at);
  const end = (scanner.next = skipNumber(scanner, at));
  const endsInZero = scanner.view.getUint8(end - 1) === 0x30;
  if (!Number.isNaN(short) && !endsInZero) return short;
  const text = scanner.ascii(at, end);
  return !Number.isNaN(short) && !text.includes('.') ? short : new RawNumber(text);
}
