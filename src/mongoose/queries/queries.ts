/** Makes queries take property names and instance values. Mongoose casts a query after its hooks, so those see them too. */
import { isObject, isPlainObject, type Dictionary } from '../../core/internal.js';
import { markTranslated, translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { knownBinding, translatingQuery } from '../binding/binding.js';
import { storedPathOf, targetOf, type SchemaScope } from '../binding/paths.js';
import { checkedFilter, checkedOptions } from '../checkpoint/names.js';
import { cloneSafe, unwrapped } from '../commands/clone-protection.js';
import { filterFor, setAsideWholes } from '../commands/filters.js';
import { keepGivenTimestamps, replacementFor, updateFor, updateForSet } from '../commands/inputs.js';
import { storedProjection, storedSort } from '../commands/sort-and-projection.js';
import { explained, storedUpdate, withUnset } from '../commands/updates.js';
import { isDocument } from '../internals/documents.js';
import {
  BEFORE_SENDING,
  CAST_UPDATE,
  setFirstTransform,
  WRITING_FINDS,
  type Query,
} from '../internals/models.js';
import { forMethods, type Override, type Overrides } from '../internals/overrides.js';
import { storedPopulate } from '../reading/populate.js';
import { fetchesRaw, leaveOutUnreadable, readCursor, resultReaderFor, type Cursor } from './results.js';
import { carryOver, noteTranslated, stateOf } from './state.js';
import { notingWrite, tellingOfWrite } from './unreadable-writes.js';

/** The key under which a filter from `mongoMapper` passes, beside its own conditions, through a static that copies them. */
export const CARRIED = '$storedFilter';

/** What a query's paths are looked up in. The call may have asked Mongoose to pass on those that it does not know. */
function scopeOf(query: Query): SchemaScope {
  const { schema } = query.model;
  const [options, own] = [query.getOptions(), query.mongooseOptions()];
  const isOff = (name: string): boolean => (name in own ? own : options)[name] === false;
  return { node: knownBinding(schema).node, schema, isLoose: isOff('strict') || isOff('strictQuery') };
}

function translateUpdate(query: Query): void {
  const [update, options, state] = [query.getUpdate(), query.getOptions(), stateOf(query)];
  if (!isPlainObject(update) || state.isCast) return;
  if (/replace/i.test(query.op ?? '')) keepGivenTimestamps(query.model, update);
  if (!/update/i.test(query.op ?? '')) return;
  const stored = storedUpdate(query.model.schema, update, state.updates, {
    ...options,
    ...query.mongooseOptions(),
  });
  query.setUpdate(markTranslated(stored.update));
  state.undeclared = [...state.undeclared, ...stored.undeclared];
  if (stored.arrayFilters) options.arrayFilters = stored.arrayFilters;
}

/** Translates a query in place. It may run again, and then translates only what has been added since. */
function translate(query: Query): void {
  const { model } = query;
  const [binding, scope] = [knownBinding(model.schema), scopeOf(query)];
  const [options, own] = [query.getOptions(), query.mongooseOptions()];
  const [fields, filter] = [query.projection(), query.getFilter()];
  if (filter) query.setQuery(filterFor(scope, filter, stateOf(query).filters));
  translateUpdate(query);
  if (options.sort ?? fields)
    translatingQuery(binding, (encoder) => {
      if (isPlainObject(options.sort)) options.sort = storedSort(scope, options.sort, encoder);
      if (fields) query.projection(storedProjection(scope, fields, encoder));
    });
  if (isPlainObject(own.populate)) {
    const all = Object.values(own.populate).map((each) => storedPopulate(binding, model, each as Dictionary));
    own.populate = Object.fromEntries(all.map((each) => [String(each.path), each]));
  }
  setFirstTransform(query, tellingOfWrite(query, resultReaderFor(query)));
  leaveOutUnreadable(query);
}

/** Has a method's update or replacement go through `prepared`. */
function preparing(prepared: typeof updateFor): Override<Query> {
  return function (displaced, ...args) {
    const at = args.length === 1 ? 0 : 1;
    noteTranslated(this, 'updates', args[at]);
    return displaced(...args.map((each, index) => (index === at ? prepared(this.model, each) : each)));
  };
}

/** What stands in front of the methods of a mapped model's queries. */
export const QUERY_OVERRIDES: Overrides<Query> = {
  cast(displaced, model, given) {
    const own = this.mongooseOptions();
    const { strictQuery } = own;
    if (!isPlainObject(given) && stateOf(this).waitsForHooks) return this.getFilter();
    const filter = isPlainObject(given) ? filterFor(scopeOf(this), given) : undefined;
    if (!filter) translate(this);
    const restore = setAsideWholes(filter ?? this.getFilter());
    // Every path has been checked, and Mongoose must not drop those that only a subtype or a Mixed value has.
    own.strictQuery = false;
    try {
      return displaced(model, filter);
    } finally {
      if (strictQuery === undefined) delete own.strictQuery;
      else own.strictQuery = strictQuery;
      restore();
      const cast = filter ?? this.getFilter();
      if (cast) markTranslated(cast);
      if (!filter) noteTranslated(this, 'filters', cast);
    }
  },
  [CAST_UPDATE](displaced, update) {
    const state = stateOf(this);
    state.isCast = true;
    try {
      return withUnset(displaced(update), state.undeclared);
    } catch (error) {
      throw explained(this.model.schema, error);
    }
  },
  cursor(displaced, ...args) {
    Object.assign(stateOf(this), { isCursor: true, waitsForHooks: true });
    const cursor = displaced(...args) as Cursor;
    readCursor(this, cursor);
    return cursor;
  },
  /** A cursor goes to the raw collection, so this is its checkpoint. */
  [BEFORE_SENDING](displaced, ...args) {
    const state = stateOf(this);
    const { waitsForHooks } = state;
    const { schema } = this.model;
    state.waitsForHooks = false;
    if (waitsForHooks) {
      this.cast(this.model);
      this.setQuery(markTranslated(checkedFilter(schema, this.getFilter(), this.projection()) as Dictionary));
    }
    const options = displaced(...args) as Dictionary;
    state.isRaw = fetchesRaw(this, options);
    if (state.isRaw) options.raw = true;
    // By default the driver gives Buffers for the objects in a list whose key is, say, "constructor".
    if (this.op?.startsWith('find')) options.fieldsAsRaw ??= Object.create(null);
    return waitsForHooks ? checkedOptions(schema, options) : options;
  },
  merge(displaced, source) {
    if (!isObject(source) || isDocument(source) || typeof source.toHexString === 'function')
      return displaced(source);
    if (typeof source.getFilter === 'function') {
      const merged = displaced(source);
      carryOver(source as unknown as Query, this);
      return merged;
    }
    const { [CARRIED]: carried, ...others } = source;
    noteTranslated(this, 'filters', unwrapped(carried) ?? source);
    return displaced(cloneSafe(others));
  },
  setQuery(displaced, filter) {
    noteTranslated(this, 'filters', filter);
    return displaced(filter);
  },
  setUpdate(displaced, update, ...rest) {
    noteTranslated(this, 'updates', update);
    const isUpdate = /update/i.test(this.op ?? '') && translatedPartsOf(update).length === 0;
    return displaced(isUpdate ? updateFor(this.model, update) : update, ...rest);
  },
  set(displaced, ...args) {
    const update = updateForSet(this.model, args[0], args[1]);
    if (update === undefined) return displaced(...args);
    for (const [path, value] of Object.entries(update.$set ?? {})) displaced(path, value);
    const own = this.getUpdate() as Dictionary | null;
    if (own && update.$unset) own.$unset = { ...(own.$unset as object), ...update.$unset };
    return this;
  },
  clone(displaced) {
    const copy = displaced() as Query;
    carryOver(this, copy);
    return copy;
  },
  toConstructor(displaced) {
    const made = displaced() as { readonly prototype: Query };
    carryOver(this, made.prototype);
    return made;
  },
  distinct(displaced, path, ...rest) {
    if (typeof path !== 'string') return displaced(path, ...rest);
    const scope = scopeOf(this);
    stateOf(this).distinct = targetOf(scope.node, path);
    const stored = translatingQuery(knownBinding(scope.schema), (encoder) =>
      storedPathOf(scope, path, encoder),
    );
    return displaced(stored, ...rest);
  },
  ...forMethods(WRITING_FINDS, notingWrite),
  ...forMethods('updateOne updateMany findOneAndUpdate', preparing(updateFor)),
  ...forMethods('replaceOne findOneAndReplace', preparing(replacementFor)),
};
