import { DefinitionError } from '../issues/errors.js';
import { isList, isObject } from '../values/shapes.js';
import { both } from './combine.js';
import { redirect, rewrite, without } from './rewrite.js';
import { referredName, type Describable, type JsonSchema, type SchemaBuilder } from './schema-builder.js';

/** The dialects that `jsonSchema` writes. */
export type SchemaTarget = 'draft-2020-12' | 'draft-07' | 'openapi-3.0';

/** How one version of JSON Schema differs from draft 2020-12. */
interface Dialect {
  readonly uri?: string;
  readonly definitions: '$defs' | 'definitions';
  /** Translates one schema of draft 2020-12 whose inner schemas are already translated. */
  readonly translate: (schema: JsonSchema) => JsonSchema;
}

/** Before draft 2019-09, whatever stands beside `$ref` is ignored. */
function isolateRef(schema: JsonSchema): JsonSchema {
  const { $ref, ...rest } = schema;
  return $ref === undefined || Object.keys(rest).length === 0 ? schema : both(rest, { allOf: [{ $ref }] });
}

/** Translates one schema whose inner schemas are already translated. */
export function toDraft7(given: JsonSchema): JsonSchema {
  const { dependentRequired, dependentSchemas, ...schema } = without(given, 'discriminator');
  const { prefixItems, items, ...rest } = schema;
  const dependencies = [dependentRequired, dependentSchemas].filter(isObject);
  return dependencies.reduce<JsonSchema>(
    (all, each) => isolateRef(both(all, { dependencies: each })),
    prefixItems === undefined
      ? isolateRef(without(schema, 'deprecated'))
      : { ...rest, items: prefixItems, ...(items !== undefined && { additionalItems: items }) },
  );
}

/** In draft 4, on which OpenAPI 3.0 and MongoDB build, `exclusiveMinimum` is a flag beside `minimum`. */
export function withBoundFlags(schema: JsonSchema): JsonSchema {
  const result = { ...schema };
  for (const [flag, keyword, sign] of [
    ['exclusiveMinimum', 'minimum', 1],
    ['exclusiveMaximum', 'maximum', -1],
  ] as const) {
    const [open, closed] = [schema[flag], schema[keyword]];
    if (typeof open !== 'number') continue;
    if (typeof closed === 'number' && sign * closed > sign * open) Reflect.deleteProperty(result, flag);
    else Object.assign(result, { [keyword]: open, [flag]: true });
  }
  return result;
}

/** A document of OpenAPI 3.0 is invalid with any other keyword, but for extensions. */
const OPENAPI_KEYWORDS = (
  '$ref additionalProperties allOf anyOf default deprecated description discriminator enum example exclusiveMaximum ' +
  'exclusiveMinimum externalDocs format items maximum maxItems maxLength maxProperties minimum minItems minLength ' +
  'minProperties multipleOf not nullable oneOf pattern properties readOnly required title type uniqueItems writeOnly xml'
).split(' ');

/** OpenAPI 3.0 has no `propertyNames`, so a dictionary lists the keys that it knows of as properties. */
function withKeysNamed(schema: JsonSchema): JsonSchema {
  const { propertyNames: names, properties, additionalProperties: value = {} } = schema;
  if (!isObject(names) || !isList(names.enum) || properties !== undefined) return schema;
  const named = Object.fromEntries(names.enum.map((key) => [String(key), value]));
  return { ...schema, properties: named, additionalProperties: false };
}

function toOpenApi(schema: JsonSchema): JsonSchema {
  const { type, examples, prefixItems, contentEncoding } = schema;
  const result = Object.fromEntries(
    Object.entries(withKeysNamed(withBoundFlags(schema))).filter(
      ([keyword]) => OPENAPI_KEYWORDS.includes(keyword) || keyword.startsWith('x-'),
    ),
  );
  if ('const' in schema) result.enum = [schema.const];
  if (isList(examples)) result.example = examples[0];
  if (contentEncoding === 'base64') result.format ??= 'byte';
  // OpenAPI 3.0 has no tuples: each item may be any of the types.
  if (isList(prefixItems))
    result.items = { anyOf: isObject(schema.items) ? [...prefixItems, schema.items] : prefixItems };
  const types = [type ?? []].flat();
  if (types.includes('array')) result.items ??= {};
  const others = types.filter((name) => name !== 'null');
  const nullable = others.length < types.length ? { nullable: true } : {};
  // `nullable` means nothing without a `type` beside it, so null alone is a nullable type with no other value.
  if (types.length > 0 && others.length === 0)
    return { ...result, type: 'object', nullable: true, enum: [null] };
  if (others.length === 1) return { ...result, type: others[0], ...nullable };
  if (others.length > 1)
    return both(without(result, 'type'), { anyOf: others.map((name) => ({ type: name, ...nullable })) });
  return isolateRef(result);
}

/** The dialect for each value of the option `target`. */
export const DIALECTS: Readonly<Record<SchemaTarget, Dialect>> = {
  'draft-2020-12': {
    uri: 'https://json-schema.org/draft/2020-12/schema',
    definitions: '$defs',
    translate: (schema) => without(schema, 'discriminator'),
  },
  'draft-07': {
    uri: 'http://json-schema.org/draft-07/schema#',
    definitions: 'definitions',
    translate: toDraft7,
  },
  'openapi-3.0': { definitions: 'definitions', translate: toOpenApi },
};

/** A schema that stands alone: the root model in place, and the models it uses as definitions. */
export function schemaDocument(node: Describable, builder: SchemaBuilder, target: SchemaTarget): JsonSchema {
  if (!Object.hasOwn(DIALECTS, target)) {
    throw new DefinitionError(`The option "target" must be one of ${Object.keys(DIALECTS).join(', ')}.`);
  }
  const { uri, definitions, translate } = DIALECTS[target];
  const used = new Set<string>();
  const finish = (schema: JsonSchema): JsonSchema =>
    rewrite(
      redirect(schema, (name) => {
        used.add(name);
        return `#/${definitions}/${name}`;
      }),
      translate,
    );
  const described = node.schema(builder);
  const rootName = Object.keys(described).length === 1 ? referredName(described) : undefined;
  const root = finish((rootName === undefined ? undefined : builder.definitions.get(rootName)) ?? described);
  // A Set visits what is added while it is being walked.
  const entries: [string, JsonSchema][] = [];
  for (const name of used) entries.push([name, finish(builder.definitions.get(name) ?? {})]);
  return {
    ...(uri && { $schema: uri }),
    ...root,
    ...(entries.length > 0 && { [definitions]: Object.fromEntries(entries) }),
  };
}
