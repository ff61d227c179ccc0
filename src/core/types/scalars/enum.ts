import { js, type Code } from '../../compile/code.js';
import { emitIsAmong, emitMatch } from '../../compile/emit-match.js';
import type { Emitter } from '../../compile/emitter.js';
import { kindOf } from '../../issues/received.js';
import { suggest } from '../../issues/suggest.js';
import { ANYTHING, FLAG, optionFaults, type OptionTests } from '../../options/option-faults.js';
import { SCHEMA_NAME } from '../../schema/field-options.js';
import type { JsonSchema } from '../../schema/schema-builder.js';
import { decimalOf, faithfulDouble, parseDecimal, plainText } from '../../values/digits.js';
import { RawNumber } from '../../values/raw-number.js';
import { isList, isObject } from '../../values/shapes.js';
import { inAnyCase } from '../../values/text.js';
import { FAIL, type Fail } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import { defineType, type Type } from '../type.js';
import { booleanFromText, wordsFor } from './boolean.js';
import { asJsonNumber, storedNumber } from './numeric.js';

/** A value that can be written out in a type. */
export type Literal = string | number | boolean | null;

/** A TypeScript enum, a const object or an array of literals. */
export type EnumLike = readonly Literal[] | Readonly<Record<string, Literal>>;

/** The values of an {@link EnumLike}. */
export type EnumValue<E> = E extends readonly (infer Value)[] ? Value : E[keyof E];

/** Options of `t.enum` and `@Enum`. */
export interface EnumOptions<Value> {
  /** Accept any case, and give the declared spelling. */
  readonly caseInsensitive?: boolean;
  /** The value for an unknown string or number, such as one that a newer server sends. */
  readonly fallback?: Value;
  /** Makes it a named schema, and a component in OpenAPI. */
  readonly name?: string;
}

/** The tests for {@link EnumOptions}. */
export const ENUM_OPTIONS: OptionTests = { caseInsensitive: FLAG, fallback: ANYTHING, name: SCHEMA_NAME };

const isLiteral = (value: unknown): value is Literal =>
  typeof value === 'string' || typeof value === 'boolean' || value === null || Number.isFinite(value);

function valuesOf(source: unknown): unknown[] {
  if (isList(source)) return source;
  if (!isObject(source)) return [];
  // A numeric enum also maps each value back to its member's name.
  const isReverse = ([key, name]: [string, unknown]): boolean =>
    typeof name === 'string' && typeof source[name] === 'number' && String(source[name]) === key;
  return Object.entries(source)
    .filter((entry) => !isReverse(entry))
    .map(([, value]) => value);
}

/** Reports a value that is none of the allowed ones, with a guess at which was meant. */
export function notAllowed(value: unknown, allowed: readonly Literal[], walk: Walk): Fail {
  if (walk.isQuiet) return FAIL;
  const suggestion = typeof value === 'string' ? suggest(value, allowed) : undefined;
  return walk.report(
    'invalid_value',
    walk.echo(value, { allowed: [...allowed], received: kindOf(value), ...(suggestion && { suggestion }) }),
  );
}

function numberIn(value: unknown): number | undefined {
  const number = storedNumber(value);
  return typeof number === 'object' ? faithfulDouble(number) : number;
}

/** The pattern of the text that is coerced to this value, but for text with an exponent. */
function patternOfText(value: Literal): string[] {
  if (typeof value === 'boolean') return wordsFor(value).map(inAnyCase);
  if (typeof value !== 'number') return [];
  const [whole = '', fraction] = (plainText(decimalOf(Math.abs(value)), 400) ?? '').split('.');
  const sign = value < 0 ? '-' : value > 0 ? '\\+?' : '[+-]?';
  return [`${sign}0*${whole === '0' && fraction ? '' : whole}${fraction ? `\\.${fraction}0*` : '(\\.0+)?'}`];
}

