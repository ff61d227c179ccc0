import { isList } from '../values/shapes.js';
import type { JsonSchema } from './schema-builder.js';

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
  if (types === undefined || ['const', 'anyOf', 'oneOf', 'allOf'].some((other) => other in schema)) {
    return { anyOf: [schema, { type: 'null' }] };
  }
  const nullable = { ...schema, [keyword]: [...new Set([types, 'null'].flat())] };
  return isList(schema.enum) ? { ...nullable, enum: [...new Set([...schema.enum, null])] } : nullable;
}
