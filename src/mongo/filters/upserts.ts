/** What an upsert takes from its filter. */
import { isList, isPlainObject, tagOf, type Dictionary, type TypeNode } from '../../core/internal.js';
import { waysOf } from '../paths/old-keys.js';
import { hasOperatorKeys } from './operators.js';

/** The paths and values that MongoDB copies from an upsert's filter. */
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

/** The equalities of a filter that are inside an `$or` once it looks under old keys. No document is made from a path into a list. */
export function lostEqualities(
  root: TypeNode,
  given: Dictionary,
  rewritten: Dictionary,
): [string, unknown][] {
  if (given === rewritten) return [];
  const kept = new Set(equalitiesOf(rewritten).map(([path]) => path));
  const entersList = (path: string): boolean =>
    waysOf(root, path)
      .flat()
      .some(({ isItem, crossesList }) => isItem === true || crossesList === true);
  return equalitiesOf(given).filter(([path]) => !kept.has(path) && !entersList(path));
}
