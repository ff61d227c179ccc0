import type { Settings } from '../../options/settings.js';
import type { JsonSchema, SchemaBuilder } from '../../schema/schema-builder.js';
import { getKey } from '../../values/keys.js';
import type { Dictionary } from '../../values/shapes.js';
import type { Decoder } from '../../walk/decoder.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import type { TypeNode } from '../node.js';

/** One type, and every name that selects it. The first name is written. */
export interface Case {
  readonly names: readonly [string, ...string[]];
  readonly node: TypeNode;
}

/**
 * Where a tagged type keeps the name of its case, and where the case's value.
 *
 * - With neither key: `{ card: { number: … } }`.
 * - With `tag` alone: `{ type: 'card', number: … }`. The case's own model reads and writes the tag.
 * - With both: `{ type: 'card', data: { number: … } }`.
 */
export interface Layout {
  readonly tag?: string | undefined;
  readonly content?: string | undefined;
  /** The base class's own rule for unknown keys, if it has one. */
  readonly unknown?: 'strip' | 'reject' | undefined;
}

/** The keys from the tagged object down to the value of the case `name`: one, or none. */
export function valuePath({ tag, content }: Layout, name: string): string[] {
  return tag === undefined ? [name] : content === undefined ? [] : [content];
}

/** Whether the object around a case's value refuses other keys. With no tag it always does, as one may be a second case. */
export function isStrict({ tag, unknown }: Layout, settings: Settings): boolean {
  return tag === undefined || (unknown ?? settings.unknown) === 'reject';
}

/** The name as it was sent, of any type; undefined if there is none. */
export function nameIn({ tag }: Layout, input: Dictionary, names: readonly string[]): unknown {
  if (tag !== undefined) return getKey(input, tag);
  const keys = Object.keys(input).filter((key) => input[key] !== undefined);
  return keys.find((key) => names.includes(key)) ?? keys.find((key) => key !== '_id') ?? keys[0];
}

/** Reads the value of the case `name` from the tagged object. */
export function decodeCase(
  layout: Layout,
  name: string,
  node: TypeNode,
  input: Dictionary,
  decoder: Decoder,
): unknown {
  const [key] = valuePath(layout, name);
  if (key === undefined) return node.decode(input, decoder);
  const allowed = layout.tag === undefined ? [key] : [layout.tag, key];
  const content = getKey(input, key);
  let result =
    content === undefined ? decoder.reportAt([key], 'missing', {}) : decoder.at(key, node, content);
  for (const other of isStrict(layout, decoder.settings) ? Object.keys(input) : []) {
    if (allowed.includes(other) || input[other] === undefined || (other === '_id' && decoder.isAtDocument))
      continue;
    result = decoder.unknownKey([other], other, allowed);
  }
  return result;
}

/** Writes the tagged object for a value of this case. */
export function encodeCase(
  layout: Layout,
  { names: [name], node }: Case,
  value: unknown,
  encoder: Encoder,
): unknown {
  const [key] = valuePath(layout, name);
  const isNested = key !== undefined && !encoder.namesProperties;
  encoder.chosenCase = value;
  if (isNested) encoder.descend();
  const encoded = isNested ? encoder.at(key, node, value) : node.encode(value, encoder);
  if (encoded === FAIL || key === undefined) return encoded;
  return layout.tag === undefined ? { [key]: encoded } : { [layout.tag]: name, [key]: encoded };
}

function describeCase(layout: Layout, name: string, node: TypeNode, builder: SchemaBuilder): JsonSchema {
  const { tag } = layout;
  const [key] = valuePath(layout, name);
  if (key === undefined) return node.schema(builder);
  return {
    type: 'object',
    properties: {
      ...(tag !== undefined && { [tag]: { type: 'string', const: name } }),
      [key]: node.schema(builder),
    },
    required: tag === undefined ? [key] : [tag, key],
    ...(isStrict(layout, builder.settings) && { additionalProperties: false }),
  };
}

/**
 * The schema of a tagged type: one of its cases, with a discriminator where each case is a reference.
 *
 * @param other - The fallback, which takes what has no known tag.
 */
export function describeTagged(
  cases: readonly Case[],
  layout: Layout,
  other: TypeNode | undefined,
  builder: SchemaBuilder,
): JsonSchema {
  const { tag } = layout;
  const named = cases.flatMap(({ names, node }) =>
    names.map((name) => [name, describeCase(layout, name, node, builder)] as const),
  );
  const options = [...new Map(named.map(([, schema]) => [schema.$ref ?? schema, schema])).values()];
  const mapping = Object.fromEntries(named.map(([name, schema]) => [name, schema.$ref]));
  const hasRefs = tag !== undefined && named.every(([, schema]) => '$ref' in schema);
  if (tag !== undefined) for (const option of options) builder.require(option, tag);
  const known = {
    oneOf: options,
    ...(hasRefs && { discriminator: { propertyName: tag, mapping } }),
  };
  if (other === undefined) return known;
  const names = named.map(([name]) => name);
  const isKnown =
    tag === undefined
      ? { anyOf: names.map((name) => ({ required: [name] })) }
      : { required: [tag], properties: { [tag]: { anyOf: [{ enum: names }, { not: { type: 'string' } }] } } };
  return { anyOf: [known, { type: 'object', allOf: [other.schema(builder)], not: isKnown }] };
}
