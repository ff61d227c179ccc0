/** The filters for the documents that come after a position in a sort. */
import { isList, isPlainObject, type Dictionary } from '../../core/internal.js';
import { allOf } from '../filters/equality.js';
import type { SortKey } from './listing.js';
import { bracketOf, TYPE_ORDER } from './order.js';

/** A place in a sort. */
export interface Position {
  /** A stored value for each key. */
  readonly values: readonly unknown[];
  /** The document with these very values is still to come. */
  readonly isInclusive: boolean;
}

/** One unbroken range of an index. */
interface Range {
  readonly filter: Dictionary;
  /** It is asked for by itself, and only if the ranges before it have not filled the page. */
  readonly isApart: boolean;
}

const IS_NULL: Dictionary = { $eq: null };

/** The conditions for what follows a value in its own bracket, if anything can, and then in the others, in order. */
function beyond(value: unknown, direction: 1 | -1): [own: Dictionary | undefined, ...others: Dictionary[]] {
  const bracket = bracketOf(value) ?? 'null';
  const rank = TYPE_ORDER.indexOf(bracket === 'NaN' ? 'number' : bracket);
  if (direction === 1) {
    const later = { $type: TYPE_ORDER.slice(rank + 1) };
    if (bracket === 'null') return [undefined, later];
    return [bracket === 'NaN' ? { $gte: -Infinity } : { $gt: value }, later];
  }
  if (bracket === 'null') return [undefined];
  if (bracket === 'NaN') return [undefined, IS_NULL];
  return [
    { $lt: value },
    bracket === 'number' ? { $eq: NaN } : { $type: TYPE_ORDER.slice(1, rank) },
    IS_NULL,
  ];
}

/**
 * The ranges after a position, in order. Those with a null stand apart, since under `$or` the server would fetch each of
 * their documents twice. So do the first key's other types, which only the last page of a type needs.
 */
function rangesAfter(keys: readonly SortKey[], { values, isInclusive }: Position): Range[] {
  const ranges: Range[] = [];
  let equal: Dictionary = {};
  let hasNull = false;
  for (const [index, { path, direction, isAlwaysObjectId }] of keys.entries()) {
    const value = values[index];
    const [own, ...others] = beyond(value, direction);
    const isSettled = index > 0 && isAlwaysObjectId && bracketOf(value) === 'objectId';
    const rangeOf = (condition: Dictionary): Range => ({
      filter: { ...equal, [path]: condition },
      isApart: hasNull || condition === IS_NULL || (index === 0 && condition !== own),
    });
    ranges.unshift(...(own ? [rangeOf(own)] : []), ...(isSettled ? [] : others.map(rangeOf)));
    equal = { ...equal, [path]: { $eq: value } };
    hasNull ||= value === null;
  }
  return isInclusive ? [{ filter: equal, isApart: hasNull }, ...ranges] : ranges;
}

/** Whether the filter has a `$text` or a `$near`, each of which may stand only once in a query. */
function hasSearch(filter: unknown): boolean {
  if (isList(filter)) return filter.some(hasSearch);
  if (!isPlainObject(filter)) return false;
  return Object.keys(filter).some((key) => /^\$(?:text$|near)/.test(key) || hasSearch(filter[key]));
}

/**
 * The filters to ask in turn for the matches of `filter` after a position. Each branch of an `$or` repeats `filter`, so
 * that the server plans it alone. With `filter` beside the `$or`, it may choose to read the index from its start.
 */
export function filtersAfter(filter: Dictionary, keys: readonly SortKey[], position: Position): Dictionary[] {
  const groups: Dictionary[][] = [];
  let isOpen = false;
  for (const range of rangesAfter(keys, position)) {
    if (range.isApart || !isOpen) groups.push([]);
    groups.at(-1)?.push(range.filter);
    isOpen = !range.isApart;
  }
  return groups.map((ranges) => {
    if (ranges.length === 1) return allOf(filter, ...ranges);
    return hasSearch(filter)
      ? allOf(filter, { $or: ranges })
      : { $or: ranges.map((range) => allOf(filter, range)) };
  });
}
