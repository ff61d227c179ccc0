import { cached, getKey, getPath, isObject, isPlainObject } from '../../core/internal.js';
import { fingerprintOf } from '../paths/stored-values.js';

/** For each encoded object, the instance that it stands for or that this was copied from. */
export type Identities = WeakMap<object, object>;

type KeyOf = (item: unknown) => unknown;

const idOf: KeyOf = (item) =>
  getPath(item, ['_id']) === undefined ? undefined : fingerprintOf(getPath(item, ['_id']));

/** A way to know an item for each key that holds text, and another text in every item, as a name or a code does. */
function naturalKeys(items: readonly unknown[]): KeyOf[] {
  const [first] = items;
  const at =
    (key: string): KeyOf =>
    (item) =>
      isPlainObject(item) ? getKey(item, key) : undefined;
  const isNatural = (keyOf: KeyOf): boolean =>
    items.every((item) => typeof keyOf(item) === 'string') && new Set(items.map(keyOf)).size === items.length;
  return Object.keys(isPlainObject(first) ? first : {})
    .map(at)
    .filter(isNatural);
}

/**
 * For each item of `after`, the index in `before` of the same item, or -1 for a new one. Items are known by the
 * instances that they were copied from, by being equal, or by their `_id`. In a list that was built anew they are also
 * known by a natural key, and at last by their place.
 */
export function sourcesOf(
  before: readonly unknown[],
  after: readonly unknown[],
  identities: Identities,
): number[] {
  const sources = after.map(() => -1);
  const taken = new Set<number>();
  const take = (index: number, source: number | undefined): void => {
    if (source !== undefined) taken.add((sources[index] = source));
  };
  const match = (keyOf: KeyOf): void => {
    const [old, current] = [before.map(keyOf), after.map(keyOf)];
    // An item that equals the one that was in its place has not moved, unless others were taken out.
    if (after.length >= before.length)
      current.forEach((key, index) => {
        if (key !== undefined && key === old[index] && sources[index] === -1 && !taken.has(index))
          take(index, index);
      });
    const free = new Map<unknown, number[]>();
    for (let index = old.length - 1; index >= 0; index--)
      if (!taken.has(index)) cached(free, old[index], () => []).push(index);
    current.forEach((key, index) => {
      if (key !== undefined && sources[index] === -1) take(index, free.get(key)?.pop());
    });
  };
  match((item) => (isObject(item) ? identities.get(item) : undefined));
  const isCopy = taken.size > 0;
  match(fingerprintOf);
  match(idOf);
  if (isCopy || after.some((item) => idOf(item) !== undefined)) return sources;
  naturalKeys(before).forEach(match);
  const hasMoved = sources.some((source, index) => source !== -1 && source !== index);
  return hasMoved || after.length < before.length
    ? sources
    : after.map((_, index) => (index < before.length ? index : -1));
}
