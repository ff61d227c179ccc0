import { isRawNumber } from '../values/raw-number.js';
import { bsonTypeOf, classOf, isDate, isList, isPlainObject } from '../values/shapes.js';
import { shorten } from '../values/text.js';

const LONGEST_ECHO = 60;

/** What kind of thing came, in the words of a message. */
export function kindOf(value: unknown): string {
  if (value === null) return 'null';
  if (value === undefined) return 'nothing';
  if (typeof value !== 'object') return typeof value;
  if (isList(value)) return 'list';
  if (isRawNumber(value)) return 'number';
  if (isPlainObject(value)) return 'object';
  if (isDate(value) && Number.isNaN(value.getTime())) return 'invalid Date';
  return bsonTypeOf(value) ?? classOf(value)?.name ?? 'object';
}

/** The value as an issue may show it: scalars only, since an object could hold a secret. */
export function echoOf(value: unknown): string | number | boolean | null | undefined {
  if (typeof value === 'string') return shorten(value, LONGEST_ECHO);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'bigint') return shorten(String(value), LONGEST_ECHO);
  return isRawNumber(value) ? shorten(value.text, LONGEST_ECHO) : undefined;
}
