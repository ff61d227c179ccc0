import type { Schema } from 'mongoose';
import { modelOf } from '../../core/models/object-node.js';
import { modelClassOf } from '../../core/resolve/read-metadata.js';
import { inStoredForm } from '../../core/values/bson.js';
import { cached } from '../../core/values/cache.js';
import { mapValues } from '../../core/values/keys.js';
import {
  bsonTypeOf,
  isDate,
  isList,
  isObject,
  isPlainObject,
  type Dictionary,
} from '../../core/values/shapes.js';
import { FAIL } from '../../core/walk/fail.js';
import { allOf } from '../../mongo/filters/equality.js';
import { tagFilter } from '../../mongo/filters/filter.js';
import { idOfDocument } from '../documents/contents.js';
import { instanceFor } from '../documents/instances.js';
import { leanReader } from '../documents/lean.js';
import { propertiesOf } from '../documents/patches.js';
import { bindingOf, tiedBinding, type Binding } from '../internals/binding.js';
import {
  BEFORE_SENDING,
  isDocument,
  original,
  schemaOf,
  transformsOf,
  type Method,
  type MongooseModel,
  type Query,
} from '../internals/internals.js';
import { storedPathOf } from '../internals/paths.js';
import { hasSpecialKey, targetOf, translating, tryDecode } from '../internals/values.js';
import { queryEncoder, storedFilter, withEquality } from './filters.js';
import { storedPopulate } from './populate.js';
import { storedProjection, storedSort } from './selection.js';
import { caseFor } from './subtypes.js';
import { storedUpdate, withMarks, withoutConflict } from './updates.js';
import { requireWholeReplacement } from './whole-documents.js';

/** What is known of a query beyond what Mongoose keeps. */
interface State {
  /** The keys of its filter that a Mongo helper made, and whether one made its update. */
  readonly ready: Set<string>;
  hasReadyUpdate?: boolean;
  /** A cursor is cast before its hooks have run, so it is translated later. */
  waitsForHooks?: boolean;
  isTranslated?: boolean;
  keepsStoredForm?: boolean;
}

const states = new WeakMap<Query, State>();
/** What this library has noted about a query. It is made on first use, and callers change it in place. */
export const stateOf = (query: Query): State => cached(states, query, () => ({ ready: new Set<string>() }));

/** Mongoose copies a filter or an update, and would turn an object such as a Decimal into what its `valueOf` gives. */
class Box {
  constructor(readonly value: unknown) {}
}

function boxed(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || isDate(value) || bsonTypeOf(value)) return value;
  if (isDocument(value)) return bindingOf(schemaOf(value)) ? instanceFor(value) : idOfDocument(value);
  if (isList(value)) return Array.from(value, boxed);
  if (isPlainObject(value))
    return hasSpecialKey(value) ? new Box(value) : { ...value, ...mapValues(value, boxed) };
  return typeof value.valueOf === 'function' && value.valueOf() !== value ? new Box(value) : value;
}

/** Takes out again what {@link changesOf} has kept from Mongoose. */
export function unboxed<T>(value: T): T {
  if (value instanceof Box) return value.value as T;
  return (isList(value) ? value.map(unboxed) : isPlainObject(value) ? mapValues(value, unboxed) : value) as T;
}

/** The filter with stored names. A schema that was made from a subtype alone is kept to that subtype's documents. */
export function filterFor(
  { schema }: MongooseModel,
  filter: Dictionary,
  ready?: ReadonlySet<string>,
): Dictionary {
  const { node } = tiedBinding(schema);
  const encoder = queryEncoder();
  const stored = translating(encoder, () =>
    storedFilter({ node, schema }, inStoredForm.has(filter) ? filter : unboxed(filter), encoder, ready),
  );
  const tags = Object.entries(tagFilter(modelOf(node))).filter(
    ([key]) => key !== schema.get('discriminatorKey'),
  );
  return allOf(withEquality(stored) as Dictionary, Object.fromEntries(tags));
}

/** The properties of an instance that is given as an update or a replacement, with its tag where it is a subtype's. */
export function changesOf(model: MongooseModel, given: unknown, isReplacement: boolean): unknown {
  if (!isObject(given) || inStoredForm.has(given) || isDocument(given)) return given;
  const { model: own, tag } = caseFor(model, given);
  const properties = modelClassOf(given)
    ? propertiesOf(tiedBinding(own.schema).model, given, !isReplacement, own.schema)
    : given;
  return isReplacement ? { ...properties, ...tag } : boxed(properties);
}

function translateUpdate(query: Query, binding: Binding): void {
  const { schema } = query.model;
  const [given, options] = [query.getUpdate(), query.getOptions()];
  if (!isPlainObject(given)) return;
  if (/replace/i.test(query.op ?? '')) requireWholeReplacement(query.model, given);
  if (!/update/i.test(query.op ?? '')) return;
  if (stateOf(query).hasReadyUpdate) {
    query.setUpdate(withMarks(schema, withoutConflict(given)));
    return;
  }
  const { filter, update, arrayFilters } = storedUpdate(
    binding,
    schema,
    {
      filter: query.getFilter() ?? {},
      update: unboxed(given),
      arrayFilters: options.arrayFilters,
    },
    options.upsert === true,
  );
  query.setQuery(filter);
  query.setUpdate(update);
  if (arrayFilters) options.arrayFilters = arrayFilters;
}

