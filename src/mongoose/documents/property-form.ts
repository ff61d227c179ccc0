import { shapeOf } from '../../core/resolve/shape-of.js';
import { peek } from '../../core/values/keys.js';
import { isObject, type Dictionary } from '../../core/values/shapes.js';
import { tiedBinding } from '../internals/binding.js';
import { contentsOf, schemaOf, type Doc } from '../internals/internals.js';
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
  const copy = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  return (
    (typeof options.transform === 'function'
      ? options.transform.call(undefined, document, copy, options)
      : undefined) ?? copy
  );
}
