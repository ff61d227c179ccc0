import {
  isList,
  isModel,
  isObject,
  isQueryNode,
  modelOf,
  without,
  withoutThunk,
  type Call,
  type Dictionary,
  type JsonSchema,
} from '../../core/internal.js';
import { shapesOf } from '../models/property-keys.js';
import { takesFields } from '../requests/plan/list-routes.js';
import type { Place, Reading } from '../requests/plan/reading.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import { parameterNames, type Route } from '../routes/routes.js';
import type { Describing } from './describe-routes.js';
import type { DescribedKey } from './openapi-schemas.js';
import { only } from './plain/swagger-types.js';

/** Where OpenAPI says that a parameter is. It has no word for what a custom decorator takes. */
const LOCATIONS: Partial<Record<Place, string>> = {
  query: 'query',
  param: 'path',
  header: 'header',
  cookie: 'cookie',
};

/** The name that the route's path has for a key of the model: the key itself, or else its property's. */
function pathName(key: string, { type, call }: Reading, route: Route): string {
  const names = parameterNames(route);
  const fields = shapesOf(call.entry(type).node).flatMap((node) => modelOf(node)?.fields ?? []);
  const property = fields.find(({ paths }) => paths[0]?.join() === key)?.property;
  return !names.includes(key) && property !== undefined && names.includes(property) ? property : key;
}

/** The schema and each of its alternatives. */
function alternativesOf(schema: unknown): JsonSchema[] {
  if (!isObject(schema)) return [];
  return [schema, ...[schema.anyOf, schema.oneOf, schema.allOf].flat().flatMap(alternativesOf)];
}

const mayBe = (schema: unknown, ...types: string[]): boolean =>
  alternativesOf(schema).some(({ type }) => [type].flat().some((name) => types.includes(name as string)));

const hasDeepItems = (shape: JsonSchema): boolean =>
  alternativesOf(shape).some(({ items }) => mayBe(items, 'object', 'array'));

const DEEP_OBJECT = { style: 'deepObject', explode: true };
const AS_JSON = { contentType: 'application/json' };

/**
 * How a client is to send a value. No style spells a list of objects or of lists, so that goes as JSON text.
 *
 * @param shape - The schema with its models in place.
 */
function spellingOf(shape: JsonSchema, schema: JsonSchema, place: Place): Dictionary {
  const isObjectValue = mayBe(shape, 'object');
  if (hasDeepItems(shape) || (isObjectValue && place !== 'query'))
    return { content: { 'application/json': { schema } } };
  if (isObjectValue) return { schema, ...DEEP_OBJECT };
  // By default a list in a cookie repeats its name, and parsers keep only the first.
  return { schema, ...(place === 'cookie' && mayBe(shape, 'array') && { explode: false }) };
}

/**
 * How a client is to send a field of a URL-encoded body, where the default would not do: that puts an object's keys among
 * the form's own. `deepObject` is defined only for objects of single values.
 */
export function encodingOf(shape: JsonSchema): Dictionary | undefined {
  if (hasDeepItems(shape)) return AS_JSON;
  if (!mayBe(shape, 'object')) return undefined;
  const isFlat = ({ properties = {}, additionalProperties }: JsonSchema): boolean =>
    // Express reads `scores[5]` as an item of a list, so a dictionary goes as JSON too.
    !additionalProperties &&
    !Object.values(properties as Dictionary).some((each) => mayBe(each, 'object', 'array'));
  return alternativesOf(shape).every(isFlat) ? DEEP_OBJECT : AS_JSON;
}

/** The parameters that one argument stands for. */
export function parametersOf(reading: Reading, route: RoutePlan, describing: Describing): Dictionary[] {
  const { schemas, publish } = describing;
  const { place, type, call, key, isParsed, isOptional, isScalar } = reading;
  const location = LOCATIONS[place];
  // Swagger describes a single value of a reflected type by itself.
  if (location === undefined || (key !== undefined && isScalar)) return [];
  if (key !== undefined) {
    const shape = schemas.inPlace(type, call);
    const spelling = spellingOf(shape, publish(schemas.describe(type, 'input', call)), place);
    const presence = isParsed && { required: place === 'param' || !isOptional };
    return [{ name: key, in: location, ...presence, type: String, standardSchema: undefined, ...spelling }];
  }
  const { node } = call.entry(type);
  const refused = isQueryNode(node) && !takesFields(route) ? node.listing().controls.fields : undefined;
  const keys = schemas.keysOf(type, call).filter(({ name }) => name !== refused);
  return keyParameters(keys, type, call, place, describing).map((parameter) => ({
    ...parameter,
    name: place === 'param' ? pathName(parameter.name as string, reading, route) : parameter.name,
  }));
}

