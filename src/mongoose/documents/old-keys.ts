/** A document takes a value that is stored under an old key for its own. */
import {
  getPath,
  isPlainObject,
  mainPath,
  setPath,
  type Dictionary,
  type Field,
} from '../../core/internal.js';
import { keysRead } from '../../mongo/updates/stored-fields.js';
import { bindingFor, type Binding } from '../binding/binding.js';
import { isNamesake, withNamesakes } from '../binding/namesakes.js';
import type { Doc } from '../internals/documents.js';

/** The fields whose values a document keeps under their main keys alone. Any other is a held value, which reads its old keys itself. */
export const movingFields = ({ model, native }: Binding): Field[] => [
  ...new Set([...[...native].filter(({ paths }) => paths.length > 1), ...withNamesakes(model)]),
];

/** Puts the values of these fields under their main keys. */
function move({ model, storage }: Binding, fields: readonly Field[], stored: Dictionary): void {
  for (const field of fields) {
    const keys = keysRead(field, stored, storage.settings) ?? mainPath(field);
    if (keys !== mainPath(field)) setPath(stored, mainPath(field), getPath(stored, keys));
    if (isNamesake(model, field.property)) Reflect.deleteProperty(stored, field.property);
    for (const old of field.paths.slice(1)) {
      const holder = getPath(stored, old.slice(0, -1));
      if (isPlainObject(holder)) Reflect.deleteProperty(holder, old.at(-1) ?? '');
    }
  }
}

/** Mongoose is given the value under its main key, so that it makes subdocuments of it, and puts no default in its place. */
export function takeOldKeys(this: Doc, stored: unknown): void {
  const binding = bindingFor(this);
  if (isPlainObject(stored)) move(binding, movingFields(binding), stored);
}

/** The stored values for a document to be given, with none under a namesake. */
export function withoutNamesakes(binding: Binding, stored: object): object {
  const fields = withNamesakes(binding.model).filter(({ property }) => Object.hasOwn(stored, property));
  if (fields.length === 0) return stored;
  const copy = { ...stored };
  move(binding, fields, copy);
  return copy;
}
