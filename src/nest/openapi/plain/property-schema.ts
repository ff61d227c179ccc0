import {
  isList,
  isObject,
  rewrite,
  without,
  withoutNull,
  type Dictionary,
  type Field,
  type JsonSchema,
} from '../../../core/internal.js';
import { withBorrowedRules } from './borrowed-rules.js';
import type { Documented } from './documented.js';
import { hasType, keywordsOf, only, typeSchemaOf, type Referrer } from './swagger-types.js';

/** What the plugin reads from a declaration and its comment. Its rules are not taken, as ours say the same. */
const INFERRED = ['description', 'example', 'examples', 'default', 'deprecated', 'readOnly'];
const ANNOTATIONS = [...INFERRED, 'title', 'writeOnly'];

const flagOf = (options: Dictionary | undefined, name: string): boolean | undefined =>
  typeof options?.[name] === 'boolean' ? options[name] : undefined;

/** Whether the document leaves the field out. As Swagger describes classes, a field that only borrows must be documented to be listed. */
export function isUndocumented(
  { docs, borrowed }: Field,
  documented: Documented | undefined,
  isPlain: boolean,
): boolean {
  const isUnmentioned =
    isPlain && borrowed?.isAlone === true && !(documented?.decorated ?? documented?.inferred);
  return flagOf(docs?.schema, 'hidden') ?? (documented?.isHidden === true || isUnmentioned);
}

/** Whether the document calls the field required, if anything but the field's own presence decides that. */
export function isCalledRequired({ docs }: Field, documented: Documented | undefined): boolean | undefined {
  const { decorated, inferred, isPartial } = documented ?? {};
  if (isPartial) return false;
  return (
    flagOf(decorated, 'selfRequired') ??
    // A list names the keys that the value must have, and Swagger then leaves the property itself optional.
    (isList(decorated?.required) ? false : flagOf(decorated, 'required')) ??
    flagOf(docs?.schema, 'required') ??
    flagOf(inferred, 'required') ??
    (decorated && true)
  );
}

/** Whether the schema lets the value, or each of its items, be anything or any object. */
function isVague(schema: JsonSchema): boolean {
  const { type, items = {}, additionalProperties: value = {} } = schema;
  if (['$ref', 'enum', 'const', 'properties', 'anyOf', 'oneOf', 'allOf'].some((key) => key in schema))
    return false;
  if (type === 'array') return isObject(items) && !schema.prefixItems && isVague(items);
  return type === undefined || (type === 'object' && isObject(value) && isVague(value));
}

/**
 * Our schema with Swagger's account of the type.
 *
 * @param isStated - The user gave that type, so it wins where the two disagree. Otherwise ours does, unless it is vague.
 * @param isWidened - Swagger has called the property a number, so an integer is called one too.
 */
function withType(
  ours: JsonSchema,
  theirs: JsonSchema,
  isStated: boolean,
  isWidened: boolean = false,
): JsonSchema {
  if (ours.type === 'array' && theirs.type === 'array' && isObject(theirs.items) && !ours.prefixItems)
    return {
      ...ours,
      items: withType(isObject(ours.items) ? ours.items : {}, theirs.items, isStated, isWidened),
    };
  const type = ours.type === 'integer' && theirs.type === 'number' ? 'number' : ours.type;
  if (type !== undefined && type === theirs.type) {
    const own = isVague(ours) ? without(ours, 'additionalProperties') : ours;
    return isStated ? { ...own, ...theirs } : { ...theirs, ...own, ...(isWidened && { type }) };
  }
  const isContradicted = ours.type === 'array' || (ours.type === 'object' && theirs.$ref === undefined);
  if (!isStated && (!isVague(ours) || isContradicted)) return ours;
  return {
    ...theirs,
    ...only(ours, ours.type === undefined && isVague(ours) ? Object.keys(ours) : ANNOTATIONS),
  };
}

