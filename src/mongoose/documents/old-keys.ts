/** A document takes a value that is stored under an old key for its own, and its next save moves it. */
import {
  getPath,
  isList,
  isPlainObject,
  mainPath,
  setPath,
  type Dictionary,
  type Field,
} from '../../core/internal.js';
import { keysRead } from '../../mongo/updates/stored-fields.js';
import { bindingFor, type Binding } from '../binding/binding.js';
import { isNamesake, withNamesakes } from '../binding/namesakes.js';
import { setStored } from '../instances/set-stored.js';
import { contentsOf, itemsOf, original, parentOf, type Doc } from '../internals/documents.js';
import { fetchesFor } from '../internals/projections.js';

const moved = new WeakMap<Doc, Field[]>();

/** The fields whose values a document keeps under their main keys alone. Any other is a held value, which reads its old keys itself. */
export const movingFields = ({ model, native }: Binding): Field[] => [
  ...new Set([...[...native].filter(({ paths }) => paths.length > 1), ...withNamesakes(model)]),
];

/** Puts the values of these fields under their main keys, and gives the fields that had theirs under an old one. */
function move({ model, storage }: Binding, fields: readonly Field[], stored: Dictionary): Field[] {
  return fields.filter((field) => {
    const keys = keysRead(field, stored, storage.settings) ?? mainPath(field);
    if (keys !== mainPath(field)) setPath(stored, mainPath(field), getPath(stored, keys));
    if (isNamesake(model, field.property)) Reflect.deleteProperty(stored, field.property);
    for (const old of field.paths.slice(1)) {
      const holder = getPath(stored, old.slice(0, -1));
      if (isPlainObject(holder)) Reflect.deleteProperty(holder, old.at(-1) ?? '');
    }
    return keys !== mainPath(field);
  });
}

/** Mongoose is given the value under its main key, so that it makes subdocuments of it, and puts no default in its place. */
export function takeOldKeys(this: Doc, stored: unknown): void {
  const binding = bindingFor(this);
  if (isPlainObject(stored)) moved.set(this, move(binding, movingFields(binding), stored));
}

/** The stored values for a document to be given, with none under a namesake. */
export function withoutNamesakes(binding: Binding, stored: object): object {
  const fields = withNamesakes(binding.model).filter(({ property }) => Object.hasOwn(stored, property));
  if (fields.length === 0) return stored;
  const copy = { ...stored };
  move(binding, fields, copy);
  return copy;
}

/** Whether a subdocument is inside a value that its parent has taken from an old key, and so goes where that goes. */
function isInMoved(document: Doc): boolean {
  const parent = parentOf(document);
  const isOwn = (field: Field): boolean => mainPath(field).join('.') === document.$basePath;
  return parent !== undefined && (moved.get(parent)?.some(isOwn) === true || isInMoved(parent));
}

/** Has the next save write each such value whole, which removes its old key. One that was fetched in part stays where it is. */
export function markMoved(this: Doc): void {
  const fetches = fetchesFor(this);
  for (const field of moved.get(this) ?? []) {
    const [main = '', ...old] = field.paths.map((keys) => keys.join('.'));
    if (isInMoved(this) || [main, ...old].some((path) => fetches?.(path) === false)) continue;
    const value = getPath(contentsOf(this), mainPath(field));
    // Mongoose would send an item that is added later as `$push`, unless the list has been set.
    if (isList(value)) {
      setStored(this, main, undefined);
      setStored(this, main, Array.from(itemsOf(value)));
    }
    original(this, 'markModified', main);
    // A value of a former type has been put back under its old key, in today's form.
    for (const path of old)
      if (getPath(contentsOf(this), path.split('.')) !== undefined) setStored(this, path, undefined);
  }
  moved.delete(this);
}
