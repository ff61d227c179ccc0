import { Decimal128 } from 'mongodb';
import { Raw, typeOf, type Value } from './bson.js';
import { fail } from './errors.js';

/** A finite number, as digits × 10^exponent. */
type Exact = readonly [digits: bigint, exponent: number];

export function isNumeric(value: Value | undefined): boolean {
  return value !== undefined && ['int', 'long', 'double', 'decimal'].includes(typeOf(value));
}

export function numberText(value: Value): string {
  if (!(value instanceof Raw)) return typeof value === 'bigint' ? String(value) : String(Number(value));
  return value.type === 'double'
    ? String(value.bytes.readDoubleLE())
    : new Decimal128(value.bytes).toString();
}

/** The nearest double. */
export const toNumber = (value: Value): number => Number(numberText(value));
export const isNotANumber = (value: Value): boolean => isNumeric(value) && numberText(value) === 'NaN';
export const isTruthy = (value: Value): boolean =>
  isNumeric(value) ? toNumber(value) !== 0 : value !== false && value !== null;

export function countOf(value: Value, name: string): number {
  const count = isNumeric(value) ? toNumber(value) : NaN;
  return Number.isInteger(count) && count >= 0
    ? count
    : fail(2, `${name} must be a whole number, 0 or more.`);
}

function parse(text: string): Exact | undefined {
  const [, whole, fraction = '', exponent = '0'] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(text) ?? [];
  return whole === undefined ? undefined : [BigInt(whole + fraction), Number(exponent) - fraction.length];
}

/** Undefined for NaN and the infinities. */
function exact(value: Value): Exact | undefined {
  if (typeOf(value) !== 'double') return parse(numberText(value));
  let [scaled, halvings] = [toNumber(value), 0];
  if (!Number.isFinite(scaled)) return undefined;
  // Doubling loses nothing, and n / 2^k is n × 5^k / 10^k.
  for (; !Number.isInteger(scaled); halvings++) scaled *= 2;
  return [BigInt(scaled) * 5n ** BigInt(halvings), -halvings];
}

function align(a: Exact, b: Exact): [a: bigint, b: bigint, exponent: number] {
  const exponent = Math.min(a[1], b[1]);
  return [a[0] * 10n ** BigInt(a[1] - exponent), b[0] * 10n ** BigInt(b[1] - exponent), exponent];
}

/** Compares exactly, whatever the two types. NaN is below every other number, and equal to itself. */
export function compareNumbers(a: Value, b: Value): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const [left, right] = [exact(a), exact(b)];
  const place = (value: Value): number => (isNotANumber(value) ? -2 : Math.sign(toNumber(value)));
  if (!left || !right) return (left ? 0 : place(a)) - (right ? 0 : place(b));
  const [x, y] = align(left, right);
  return Math.sign(Number(x - y));
}

/** One text for all the ways to store one number. */
export function numberIdentity(value: Value): string {
  const found = exact(value);
  if (!found) return numberText(value);
  const digits = String(found[0]);
  const short = digits.replace(/0+$/, '');
  return short ? `${short}e${String(found[1] + digits.length - short.length)}` : '0';
}

export function double(value: number): Raw {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleLE(value);
  return new Raw('double', bytes);
}

function decimalSum(a: Value, b: Value): string {
  // MongoDB takes a double at 15 significant digits when it meets a decimal.
  const [left, right] = [a, b].map((each) =>
    parse(typeOf(each) === 'double' && toNumber(each) ? toNumber(each).toPrecision(15) : numberText(each)),
  );
  if (!left || !right) return String((left ? 0 : toNumber(a)) + (right ? 0 : toNumber(b)));
  const [x, y, exponent] = align(left, right);
  const [sign, size] = x + y < 0n ? ['-', -x - y] : ['', x + y];
  // A Decimal128 holds 34 digits, and a tie rounds to the even one.
  const excess = Math.max(0, String(size).length - 34);
  const unit = 10n ** BigInt(excess);
  const [kept, twiceLost] = [size / unit, (size % unit) * 2n];
  const digits = String(twiceLost > unit || (twiceLost === unit && kept % 2n === 1n) ? kept + 1n : kept);
  return (
    sign + (digits.length + exponent + excess > 6145 ? 'Infinity' : `${digits}E${String(exponent + excess)}`)
  );
}

/** The sum in the wider of the two types, or undefined when it overflows a Long. */
export function add(a: Value, b: Value): Value | undefined {
  const types = [typeOf(a), typeOf(b)];
  if (types.includes('decimal'))
    return new Raw('decimal', Buffer.from(Decimal128.fromString(decimalSum(a, b)).bytes));
  if (types.includes('double')) return double(toNumber(a) + toNumber(b));
  const sum = BigInt(numberText(a)) + BigInt(numberText(b));
  if (!types.includes('long') && BigInt.asIntN(32, sum) === sum) return Number(sum);
  return BigInt.asIntN(64, sum) === sum ? sum : undefined;
}