/** One parameter for each of these keys of a type. */
function keyParameters(
  keys: readonly DescribedKey[],
  type: unknown,
  call: Call,
  place: Place,
  { schemas, publish }: Describing,
): Dictionary[] {
  const referring = schemas.isPlain ? schemas.propertiesOf(type, call) : {};
  return keys.map(({ name, schema, required }) => {
    const published = publish(Object.hasOwn(referring, name) ? (referring[name] as JsonSchema) : schema);
    // Swagger has these on the parameter alone.
    const own = schemas.isPlain ? without(published, 'description', 'deprecated', 'examples') : published;
    return {
      name,
      in: LOCATIONS[place],
      required: required || place === 'param',
      type: String,
      ...spellingOf(schema, own, place),
      ...(typeof schema.description === 'string' && { description: schema.description }),
      ...(schema.deprecated === true && { deprecated: true }),
      ...(schemas.isPlain && published.examples !== undefined && { examples: published.examples }),
    };
  });
}

/** The user's own parameters, where each model that one names is described as it is read. It then wins over the argument's. */
export function withModelsRead(given: readonly Dictionary[], describing: Describing): Dictionary[] {
  const { schemas, publish } = describing;
  return given.flatMap((parameter) => {
    const named = withoutThunk(parameter.type);
    const type = isList(named) ? named[0] : named;
    if (!isModel(type) || parameter.schema) return [parameter];
    if (parameter.in === 'query' && !parameter.name) {
      const call = schemas.bodyCall(type);
      return keyParameters(schemas.keysOf(type, call), type, call, 'query', describing);
    }
    const schema = publish(schemas.input(isList(named) || parameter.isArray ? [type] : type));
    return [{ ...parameter, type: String, isArray: undefined, schema }];
  });
}

/** Whether the user's parameter adds to ours: it gives no type of its own, or names one of our models. */
export const adds = (parameter: Dictionary): boolean =>
  !parameter.schema &&
  !parameter.enum &&
  (isModel(parameter.type) || (parameter.in === 'body' ? parameter.type === String : !parameter.type));

/** The keywords that Swagger moves from a parameter into its schema. */
const MOVED = [
  ...['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'minLength', 'maxLength', 'pattern'],
  ...['minItems', 'maxItems', 'uniqueItems', 'format', 'enum', 'default', 'example', 'nullable', 'title'],
];

/** The user's parameter over what a field says of it, as Swagger lays `@ApiQuery` over `@ApiProperty`. */
function laidOver(parameter: Dictionary, given: Dictionary): Dictionary {
  if (parameter.in === 'body') return given;
  const keywords = isObject(parameter.schema) && !given.schema ? only(parameter.schema, MOVED) : {};
  return { ...only(parameter, ['description', 'deprecated', 'examples']), ...keywords, ...given };
}

/**
 * The user's own description wins, unless it only adds to ours.
 *
 * @param isPlain - It wins only in what it says.
 */
export function withUsersOwn(
  ours: readonly Dictionary[],
  theirs: readonly Dictionary[],
  isPlain: boolean,
): Dictionary[] {
  const isSame = (a: Dictionary, b: Dictionary): boolean =>
    a.in === b.in && (a.in === 'body' || a.name === b.name);
  return [
    ...ours.map((parameter) => {
      const given = theirs.find((other) => isSame(other, parameter));
      if (given === undefined) return parameter;
      if (adds(given)) return { ...given, ...parameter };
      return isPlain ? laidOver(parameter, given) : given;
    }),
    ...theirs.filter((parameter) => !ours.some((other) => isSame(other, parameter))),
  ];
}
