/** Checks one write, and gives an update its conditions. */
import mongoose, { type Schema } from 'mongoose';
import {
  DefinitionError,
  isContainer,
  isList,
  isPlainObject,
  mapValues,
  setPath,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { itemUnderEitherName, underEitherName } from '../../mongo/filters/either-name.js';
import { equalitiesOf, lostEqualities } from '../../mongo/filters/upserts.js';
import { hasOldKeys } from '../../mongo/paths/old-keys.js';
import { POSITIONAL } from '../../mongo/paths/walk.js';
import { addChange, addedItems, Changes, changesOf, type Change } from '../../mongo/updates/changes.js';
import { Planner } from '../../mongo/updates/planner.js';
import {
  hasPrecondition,
  IS_NOT_NULL,
  OnObject,
  withPreconditions,
  type Precondition,
} from '../../mongo/updates/preconditions.js';
import { knownBinding, translatingQuery, type Binding } from '../binding/binding.js';
import { findStored, namesakesIn, toStored } from '../binding/paths.js';
import { mapArrayFilters, noteNamedItems, type NamedItems } from '../commands/array-filters.js';
import { storedPipeline } from '../commands/expressions.js';
import { withOldKeys } from '../commands/sort-and-projection.js';
import type { Doc } from '../internals/documents.js';
import { asRead } from '../internals/stored-values.js';
import { checkedFilter, filterAsStored, filterOn, listsPickedBy, withStoredKeys } from './names.js';
import { assumeRead, noteRead, noteWritten } from './snapshots.js';
import { requireReadable, requireStorable } from './written-values.js';

/** Where a write comes from. */
export interface Sender {
  readonly schema: Schema;
  /** The document that is being saved, if one is. */
  readonly document?: Doc | undefined;
  /** Mongoose's option of this name. */
  readonly timestamps?: unknown;
  /** What an update asks for, beside its filter and what its changes need. */
  readonly conditions?: readonly Precondition[] | undefined;
}

/** The parts of a write that have changed, and what to do once it has been made. */
export interface Checked {
  readonly parts: Dictionary;
  readonly done?: () => void;
}

/** An upsert cannot ask that a sum stays in range. It would take thousands of amounts this large to leave it. */
const LARGEST_UPSERTED_AMOUNT = 2 ** 40;

/** What an operator leaves at a key that was absent, as far as its type goes. */
function madeBy({ operator, operand }: Change): unknown {
  if (operator === '$currentDate') return new Date();
  if (operator === '$bit') return 0;
  if (operator === '$push' || operator === '$addToSet') return addedItems(operand);
  return /^\$(?:set|setOnInsert|inc|mul|min|max)$/.test(operator) ? operand : undefined;
}

/** The document that MongoDB would insert for an upsert, as it would be read. MongoDB itself refuses to insert with a positional path. */
function upserted(filter: Dictionary, changes: readonly Change[]): Dictionary {
  const document: Dictionary = { _id: new mongoose.Types.ObjectId() };
  const made = changes.map((change) => [change.path, madeBy(change)] as const);
  for (const [path, value] of [...equalitiesOf(filter), ...made]) {
    const keys = path.split('.');
    if (value !== undefined && !keys.some((key) => POSITIONAL.test(key))) setPath(document, keys, value);
  }
  return document;
}

/** The driver gives a document that has no `_id` an ObjectId. */
function checkedInsert({ schema, document }: Sender, given: unknown): Checked {
  const stored = asRead(given as object);
  requireReadable(schema, { _id: new mongoose.Types.ObjectId(), ...stored });
  return {
    parts: {},
    done: () => {
      if (document) noteRead(document, stored);
    },
  };
}

/** A replacement keeps the `_id` that is stored. An upsert takes it from the filter, or makes one. */
function checkedReplacement({ schema }: Sender, { filter, replacement, upsert }: Dictionary): Checked {
  const checked = checkedFilter(schema, filter) as Dictionary;
  const id = equalitiesOf(upsert ? asRead(checked) : {}).filter(([path]) => path.split('.')[0] === '_id');
  const inserted = upsert ? upserted(Object.fromEntries(id), []) : {};
  requireReadable(schema, { ...inserted, ...asRead(replacement as object) });
  return { parts: { filter: checked } };
}

/** A `$unset` stage that leaves no old key, whose value a read would take. */
function withOldKeysUnset(node: TypeNode, stage: unknown): unknown {
  if (!isPlainObject(stage) || stage.$unset === undefined) return stage;
  const paths = Object.fromEntries(([stage.$unset].flat() as unknown[]).map((path) => [String(path), 0]));
  return { $unset: Object.keys(withOldKeys(node, paths)) };
}

/** What a pipeline works out is not known before it runs, but a constant is. */
function checkedPipeline(binding: Binding, given: readonly unknown[]): unknown[] {
  const stages = storedPipeline(binding.node, given);
  for (const { $set, $addFields, $unset } of asRead({ stages }).stages as Dictionary[]) {
    for (const path of isList($unset) ? $unset : [])
      requireStorable(binding, { operator: '$unset', path: String(path), operand: '' });
    for (const [path, operand] of Object.entries({ ...($set as object), ...($addFields as object) }))
      if (!isContainer(operand) && !(typeof operand === 'string' && operand.startsWith('$')))
        requireStorable(binding, { operator: '$set', path, operand });
  }
  return hasOldKeys(binding.node) ? stages.map((stage) => withOldKeysUnset(binding.node, stage)) : stages;
}

/** A pipeline has no `$setOnInsert`, which could give a new document the values that the filter no longer does. */
function checkedPipelineUpdate(
  binding: Binding,
  given: Dictionary,
  update: readonly unknown[],
  isUpsert: boolean,
): Checked {
  const { node, storage } = binding;
  const filter = underEitherName(node, given, storage.settings);
  const stages = checkedPipeline(binding, update);
  const isSet = (path: string): boolean =>
    stages.some((stage) =>
      Object.hasOwn(
        { ...((stage as Dictionary).$set as object), ...((stage as Dictionary).$addFields as object) },
        path,
      ),
    );
  const [path] = (isUpsert ? lostEqualities(node, given, filter) : []).find(([each]) => !isSet(each)) ?? [];
  if (path !== undefined)
    throw new DefinitionError(
      `${path} may be stored under an alias, so a pipeline's upsert cannot take its value from the filter. Set it in a $set stage.`,
    );
  return { parts: { filter, update: stages } };
}

/** The paths inside an update that are relative to a list's items: in `$pull`, in a `$sort`, and in `arrayFilters`. */
function withCheckedItems(binding: Binding, given: Dictionary, arrayFilters: unknown): Dictionary {
  if (!(given.$pull ?? given.$push ?? arrayFilters))
    return { update: mapValues(given, (body) => (isPlainObject(body) ? { ...body } : body)) };
  const named: NamedItems = new Map();
  const { settings } = binding.storage;
  return translatingQuery(binding, (encoder) => {
    const checkedOperand = (operator: string, path: string, operand: unknown): unknown => {
      const end = findStored(binding.node, path);
      const item = end?.node.item;
      noteNamedItems(named, end);
      if (!item || !isPlainObject(operand)) return operand;
      if (operator === '$pull') return itemUnderEitherName(item, filterOn(item, operand, encoder), settings);
      return operator === '$push' && operand.$sort
        ? { ...operand, $sort: withStoredKeys(item, operand.$sort) }
        : operand;
    };
    const update = mapValues(given, (body, operator) =>
      isPlainObject(body)
        ? mapValues(body, (operand, path) => checkedOperand(operator, path, operand))
        : body,
    );
    const filters = mapArrayFilters(binding, named, arrayFilters, (items, each) =>
      underEitherName(items, filterOn(items, each, encoder) as Dictionary, settings),
    );
    return { update, ...(isList(filters) && { arrayFilters: filters }) };
  });
}

/** An upsert that a condition kept from matching would insert a second document. On a null, the server itself refuses. */
function requireNoPreconditions(
  { preconditions, ranges }: Planner,
  filter: Dictionary,
  changes: Changes,
): void {
  const isLarge = (path: string): boolean => {
    const { operator, operand } = changes.at(path) ?? {};
    return operator === '$mul' || Math.abs(Number(operand)) > LARGEST_UPSERTED_AMOUNT;
  };
  const isEnforced = ([, condition]: Precondition): boolean =>
    condition === IS_NOT_NULL || (condition instanceof OnObject && condition.isEnforced);
  const isNeeded = (each: Precondition): boolean =>
    !isEnforced(each) && (!ranges.includes(each) || isLarge(each[0])) && !hasPrecondition(filter, each);
  const [path] = preconditions.find(isNeeded) ?? [];
  if (path !== undefined)
    throw new DefinitionError(
      `This upsert depends on what is stored at ${path}, so it could insert a second or an unreadable document. Set that whole with $set, or update without upsert.`,
    );
}

/** The filter gains the conditions that the changes need, and the update the timestamps of nested objects. */
function checkedUpdate(sender: Sender, given: Dictionary): Checked {
  const { schema, document, timestamps, conditions = [] } = sender;
  const binding = knownBinding(schema);
  const filter = filterAsStored(schema, given.filter ?? {}) as Dictionary;
  if (isList(given.update))
    return checkedPipelineUpdate(binding, filter, given.update, Boolean(given.upsert));
  const parts = withCheckedItems(binding, given.update as Dictionary, given.arrayFilters);
  const update = parts.update as Dictionary;
  const changes = new Changes();
  for (const { operator, path, operand } of changesOf(asRead(update))) changes.add(operator, path, operand);
  const own = changes.all;
  const removals = own.filter(
    ({ operator, path }) => operator === '$unset' && namesakesIn(binding.node, path).length > 0,
  );
  // With no change to the main key beside it, such a removal is that of the property.
  for (const main of removals.map(({ path }) => toStored(binding.node, path)))
    if (!changes.touches(main)) changes.add('$unset', main, '');
  for (const change of changes.all) if (!removals.includes(change)) requireStorable(binding, change, changes);
  if (document) assumeRead(document, changes);
  const stamping = timestamps === false ? 'none' : 'nested';
  const plan = new Planner(binding.node, changes, binding.storage.settings).plan(stamping, new Date());
  const found = plan.find(filter, Boolean(given.upsert), listsPickedBy(binding.node, given.projection));
  for (const change of changes.all.slice(own.length)) addChange(update, change);
  if (given.upsert) {
    requireNoPreconditions(plan, filter, changes);
    requireReadable(schema, upserted(asRead(filter), changes.all));
  }
  parts.filter = given.upsert ? found : withPreconditions(found, [...plan.preconditions, ...conditions]);
  return {
    parts,
    done: () => {
      if (document) noteWritten(document, changes);
    },
  };
}

/** One operation in the form that `bulkWrite` takes, which has the parts of every kind of write. */
export function checkedWrite(sender: Sender, operation: Dictionary): Checked {
  if (operation.document) return checkedInsert(sender, operation.document);
  if (operation.replacement) return checkedReplacement(sender, operation);
  if (operation.update) return checkedUpdate(sender, operation);
  return { parts: { filter: checkedFilter(sender.schema, operation.filter) } };
}
