import { js, type Code } from '../../compile/code.js';
import type { IssueParams } from '../../issues/issue.js';
import { readLongFraction, readShortNumber } from '../../json/read/read-number.js';
import type { Settings } from '../../options/settings.js';
import type { JsonSchema, SchemaBuilder } from '../../schema/schema-builder.js';
import { parseDecimal } from '../../values/digits.js';
import { isRawNumber, RawNumber } from '../../values/raw-number.js';
import { bsonTypeOf } from '../../values/shapes.js';
import type { Fail } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import { ifString } from './string.js';

/** A number in JSON's grammar. */
export const NUMBER_PATTERN = String.raw`^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$`;
/** An integer as it is written: digits alone, with no leading zeros. */
export const INTEGER_PATTERN = String.raw`^-?(0|[1-9]\d*)$`;

/** The text that is read as a number. It allows more than is written: a plus, and leading zeros. */
export const NUMBER_INPUT = String.raw`^[+-]?\d+(\.\d+)?([eE][+-]?\d+)?$`;
/** As {@link NUMBER_INPUT}, but it may start with its point, as `.5` does. */
export const COERCED_NUMBER_INPUT = String.raw`^[+-]?(\d+(\.\d+)?|\.\d+)([eE][+-]?\d+)?$`;
/** The text that is read as an integer. It leaves out `1.5e1`, as no pattern can tell that such a number is whole. */
export const INTEGER_INPUT = String.raw`^[+-]?\d+(\.0+)?([eE]\+?\d+)?$`;

/** Which text a numeric type reads. `'typed'` is what people type: it may also start with its point. */
export type NumberText = 'none' | 'digits' | 'typed';

/** The text in JSON's grammar. People type leading zeros and plus signs, which JSON forbids but which leave no doubt. */
export function asJsonNumber(text: string, takes: NumberText): string {
  return (takes === 'typed' ? text.replace(/^([+-]?)\./, (_, sign: string) => `${sign}0.`) : text).replace(
    /^(?:\+|(-))?0*(?=\d)/,
    '$1',
  );
}

/** A number in any form that a reader or a driver hands over, or undefined if the value is none. */
export function storedNumber(value: unknown): number | RawNumber | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (isRawNumber(value)) return value;
  if (typeof value === 'bigint') return new RawNumber(String(value));
  const bsonType = bsonTypeOf(value);
  if (bsonType === 'Int32' || bsonType === 'Double') return storedNumber(Number(value));
  if (bsonType !== 'Long' && bsonType !== 'Decimal128') return undefined;
  const text = String(value);
  return parseDecimal(text) && new RawNumber(text, true);
}

/** Reports a number that is over `maxNumberLength`. */
export function tooLong(walk: Walk): Fail {
  return walk.report('limit', { setting: 'maxNumberLength', limit: walk.settings.limits.maxNumberLength });
}

/** Reports a value that `target` could hold only by changing it. */
export function lossOf(value: unknown, target: IssueParams['precision_loss']['target'], walk: Walk): Fail {
  return walk.report('precision_loss', walk.echo(value, { target }));
}

/** Reads a number in any form, or reports why the value is none. */
export function readNumeric(
  value: unknown,
  expected: string,
  takes: NumberText,
  walk: Walk,
): number | RawNumber | Fail {
  if (typeof value !== 'string') return storedNumber(value) ?? walk.wrongType(expected, value);
  if (takes === 'none') return walk.wrongType(expected, value);
  const isTooLong = value.length > walk.settings.limits.maxNumberLength;
  if (isTooLong && /^[+-]?\.?\d/.test(value)) return tooLong(walk);
  const text = asJsonNumber(value, takes);
  if (parseDecimal(text)) return new RawNumber(text);
  if (isTooLong || !/^[+-]?\d[\d.]*,[\d.,]*\d$/.test(value)) return walk.wrongType(expected, value);
  return walk.report(
    'invalid_type',
    walk.echo(value, { expected, received: 'string', reason: 'ambiguous_separator' }),
  );
}

/** The schema of a JSON type, widened on input to the text that `@Coerce` accepts. */
export function orText(type: string, pattern: string, coerce: boolean, { io }: SchemaBuilder): JsonSchema {
  return coerce && io === 'input' ? { anyOf: [{ type }, { type: 'string', pattern }] } : { type };
}

/** The number that a few digits with or without a point spell exactly, and else NaN. */
function shortNumberIn(text: string, { limits }: Settings): number {
  const { length } = text;
  if (length === 0 || length > 15 || length > limits.maxNumberLength) return NaN;
  let whole = 0;
  for (let index = 0; index < length; index++) {
    const digit = text.charCodeAt(index) - 0x30;
    if (digit >>> 0 > 9) return /^-?\d+(?:\.\d+)?$/.test(text) ? Number(text) : NaN;
    whole = whole * 10 + digit;
  }
  return whole;
}

/** Gives a node the generated code of a type that is a JavaScript number on both sides. `fits` must refuse NaN. */
export function withNumberCode(
  node: TypeNode,
  coerce: boolean,
  fits: (value: Code) => Code,
  takesFractions: boolean = false,
): TypeNode {
  return Object.assign(node, {
    emitDecode(emitter, input) {
      if (!coerce && !emitter.isForm) return emitter.passIf('decode', node, input, fits(input));
      const number = js`typeof ${input} === 'string' ? ${emitter.constant(shortNumberIn)}(${input}, o) : ${input}`;
      return emitter.attempt('decode', node, input, number, (read) => js`!${fits(read)}`);
    },
    emitRead(emitter) {
      const number = emitter.local(js`${emitter.constant(readShortNumber)}(s, p)`);
      const orElse = (other: Code): void => {
        emitter.line(js`if (Number.isNaN(${number})) ${number} = ${other};`);
      };
      if (takesFractions) orElse(js`${emitter.constant(readLongFraction)}(s, p)`);
      if (coerce) orElse(ifString(emitter, (text) => js`${emitter.constant(shortNumberIn)}(${text}, o)`));
      return emitter.attemptRead(node, number, (read) => js`!${fits(read)}`);
    },
    emitEncode: (emitter, input) => emitter.passIf('encode', node, input, fits(input)),
  } satisfies Partial<TypeNode>);
}
