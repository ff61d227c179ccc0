import {
  Encoder,
  FAIL,
  hasParts,
  isList,
  isPlainObject,
  mapValues,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { within } from '../paths/layout.js';
import { dotted } from '../paths/property-paths.js';
import { isSameStored, tryDecode } from '../paths/stored-values.js';
import type { Differ } from './diff.js';
import { sourcesOf } from './match-items.js';
import { UNKNOWN, versionsAt, type Versions } from './versions.js';

/**
 * Items that are objects may have more in storage than was read, so they are changed in place where none has moved.
 * Otherwise the list is written anew from the items as they were stored. Either way the filter asks that the list is
 * still the one that was read.
 */
export function diffList(differ: Differ, item: TypeNode, versions: Versions): void {
  const { changes, encoder } = differ;
  const [before, after] = [versions.before, versions.after] as [unknown[], unknown[]];
  const stored =
    isList(versions.stored) && versions.stored.length === before.length ? versions.stored : undefined;
  const list = { ...versions, stored: stored ?? UNKNOWN };
  const sources = sourcesOf(before, after, differ.identities);
  const mayHoldMore = within(item).some((each) => each.standsIn === true || hasParts(each.kind));
  const staysPut = (source: number, index: number): boolean =>
    source === (index < before.length ? index : -1);
  if (mayHoldMore && before.length > 0 && after.length >= before.length && sources.every(staysPut)) {
    changes.assume({ kind: 'length', path: dotted(versions.keys), length: before.length });
    for (const index of after.keys()) {
      const each = versionsAt(list, [String(index)]);
      const read = { node: item, item: stored ? each.stored : each.before, isExact: stored !== undefined };
      if (index < before.length && !isSameStored(each.before, each.after))
        changes.assume({ kind: 'item', path: dotted(each.keys), ...read });
      if (index < before.length) differ.value(item, each);
      else changes.set(each.keys, differ.fresh(item, each));
    }
    return;
  }
  const items = after.map((each, index) => {
    const source = sources[index] ?? -1;
    const old = {
      keys: [...versions.keys, String(index)],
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
  if (mayHoldMore && stored) changes.assume({ kind: 'value', path: dotted(versions.keys), stored });
  changes.set(versions.keys, items);
}

function rewritten(node: TypeNode, stored: unknown, settings: Settings): unknown {
  const encoder = new Encoder({ ...settings, storage: false });
  encoder.mayLack = () => true;
  const instance = tryDecode(node, stored, settings);
  return instance === FAIL ? FAIL : encoder.run(() => node.encode(instance, encoder));
}

/** An item that has both moved and changed: what was stored, with its changes. */
function withUndeclared(value: unknown, versions: Versions): unknown {
  const { before, stored } = versions;
  if (stored !== undefined && isSameStored(before, versions.after)) return stored;
  if (!isPlainObject(value) || !isPlainObject(before) || !isPlainObject(stored)) return value;
  // Declared keys that are still there are listed too, so that they keep their stored order.
  const kept = Object.entries(stored).filter(
    ([key]) => !Object.hasOwn(before, key) || Object.hasOwn(value, key),
  );
  return {
    ...Object.fromEntries(kept),
    ...mapValues(value, (part, key) => withUndeclared(part, versionsAt(versions, [key]))),
  };
}
