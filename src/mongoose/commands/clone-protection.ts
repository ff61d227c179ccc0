/** Mongoose copies a filter or an update that it is given. These keep from it what a copy would spoil. */
import {
  bsonTypeOf,
  isDate,
  isList,
  isPlainObject,
  mapValues,
  type Dictionary,
} from '../../core/internal.js';
import { storedPartsOf } from '../../mongo/paths/translated-commands.js';
import { bindingOf } from '../binding/binding.js';
import { instanceFor } from '../instances/instances.js';
import { idOfDocument } from '../internals/contents.js';
import { isDocument, schemaOf } from '../internals/private-members.js';
import { hasSpecialKey } from '../internals/stored-values.js';

/** Mongoose passes an instance of a class on as it is. */
class Box {
  constructor(readonly value: unknown) {}
}

/** A copy would be what `valueOf` gives, would lack a key such as `constructor`, or would not be known as a helper's result. */
function boxedPart(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || isDate(value) || bsonTypeOf(value)) return value;
  if (isDocument(value)) return bindingOf(schemaOf(value)) ? instanceFor(value) : idOfDocument(value);
  if (isList(value)) return Array.from(value, boxedPart);
  if (isPlainObject(value))
    return hasSpecialKey(value) || storedPartsOf(value).length > 0 ? new Box(value) : boxed(value);
  return typeof value.valueOf === 'function' && value.valueOf() !== value ? new Box(value) : value;
}

/** A filter or an update as a plain object that Mongoose can copy. It keeps the symbols, such as that of `mongoose.trusted`. */
export function boxed(command: Dictionary): Dictionary {
  return { ...command, ...mapValues(command, boxedPart) };
}

/** Takes out again what `boxed` has kept from Mongoose. */
export function unboxed<T>(value: T): T {
  if (value instanceof Box) return value.value as T;
  if (isList(value)) return value.map(unboxed) as T;
  return isPlainObject(value) ? { ...value, ...mapValues(value, unboxed) } : value;
}
