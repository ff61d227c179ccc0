import { mainPath } from '../../core/models/model.js';
import { modelOf } from '../../core/models/object-node.js';
import type { Settings } from '../../core/options/settings.js';
import { isContainer, type TypeNode } from '../../core/types/node.js';
import { mapValues } from '../../core/values/keys.js';
import { isList, isPlainObject } from '../../core/values/shapes.js';
import { Decoder } from '../../core/walk/decoder.js';
import { Encoder } from '../../core/walk/encoder.js';
import { FAIL } from '../../core/walk/fail.js';
import { isSameStored, keyedFields, layoutOf, within } from '../paths/layout.js';
import { isAddressable } from '../paths/stored-path.js';
import { UNKNOWN, versionsAt, type Differ, type Versions } from './diff.js';
import { sourcesOf } from './match-items.js';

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
  const sources = sourcesOf(before, after, differ.identities);
  const mayHoldMore = within(item).some((each) => each.standsIn === true || isContainer(each.kind));
  const staysPut = (source: number, index: number): boolean =>
    source === (index < before.length ? index : -1);
  if (mayHoldMore && before.length > 0 && after.length >= before.length && sources.every(staysPut)) {
    changes.require(place.keys, { $size: before.length });
    for (const index of after.keys()) {
      const each = versionsAt(list, [String(index)]);
      if (index < before.length && !isSameStored(each.before, each.after))
        requireSameItem(differ, item, each);
      if (index < before.length) differ.value(item, each);
      else changes.set(each.keys, differ.fresh(item, each));
    }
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
  if (mayHoldMore && stored) differ.requireUnchanged(place.keys, stored);
  changes.set(place.keys, items);
}

/** Another writer may have put another item in this place. */
function requireSameItem(
  { changes, encoder }: Differ,
  node: TypeNode,
  { keys, before, stored }: Versions,
): void {
  const layout = layoutOf(node, before, encoder.settings);
  const model = layout && modelOf(layout);
  // Where what is stored is not known, only a required field is sure to be stored as it is written.
  const sure = (model ? keyedFields(model) : [])
    .filter(
      (field) =>
        !field.isOptional && field.paths.length === 1 && !within(field.node).some(({ standsIn }) => standsIn),
    )
    .map((field) => mainPath(field).join('.'));
  const item = stored === UNKNOWN ? before : stored;
  const scalars = Object.entries(isPlainObject(item) ? item : {}).filter(
    ([key, value]) =>
      isAddressable(key) &&
      !isList(value) &&
      !isPlainObject(value) &&
      (stored !== UNKNOWN || sure.includes(key)),
  );
  const id = scalars.filter(([key]) => key === '_id');
  for (const [key, value] of id.length > 0 ? id : scalars) changes.require([...keys, key], { $eq: value });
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
  // Declared keys that are still there are listed too, so that they keep their stored order.
  const kept = Object.entries(stored).filter(
    ([key]) => !Object.hasOwn(before, key) || Object.hasOwn(value, key),
  );
  return {
    ...Object.fromEntries(kept),
    ...mapValues(value, (part, key) => withUndeclared(part, versionsAt(place, [key]))),
  };
}
