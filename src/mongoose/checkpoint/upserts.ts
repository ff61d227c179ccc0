/** Works out the document that MongoDB would insert for an upsert. */
import mongoose from 'mongoose';
import { isList, isPlainObject, setPath, tagOf, type Dictionary } from '../../core/internal.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import { POSITIONAL } from '../../mongo/paths/walk.js';
import { addedItems, type Change } from '../../mongo/updates/changes.js';

/** The paths and values that MongoDB copies from a filter. */
export function equalitiesOf(filter: Dictionary): [string, unknown][] {
  return Object.entries(filter).flatMap(([path, condition]): [string, unknown][] => {
    if (path.startsWith('$')) {
      const isCopied = isList(condition) && (path === '$and' || (path === '$or' && condition.length === 1));
      return isCopied ? condition.filter(isPlainObject).flatMap(equalitiesOf) : [];
    }
    if (!hasOperatorKeys(condition)) return tagOf(condition) === 'RegExp' ? [] : [[path, condition]];
    if ('$eq' in condition) return [[path, condition.$eq]];
    const list = [condition.$in, condition.$all].find((each) => isList(each) && each.length === 1);
    return isList(list) ? equalitiesOf({ [path]: list[0] }) : [];
  });
}

/** What an operator leaves at a key that was absent, as far as its type goes. */
function madeBy({ operator, operand }: Change): unknown {
  if (operator === '$currentDate') return new Date();
  if (operator === '$bit') return 0;
  if (operator === '$push' || operator === '$addToSet') return addedItems(operand);
  return /^\$(?:set|setOnInsert|inc|mul|min|max)$/.test(operator) ? operand : undefined;
}

/** The document as it would be read. MongoDB itself refuses to insert with a positional path. */
export function upserted(filter: Dictionary, changes: readonly Change[]): Dictionary {
  const document: Dictionary = { _id: new mongoose.Types.ObjectId() };
  const made = changes.map((change) => [change.path, madeBy(change)] as const);
  for (const [path, value] of [...equalitiesOf(filter), ...made]) {
    const keys = path.split('.');
    if (value !== undefined && !keys.some((key) => POSITIONAL.test(key))) setPath(document, keys, value);
  }
  return document;
}
