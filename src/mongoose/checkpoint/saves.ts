/**
 * Sorts what a save writes. A document shows today's form of each value and marks none as changed, so only here does a
 * change inside an old form become a write of the whole value. What the app did not ask for is set apart: a default,
 * and the repair of an old form. Neither may undo another write, or fail the save.
 */
import mongoose from 'mongoose';
import {
  FAIL,
  isContainer,
  isList,
  isPlainObject,
  mainPath,
  mapValues,
  type Dictionary,
  type Field,
} from '../../core/internal.js';
import { oldKeysAt, waysOf } from '../../mongo/paths/old-keys.js';
import { isWithin, under } from '../../mongo/paths/property-paths.js';
import { fingerprintOf, isSameStored } from '../../mongo/paths/stored-values.js';
import { defaultAt, pathOf, type PathStep } from '../../mongo/paths/walk.js';
import { justAsRead } from '../../mongo/updates/assumptions.js';
import { addChange, addedItems, changesOf, type Change } from '../../mongo/updates/changes.js';
import type { Precondition } from '../../mongo/updates/preconditions.js';
import { bindingFor, keyOf } from '../binding/binding.js';
import { documentsAlong } from '../instances/set-stored.js';
import {
  heldAt,
  holdsDefault,
  idOfDocument,
  isDocument,
  original,
  plainOf,
  schemaOf,
  stateOfDocument,
  type Doc,
} from '../internals/documents.js';
import { fetchesFor } from '../internals/projections.js';
import { asRead } from '../internals/stored-values.js';
import { outdatedAt, pathsFromDefaults, readAt, wasAbsent } from './snapshots.js';

/** A write that the app did not ask for, and that is left out where its conditions do not hold. */
interface Unasked {
  readonly filter: unknown;
  readonly update: Dictionary;
  readonly conditions: readonly Precondition[];
}

/** For the save that is being built: the paths of its untouched defaults, and its repairs. */
const noted = new WeakMap<Doc, { defaults: readonly string[]; repairs: readonly Change[] }>();

/** The steps of a stored path, in each case that the document's own model allows. */
const stepsAlong = (document: Doc, path: string): PathStep[] =>
  waysOf(bindingFor(document).node, path).flat();

function updateOf(changes: readonly Change[]): Dictionary {
  const update: Dictionary = changes.length === 0 ? { $set: {} } : {};
  for (const change of changes) addChange(update, change);
  return update;
}

/** One update with the changes of several. */
export const joined = (updates: readonly unknown[]): Dictionary =>
  updateOf(updates.flatMap((each) => changesOf(each as Dictionary)));

/** Stores a top-level value in today's form, if it was read from scalars. An object may have keys and BSON types that a write would lose. */
function repairOf(document: Doc, field: Field): Change[] {
  const { storage, native } = bindingFor(document);
  const path = field.paths.length > 1 || field.reader ? keyOf(field) : undefined;
  if (path === undefined || path === '_id' || field.tagNames) return [];
  const step = stepsAlong(document, path).find((each) => each.field === field);
  const { stored = null, written } = (step && outdatedAt(document, step)) ?? {};
  const isScalar = (value: unknown): boolean => !isContainer(value) && !isDocument(value);
  const isShardKey = Object.hasOwn(schemaOf(document).get('shardKey') ?? {}, path);
  if (stored === null || ![stored].flat().every(isScalar) || isShardKey) return [];
  if (written === undefined) return [{ operator: '$unset', path, operand: '' }];
  if (written !== stored) return [{ operator: '$set', path, operand: written }];
  // The driver has made a number of a Long or a Double, and nothing tells which it was. One in place of a default is moved all the same.
  const isForDefault = typeof stored === 'number' && step !== undefined && defaultAt(step) !== undefined;
  if (!isForDefault && [stored].flat().some((each) => typeof each === 'number')) return [];
  const value = native.has(field) ? storage.tryDecode(field.node, stored) : FAIL;
  const operand = value === FAIL ? FAIL : storage.tryEncode(field.node, value);
  return operand !== FAIL && isSameStored(asRead({ operand }).operand, stored)
    ? [{ operator: '$set', path, operand }]
    : [];
}

/** Notes what a save would write unasked, before Mongoose forgets which values are defaults. True if it has a repair to make. */
export function noteUnasked(document: Doc, update: unknown): boolean {
  const { saving, saveOptions } = stateOfDocument(document);
  const defaults = Object.keys({ ...((Object(update) as Dictionary).$set as object) }).filter(
    (path) => holdsDefault(document, path) && original(document, 'isModified', path) === false,
  );
  const fields = saving && !saveOptions?.pathsToSave ? bindingFor(document).model.fields : [];
  const repairs = fields.flatMap((field) => repairOf(document, field));
  noted.set(document, { defaults, repairs });
  return repairs.length > 0;
}

