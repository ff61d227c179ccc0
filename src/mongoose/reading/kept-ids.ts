/** The transforms of a `populate` that leave an id in place where no document was found for it. */
import type { Dictionary } from '../../core/internal.js';
import { fingerprintOf } from '../../mongo/paths/stored-values.js';
import { idOfDocument, isDocument } from '../internals/documents.js';
import { dropsItems } from '../internals/projections.js';

/** An id whose document is gone stays an id, where Mongoose would give a null that the field cannot hold. */
export const keepId = (document: unknown, id: unknown): unknown => document ?? id;

/** The transforms that `keepingIds` has made for sorted lists. */
export const sortedKeepers: WeakSet<object> = new WeakSet();

/** The transform that keeps a list's ids as `keepId` does. There is none for a list that is populated in part, or sorted and lean. */
export function keepingIds(options: Dictionary): typeof keepId | undefined {
  const { sort, lean } = { ...options, ...(options.options as Dictionary | undefined) };
  if (dropsItems(options) || (sort && lean)) return undefined;
  if (!sort) return keepId;
  // In a sorted list the documents come first, each beside the id that stood in its place. So the ids left over are counted.
  const balance = new Map<string, { id: unknown; count: number }>();
  const add = (id: unknown, amount: number): unknown => {
    const key = fingerprintOf(id);
    const count = (balance.get(key)?.count ?? 0) + amount;
    if (count === 0) balance.delete(key);
    else balance.set(key, { id, count });
    return id;
  };
  const keep: typeof keepId = (document, id) => {
    add(id, 1);
    if (!isDocument(document))
      return document ?? add([...balance.values()].find(({ count }) => count > 0)?.id ?? id, -1);
    add(idOfDocument(document), -1);
    return document;
  };
  sortedKeepers.add(keep);
  return keep;
}
