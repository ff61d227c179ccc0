/** The places in a schema's indexes and options that name paths. */
import type { Schema } from 'mongoose';
import { isList, isPlainObject, mapValues, type Dictionary } from '../../core/internal.js';
import { knownBinding, translating } from '../binding/binding.js';
import { toStored } from '../binding/paths.js';
import { override } from '../internals/overrides.js';
import { setCheckedPaths } from '../internals/schemas.js';
import { filterAsStored, filterOn, withStoredKeys } from './names.js';

function storedIndex(
  schema: Schema,
  [keys, given]: readonly [Dictionary, Dictionary],
): [unknown, Dictionary] {
  const binding = knownBinding(schema);
  const { node, storage } = binding;
  const { partialFilterExpression: partial, language_override: language } = given;
  const encoder = storage.queryEncoder();
  encoder.isForIndex = true;
  const options = { ...given };
  if (partial)
    options.partialFilterExpression = translating(binding, () => filterOn(node, partial, encoder), encoder);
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

/** The options of `createCollection`, or a schema's, with stored paths for a time series and a validator. */
export function storedCollectionOptions(schema: Schema, given: unknown): unknown {
  if (!isPlainObject(given)) return given;
  const { node } = knownBinding(schema);
  const { timeseries, validator } = given;
  const stored = (value: unknown, name: string): unknown =>
    name.endsWith('Field') && typeof value === 'string' ? toStored(node, value) : value;
  return {
    ...given,
    ...(isPlainObject(timeseries) && { timeseries: mapValues(timeseries, stored) }),
    ...(isPlainObject(validator) && { validator: filterAsStored(schema, validator) }),
  };
}

/** Gives the options their stored paths, in place. */
export function translateOptions(schema: Schema): void {
  const { node } = knownBinding(schema);
  const { options } = schema as unknown as { options: Dictionary };
  const bothNames = (paths: unknown[]): string[] => [
    ...new Set(paths.map(String).flatMap((path) => [path, toStored(node, path)])),
  ];
  const { optimisticConcurrency: checked, timeseries, collectionOptions } = options;
  for (const name of ['shardKey', 'skipVersioning'])
    if (options[name]) options[name] = withStoredKeys(node, options[name]);
  // Mongoose compares these with a document's modified paths, which have both names.
  if (isList(checked)) setCheckedPaths(schema, bothNames(checked));
  if (isPlainObject(checked) && isList(checked.exclude))
    setCheckedPaths(schema, { exclude: bothNames(checked.exclude) });
  if (timeseries) Object.assign(options, storedCollectionOptions(schema, { timeseries }));
  if (collectionOptions) options.collectionOptions = storedCollectionOptions(schema, collectionOptions);
}
