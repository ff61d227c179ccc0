import type { Schema, SchemaType } from 'mongoose';
import { mapValues } from '../../core/values/keys.js';
import { isList, isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import { forPath } from '../internals/values.js';

/** The update with its whole objects marked as stored, so that no subdocument translates them again. */
export function withMarks(schema: Schema, update: Dictionary): Dictionary {
  const typeAt = (path: string): SchemaType | undefined =>
    schema.path(path.replace(/\.(?:\d+|\$(?:\[\w*\])?)$/, ''));
  const mark = (operand: unknown, path: string): unknown =>
    isPlainObject(operand) && isList(operand.$each)
      ? { ...operand, $each: forPath(typeAt(path), operand.$each) }
      : forPath(typeAt(path)?.instance === 'Map' ? schema.path(path) : typeAt(path), operand);
  // Mongoose reads a lone item back through the list's getter, which gives an id as text.
  const markAdded = (operand: unknown, path: string): unknown =>
    mark(
      typeAt(path)?.instance === 'Array' && !isList(operand) && !hasOperatorKeys(operand)
        ? { $each: [operand] }
        : operand,
      path,
    );
  return mapValues(update, (changes, operator) => {
    if (!isPlainObject(changes)) return changes;
    if (operator === '$push' || operator === '$addToSet') return mapValues(changes, markAdded);
    return operator === '$set' || operator === '$setOnInsert' ? mapValues(changes, mark) : changes;
  });
}
