import type { JsonSchema, SchemaBuilder } from '../../schema/schema-builder.js';
import type { TypeNode } from '../node.js';
import type { Case, Tagging } from './tag-layouts.js';

/**
 * The schema of a tagged type: one of its cases, with a discriminator where each case is a reference.
 *
 * @param other - The fallback, which takes what has no known tag.
 */
export function describeTagged(
  cases: readonly Case[],
  tagging: Tagging,
  other: TypeNode | undefined,
  builder: SchemaBuilder,
): JsonSchema {
  const { tag } = tagging;
  const named = cases.flatMap(({ names, node }) =>
    names.map((name) => [name, tagging.schema(name, node.schema(builder), builder)] as const),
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
