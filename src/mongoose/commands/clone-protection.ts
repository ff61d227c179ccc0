/** Mongoose copies a filter or an update that it is given. These keep from it what a copy would spoil. */
import { bsonTypeOf, isDate, isList, isPlainObject, type Dictionary } from '../../core/internal.js';
import { translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { bindingOf } from '../binding/binding.js';
import { instanceFor } from '../instances/instances.js';
import { idOfDocument, isDocument, schemaOf } from '../internals/documents.js';
import { hasSpecialKey } from '../internals/stored-values.js';

/** Holds a value that must not be copied. Mongoose passes an instance of a class on as it is. */
class Uncloned {
  constructor(readonly value: unknown) {}
}

/** Wraps a value whose copy would be what `valueOf` gives, lack a key such as `constructor`, or not be known as translated. */
function cloneSafePart(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || isDate(value) || bsonTypeOf(value)) return value;
  if (isDocument(value)) return bindingOf(schemaOf(value)) ? instanceFor(value) : idOfDocument(value);
  if (isList(value)) return Array.from(value, cloneSafePart);
  if (isPlainObject(value))
    return hasSpecialKey(value) || translatedPartsOf(value).length > 0
      ? new Uncloned(value)
      : cloneSafe(value);
  return typeof value.valueOf === 'function' && value.valueOf() !== value ? new Uncloned(value) : value;
}

/** As `mapValues`, but it keeps the symbols, such as that of `mongoose.trusted`. */
function mapCommand(command: Dictionary, change: (part: unknown) => unknown): Dictionary {
  const copy = { ...command };
  for (const key of Object.keys(copy)) copy[key] = change(copy[key]);
  return copy;
}

/** A filter or an update as a plain object that Mongoose can copy. */
export function cloneSafe(command: Dictionary): Dictionary {
  return mapCommand(command, cloneSafePart);
}

/** Takes out again what `cloneSafe` has kept from Mongoose. */
export function unwrapped<T>(value: T): T {
  if (value instanceof Uncloned) return value.value as T;
  if (isList(value)) return value.map(unwrapped) as T;
  return isPlainObject(value) ? (mapCommand(value, unwrapped) as T) : value;
}
