import type { Settings } from '../core/options/settings.js';
import { toDraft7 } from '../core/schema/dialects.js';
import { inlined, rewrite } from '../core/schema/rewrite.js';
import { SchemaBuilder, type JsonSchema } from '../core/schema/schema-builder.js';
import type { TypeNode } from '../core/types/node.js';
import { isObject } from '../core/values/shapes.js';

/** MongoDB speaks part of draft 4, and refuses a validator with any other keyword. */
const KEYWORDS = new Set(
  (
    'additionalItems additionalProperties allOf anyOf bsonType description enum items maximum maxItems maxLength maxProperties ' +
    'minimum minItems minLength minProperties multipleOf not oneOf pattern properties required uniqueItems'
  ).split(' '),
);

function toMongo(schema: JsonSchema): JsonSchema {
  const { type } = schema;
  const result = Object.fromEntries(
    Object.entries(toDraft7(schema)).filter(([keyword]) => KEYWORDS.has(keyword)),
  );
  if ('const' in schema) result.enum = [schema.const];
  if (type === undefined) return result;
  const types = [type].flat().map((name) => (name === 'boolean' ? 'bool' : name));
  return { bsonType: types.length === 1 ? types[0] : types, ...result };
}

/** A document always has an `_id`, declared or not. */
function allowingId(schema: JsonSchema): JsonSchema {
  const { properties, oneOf, anyOf } = schema;
  if (isObject(properties) && 'additionalProperties' in schema)
    return { ...schema, properties: { _id: {}, ...properties } };
  if (Array.isArray(oneOf)) return { ...schema, oneOf: (oneOf as JsonSchema[]).map(allowingId) };
  return Array.isArray(anyOf) ? { ...schema, anyOf: (anyOf as JsonSchema[]).map(allowingId) } : schema;
}

export function buildValidator(node: TypeNode, settings: Settings): JsonSchema {
  const builder = new SchemaBuilder('input', settings);
  const root = node.schema(builder);
  // MongoDB has no `$ref`.
  return allowingId(rewrite(inlined(root, builder.definitions), toMongo));
}
