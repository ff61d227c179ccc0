import { DEFAULTS } from '../options/defaults.js';
import type { Rule } from '../rules/rule.js';
import { ruledNode, rulesOf } from '../rules/ruled-node.js';
import { SchemaBuilder } from '../schema/schema-builder.js';
import { coreOf, reachable, wrap, type TypeNode } from '../types/node.js';
import { enumNode, type Literal } from '../types/scalars/enum.js';
import { lossOf } from '../types/scalars/numeric.js';
import { stringNode } from '../types/scalars/string.js';
import { unionNode } from '../types/unions/union.js';
import { decimalOf, withoutTrailingZeros } from '../values/digits.js';
import { isList } from '../values/shapes.js';
import { countCodePoints, isWellFormed } from '../values/text.js';
import type { Decoder } from '../walk/decoder.js';
import { FAIL } from '../walk/fail.js';
import { QUERY_LIMITS, type Operator } from './list-types.js';
import { isSingle, withoutFallback } from './listed-paths.js';

const FLAGS = new Map<unknown, boolean>([
  ['true', true],
  ['false', false],
  [true, true],
  [false, false],
]);
const DECIMAL128 = { digits: 34, leastExponent: -6176, mostExponent: 6111 };

/** `true` or `false`. A form's other words for them are refused, as `total=1` may be meant as a filter. */
export const flagNode: TypeNode = {
  name: 'Boolean',
  kind: 'other',
  decode: (value, decoder) => FLAGS.get(value) ?? decoder.wrongType('boolean', value),
  encode: (value, encoder) => (typeof value === 'boolean' ? value : encoder.wrongType('boolean', value)),
  schema: () => ({ type: 'boolean' }),
};

/** The values of an enum, which only its schema lists. */
function valuesOf(node: TypeNode): Literal[] {
  const builder = new SchemaBuilder('output', DEFAULTS);
  const own = node.schema(builder);
  const [schema = own] = builder.definitions.values();
  return (isList(schema.enum) ? schema.enum : [schema.const]) as Literal[];
}

/** The enum without its fallback, by which a misspelt value would find the wrong rows. */
function strictEnum(node: TypeNode): TypeNode {
  const strict = enumNode(valuesOf(node));
  return {
    ...strict,
    decode: (value, decoder) =>
      (typeof value === 'string' && node.hasValue?.(value) ? node : strict).decode(value, decoder),
  };
}

/** The type without null, rules and fallbacks. A reference is its id. */
function bare(node: TypeNode): TypeNode {
  const core = coreOf(withoutFallback(node));
  if (core.isReference) return bare(core.children?.()[0] as TypeNode);
  return core.hasFallback ? strictEnum(core) : core;
}

/**
 * The rules that a stored value still meets. Checks, such as that a name is free, and bounds that move with the time
 * hold only while it is being set.
 */
function rulesAround(node: TypeNode): Rule[] {
  const inner = node.inner ?? withoutFallback(node);
  const rules = rulesOf(node);
  return [
    ...(inner === node ? [] : rulesAround(inner)),
    ...(rules ? [...rules.normalisers, ...rules.constraints.filter(({ moves }) => !moves)] : []),
  ];
}

/** The type that is sent and stored, under any codecs. */
function wireOf(node: TypeNode): TypeNode {
  return node.converts ? wireOf(bare(node.children?.()[0] as TypeNode)) : node;
}

/** The BSON type that cannot hold this number, if so. */
function overflowOf({ kind }: TypeNode, number: unknown): 'Long' | 'Decimal128' | undefined {
  if (kind === 'bigint') return BigInt.asIntN(64, number as bigint) === number ? undefined : 'Long';
  const { digits, exponent } = withoutTrailingZeros(decimalOf(number as string));
  const spare = DECIMAL128.digits - digits.length;
  const fits =
    spare >= 0 && exponent >= DECIMAL128.leastExponent && exponent - spare <= DECIMAL128.mostExponent;
  return fits ? undefined : 'Decimal128';
}

function isSoundText(text: string, decoder: Decoder): boolean {
  const length = text.length > QUERY_LIMITS.text ? countCodePoints(text) : 0;
  if (length > QUERY_LIMITS.text)
    decoder.report('too_big', { maximum: QUERY_LIMITS.text, unit: 'characters', length });
  else if (text.includes('\0'))
    decoder.report('invalid_format', { format: 'unicode' }, 'must not have a NUL character');
  else if (!isWellFormed(text)) decoder.report('invalid_format', { format: 'unicode' });
  else return true;
  return false;
}

