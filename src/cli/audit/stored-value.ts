import {
  isList,
  isPlainObject,
  isRawNumber,
  orUndefined,
  setKey,
  type Dictionary,
  type Finding,
} from '../../core/internal.js';
import { wrapperKeyOf } from '../../mongo/errors/extended-json.js';
import type { Driver } from './driver.js';

const INTEGER = /^-?\d+$/;
const DOUBLE = /^(?:-?(?:\d+(?:\.\d*)?(?:e[+-]?\d+)?|Infinity)|NaN)$/i;
const DATE = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)$/;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;
const SUBTYPE = /^[\da-f]{1,2}$/i;
/** The second key of the wrappers that have one. */
const COMPANIONS: Readonly<Dictionary> = { $binary: '$type', $regex: '$options', $code: '$scope' };

const matches = (value: unknown, pattern: RegExp): value is string =>
  typeof value === 'string' && pattern.test(value);

const formatOf = (key: string): string =>
  `a well-formed ${key}${key === '$date' ? ', such as 2026-03-01T09:30:00Z' : ''}`;

function integerOf(text: unknown, bits: number): bigint | undefined {
  const value = matches(text, INTEGER) ? BigInt(text) : undefined;
  return value !== undefined && BigInt.asIntN(bits, value) === value ? value : undefined;
}

function longOf(text: unknown, { Long }: Driver): unknown {
  const value = integerOf(text, 64);
  if (value === undefined) return undefined;
  return Number.isSafeInteger(Number(value)) ? Number(value) : Long.fromBigInt(value);
}

function dateOf(inner: unknown): Date | undefined {
  const time = isPlainObject(inner) ? integerOf(inner.$numberLong, 64) : inner;
  if (typeof time === 'bigint' || typeof time === 'number') return new Date(Number(time));
  const day = typeof time === 'string' ? DATE.exec(time)?.[1] : undefined;
  // The parser would turn 30 February into a day of March.
  if (day === undefined || !new Date(day).toISOString().startsWith(day)) return undefined;
  const date = new Date(time as string);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function binaryOf({ $binary, $type }: Dictionary, { Binary }: Driver): unknown {
  const [data, subtype] = isPlainObject($binary) ? [$binary.base64, $binary.subType] : [$binary, $type];
  if (!matches(data, BASE64) || !matches(subtype, SUBTYPE)) return undefined;
  const binary = new Binary(Buffer.from(data, 'base64'), parseInt(subtype, 16));
  return binary.sub_type === Binary.SUBTYPE_UUID ? (orUndefined(() => binary.toUUID()) ?? binary) : binary;
}

/** The driver's own parser wraps or zeroes a malformed number, so the common wrappers are read here. Undefined if malformed. */
function unwrapped(wrapper: Dictionary, key: string, driver: Driver): unknown {
  if (Object.keys(wrapper).some((other) => other !== key && other !== COMPANIONS[key])) return undefined;
  const inner = wrapper[key];
  switch (key) {
    case '$numberInt':
      return integerOf(inner, 32) === undefined ? undefined : Number(inner);
    case '$numberLong':
      return longOf(inner, driver);
    case '$numberDouble':
      return matches(inner, DOUBLE) ? Number(inner) : undefined;
    case '$date':
      return dateOf(inner);
    case '$oid':
      return typeof inner === 'string' ? driver.ObjectId.createFromHexString(inner) : undefined;
    case '$binary':
      return binaryOf(wrapper, driver);
    case '$undefined':
      return null;
    default: {
      const value: unknown = driver.BSON.EJSON.deserialize(wrapper, { relaxed: false });
      return isPlainObject(value) ? undefined : value;
    }
  }
}

/**
 * What the driver would fetch for a value that the core's reader has read from Extended JSON, canonical or relaxed.
 * A bare integer keeps all its digits.
 *
 * @param faults - Gets a finding for each malformed wrapper.
 */
export function storedValue(tree: unknown, driver: Driver, faults: Finding[]): unknown {
  const path: (string | number)[] = [];
  const below = (step: string | number, value: unknown): unknown => {
    if (typeof value !== 'object') return value;
    path.push(step);
    const result = convert(value);
    path.pop();
    return result;
  };
  const convert = (value: unknown): unknown => {
    if (isRawNumber(value)) return longOf(value.text, driver) ?? Number(value.text);
    if (isList(value)) return value.map((item, index) => below(index, item));
    if (!isPlainObject(value)) return value;
    const key = wrapperKeyOf(value);
    const stored = key === undefined ? undefined : orUndefined(() => unwrapped(value, key, driver));
    if (stored !== undefined) return stored;
    // A stored filter may hold `$regex` as an operator.
    if (key !== undefined && key !== '$regex')
      faults.push({ code: 'invalid_format', path: [...path], params: { format: formatOf(key) } });
    else for (const name of Object.keys(value)) setKey(value, name, below(name, value[name]));
    return value;
  };
  return convert(tree);
}
