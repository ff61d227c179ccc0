/** What an upsert takes from its filter. */
import { isList, isPlainObject, tagOf, type Dictionary, type TypeNode } from '../../core/internal.js';
import { waysOf } from '../paths/old-keys.js';
import { namedTwice } from './either-name.js';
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

/** The filter and the main key's branch of each `$or` that already looks under old keys, as a result of `mongo.filter` does. */
function withMainBranches(root: TypeNode, filter: Dictionary): Dictionary[] {
  const [main, ...old] = isList(filter.$or) ? filter.$or.filter(isPlainObject) : [];
  const isByKeys =
    main !== undefined && old.length > 0 && old.every((each) => namedTwice(root, each).length > 0);
  const parts = [
    ...(isByKeys ? [main] : []),
    ...(isList(filter.$and) ? filter.$and.filter(isPlainObject) : []),
  ];
  return [filter, ...parts.flatMap((each) => withMainBranches(root, each))];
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
  const asked = new Map(withMainBranches(root, given).flatMap(equalitiesOf));
  return [...asked].filter(([path]) => !kept.has(path) && !entersList(path));
}
