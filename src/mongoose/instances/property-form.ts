/** Plain copies of documents in property names, as `toObject` gives them, and the way back from one. */
import type { Schema } from 'mongoose';
import {
  allPaths,
  bsonTypeOf,
  isList,
  isMap,
  isObject,
  modelClassOf,
  peek,
  shapeOf,
  type Dictionary,
  type Field,
} from '../../core/internal.js';
import { isStored, modelsOf } from '../../mongo/paths/layout.js';
import { mapParts } from '../../mongo/paths/stored-values.js';
import {
  bindingFor,
  bindingOf,
  fieldOf,
  keyOf,
  knownBinding,
  translating,
  unstoredOf,
} from '../binding/binding.js';
import { withNamesakes } from '../binding/namesakes.js';
import { contentsOf, idOfDocument, isDocument, plainOf, schemaOf, type Doc } from '../internals/documents.js';
import { inside, mongooseKeysOf } from '../internals/schemas.js';
import { instanceFor } from './instances.js';
import { ownPathsOf } from './patches.js';

/** Whether these options of `toObject` ask for the stored form. Mongoose's own calls all turn transforms off, or are nested. */
export function asksForStored(options: unknown): boolean {
  if (!isObject(options)) return false;
  const isNested = Object.keys(options).some((key) => key.startsWith('_'));
  return options.transform === false || isNested || 'depopulate' in options;
}

const copies = new WeakSet<object>();

/** Whether `toObject` made this very object. */
export const isCopy = (given: object): boolean => copies.has(given);

/** Applies `flattenMaps` and `flattenObjectIds`. The value is a fresh copy, so its instances may be changed. */
function flattened(value: unknown, options: Dictionary): unknown {
  const inner = (part: unknown): unknown => flattened(part, options);
  if (!options.flattenMaps && !options.flattenObjectIds) return value;
  if (bsonTypeOf(value) === 'ObjectId') return options.flattenObjectIds ? String(value) : value;
  if (isMap(value) && options.flattenMaps)
    return Object.fromEntries(Array.from(value, ([key, part]) => [String(key), inner(part)]));
  if (isObject(value) && modelClassOf(value))
    for (const [key, part] of Object.entries(value)) Reflect.set(value, key, inner(part));
  return mapParts(value, inner);
}

function virtualsFor(schema: Schema, { virtuals, getters, aliases }: Dictionary): string[] {
  const { pathsToSkip = [] } = Object(virtuals) as { pathsToSkip?: unknown[] };
  const skipped = [...pathsToSkip, ...(aliases === false ? Object.keys(inside(schema).aliases) : [])];
  const all = (virtuals ?? getters) ? Object.keys(schema.virtuals) : [];
  return all.filter((name) => (isList(virtuals) ? virtuals.includes(name) : !skipped.includes(name)));
}

/** The instance's value, unless a getter or a transform has to see the document's own. */
function valueFor(document: Doc, instance: Dictionary, property: string, options: Dictionary): unknown {
  const value = peek(instance, property);
  const { model, native } = bindingFor(document);
  const field = fieldOf(model, property);
  if (!field || !native.has(field) || value === undefined) return value;
  const copied = (own: unknown, part: unknown): unknown => {
    if (!isDocument(own)) return options.getters ? own : part;
    if (!own.$isSubdocument || !bindingOf(schemaOf(own))) return part;
    const { transform = (schemaOf(own).get('toObject') as Dictionary | undefined)?.transform } = options;
    return (transform ?? options.getters) ? propertyForm(own, { ...options, transform }) : part;
  };
  const own = peek(document, property);
  return isList(own) && isList(value)
    ? value.map((part, index) => copied(own[index], part))
    : copied(own, value);
}

/** A plain copy of a document with property names and instance values, as its type says, and the paths that only the schema has. */
export function propertyForm(document: Doc, given?: unknown): unknown {
  const schema = schemaOf(document);
  const { model, type } = knownBinding(schema);
  const options: Dictionary = { ...schema.get('toObject'), ...(given as object | undefined) };
  // As in Mongoose, the schema's transform is for its own documents, and the call's for their subdocuments too.
  const { transform } = Object(given) as Dictionary;
  const inherited = { ...options, transform };
  const instance = instanceFor(document);
  const declared = shapeOf(type)?.stored ?? [];
  const others = [...mongooseKeysOf(schema), ...ownPathsOf(model, schema)];
  const entries = [
    ...others.map((key) => [key, plainOf(contentsOf(document)[key], idOfDocument)] as const),
    ...virtualsFor(schema, options).map((name) => [name, peek(document, name)] as const),
    ...declared.map((property) => [property, valueFor(document, instance, property, inherited)] as const),
  ];
  const isKept = ([key, value]: readonly [string, unknown]): boolean =>
    value !== undefined && (key !== schema.get('versionKey') || options.versionKey !== false);
  const copy = flattened(Object.fromEntries(entries.filter(isKept)), options) as Dictionary;
  copies.add(copy);
  if (typeof options.transform !== 'function') return copy;
  return options.transform.call(undefined, document, copy, options) ?? copy;
}

/** The stored form of an instance or of a copy in property names. Undefined for an object that has stored names. */
export function storedFormOf(schema: Schema, given: unknown): Dictionary | undefined {
  if (!isObject(given) || isDocument(given)) return undefined;
  const binding = knownBinding(schema);
  const { node, storage } = binding;
  const fields = modelsOf(node).flatMap((model) => model.fields.filter(isStored));
  const renamed = fields.filter((field) => keyOf(field) !== field.property);
  // A namesake is in both forms, so only a value that cannot be a stored one tells them apart.
  const namesakes = modelsOf(node).flatMap(withNamesakes);
  const isOwnKey = (key: string): boolean =>
    key !== '_id' && !namesakes.some(({ property }) => property === key);
  const mayBeStored = (field: Field): boolean =>
    namesakes.includes(field) && storage.isStorable(field.node, given[field.property]);
  const hasKeys = renamed.flatMap(allPaths).some(([key = '']) => isOwnKey(key) && key in given);
  const hasProperties = renamed.some(
    (field) =>
      field.property in given && (field.property !== 'id' || !('_id' in given)) && !mayBeStored(field),
  );
  if (!isCopy(given) && !modelClassOf(given) && (hasKeys || !hasProperties)) return undefined;
  const encoder = storage.queryEncoder();
  encoder.mayLack = () => true;
  encoder.onObject = undefined;
  const declared = [
    ...fields.map(({ property }) => property),
    ...unstoredOf(binding),
    binding.model.rest?.property,
  ];
  const others = Object.entries(given).filter(([key]) => !declared.includes(key));
  const stored = translating(binding, () => encoder.here(node, given), encoder) as Dictionary;
  return { ...Object.fromEntries(others), ...stored };
}
