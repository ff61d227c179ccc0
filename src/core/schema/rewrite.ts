import { mapValues } from '../values/keys.js';
import { isList, isObject } from '../values/shapes.js';
import { both } from './combine.js';
import { referredName, type JsonSchema } from './schema-builder.js';

const HOLDS_SCHEMAS = [
  'items',
  'prefixItems',
  'additionalItems',
  'additionalProperties',
  'propertyNames',
  'not',
  'anyOf',
  'oneOf',
  'allOf',
  'if',
  'then',
  'else',
  'contains',
];
const NAMES_SCHEMAS = ['properties', 'patternProperties', 'dependentSchemas'];

/** A copy of the schema with `change` applied to every schema in it, innermost first. Defaults and examples are data, and are left alone. */
export function rewrite(schema: JsonSchema, change: (schema: JsonSchema) => JsonSchema): JsonSchema {
  const inner = (value: unknown): unknown =>
    isList(value) ? value.map(inner) : isObject(value) ? rewrite(value, change) : value;
  return change(
    mapValues(schema, (value, keyword) =>
      NAMES_SCHEMAS.includes(keyword) && isObject(value)
        ? mapValues(value, inner)
        : HOLDS_SCHEMAS.includes(keyword)
          ? inner(value)
          : value,
    ),
  );
}

/** The schema with each reference replaced by what `refFor` gives for its name. */
export function redirect(schema: JsonSchema, refFor: (name: string) => string): JsonSchema {
  const moved = (ref: unknown): unknown => {
    const name = referredName({ $ref: ref });
    return name === undefined ? ref : refFor(name);
  };
  return rewrite(schema, (part) => {
    const { $ref, discriminator } = part;
    if (isObject(discriminator) && isObject(discriminator.mapping)) {
      return {
        ...part,
        discriminator: { ...discriminator, mapping: mapValues(discriminator.mapping, moved) },
      };
    }
    return $ref === undefined ? part : { ...part, $ref: moved($ref) };
  });
}

/** A shallow copy of the schema that lacks these keywords. */
export function without(schema: JsonSchema, ...keywords: string[]): JsonSchema {
  return Object.fromEntries(Object.entries(schema).filter(([keyword]) => !keywords.includes(keyword)));
}

/** The schema with every definition written in place. One that contains itself is only an object from there down. */
export function inlined(
  schema: JsonSchema,
  definitions: ReadonlyMap<string, JsonSchema>,
  open: readonly string[] = [],
): JsonSchema {
  return rewrite(schema, (part) => {
    const name = referredName(part);
    if (name === undefined) return part;
    const definition = definitions.get(name) ?? {};
    const cut = definition.type === 'object' ? { type: 'object' } : {};
    return both(
      open.includes(name) ? cut : inlined(definition, definitions, [...open, name]),
      without(part, '$ref'),
    );
  });
}
