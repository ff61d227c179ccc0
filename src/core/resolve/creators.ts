import type { Creation, CreatorRecord } from '../metadata/records.js';
import { ownRecord } from '../metadata/store.js';
import { cached } from '../values/cache.js';
import { isGetterOnly } from '../values/lineage.js';
import type { Class } from '../values/shapes.js';
import { fieldRecordsOf } from './read-metadata.js';

const creations = new WeakMap<CreatorRecord['create'], Map<string, Creation>>();

/** The class's own `@Creator`, and the getters whose values it takes. The first call may run it on trial. */
export function creationOf(type: Class): Creation | undefined {
  const creator = ownRecord(type)?.creator;
  if (creator === undefined) return undefined;
  const getters = [...fieldRecordsOf(type).keys()].filter((property) => isGetterOnly(type, property));
  return cached(
    cached(creations, creator.create, () => new Map()),
    JSON.stringify([type.name, getters]),
    () => creator.probe(type, creator.create, getters),
  );
}

/** Whether the property is only worked out from others, and so is never read or stored. */
export function isComputed(type: Class, property: string): boolean {
  return isGetterOnly(type, property) && !creationOf(type)?.takes.has(property);
}
