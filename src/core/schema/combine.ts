import { isList, isObject } from '../values/shapes.js';
import type { JsonSchema } from './schema-builder.js';

/** Keywords that may refuse null, whatever `type` says. */
const OF_ANY_TYPE = ['const', 'anyOf', 'oneOf', 'allOf', 'not', 'if', '$ref'];

/** A schema that asks for both. */
export function both(schema: JsonSchema, more: JsonSchema): JsonSchema {
  if (Object.keys(more).every((keyword) => !(keyword in schema))) return { ...schema, ...more };
  return { ...schema, allOf: [...(isList(schema.allOf) ? schema.allOf : []), more] };
}

/** A schema that also allows null. */
export function orNull(schema: JsonSchema): JsonSchema {
  const keyword = 'bsonType' in schema ? 'bsonType' : 'type';
  const types = schema[keyword];
  if (Object.keys(schema).length === 0) return schema;
  if (types === undefined || OF_ANY_TYPE.some((other) => other in schema)) {
    return { anyOf: [schema, { type: 'null' }] };
  }
  const nullable = { ...schema, [keyword]: [...new Set([types, 'null'].flat())] };
  return isList(schema.enum) ? { ...nullable, enum: [...new Set([...schema.enum, null])] } : nullable;
}

/** What `orNull` made this schema from, if it did. */
export function withoutNull(schema: JsonSchema): JsonSchema | undefined {
  const { anyOf, ...rest } = schema;
  const [first, second, third] = isList(anyOf) ? anyOf : [];
  if (isObject(first) && isObject(second) && second.type === 'null' && !third) return { ...first, ...rest };
  if (!isList(schema.type) || !schema.type.includes('null')) return undefined;
  const types = schema.type.filter((name) => name !== 'null');
  return { ...schema, type: types.length === 1 ? types[0] : types };
}

/** The schema with these keywords in place of its own. If it allowed null, it still does. */
export function replacing(schema: JsonSchema, keywords: JsonSchema): JsonSchema {
  const mayRefuseNull = ['type', 'enum', ...OF_ANY_TYPE].some((keyword) => keyword in keywords);
  const inner = mayRefuseNull ? withoutNull(schema) : undefined;
  return inner ? orNull({ ...inner, ...keywords }) : { ...schema, ...keywords };
}
