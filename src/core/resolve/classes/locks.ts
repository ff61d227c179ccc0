import { locking } from '../../metadata/store.js';
import type { Field, Model } from '../../models/model.js';
import type { Class } from '../../values/shapes.js';
import { lockOf } from '../access.js';
import { fieldRecordsOf, kinOf } from '../read-metadata.js';
import type { Representation } from '../representation.js';

/** The locks of a class, and its permit. What `omitOf` or its kin left out of it stays locked, for every view. */
export function locksOf(
  type: Class,
  fields: readonly Field[],
  { storage, writers: view = [] }: Representation,
): Pick<Model, 'locks' | 'permit'> {
  const own = fieldRecordsOf(type);
  const locks = new Map<string, readonly string[]>();
  for (const each of kinOf(type))
    fieldRecordsOf(each).forEach((record, property) => {
      const lock = lockOf(record);
      if (lock && each === type) locks.set(property, lock);
      else if (lock && !own.has(property)) locks.set(property, []);
    });
  const isRead = (property: string): boolean =>
    fields.some((field) => field.property === property && field.isRead);
  const properties = [...locks.keys()];
  const permit = {
    view,
    granted: properties.filter(isRead),
    locked: properties.filter((each) => !isRead(each)),
  };
  return {
    locks: locks.size > 0 ? locks : undefined,
    permit: storage || !locking.isInUse ? undefined : permit,
  };
}