function typed(ours: JsonSchema, documented: Documented, referrer: Referrer): JsonSchema {
  const { decorated, inferred, reflected } = documented;
  if (decorated && hasType(decorated)) {
    const values = hasType(without(decorated, 'type')) ? {} : only(inferred ?? {}, ['enum']);
    return withType(ours, typeSchemaOf({ ...values, ...decorated }, referrer), true);
  }
  const implied = { ...(inferred && hasType(inferred) ? inferred : { type: reflected }) };
  // Only a vague schema may come to refer to a class.
  const careful = isVague(ours) ? referrer : { ...referrer, toClass: () => ({}) };
  const options = { ...only(implied, ['type', 'enum', 'isArray']), ...only(decorated ?? {}, ['enumName']) };
  const theirs = typeSchemaOf(options, careful);
  // `Array` alone says nothing of the items, though Swagger takes them for strings.
  return options.type === Array && ours.type === 'array'
    ? ours
    : withType(ours, theirs, false, (decorated ?? inferred) !== undefined);
}

/** Swagger has no other words for addresses with international characters. */
const USUAL_FORMATS = new Map<unknown, string>([
  ['idn-email', 'email'],
  ['iri', 'uri'],
]);

const withUsualFormat = (schema: JsonSchema): JsonSchema =>
  USUAL_FORMATS.has(schema.format) ? { ...schema, format: USUAL_FORMATS.get(schema.format) } : schema;

const BOUND = /^(?:min|max)(?:imum|Length|Items|Properties)$/;

/** Of two bounds of one kind, the second stands in `allOf`. Swagger has only the tighter one. */
function withTightestBounds(schema: JsonSchema): JsonSchema {
  if (!isList(schema.allOf)) return schema;
  const merged: Dictionary = { ...without(schema, 'allOf') };
  const allOf = schema.allOf.filter((part) => {
    const [[key, limit] = [''], other] = isObject(part) ? Object.entries(part) : [];
    const own = merged[key];
    if (other || !BOUND.test(key) || typeof limit !== 'number' || typeof own !== 'number') return true;
    merged[key] = key.startsWith('min') ? Math.max(own, limit) : Math.min(own, limit);
    return false;
  });
  return allOf.length > 0 ? { ...merged, allOf } : merged;
}

/** The schema that allows null, or does not, in the way that Swagger writes it. */
function withNull(schema: JsonSchema, isNullable: boolean, referrer: Referrer): JsonSchema {
  if (!isNullable) return schema;
  if (schema.$ref === undefined) return { ...schema, nullable: true };
  const type = referrer.isEnum(schema) ? {} : { type: 'object' };
  return { ...without(schema, '$ref'), ...type, nullable: true, allOf: [{ $ref: schema.$ref }] };
}

/** A field's schema, with what Swagger's decorators say over ours, and what its plugin says under ours. */
export function propertySchemaOf(
  given: JsonSchema,
  field: Field,
  documented: Documented | undefined,
  referrer: Referrer,
): JsonSchema {
  const schema = rewrite(given, withTightestBounds);
  const stated = flagOf(field.docs?.schema, 'nullable');
  if (documented === undefined && stated === undefined) return schema;
  const { decorated, inferred } = documented ?? {};
  const bare = withoutNull(schema);
  const values = bare?.enum;
  const ours = isList(values) ? { ...bare, enum: values.filter((each) => each !== null) } : (bare ?? schema);
  const isNullable =
    flagOf(decorated, 'nullable') ??
    stated ??
    ((inferred ?? decorated) ? inferred?.nullable === true : bare !== undefined);
  const own = documented ? typed(rewrite(ours, withUsualFormat), documented, referrer) : ours;
  const described = {
    ...keywordsOf(only(without(inferred ?? {}, ...(field.isSecret ? ['default'] : [])), INFERRED), referrer),
    ...(own.type === 'object' && isVague(own) && only(inferred ?? {}, ['additionalProperties'])),
    ...(inferred ? withBorrowedRules(own, field) : own),
    ...keywordsOf(decorated ?? {}, referrer),
  };
  return withNull(described, isNullable, referrer);
}
