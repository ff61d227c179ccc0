import type { Settings } from '../core/options/settings.js';
import { isContainer, type TypeNode } from '../core/types/node.js';
import { cached } from '../core/values/cache.js';
import { getPath, mapValues } from '../core/values/keys.js';
import { isList, isPlainObject } from '../core/values/shapes.js';
import { Decoder } from '../core/walk/decoder.js';
import { Encoder } from '../core/walk/encoder.js';
import { FAIL } from '../core/walk/fail.js';
import { UNKNOWN, versionsAt, type Differ, type Versions } from './diff.js';
import { fingerprintOf, isSameStored, within } from './structure.js';

/** For each item of `after`, the index in `before` of an equal item, or else of one with its `_id`, or -1. */
function sourcesOf(before: readonly unknown[], after: readonly unknown[]): number[] {
  const sources = after.map(() => -1);
  const taken = new Set<number>();
  const byId = (item: unknown): string | undefined =>
    getPath(item, ['_id']) === undefined ? undefined : fingerprintOf(getPath(item, ['_id']));
  for (const keyOf of [fingerprintOf, byId]) {
    const [old, current] = [before.map(keyOf), after.map(keyOf)];
    const take = (index: number, source: number | undefined): void => {
      if (source !== undefined) taken.add((sources[index] = source));
    };
    // An item that equals the one that was in its place has not moved, unless others were taken out.
    if (after.length >= before.length)
      current.forEach((key, index) => {
        if (key !== undefined && key === old[index] && sources[index] === -1 && !taken.has(index))
          take(index, index);
      });
    const free = new Map<string | undefined, number[]>();
    for (let index = old.length - 1; index >= 0; index--)
      if (!taken.has(index)) cached(free, old[index], () => []).push(index);
    current.forEach((key, index) => {
      if (key !== undefined && sources[index] === -1) take(index, free.get(key)?.pop());
    });
  }
  return sources;
}

/**
 * Items that are objects may have more in storage than was read, so they are changed in place where none has moved.
 * Otherwise the list is written anew from the items as they were stored. Either way the filter asks that the list is
 * still the one that was read.
 */
export function diffList(differ: Differ, item: TypeNode, place: Versions): void {
  const { changes, encoder } = differ;
  const [before, after] = [place.before, place.after] as [unknown[], unknown[]];
  const stored = isList(place.stored) && place.stored.length === before.length ? place.stored : undefined;
  const list = { ...place, stored: stored ?? UNKNOWN };
  const sources = sourcesOf(before, after);
  const mayHoldMore = within(item).some((each) => each.standsIn === true || isContainer(each.kind));
  const hasIds = after.some((each) => getPath(each, ['_id']) !== undefined);
  const staysPut = (source: number, index: number): boolean =>
    source === index || (source === -1 && (index >= before.length || !hasIds));
  if (mayHoldMore && before.length > 0 && after.length >= before.length && sources.every(staysPut)) {
    changes.require(place.keys, { $size: before.length });
    for (const index of after.keys()) differ.value(item, versionsAt(list, [String(index)]));
    return;
  }
  const items = after.map((each, index) => {
    const source = sources[index] ?? -1;
    const old = {
      keys: [...place.keys, String(index)],
      before: before[source],
      after: each,
      stored: stored?.[source],
    };
    // The instance may have been changed since it was read.
    const isCurrent =
      old.stored !== undefined && isSameStored(rewritten(item, old.stored, encoder.settings), old.before);
    if (!isCurrent) return isSameStored(old.before, each) ? each : differ.fresh(item, old);
    return isSameStored(old.before, each) ? old.stored : withUndeclared(differ.fresh(item, old), old);
  });
  if (mayHoldMore && stored) changes.require(place.keys, { $eq: stored });
  changes.set(place.keys, items);
}

function rewritten(node: TypeNode, stored: unknown, settings: Settings): unknown {
  const [decoder, encoder] = [new Decoder(settings), new Encoder({ ...settings, storage: false })];
  encoder.mayLack = () => true;
  const instance = decoder.run(() => node.decode(stored, decoder));
  return instance === FAIL ? FAIL : encoder.run(() => node.encode(instance, encoder));
}

/** An item that has both moved and changed: what was stored, with its changes. */
function withUndeclared(value: unknown, place: Versions): unknown {
  const { before, stored } = place;
  if (stored !== undefined && isSameStored(before, place.after)) return stored;
  if (!isPlainObject(value) || !isPlainObject(before) || !isPlainObject(stored)) return value;
  const undeclared = Object.entries(stored).filter(
    ([key]) => !Object.hasOwn(before, key) || Object.hasOwn(value, key),
  );
  return {
    ...Object.fromEntries(undeclared),
    ...mapValues(value, (part, key) => withUndeclared(part, versionsAt(place, [key]))),
  };
}