const leanSteps = new WeakSet<object>();

/** Comes before any transform of the app's, and before its hooks. */
function readLeanResults(query: Query, binding: Binding): void {
  const transforms = transformsOf(query);
  const { explain, includeResultMetadata } = query.getOptions();
  if (leanSteps.has(transforms[0] ?? {})) transforms.shift();
  if (
    !query.mongooseOptions().lean ||
    !query.op?.startsWith('find') ||
    explain ||
    stateOf(query).keepsStoredForm
  )
    return;
  let reader: ((document: unknown) => unknown) | undefined;
  const step = (result: unknown): unknown => {
    reader ??= leanReader(binding, query);
    if (isList(result)) return result.map(reader);
    return includeResultMetadata && isObject(result)
      ? { ...result, value: reader(result.value) }
      : reader(result);
  };
  leanSteps.add(step);
  transforms.unshift(step);
}

function translate(query: Query, binding: Binding): void {
  const { model } = query;
  const encoder = queryEncoder();
  const [options, own, fields, filter] = [
    query.getOptions(),
    query.mongooseOptions(),
    query.projection(),
    query.getFilter(),
  ];
  if (filter) query.setQuery(filterFor(model, filter, stateOf(query).ready));
  translateUpdate(query, binding);
  translating(encoder, () => {
    for (const name of ['sort', 'hint'])
      if (isPlainObject(options[name]))
        options[name] = storedSort(binding, model.schema, options[name], encoder);
    if (fields) query.projection(storedProjection(binding, model.schema, fields, encoder));
  });
  if (isPlainObject(own.populate)) {
    const all = Object.values(own.populate).map((each) => storedPopulate(binding, model, each as Dictionary));
    own.populate = Object.fromEntries(all.map((each) => [String(each.path), each]));
  }
  // Every path has been checked, and Mongoose must not drop those that only a subtype or a Mixed value has.
  own.strictQuery = false;
  readLeanResults(query, binding);
}

function changing(name: string): [string, Method<Query>] {
  return [
    name,
    function (...args) {
      const at = args.length === 1 ? 0 : 1;
      if (inStoredForm.has(args[at] as object)) stateOf(this).hasReadyUpdate = true;
      return original(
        'Query',
        name,
        this,
        args.map((each, index) => (index === at ? changesOf(this.model, each, /replace/i.test(name)) : each)),
      );
    },
  ];
}

/** Mongoose casts a query after its hooks, so the app's hooks see property names too. */
const HELPERS: Record<string, Method<Query>> = {
  cast(model, given) {
    const state = stateOf(this);
    if (isPlainObject(given)) return original('Query', 'cast', this, [model, filterFor(this.model, given)]);
    if (state.waitsForHooks) return this.getFilter();
    if (!state.isTranslated) translate(this, tiedBinding(this.model.schema));
    state.isTranslated = true;
    return original('Query', 'cast', this, [model]);
  },
  cursor(...args) {
    stateOf(this).waitsForHooks = true;
    return original('Query', 'cursor', this, args);
  },
  [BEFORE_SENDING](...args) {
    const state = stateOf(this);
    if (state.waitsForHooks) {
      state.waitsForHooks = false;
      this.cast(this.model);
    }
    const options = original('Query', BEFORE_SENDING, this, args) as Dictionary;
    // By default the driver gives Buffers for the objects in a list whose key is, say, "constructor".
    if (this.op?.startsWith('find')) options.fieldsAsRaw ??= Object.create(null);
    return options;
  },
  merge(source) {
    if (!isObject(source) || isDocument(source)) return original('Query', 'merge', this, [source]);
    for (const key of inStoredForm.has(source) ? Object.keys(source) : []) stateOf(this).ready.add(key);
    return original('Query', 'merge', this, [isPlainObject(source) ? boxed(source) : source]);
  },
  distinct(path, ...rest) {
    if (typeof path !== 'string') return original('Query', 'distinct', this, [path, ...rest]);
    const { schema } = this.model;
    const { node } = tiedBinding(schema);
    const encoder = queryEncoder();
    const type = targetOf(node, path)?.node;
    const decode = (stored: unknown): unknown =>
      [type ? tryDecode(type.item ?? type, stored) : FAIL, stored].find((each) => each !== FAIL);
    transformsOf(this).push((values) => (isList(values) ? values.map(decode) : values));
    return original('Query', 'distinct', this, [
      translating(encoder, () => storedPathOf({ node, schema }, path, encoder)),
      ...rest,
    ]);
  },
  ...Object.fromEntries(
    ['updateOne', 'updateMany', 'findOneAndUpdate', 'replaceOne', 'findOneAndReplace'].map(changing),
  ),
};

/** Makes a schema's queries take property names and instance values, by standing in for Mongoose's methods. */
export function tieQueries(schema: Schema): void {
  Object.assign(schema.query, HELPERS);
}