/** Whether the change is to a list's default, the class's or the schema's, with items that MongoDB would not start from. */
function changesUnstoredList(document: Doc, step: PathStep, { operand }: Change): boolean {
  const [list, byClass] = [heldAt(document, step.keys), step.field && defaultAt(step)];
  if (!step.field || !isList(list) || !wasAbsent(document, step.keys)) return false;
  return (isList(byClass) && byClass.length > 0) || list.length > addedItems(operand).length;
}

/** Whether the query fetched all of the value at a step. */
function isFetched(document: Doc, step: PathStep): boolean {
  const holder = documentsAlong(document, pathOf(step)).at(-1) ?? document;
  const start = step.keys.findIndex((_, length) => heldAt(document, step.keys.slice(0, length)) === holder);
  const around = (step.before?.keys ?? []).slice(start).join('.');
  const own = [mainPath(step.field as Field).join('.'), ...oldKeysAt(step)];
  return own.every((key) => fetchesFor(holder)?.(under(around, key)) !== false);
}

/** Mongoose keeps a removed key as undefined, which the driver would store as null. */
function defined(value: unknown): unknown {
  if (!isPlainObject(value)) return isList(value) ? value.map(defined) : value;
  return mapValues(
    Object.fromEntries(Object.entries(value).filter(([, part]) => part !== undefined)),
    defined,
  );
}

const scalarsIn = (value: unknown): string[] =>
  isContainer(value) ? Object.values(value as object).flatMap(scalarsIn) : [fingerprintOf(value)];

/** Sets all that the document holds at a step. Throws if `populate` has left out an id there that no change removes. */
function wholeWrite(document: Doc, step: PathStep, inner: readonly Change[]): Change {
  const [path, operand] = [pathOf(step), defined(plainOf(heldAt(document, step.keys), idOfDocument))];
  const populated = Object.keys(stateOfDocument(document).populated ?? {}).filter((each) =>
    isWithin(each, path),
  );
  const ids = populated.flatMap((each) =>
    scalarsIn(plainOf(original(document, '$populated', each) ?? [], idOfDocument)),
  );
  const named = new Set(ids.length > 0 ? scalarsIn([operand, inner.map((each) => each.operand)]) : []);
  if (!ids.every((id) => named.has(id)))
    throw Reflect.construct(mongoose.Error.DivergentArrayError, [populated]);
  return { operator: '$set', path, operand };
}

/** The write of a default or a repair, which asks that its field's keys are all as they were read. */
function unaskedWrite(document: Doc, filter: unknown, change: Change): Unasked {
  const step = stepsAlong(document, change.path).find((each) => pathOf(each) === change.path);
  const old = step ? oldKeysAt(step).map((key) => under(step.before?.keys.join('.') ?? '', key)) : [];
  // The save itself may have raised the version.
  const { [String(schemaOf(document).get('versionKey'))]: _version, ...others } = filter as Dictionary;
  return {
    filter: others,
    update: updateOf([change]),
    conditions: [change.path, ...old].flatMap((path) => justAsRead(path, readAt(document, path.split('.')))),
  };
}

/** The update that the app's own changes need, and the writes that the save would like to make beside it. */
export function partsOfSave(
  document: Doc,
  filter: unknown,
  given: unknown,
): { update: unknown; unasked: Unasked[] } {
  const { defaults, repairs } = noted.get(document) ?? {};
  if (!defaults || !repairs || !isPlainObject(given)) return { update: given, unasked: [] };
  noted.delete(document);
  const all = changesOf(given);
  const outdated = (path: string): PathStep[] =>
    stepsAlong(document, path).filter((step) => outdatedAt(document, step));
  const asked = all.filter(({ path }) => !defaults.includes(path));
  const wholes = new Map<string, PathStep>();
  for (const change of asked) {
    const { operator, path } = change;
    const step =
      outdated(path)[0] ??
      stepsAlong(document, path).find((each) => changesUnstoredList(document, each, change));
    if (!step || (pathOf(step) === path && (operator === '$set' || operator === '$unset'))) continue;
    if (heldAt(document, step.keys) === undefined || !isFetched(document, step)) continue;
    wholes.set(pathOf(step), step);
    if (!outdatedAt(document, step)) pathsFromDefaults(document).add(pathOf(step));
  }
  if (wholes.size + defaults.length + repairs.length === 0) return { update: given, unasked: [] };
  const own = [
    ...asked.filter(({ path }) => ![...wholes.keys()].some((outer) => isWithin(path, outer))),
    ...Array.from(wholes, ([outer, step]) =>
      wholeWrite(
        document,
        step,
        asked.filter(({ path }) => isWithin(path, outer)),
      ),
    ),
  ];
  // A default inside an old form waits for that value to be written.
  const isStorable = ({ path }: Change): boolean =>
    defaults.includes(path) && outdated(path).every((step) => outdatedAt(document, step)?.stored === null);
  const unasked = [...all.filter(isStorable), ...repairs].filter(
    ({ path }) => !own.some((each) => isWithin(path, each.path) || isWithin(each.path, path)),
  );
  return { update: updateOf(own), unasked: unasked.map((change) => unaskedWrite(document, filter, change)) };
}
