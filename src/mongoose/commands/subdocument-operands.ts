import type { Schema, SchemaType } from 'mongoose';
import { isList, isPlainObject, mapValues, type Dictionary } from '../../core/internal.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import { withIndexes } from '../binding/paths.js';
import { typeAt, withDiscriminators } from '../internals/schemas.js';
import { forPath } from '../internals/stored-values.js';

/** The update with its whole objects wrapped in `Stored`, so that no subdocument translates them again. */
export function withStoredOperands(schema: Schema, update: Dictionary): Dictionary {
  // Mongoose casts by a discriminator's schema if the filter names it.
  const pathOf = (path: string): SchemaType | undefined =>
    withDiscriminators(schema)
      .map((each) => typeAt(each, withIndexes(path)))
      .find(Boolean);
  const listAt = (path: string): SchemaType | undefined => pathOf(withIndexes(path).replace(/\.\d+$/, ''));
  const stored = (operand: unknown, path: string): unknown =>
    isPlainObject(operand) && isList(operand.$each)
      ? { ...operand, $each: forPath(listAt(path), operand.$each) }
      : forPath(listAt(path)?.instance === 'Map' ? pathOf(path) : listAt(path), operand);
  // Mongoose reads a lone item back through the list's getter, which gives an id as text.
  const storedAdded = (operand: unknown, path: string): unknown =>
    stored(
      listAt(path)?.instance === 'Array' && !isList(operand) && !hasOperatorKeys(operand)
        ? { $each: [operand] }
        : operand,
      path,
    );
  return mapValues(update, (changes, operator) => {
    if (!isPlainObject(changes)) return changes;
    if (operator === '$push' || operator === '$addToSet') return mapValues(changes, storedAdded);
    return operator === '$set' || operator === '$setOnInsert' ? mapValues(changes, stored) : changes;
  });
}
