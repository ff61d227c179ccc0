/** MongoDB's order of stored values: first by type, and then within each. */
import {
  bsonTypeOf,
  compareDecimals,
  decimalOf,
  isDate,
  isList,
  isObject,
  isPlainObject,
  peek,
  storedBytes,
} from '../../core/internal.js';

/** The types from first to last, as `$type` names them. An absent key sorts as null, and NaN as the first number. */
export const TYPE_ORDER = [
  'null',
  'number',
  'string',
  'object',
  'binData',
  'objectId',
  'bool',
  'date',
  'timestamp',
  'regex',
  'maxKey',
] as const;

/** The values that compare with each other. `$gt` and `$lt` never match a value of another. */
export type Bracket = Exclude<(typeof TYPE_ORDER)[number], 'regex' | 'maxKey'> | 'NaN';

const BRACKETS: Readonly<Partial<Record<string, Bracket>>> = {
  ...{ number: 'number', bigint: 'number', string: 'string', boolean: 'bool' },
  ...{ Int32: 'number', Double: 'number', Long: 'number', Decimal128: 'number' },
  ...{ ObjectId: 'objectId', Binary: 'binData', Timestamp: 'timestamp' },
};

/** The digits of a stored number of any width. */
export const digitsOf = (value: unknown): string => (value as { toString(): string }).toString();

/** Undefined for a value that no range can start from, such as a list, which sorts by one item and matches by any. */
export function bracketOf(value: unknown): Bracket | undefined {
  if (value === null) return 'null';
  if (isDate(value)) return Number.isNaN(value.getTime()) ? undefined : 'date';
  if (isPlainObject(value)) return 'object';
  const bracket = BRACKETS[bsonTypeOf(value) ?? typeof value] ?? (storedBytes(value) && 'binData');
  return bracket === 'number' && digitsOf(value) === 'NaN' ? 'NaN' : bracket;
}

/** What a document is sorted by at these keys: null where there is nothing, or the list that is on the way. */
export function sortValueAt(document: unknown, keys: readonly string[]): unknown {
  let value = document;
  for (const key of keys) {
    if (isList(value)) break;
    value = isObject(value) && Object.hasOwn(value, key) ? peek(value, key) : null;
  }
  return value ?? null;
}

function compareNumbers(one: string, other: string): number {
  const isInfinite = (digits: string): boolean => digits.endsWith('Infinity');
  if (!isInfinite(one) && !isInfinite(other)) return compareDecimals(decimalOf(one), decimalOf(other));
  return one === other ? 0 : Number(one) - Number(other);
}

/** Negative, zero or positive, with no collation. NaN for values that `$gt` does not compare. */
export function compareStored(one: unknown, other: unknown): number {
  const bracket = bracketOf(one);
  if (bracket !== bracketOf(other)) return NaN;
  switch (bracket) {
    case 'null':
    case 'NaN':
      return 0;
    case 'number':
      return compareNumbers(digitsOf(one), digitsOf(other));
    case 'bool':
    case 'date':
      return Number(one) - Number(other);
    case 'string':
    case 'objectId':
      return Buffer.compare(Buffer.from(String(one)), Buffer.from(String(other)));
    case 'binData': {
      const [left, right] = [storedBytes(one), storedBytes(other)] as [Uint8Array, Uint8Array];
      return left.length - right.length || Buffer.compare(left, right);
    }
    default:
      return NaN;
  }
}