/** The node for a list of values that is known to be sound. */
export function enumNode(
  values: readonly Literal[],
  coerce: boolean = false,
  options: EnumOptions<Literal> = {},
): TypeNode {
  const { caseInsensitive, fallback, name } = options;
  const allowed = new Set<unknown>(values);
  const strings = values.filter((value) => typeof value === 'string');
  const byLowerCase = new Map(caseInsensitive ? strings.map((value) => [value.toLowerCase(), value]) : []);
  const types = [...new Set(values.map((value) => (value === null ? 'null' : typeof value)))];
  const isAllowed = (emitter: Emitter, input: Code): Code => emitIsAmong(emitter, input, values);
  const node: TypeNode = {
    name: name ?? (values.length === 1 ? JSON.stringify(values[0]) : 'Enum'),
    builtIn: 'enum',
    kind: strings.length === values.length ? 'string' : 'other',
    takesNull: allowed.has(null),
    hasFallback: fallback !== undefined,
    takesAnyText: allowed.has(''),
    hasValue: (text) => allowed.has(text) || byLowerCase.has(text.toLowerCase()),
    decode(value, decoder) {
      if (allowed.has(value)) return value;
      const readings: unknown[] = [numberIn(value)];
      if (typeof value === 'string') {
        readings.push(byLowerCase.get(value.toLowerCase()));
        const isCoerced = (coerce || decoder.form) && value.length <= decoder.settings.limits.maxNumberLength;
        const digits = isCoerced ? asJsonNumber(value, 'typed') : '';
        if (isCoerced)
          readings.push(parseDecimal(digits) && numberIn(new RawNumber(digits)), booleanFromText(value));
      }
      const reading = readings.find((candidate) => allowed.has(candidate));
      if (reading !== undefined) return reading;
      const type = decoder.form && typeof value === 'string' ? types[0] : kindOf(value);
      return fallback !== undefined && types.some((known) => known === type)
        ? fallback
        : notAllowed(value, values, decoder);
    },
    encode: (value, encoder) => (allowed.has(value) ? value : notAllowed(value, values, encoder)),
    schema(builder): JsonSchema {
      const { io } = builder;
      const type = types.length === 1 ? types[0] : types;
      const exact =
        values.length === 1
          ? { type, const: values[0] }
          : { ...(types.length === 1 && { type }), enum: [...values] };
      const own =
        io === 'input' && fallback !== undefined
          ? { type, examples: [...values] }
          : name === undefined
            ? exact
            : builder.share(name, exact);
      const texts = io === 'input' && coerce ? values.flatMap(patternOfText) : [];
      return texts.length === 0
        ? own
        : { anyOf: [own, { type: 'string', pattern: `^(${texts.join('|')})$` }] };
    },
    emitDecode: (emitter, input) =>
      node.kind === 'string' && !caseInsensitive && fallback === undefined
        ? emitter.only(input, isAllowed(emitter, input))
        : emitter.passIf('decode', node, input, isAllowed(emitter, input)),
    emitRead(emitter) {
      const index = emitMatch(emitter, strings, false);
      return emitter.attemptRead(
        node,
        js`${index} < 0 ? undefined : (s.next = p, ${emitter.constant(strings)}[${index}])`,
      );
    },
    emitEncode: (emitter, input) => emitter.passIf('encode', node, input, isAllowed(emitter, input)),
    emitText(emitter, input) {
      const value = emitter.encode(node, input);
      const needsNoEscape = values.every((each) => JSON.stringify(each) === `"${String(each)}"`);
      return needsNoEscape ? ['"', value, '"'] : [js`JSON.stringify(${value})`];
    },
  };
  return node;
}

/** Makes `t.enum`, and the type of an `@Enum`. */
export function enumOf<const E extends EnumLike>(
  source: E,
  options: EnumOptions<EnumValue<E>> = {},
): Type<EnumValue<E>> {
  return defineType((scope) => {
    for (const fault of optionFaults('t.enum', options, ENUM_OPTIONS)) scope.fault(fault);
    const values = [...new Set(valuesOf(source))];
    if (values.length === 0 || !values.every(isLiteral)) {
      return scope.fault(
        'an enum needs at least one value, each a string, number, boolean or null. If it is imported, look for a circular import.',
      );
    }
    const { fallback, caseInsensitive } = options as EnumOptions<Literal>;
    if (fallback !== undefined && !values.includes(fallback))
      return scope.fault("the fallback is not one of the enum's values. Add it to them.");
    const spellings = new Set(
      values.map((value) => (typeof value === 'string' ? value.toLowerCase() : value)),
    );
    if (caseInsensitive && spellings.size < values.length)
      return scope.fault('two values differ only in case. Remove caseInsensitive.');
    return enumNode(values, scope.coerce, options);
  });
}

/** Makes `t.literal`, which is an enum of one value. */
export function literal<const Value extends Literal>(value: Value): Type<Value> {
  return enumOf([value]);
}
