import { DefinitionError } from '../issues/errors.js';
import { openRecord } from '../metadata/store.js';
import { optionFaults, type OptionTest } from '../options/option-faults.js';
import type { Derived } from '../resolve/derive/derive.js';
import type { ModelScope } from '../resolve/model-scope.js';
import { isModel } from '../resolve/read-metadata.js';
import { defineClassType } from '../types/type.js';
import { isList, isObject, type Class } from '../values/shapes.js';
import {
  CONTROLS,
  QUERY_PROPERTIES,
  type AnyQuery,
  type ListOptions,
  type ListPath,
  type ListQuery,
  type ListSpec,
} from './list-types.js';
import { queryNode, readUnder } from './query-node.js';
import type { ControlKeys } from './vocabulary.js';

/** On the prototype of a `queryOf` class, where the other copy of the package finds it too. */
const LISTED = 'strict-mapper.listed';
const [DEFAULT_LIMIT, MAX_LIMIT] = [20, 100];

const PATHS: OptionTest = [
  'a list of property paths',
  (value) => isList(value) && value.every((path) => typeof path === 'string'),
];
const COUNT: OptionTest = [
  'a whole number above 0',
  (value) => Number.isSafeInteger(value) && (value as number) > 0,
];

/** The class, or else a `DefinitionError` that names the caller. */
export function requireModel(caller: string, type: unknown): Class {
  if (isModel(type)) return type;
  throw new DefinitionError(
    `${caller} needs a class with strict-mapper fields. If it is imported, look for a circular import.`,
  );
}

function specOf(type: Class, options: ListOptions): ListSpec {
  const limits: OptionTest = ['an object, such as { default: 20, max: 100 }', isObject];
  const own = optionFaults('queryOf', options, { filter: PATHS, sort: PATHS, limit: limits });
  const faults =
    own.length > 0 ? own : optionFaults("queryOf's limit", options.limit, { default: COUNT, max: COUNT });
  if (faults.length > 0) throw new DefinitionError(faults);
  const { filter = [], sort = [], limit = {} } = options;
  const { max: maxLimit = Math.max(MAX_LIMIT, limit.default ?? 0) } = limit;
  const { default: defaultLimit = Math.min(DEFAULT_LIMIT, maxLimit) } = limit;
  if (defaultLimit > maxLimit)
    throw new DefinitionError("queryOf's default limit is above its max. Lower it.");
  return { type, filter: [...new Set(filter)], sort: [...new Set(sort)], defaultLimit, maxLimit };
}

/**
 * A class for the query string of a list of `type`: filters, `sort`, `fields`, `limit`, `offset`, `after` and `total`.
 * A client writes API names, and can use only the listed paths.
 *
 * **Paths.** The compiler knows those of up to four steps. For a subtype's own property, name the subtypes in a cast:
 * `queryOf(Payment as Class<Payment | Card>, { filter: ['last4'] })`. To filter by subtype, declare the tag on the
 * base and list it. A path that only some cases have counts as absent in the others. These are a `DefinitionError` at
 * the first `findPage`: a sort by such a path, a path that is not stored or that only a fallback case has, and one
 * through a `t.union` of objects that do not store it alike.
 *
 * **Hidden paths.** A path is refused if any step of it is hidden in any subtype. A class's `@OmitIf` that takes the
 * object counts for each field, the cursor's tie-breaker too, so move it to the fields that it is for. If a route's
 * page is of another class that hides a listed path, the app does not start. A `StrictJsonPipe` with no module or
 * interceptor reads with no view.
 *
 * **Keys.** The six own keys follow the naming, and count as absent when blank or null. A field with one of their
 * names is filtered with an operator, as in `total[eq]=10`. `after` cannot go with an `offset` above 0. `fields` is an
 * issue where the route's `@Returns` has no `pageOf`. A subclass with `@IgnoreUnknown()` lets other keys pass. A
 * default sort may use the listed paths that are in no view. The class also reads a JSON body, and `serialize` gives a
 * query's keys.
 *
 * **Values.** A name alone means `eq` for one value and `in` for several, and `status[]=paid` works too. Ranges are
 * for numbers, decimals, dates, text and object ids. The field's normalisers and fixed constraints apply to `eq`,
 * `ne`, `in` and `nin`, and only `@Lowercase` to the others; checks and fallbacks never do. These are issues: an empty
 * list, a blank for anything but text, `10,50` for a decimal, one operator given twice, a NUL, a lone surrogate, an
 * integer beyond 64 bits, and a decimal of more than 34 significant digits.
 *
 * @example
 * class OrderQuery extends queryOf(Order, { filter: ['status', 'customer.city'], sort: ['createdAt'] }) {}
 */
export function queryOf<
  T,
  const Filtered extends ListPath<T> = never,
  const Sorted extends ListPath<T> = never,
>(type: Class<T>, options: ListOptions<Filtered, Sorted> = {}): Derived<ListQuery<T, Filtered, Sorted>> {
  const spec = specOf(requireModel('queryOf', type), options);
  class Query implements AnyQuery {
    filter: AnyQuery['filter'] = {};
    sort: AnyQuery['sort'] = {};
    limit: number = spec.defaultLimit;
    offset: number = 0;
    total: boolean = false;
  }
  Object.defineProperty(Query, 'name', { value: `QueryOf${type.name}` });
  Object.defineProperty(Query.prototype, Symbol.for(LISTED), { value: spec });
  defineClassType(Query, (own, scope) => queryNode(own, spec, scope as ModelScope));
  const record = openRecord(Query);
  record.builtIns = QUERY_PROPERTIES;
  record.unknown.push({ value: 'reject', scope: undefined });
  return Query as Derived<ListQuery<T, Filtered, Sorted>>;
}

/** What a query is a query of. */
export interface Listed {
  readonly type: Class;
  readonly spec: ListSpec;
  /** The keys under which it was sent, for issues. */
  readonly keys: ControlKeys;
}

const specIn = (query: unknown): ListSpec | undefined =>
  isObject(query) ? (Reflect.get(query, Symbol.for(LISTED)) as ListSpec | undefined) : undefined;

/** The listed class, if the value is an instance of a `queryOf` class. */
export function listedClassOf(query: unknown): Class | undefined {
  return specIn(query)?.type;
}

/** Throws a `DefinitionError` for anything but an instance of a `queryOf` class. */
export function listedBy(query: unknown): Listed {
  const spec = specIn(query);
  if (spec === undefined)
    throw new DefinitionError(
      'The query must be an instance of a class from queryOf. Under Nest, name that class as the type of the argument.',
    );
  const keys =
    readUnder().get(query) ?? (Object.fromEntries(CONTROLS.map((key) => [key, key])) as ControlKeys);
  return { type: spec.type, spec, keys };
}
