/** The conditions under which what a writer read still holds. */
import { mainPath } from '../../core/models/model.js';
import { modelOf } from '../../core/models/object-node.js';
import type { Settings } from '../../core/options/settings.js';
import { getPath } from '../../core/values/keys.js';
import { isList, isPlainObject } from '../../core/values/shapes.js';
import { keyedFields, layoutOf, within } from '../paths/layout.js';
import { isAddressable, under } from '../paths/stored-path.js';
import type { Premise } from './changes.js';
import { IS_OBJECT, type Guard } from './guards.js';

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

/** Another writer may have put another item in this place. An item is known by its `_id`, or else by its scalars. */
function sameItem({ path, node, item, isExact }: Premise & { kind: 'item' }, settings: Settings): Guard[] {
  if (isExact && !isList(item) && !isPlainObject(item)) return [[path, { $eq: item }]];
  const layout = isExact ? undefined : layoutOf(node, item, settings);
  const model = layout && modelOf(layout);
  // Where what is stored is not known, only a required field is sure to be stored as it is written.
  const sure = (model ? keyedFields(model) : [])
    .filter(
      (field) =>
        !field.isOptional && field.paths.length === 1 && !within(field.node).some(({ standsIn }) => standsIn),
    )
    .map((field) => mainPath(field).join('.'));
  const scalars = Object.entries(isPlainObject(item) ? item : {}).filter(
    ([key, value]) =>
      isAddressable(key) && !isList(value) && !isPlainObject(value) && (isExact || sure.includes(key)),
  );
  const id = scalars.filter(([key]) => key === '_id');
  return (id.length > 0 ? id : scalars).map(([key, value]) => [under(path, key), { $eq: value }]);
}

/** That an object was read needs no condition unless something is put into it, which the planner knows. */
export function guardsOfPremise(premise: Premise, settings: Settings): Guard[] {
  const { path } = premise;
  switch (premise.kind) {
    case 'read':
      return [];
    case 'entered':
      return [[path, IS_OBJECT]];
    case 'length':
      return [[path, { $size: premise.length }]];
    case 'item':
      return sameItem(premise, settings);
    case 'value':
      // What seemed absent may have been left out by a projection, or been made by another writer.
      return premise.stored === undefined
        ? [[path, settings.nulls === 'absent' ? null : { $exists: false }]]
        : unchanged(path, premise.stored);
  }
}
