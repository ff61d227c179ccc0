import type { Schema } from 'mongoose';
import { allPaths } from '../../core/models/model.js';
import { modelOf } from '../../core/models/object-node.js';
import { modelClassOf } from '../../core/resolve/read-metadata.js';
import { shapeOf } from '../../core/resolve/shape-of.js';
import { mapValues, peek } from '../../core/values/keys.js';
import {
  bsonTypeOf,
  isList,
  isMap,
  isObject,
  isPlainObject,
  type Dictionary,
} from '../../core/values/shapes.js';
import { layoutsOf } from '../../mongo/paths/layout.js';
import { isStored, keyOf, tiedBinding, translating } from '../internals/binding.js';
import { contentsOf, isDocument, schemaOf, type Doc } from '../internals/internals.js';
import { idOfDocument, plainOf } from './contents.js';
import { instanceFor } from './instances.js';
import { ownPathsOf } from './patches.js';

/** Whether these options of `toObject` ask for the stored form. Mongoose's own calls all turn transforms off, or are nested. */
export function asksForStored(options: unknown): boolean {
  return (
    isObject(options) &&
    (options.transform === false ||
      Object.keys(options).some((key) => key.startsWith('_')) ||
      'depopulate' in options)
  );
}

const copies = new WeakSet<object>();

/** Whether `toObject` made this, and the app has since taken its `_id` away, to store it as a new document. */
export function lostItsId(given: Dictionary): boolean {
  return copies.has(given) && given._id === undefined;
}

/** Applies `flattenMaps` and `flattenObjectIds`. The value is a fresh copy, so its instances may be changed. */
function flattened(value: unknown, options: Dictionary): unknown {
  const inner = (part: unknown): unknown => flattened(part, options);
  if (!options.flattenMaps && !options.flattenObjectIds) return value;
  if (bsonTypeOf(value) === 'ObjectId') return options.flattenObjectIds ? String(value) : value;
  if (isList(value)) return value.map(inner);
  if (isMap(value)) {
    const entries = Array.from(value, ([key, part]) => [key, inner(part)] as const);
    return options.flattenMaps
      ? Object.fromEntries(entries.map(([key, part]) => [String(key), part]))
      : new Map(entries);
  }
  if (isPlainObject(value)) return mapValues(value, inner);
  if (isObject(value) && modelClassOf(value))
    for (const [key, part] of Object.entries(value)) Reflect.set(value, key, inner(part));
  return value;
}

/** The stored form of an instance or of a copy in property names. Undefined for an object that has stored names. */
export function storedFormOf(schema: Schema, given: unknown): Dictionary | undefined {
  if (!isObject(given) || isDocument(given)) return undefined;
  const binding = tiedBinding(schema);
  const { node, storage } = binding;
  const fields = layoutsOf(node)
    .flatMap((layout) => modelOf(layout)?.fields ?? [])
    .filter(isStored);
  const renamed = fields.filter((field) => keyOf(field) !== field.property);
  const hasKeys = renamed.flatMap(allPaths).some(([key = '']) => key !== '_id' && key in given);
  const hasProperties = renamed.some(
    ({ property }) => property in given && (property !== 'id' || !('_id' in given)),
  );
  if (!copies.has(given) && !modelClassOf(given) && (hasKeys || !hasProperties)) return undefined;
  const encoder = storage.queryEncoder();
  encoder.mayLack = () => true;
  encoder.onObject = undefined;
  const others = Object.entries(given).filter(
    ([key]) => !fields.some(({ property }) => property === key) && schema.pathType(key) === 'real',
  );
  const stored = translating(binding, encoder, () => encoder.here(node, given)) as Dictionary;
  return { ...Object.fromEntries(others), ...stored };
}

/** A plain copy of a document with property names and instance values, as its type says, and the paths that only the schema has. */
export function propertyForm(document: Doc, given?: unknown): unknown {
  const schema = schemaOf(document);
  const { model, type } = tiedBinding(schema);
  const options: Dictionary = { ...schema.get('toObject'), ...(given as object | undefined) };
  const instance = instanceFor(document);
  const declared = shapeOf(type)?.stored ?? [];
  const others = [
    '_id',
    String(schema.get('versionKey')),
    String(schema.get('discriminatorKey')),
    ...ownPathsOf(model, schema),
  ];
  const virtuals = options.virtuals === true || options.getters === true ? Object.keys(schema.virtuals) : [];
  const entries = [
    ...others.map((key) => [key, plainOf(contentsOf(document)[key], idOfDocument)] as const),
    ...virtuals.map((name) => [name, peek(document, name)] as const),
    ...declared.map((property) => [property, peek(instance, property)] as const),
  ];
  const isKept = ([key, value]: readonly [string, unknown]): boolean =>
    value !== undefined && (key !== schema.get('versionKey') || options.versionKey !== false);
  const copy = flattened(Object.fromEntries(entries.filter(isKept)), options) as Dictionary;
  copies.add(copy);
  return (
    (typeof options.transform === 'function'
      ? options.transform.call(undefined, document, copy, options)
      : undefined) ?? copy
  );
}
