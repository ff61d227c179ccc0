import { js } from '../../compile/code.js';
import {
  dateFault,
  DAY,
  EARLIEST,
  formatDateTime,
  LATEST,
  LOOSE_DATE_TIME,
  parseDate,
  parseDateTime,
  tightened,
} from '../../formats/date-time.js';
import { readUtcTime } from '../../json/read/read-fixed.js';
import type { JsonSchema } from '../../schema/schema-builder.js';
import { isDate } from '../../values/shapes.js';
import { FAIL, type Fail } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { defineType, type Type } from '../type.js';
import { lossOf } from './numeric.js';
import { withTextCode } from './string.js';

/** The time of a valid Date, or `FAIL` after reporting that the value is none. */
export function timeOf(value: unknown, walk: Walk): number | Fail {
  return isDate(value) && !Number.isNaN(value.getTime()) ? value.getTime() : walk.wrongType('Date', value);
}

function copyDate(value: unknown, walk: Walk): unknown {
  const time = timeOf(value, walk);
  return time === FAIL ? FAIL : new Date(time);
}

const dateAt = (time: number): Date | undefined => (Number.isNaN(time) ? undefined : new Date(time));
const copyIfValid = (value: unknown): Date | undefined =>
  dateAt(value instanceof Date ? value.getTime() : NaN);

/** Every kind of date is a BSON date in MongoDB. */
export const storedDateNode: TypeNode = {
  name: 'Date',
  kind: 'date',
  decode: copyDate,
  encode: copyDate,
  schema: () => ({ bsonType: 'date' }),
  emitDecode: (emitter, input) =>
    emitter.attempt('decode', storedDateNode, input, js`${emitter.constant(copyIfValid)}(${input})`),
  emitEncode: (emitter, input) =>
    emitter.attempt('encode', storedDateNode, input, js`${emitter.constant(copyIfValid)}(${input})`),
};

function spellable(value: unknown, walk: Walk): number | Fail {
  const time = timeOf(value, walk);
  if (time === FAIL || (time >= EARLIEST && time <= LATEST)) return time;
  return time < 0
    ? walk.report('too_small', { minimum: formatDateTime(EARLIEST) })
    : walk.report('too_big', { maximum: formatDateTime(LATEST) });
}

/** Reports a text that is no date, with the reason that is found in `meant`, its tidied form. */
export function badDate(text: string, format: 'date' | 'date-time', walk: Walk, meant: string = text): Fail {
  const reason = dateFault(meant, format);
  return walk.report('invalid_format', walk.echo(text, { format, ...(reason && { reason }) }));
}

/** The Date for a date and time of RFC 3339, and else undefined. */
export function toDate(text: string): Date | undefined {
  return dateAt(parseDateTime(text));
}

const toDay = (text: string): Date | undefined => dateAt(parseDate(text));

function toText(value: unknown): string | undefined {
  const time = value instanceof Date ? value.getTime() : NaN;
  return time >= EARLIEST && time <= LATEST ? formatDateTime(time) : undefined;
}

/** The schema of a text in any of these forms. Client generators read a branch with no type as `unknown`. */
export function anyTextOf(forms: readonly object[]): JsonSchema {
  return { type: 'string', anyOf: forms.map((form) => ({ type: 'string', ...form })) };
}

/** The node of `Date`. */
export function dateNode({ coerce, bson }: Scope): TypeNode {
  if (bson) return storedDateNode;
  const node: TypeNode = {
    name: 'Date',
    kind: 'date',
    decode(value, decoder) {
      if (typeof value !== 'string')
        return isDate(value) ? copyDate(value, decoder) : decoder.wrongType('date string', value);
      if (!coerce && !decoder.form) return toDate(value) ?? badDate(value, 'date-time', decoder);
      const day = toDay(value);
      if (day) return day;
      // In a query string, the plus of a zone arrives as a space unless it was escaped.
      const text = tightened(
        decoder.form ? value.replace(/(?<=:\d\d(?:\.\d{1,30})? ?) (?=\d\d(?::?\d\d)?$)/, '+') : value,
      );
      return toDate(text ?? value) ?? badDate(value, 'date-time', decoder, text);
    },
    encode(value, encoder) {
      const time = spellable(value, encoder);
      return time === FAIL ? FAIL : formatDateTime(time);
    },
    schema: ({ io }) =>
      coerce && io === 'input'
        ? anyTextOf([{ format: 'date-time' }, { format: 'date' }, { pattern: LOOSE_DATE_TIME }])
        : { type: 'string', format: 'date-time' },
  };
  return withDateCode(node, toDate);
}

/** @param read - Gives the Date for the usual text, and else undefined. */
export function withDateCode(node: TypeNode, read: (text: string) => Date | undefined): TypeNode {
  return withTextCode(node, { scan: readUtcTime, read, write: toText });
}

const dateOnlyNode: TypeNode = {
  name: 'DateOnly',
  builtIn: 'dateOnly',
  kind: 'date',
  decode(value, decoder) {
    if (typeof value !== 'string') return decoder.wrongType('date string', value);
    return toDay(value) ?? badDate(value, 'date', decoder);
  },
  encode(value, encoder) {
    // SQL drivers and ORMs give a `date` column as text.
    if (typeof value === 'string' && encoder.takesRows && !Number.isNaN(parseDate(value))) return value;
    const time = spellable(value, encoder);
    if (time === FAIL) return FAIL;
    const text = formatDateTime(time);
    return time % DAY === 0 ? text.slice(0, 10) : lossOf(text, 'date alone', encoder);
  },
  schema: () => ({ type: 'string', format: 'date' }),
};

const storedDateOnlyNode: TypeNode = {
  ...storedDateNode,
  // A time of day could be stored, but never sent. A filter may still compare with one.
  encode: (value, encoder) =>
    encoder.settings.storage && dateOnlyNode.encode(value, encoder) === FAIL
      ? FAIL
      : copyDate(value, encoder),
  emitEncode: (emitter, input) => emitter.plainly('encode', storedDateOnlyNode, input),
};

const toDayText = (value: unknown): string | undefined =>
  value instanceof Date && value.getTime() % DAY === 0 ? toText(value)?.slice(0, 10) : undefined;

/** `t.dateOnly`. */
export const dateOnly: Type<Date> = defineType(({ bson }) =>
  bson ? storedDateOnlyNode : withTextCode(dateOnlyNode, { read: toDay, write: toDayText }),
);
