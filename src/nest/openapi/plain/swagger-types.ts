import {
  isList,
  isObject,
  isPlainObject,
  mapValues,
  rewrite,
  without,
  withoutThunk,
  type Class,
  type Dictionary,
  type JsonSchema,
} from '../../../core/internal.js';

/** Gives the schema that refers to a class, or to an enum under a name. */
export interface Referrer {
  toClass(type: Class): JsonSchema;
  toEnum(name: string, schema: JsonSchema): JsonSchema;
  /** Whether the schema refers to an enum. */
  isEnum(schema: JsonSchema): boolean;
  /** What to put in place of a `$ref` that `getSchemaPath` gave, if it names a model. */
  toPath(path: string): JsonSchema | undefined;
}

/** Holds keywords that are in OpenAPI's own terms, and so are not translated. */
export const VERBATIM = 'x-strict-mapper-verbatim';

const BUILT_INS = new Map<unknown, JsonSchema>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Object, { type: 'object' }],
  [Array, { type: 'array', items: { type: 'string' } }],
  [Date, { type: 'string', format: 'date-time' }],
  [BigInt, { type: 'integer', format: 'int64' }],
]);

/** The options that say what the type is, or that are not keywords of the property's schema. */
const STRUCTURAL =
  'type isArray items enum enumName enumSchema x-enumNames oneOf anyOf allOf name required selfRequired nullable link'.split(
    ' ',
  );
/** Swagger moves these from a list to its items. */
const OF_ITEMS = ['format', 'maximum', 'maxLength', 'minimum', 'minLength', 'pattern'];

/** A copy with only these keywords, where they have a value. */
export function only(options: Dictionary, keywords: readonly string[]): Dictionary {
  return Object.fromEntries(
    Object.entries(options).filter(([key, value]) => value !== undefined && keywords.includes(key)),
  );
}

/** Whether the options name a type. */
export function hasType(options: Dictionary): boolean {
  return Object.keys(only(options, ['type', 'items', 'enum', 'oneOf', 'anyOf', 'allOf'])).length > 0;
}

function enumOf(given: unknown): JsonSchema {
  const source = withoutThunk(given) as Dictionary;
  // A numeric enum also maps each value back to its name.
  const isName = (value: unknown): boolean =>
    typeof value === 'string' && typeof source[value] === 'number' && source[source[value]] === value;
  const values = isList(source) ? source : Object.values(source).filter((value) => !isName(value));
  const type = ['string', 'boolean'].find((name) => values.some((value) => typeof value === name));
  return { type: type ?? 'number', enum: [...new Set(values)] };
}

/** The plugin's account of a type such as `{ width: number }`. */
function literalOf(members: Dictionary, referrer: Referrer): JsonSchema {
  const all = members as Record<string, Dictionary>;
  const required = Object.keys(all).filter((key) => all[key]?.required);
  const properties = mapValues(all, (member) => ({
    ...typeSchemaOf(member, referrer),
    ...keywordsOf(member, referrer),
    ...only(member, ['nullable']),
  }));
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

function schemaOfType(given: unknown, referrer: Referrer): JsonSchema {
  const type = BUILT_INS.has(given) ? given : withoutThunk(given);
  if (isList(type)) return { type: 'array', items: schemaOfType(type[0], referrer) };
  if (typeof type === 'string') return { type };
  if (typeof type === 'function') return BUILT_INS.get(type) ?? referrer.toClass(type);
  if (!isPlainObject(type)) return {};
  return Object.values(type).every(isObject) ? literalOf(type, referrer) : enumOf(type);
}

function relinked(schema: JsonSchema, referrer: Referrer): JsonSchema {
  const target = (path: unknown): JsonSchema | undefined =>
    typeof path === 'string' ? referrer.toPath(path) : undefined;
  return rewrite(schema, (part) => {
    const { $ref, discriminator } = part;
    if (!isObject(discriminator) || !isObject(discriminator.mapping)) return { ...part, ...target($ref) };
    const mapping = mapValues(discriminator.mapping, (path) => target(path)?.$ref ?? path);
    return { ...part, discriminator: { ...discriminator, mapping } };
  });
}

/** The schema of the type that `@ApiProperty`'s options name, as Swagger would give it. */
export function typeSchemaOf(options: Dictionary, referrer: Referrer): JsonSchema {
  const { type, isArray, enumName, enumSchema } = options;
  const { items, ...combined } = relinked(only(options, ['items', 'oneOf', 'anyOf', 'allOf']), referrer);
  const named = (schema: JsonSchema): JsonSchema =>
    typeof enumName === 'string' && schema.enum
      ? referrer.toEnum(enumName, { ...schema, ...(enumSchema as object), ...only(options, ['x-enumNames']) })
      : schema;
  const ofItems = isArray ? only(options, OF_ITEMS) : {};
  if (isObject(items)) return { type: 'array', items: { ...named(items), ...ofItems } };
  const isListed = isArray === true || type === 'array';
  if (Object.keys(combined).length > 0) return isListed ? { type: 'array', items: combined } : combined;
  const one = named(options.enum ? enumOf(options.enum) : schemaOfType(type, referrer));
  const item = type === Array ? { type: 'array' } : isObject(one.items) ? one.items : one;
  return isArray ? { type: 'array', items: { ...item, ...ofItems } } : one;
}

/** The other keywords among those options. */
export function keywordsOf(options: Dictionary, referrer: Referrer): JsonSchema {
  const others = without(options, ...STRUCTURAL, ...(options.isArray ? OF_ITEMS : []));
  const { example, examples, ...keywords } = relinked(only(others, Object.keys(others)), referrer);
  return {
    ...keywords,
    ...(example !== undefined && { examples: [example] }),
    ...(examples !== undefined && { [VERBATIM]: { examples } }),
    ...(isList(options.required) && { required: options.required }),
  };
}
