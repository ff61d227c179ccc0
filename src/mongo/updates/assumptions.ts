/** The conditions under which what a writer read still holds. */
import { coreOf, getPath, isList, isPlainObject, type Settings, type TypeNode } from '../../core/internal.js';
import { isAddressable, under } from '../paths/property-paths.js';
import { resolveStored, stepsTo, type PathStep } from '../paths/walk.js';
import type { Assumption } from './changes.js';
import { EXISTS, IS_OBJECT, type Precondition } from './preconditions.js';

function hasKnownOrder(value: unknown): boolean {
  if (isList(value)) return value.every(hasKnownOrder);
  const keys = isPlainObject(value) ? Object.keys(value) : [];
  return (
    (keys.length < 2 || !/^\d+$/.test(keys[0] ?? '')) &&
    keys.every((key) => hasKnownOrder(getPath(value, [key])))
  );
}

/** Asks that a list or an object is still as it was read. */
function unchanged(path: string, stored: unknown): Precondition[] {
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
  const steps = resolveStored(item, path).flatMap(stepsTo);
  const isSure = ({ field, node }: PathStep): boolean =>
    field !== undefined && !field.isOptional && field.paths.length <= 1 && !coreOf(node).hasFallback;
  return steps.length > 0 && !coreOf(item).hasFallback && steps.every(isSure);
}

/** Asks that a list still has this item at its index. One that has no scalar is known by all that it holds. */
function sameItem({ path, node, item, isExact }: Assumption & { kind: 'item' }): Precondition[] {
  const scalars = scalarsOf(item, '', (inner) => isExact || isAlwaysStored(node, inner));
  if (scalars.length === 0 && isExact) return unchanged(path, item);
  return scalars.map(([inner, value]) => [under(path, inner), { $eq: value }]);
}

/** The preconditions for an assumption. That an object was read needs none unless something is put into it, which the planner knows. */
export function preconditionsOf(assumption: Assumption, settings: Settings): Precondition[] {
  const { path } = assumption;
  switch (assumption.kind) {
    case 'read':
      return [];
    case 'entered':
      return [[path, IS_OBJECT]];
    case 'present':
      return [[path, EXISTS]];
    case 'length':
      return [[path, { $size: assumption.length }]];
    case 'item':
      return sameItem(assumption);
    case 'value':
      // What seemed absent may have been left out by a projection, or been made by another writer.
      return assumption.stored === undefined
        ? [[path, settings.nulls === 'absent' ? null : { $exists: false }]]
        : unchanged(path, assumption.stored);
  }
}
