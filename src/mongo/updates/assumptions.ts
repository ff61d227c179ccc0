/** The conditions under which what a writer read still holds. */
import { coreOf, getPath, isList, isPlainObject, type Settings, type TypeNode } from '../../core/internal.js';
import { isAddressable, under } from '../paths/property-paths.js';
import { placesOf, stopsTo, type Stop } from '../paths/walk.js';
import type { Premise } from './changes.js';
import { EXISTS, IS_OBJECT, type Guard } from './preconditions.js';

function hasKnownOrder(value: unknown): boolean {
  if (isList(value)) return value.every(hasKnownOrder);
  const keys = isPlainObject(value) ? Object.keys(value) : [];
  return (
    (keys.length < 2 || !/^\d+$/.test(keys[0] ?? '')) &&
    keys.every((key) => hasKnownOrder(getPath(value, [key])))
  );
}

/** Asks that a list or an object is still as it was read. */
function unchanged(path: string, stored: unknown): Guard[] {
  if (hasKnownOrder(stored)) return [[path, { $eq: stored }]];
  // JavaScript lists keys such as '42' first, so the stored order of such an object's keys is not known.
  const parts = Object.entries(stored as object).flatMap(([key, part]) =>
    isAddressable(key) ? unchanged(under(path, key), part) : [],
  );
  return isList(stored) ? [[path, { $size: stored.length }], ...parts] : parts;
}

type Scalar = readonly [path: string, value: unknown];

/** The scalars that tell an object from others: its `_id`, or else its own and those of the objects inside it. */
function scalarsOf(value: unknown, path: string, isSure: (path: string) => boolean): Scalar[] {
  const scalars = Object.entries(isPlainObject(value) ? value : {}).flatMap(([key, part]): Scalar[] => {
    const inner = under(path, key);
    if (!isAddressable(key) || isList(part)) return [];
    if (isPlainObject(part)) return scalarsOf(part, inner, isSure);
    return isSure(inner) ? [[inner, part]] : [];
  });
  const id = scalars.filter(([each]) => each === under(path, '_id'));
  return id.length > 0 ? id : scalars;
}

/** Where what is stored is not known, only a required field is sure to be stored as it is written. */
function isAlwaysStored(item: TypeNode, path: string): boolean {
  const stops = placesOf(item, path).flatMap(stopsTo);
  const isSure = ({ field, node }: Stop): boolean =>
    field !== undefined && !field.isOptional && field.paths.length <= 1 && !coreOf(node).standsIn;
  return stops.length > 0 && !coreOf(item).standsIn && stops.every(isSure);
}

/** Another writer may have put another item in this place. One that has no scalar is known by all that it holds. */
function sameItem({ path, node, item, isExact }: Premise & { kind: 'item' }): Guard[] {
  const scalars = scalarsOf(item, '', (inner) => isExact || isAlwaysStored(node, inner));
  if (scalars.length === 0 && isExact) return unchanged(path, item);
  return scalars.map(([inner, value]) => [under(path, inner), { $eq: value }]);
}

/** That an object was read needs no condition unless something is put into it, which the planner knows. */
export function guardsOfPremise(premise: Premise, settings: Settings): Guard[] {
  const { path } = premise;
  switch (premise.kind) {
    case 'read':
      return [];
    case 'entered':
      return [[path, IS_OBJECT]];
    case 'present':
      return [[path, EXISTS]];
    case 'length':
      return [[path, { $size: premise.length }]];
    case 'item':
      return sameItem(premise);
    case 'value':
      // What seemed absent may have been left out by a projection, or been made by another writer.
      return premise.stored === undefined
        ? [[path, settings.nulls === 'absent' ? null : { $exists: false }]]
        : unchanged(path, premise.stored);
  }
}
