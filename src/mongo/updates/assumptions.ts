/** The conditions under which what a writer read still holds. */
import {
  coreOf,
  getKey,
  isContainer,
  isList,
  isPlainObject,
  objectsIn,
  type Dictionary,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { ANY_BUT_NULL } from '../filters/conditions.js';
import { allOf } from '../filters/equality.js';
import { hasOldKeys, isOldKey, waysOf } from '../paths/old-keys.js';
import { isAddressable, under } from '../paths/property-paths.js';
import { isSameStored, storedAt } from '../paths/stored-values.js';
import { defaultAt, ownKeysOf, type PathStep, resolveStored, stepsTo } from '../paths/walk.js';
import type { Assumption } from './changes.js';
import { EXISTS, IS_OBJECT, OnObject, type Precondition } from './preconditions.js';

function hasKnownOrder(value: unknown): boolean {
  const keyLists = objectsIn(value, isContainer).filter(isPlainObject).map(Object.keys);
  return keyLists.every(([first = '', other]) => other === undefined || !/^\d+$/.test(first));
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

const absent = (path: string, { nulls }: Settings): Precondition => [
  path,
  nulls === 'absent' ? null : { $exists: false },
];

/** As `unchanged`, and for an absent key too. `$eq` alone would also find a scalar among the items of a list. */
export function justAsRead(path: string, stored: unknown): Precondition[] {
  if (stored === undefined) return [[path, { $exists: false }]];
  return isContainer(stored) ? unchanged(path, stored) : [[path, { $eq: stored, $not: { $type: 'array' } }]];
}

/** The filter for a value that is still as it was read, or that another writer has only brought into today's form. */
function stillRead(
  { path, from, stored, written }: Assumption & { kind: 'outdated' },
  settings: Settings,
): Dictionary {
  const moved = from === path ? [] : [[absent(path, settings), ...justAsRead(from, stored)]];
  const forms = isSameStored(stored, written) ? [stored] : [stored, written];
  const branches = [...forms.map((each) => justAsRead(path, each)), ...moved];
  return { $or: branches.map((parts) => allOf(...parts.map(([key, condition]) => ({ [key]: condition })))) };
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

/** Where what is stored is not known, a value may have come from an alias, an older form, a fallback or a default. */
function isStoredAsWritten(item: TypeNode, path: string, mayBeOptional: boolean): boolean {
  const steps = resolveStored(item, path).flatMap(stepsTo);
  const isSure = (step: PathStep): boolean =>
    !coreOf(step.node).hasFallback &&
    (step.field?.paths.length ?? 1) <= 1 &&
    !step.field?.reader &&
    (mayBeOptional ? defaultAt(step) === undefined : step.field?.isOptional === false);
  return steps.length > 0 && !coreOf(item).hasFallback && steps.every(isSure);
}

/** Conditions that one value meets and another does not, each at its path. */
function differences(own: unknown, other: unknown, path: string): [string, unknown][] {
  if (isSameStored(own ?? null, other ?? null)) return [];
  if (own === undefined || own === null) return [[path, { $not: ANY_BUT_NULL }]];
  if (!isContainer(own)) return [[path, { $eq: own }]];
  if (!isContainer(other)) return [[path, isList(own) ? { $type: 'array' } : IS_OBJECT]];
  const keys = Object.keys({ ...own, ...other }).filter(isAddressable);
  return keys.flatMap((key) => differences(getKey(own, key), getKey(other, key), under(path, key)));
}

/**
 * Asks that a list still has this item at its index, and not one of the others that have its scalars. One that has no
 * scalar is known by all that it holds.
 */
function sameItem({
  path,
  node,
  item,
  list,
  isExact,
  unsettled = [],
}: Assumption & { kind: 'item' }): Precondition[] {
  const scalars = scalarsOf(item, '', (inner) => isExact || isStoredAsWritten(node, inner, false));
  if (scalars.length === 0 && isExact && unsettled.length === 0) return unchanged(path, item);
  const isAlike = (other: unknown): boolean =>
    scalars.every(([inner, value]) => isSameStored(storedAt(other, inner.split('.')), value));
  const isSure = ([inner]: Scalar): boolean =>
    !unsettled.some(([each]) => `${inner}.`.startsWith(`${each}.`)) &&
    (isExact || isStoredAsWritten(node, inner, true));
  const apart = (scalars[0]?.[0] === '_id' ? [] : list.filter(isAlike)).flatMap((other) =>
    differences(item, other, '').filter(isSure).slice(0, 1),
  );
  const own = scalars.map(([inner, value]): Scalar => [inner, { $eq: value }]);
  return [...own, ...new Map(apart)].map(([inner, condition]) => [under(path, inner), condition]);
}

/**
 * The conditions on an item, with one on the main key of each old key among them that is its property's name. Mongoose's
 * checkpoint takes such a key for the property where it stands alone.
 */
function besideMainKeys(
  { path, node, item }: Assumption & { kind: 'item' },
  given: Precondition[],
): Precondition[] {
  if (!hasOldKeys(node)) return given;
  const mains = given
    .flatMap(([each]) => waysOf(node, each.slice(path.length + 1)).flat())
    .filter((step) => isOldKey(step) && ownKeysOf(step)[0] === step.field?.property)
    .map(({ before, field }) => [...(before?.keys ?? []), ...(field?.paths[0] ?? [])]);
  const added = mains.map((keys): [string, unknown] => [
    under(path, keys.join('.')),
    (storedAt(item, keys) ?? null) === null ? { $not: ANY_BUT_NULL } : EXISTS,
  ]);
  return [...given, ...[...new Map(added)].filter(([main]) => !given.some(([each]) => each === main))];
}

/** Asks that each scalar which a transaction has written in an item with no `_id` is as it was read or written. */
function eitherWay({ path, item, isExact, unsettled = [] }: Assumption & { kind: 'item' }): Precondition[] {
  if (!isExact || storedAt(item, ['_id']) !== undefined) return [];
  return unsettled.flatMap(([inner, values]) =>
    values.length > 0 ? [[under(path, inner), { $in: values }]] : [],
  );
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
      return [...besideMainKeys(assumption, sameItem(assumption)), ...eitherWay(assumption)];
    case 'outdated':
      return [[path, new OnObject(1, () => stillRead(assumption, settings))]];
    case 'value':
      // What seemed absent may have been left out by a projection, or been made by another writer.
      return assumption.stored === undefined ? [absent(path, settings)] : unchanged(path, assumption.stored);
  }
}
