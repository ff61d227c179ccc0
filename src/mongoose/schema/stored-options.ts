/** The places in a schema's indexes and options that name paths. */
import type { Schema } from 'mongoose';
import { isList, isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { filterOn, withStoredKeys } from '../checkpoint/names.js';
import { tiedBinding, translating } from '../internals/binding.js';
import { override } from '../internals/overrides.js';
import { toStored } from '../internals/paths.js';

function storedIndex(
  schema: Schema,
  [keys, given]: readonly [Dictionary, Dictionary],
): [unknown, Dictionary] {
  const binding = tiedBinding(schema);
  const { node, storage } = binding;
  const { partialFilterExpression: partial, language_override: language } = given;
  const encoder = storage.queryEncoder();
  encoder.isForIndex = true;
  const options = { ...given };
  if (partial)
    options.partialFilterExpression = translating(binding, encoder, () => filterOn(node, partial, encoder));
  if (typeof language === 'string') options.language_override = toStored(node, language);
  for (const name of ['weights', 'wildcardProjection'])
    if (given[name]) options[name] = withStoredKeys(node, given[name]);
  return [withStoredKeys(node, keys), options];
}

/** Mongoose builds, compares and drops indexes by what `indexes` gives, which has those of subdocuments and plugins too. */
export function translateIndexes(schema: Schema): void {
  override<Schema>(schema, {
    indexes(displaced) {
      return (displaced() as [Dictionary, Dictionary][]).map((index) => storedIndex(this, index));
    },
  });
}

/** Gives the options their stored paths, in place. */
export function translateOptions(schema: Schema): void {
  const { node } = tiedBinding(schema);
  const { options } = schema as unknown as { options: Dictionary };
  const stored = (path: unknown): unknown =>
    isList(path) ? path.map(stored) : typeof path === 'string' ? toStored(node, path) : path;
  const { optimisticConcurrency: concurrency, timeseries } = options;
  for (const name of ['shardKey', 'skipVersioning'])
    if (options[name]) options[name] = withStoredKeys(node, options[name]);
  options.optimisticConcurrency = isPlainObject(concurrency)
    ? { ...concurrency, exclude: stored(concurrency.exclude) }
    : stored(concurrency);
  if (!isPlainObject(timeseries)) return;
  const fields = ['timeField', 'metaField'].filter((name) => name in timeseries);
  options.timeseries = {
    ...timeseries,
    ...Object.fromEntries(fields.map((name) => [name, stored(timeseries[name])])),
  };
}