/** The type, held to what a database can be asked. */
function askable(node: TypeNode): TypeNode {
  const numbers = reachable(node).filter(
    (part) => !part.children && (part.kind === 'bigint' || part.kind === 'decimal'),
  );
  return wrap(node, askable, {
    decode(value, decoder) {
      if (value === null) return decoder.wrongType('value', value);
      if (typeof value === 'string' && !isSoundText(value, decoder)) return FAIL;
      for (const part of numbers) {
        const number = decoder.attempt(() => part.decode(value, decoder));
        const target = number === FAIL ? undefined : overflowOf(part, number);
        if (target) return lossOf(value, target, decoder);
      }
      return node.decode(value, decoder);
    },
    encode: (value, encoder) => node.encode(value, encoder),
    schema(builder) {
      const schema = node.schema(builder);
      return node.takesAnyText && !node.builtIn && schema.type === 'string'
        ? { maxLength: QUERY_LIMITS.text, ...schema }
        : schema;
    },
  });
}

/** The type without a bare day for an instant. That is read as midnight, where the client may well mean the whole day. */
function withoutDays(node: TypeNode): TypeNode {
  const dates = reachable(node).filter((part) => !part.children && part.kind === 'date');
  if (dates.length === 0) return node;
  return wrap(node, withoutDays, {
    decode(value, decoder) {
      const isDay = (part: TypeNode): boolean =>
        typeof value === 'string' && decoder.fits(part, `${value}T12:00:00Z`) && decoder.fits(part, value);
      if (!dates.some(isDay)) return node.decode(value, decoder);
      return decoder.report(
        'invalid_format',
        decoder.echo(value, { format: 'date-time' }),
        'must have a time and a zone, such as 2026-03-01T12:00:00Z; for whole days, use gte with the first and lt with the day after the last',
      );
    },
    encode: (value, encoder) => node.encode(value, encoder),
    schema: (builder) => node.schema(builder),
  });
}

/** One type for the values of all these. Each subtype has an enum of its own tag. */
function joined(nodes: readonly TypeNode[]): TypeNode {
  if (nodes.length === 1) return nodes[0] as TypeNode;
  return nodes.every((node) => node.builtIn === 'enum' && !node.children)
    ? enumNode([...new Set(nodes.flatMap(valuesOf))])
    : unionNode(nodes);
}

function isOrdered(node: TypeNode): boolean {
  const { kind, builtIn } = wireOf(node);
  if (kind === 'string') return node === stringNode || builtIn === 'objectId';
  return kind === 'number' || kind === 'bigint' || kind === 'decimal' || kind === 'date';
}

/** The operators of a path, each with the type of one of its values. */
export function operandsOf(nodes: readonly TypeNode[]): Map<Operator, TypeNode> {
  const operands = new Map<Operator, TypeNode>();
  // Subtypes that share a type may differ in its rules, and a value need fit only one of them.
  const rules = new Map<TypeNode, Rule[]>();
  for (const node of nodes) {
    const [core, own] = [bare(node), rulesAround(node)];
    rules.set(core, rules.get(core)?.filter((rule) => own.includes(rule)) ?? own);
  }
  const add = (operators: readonly Operator[], keeps: (rule: Rule) => boolean): void => {
    const operand = askable(joined([...rules].map(([core, all]) => ruledNode(core, all.filter(keeps)))));
    const exact = withoutDays(operand);
    // Only these two mean the same for a day as for its first instant.
    for (const operator of operators)
      operands.set(operator, operator === 'gte' || operator === 'lt' ? operand : exact);
  };
  // Of all rules, only a change of case means the same for a part of a value.
  const isOfCase = ({ label }: Rule): boolean => label === 'Lowercase';
  if (nodes.length > 0 && nodes.every(isSingle)) {
    add(['eq', 'ne', 'in', 'nin'], () => true);
    if ([...rules.keys()].every(isOrdered)) add(['gt', 'gte', 'lt', 'lte'], isOfCase);
    if (rules.size === 1 && rules.has(stringNode)) add(['prefix', 'contains'], isOfCase);
  }
  return operands.set('exists', flagNode);
}
