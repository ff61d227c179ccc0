import {
  inlined,
  isList,
  isObject,
  orUndefined,
  rewrite,
  SchemaBuilder,
  toDraft7,
  withBoundFlags,
  type JsonSchema,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { toPcre } from '../filters/pcre.js';

/** MongoDB speaks part of draft 4, and refuses a validator with any other keyword. */
const KEYWORDS = new Set(
  (
    'additionalItems additionalProperties allOf anyOf bsonType description enum exclusiveMaximum exclusiveMinimum ' +
    'items maximum maxItems maxLength maxProperties ' +
    'minimum minItems minLength minProperties multipleOf not oneOf pattern properties required uniqueItems'
  ).split(' '),
);

/** A schema does not keep a pattern's flags. One that is valid with `u` is taken to have it. */
const isUnicode = (pattern: string): boolean => orUndefined(() => new RegExp(pattern, 'u')) !== undefined;

function toMongo(schema: JsonSchema): JsonSchema {
  const { type } = schema;
  const result = Object.fromEntries(
    Object.entries(toDraft7(withBoundFlags(schema))).filter(([keyword]) => KEYWORDS.has(keyword)),
  );
  if ('const' in schema) result.enum = [schema.const];
  if (typeof schema.pattern === 'string') {
    // A validator that MongoDB refuses would check nothing, so a pattern that cannot be translated is left to the mapper.
    result.pattern = toPcre(schema.pattern, isUnicode(schema.pattern));
    if (result.pattern === undefined) delete result.pattern;
  }
  if (type === undefined) return result;
  const types = [type].flat().map((name) => (name === 'boolean' ? 'bool' : name));
  return { bsonType: types.length === 1 ? types[0] : types, ...result };
}

/** A document always has an `_id`, declared or not. */
function allowingId(schema: JsonSchema): JsonSchema {
  const { properties, additionalProperties } = schema;
  const inner = ['oneOf', 'anyOf', 'allOf'].flatMap((keyword) => {
    const options = schema[keyword];
    return isList(options) ? [[keyword, options.filter(isObject).map(allowingId)] as const] : [];
  });
  const own = additionalProperties !== undefined && {
    properties: { _id: {}, ...(isObject(properties) && properties) },
  };
  return { ...schema, ...Object.fromEntries(inner), ...own };
}

/**
 * The schema for a collection's `$jsonSchema`. What MongoDB cannot express is left out, so it may accept
 * documents that the mapper refuses.
 */
export function buildValidator(node: TypeNode, settings: Settings): JsonSchema {
  const builder = new SchemaBuilder('input', settings);
  // A user's keywords describe JSON. Here they would refuse documents that the mapper writes.
  builder.takesKeywords = false;
  const root = node.schema(builder);
  // MongoDB has no `$ref`.
  return allowingId(rewrite(inlined(root, builder.definitions), toMongo));
}
