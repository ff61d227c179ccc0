import type { RawNumber } from './raw-number.js';

/** The number `digits × 10^exponent`. `digits` has no leading zeros, and is empty for zero. */
export interface Decimal {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

const JSON_NUMBER = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;

/** Reads a number in JSON's grammar. */
export function parseDecimal(text: string): Decimal | undefined {
  const match = JSON_NUMBER.exec(text);
  if (match === null) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  return {
    negative: sign === '-',
    digits: (whole + fraction).replace(/^0+/, ''),
    exponent: Number(exponent) - fraction.length,
  };
}

/** The decimal that a finite number, a bigint or the text of either stands for. */
export function decimalOf(value: number | bigint | string | RawNumber): Decimal {
  const text = typeof value === 'object' ? value.text : String(value);
  const decimal = parseDecimal(text);
  if (decimal === undefined) throw new RangeError(`${text} is not a finite decimal number`);
  return decimal;
}

/** The same number in its one shortest form, so that `1.50` and `1.5` come out alike. */
export function withoutTrailingZeros({ negative, digits, exponent }: Decimal): Decimal {
  let length = digits.length;
  while (digits[length - 1] === '0') length--;
  return length === 0
    ? { negative: false, digits: '', exponent: 0 }
    : { negative, digits: digits.slice(0, length), exponent: exponent + digits.length - length };
}

/** Whether it has no fraction, as `1.0` and `1.5e1` have none. */
export function isWhole(decimal: Decimal): boolean {
  return withoutTrailingZeros(decimal).exponent >= 0;
}

/** How many zeros stand between the digits and the point. */
export function addedZeros({ digits, exponent }: Decimal): number {
  return Math.max(exponent, -exponent - digits.length);
}

/** The decimal without an exponent, keeping its scale; undefined if that takes over `maxLength` characters. */
export function plainText({ negative, digits, exponent }: Decimal, maxLength: number): string | undefined {
  if (Math.abs(exponent) > maxLength) return undefined;
  const padded = digits.padStart(1 - exponent, '0');
  const unsigned =
    exponent < 0
      ? `${padded.slice(0, exponent)}.${padded.slice(exponent)}`
      : digits === ''
        ? '0'
        : digits + '0'.repeat(exponent);
  const text = negative ? `-${unsigned}` : unsigned;
  return text.length > maxLength ? undefined : text;
}

/** Below zero if `left` is the smaller, zero if the two are equal, and else above zero. */
export function compareDecimals(left: Decimal, right: Decimal): number {
  const a = withoutTrailingZeros(left);
  const b = withoutTrailingZeros(right);
  const sign = signOf(a);
  if (sign !== signOf(b)) return sign - signOf(b);
  const magnitude = a.digits.length + a.exponent - (b.digits.length + b.exponent);
  if (magnitude !== 0) return sign * magnitude;
  return a.digits === b.digits ? 0 : a.digits < b.digits ? -sign : sign;
}

function signOf({ negative, digits }: Decimal): number {
  return digits === '' ? 0 : negative ? -1 : 1;
}

/** Exact, but slow if the exponents lie far apart. `divisor` must not be zero. */
export function isMultiple(value: Decimal, divisor: Decimal): boolean {
  const shift = value.exponent - divisor.exponent;
  const scale = 10n ** BigInt(Math.abs(shift));
  const dividend = BigInt(value.digits) * (shift > 0 ? scale : 1n);
  return dividend % (BigInt(divisor.digits) * (shift < 0 ? scale : 1n)) === 0n;
}

/**
 * The double for these digits, or undefined if it would be another number. A fraction is allowed its
 * nearest double, as 0.1 must be; an integer, an overflow and an underflow to zero are not.
 */
export function faithfulDouble({ text, exact }: RawNumber): number | undefined {
  const value = Number(text);
  if (!Number.isFinite(value)) return undefined;
  const written = decimalOf(text);
  if (value === 0) return written.digits === '' ? value : undefined;
  if (compareDecimals(written, decimalOf(value)) === 0) return value;
  const isInteger = written.exponent <= 0 && isWhole(written);
  if (isInteger) return compareDecimals(written, decimalOf(BigInt(value))) === 0 ? value : undefined;
  return exact ? undefined : value;
}
