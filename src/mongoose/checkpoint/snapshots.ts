/** Remembers what was stored when a document was read, so that its changes land on the items that they were made to. */
import type { ClientSession } from 'mongoose';
import {
  allPaths,
  cached,
  DefinitionError,
  hasParts,
  isContainer,
  isList,
  isPlainObject,
  modelOf,
  newNotes,
  setKey,
  type Dictionary,
} from '../../core/internal.js';
import { layoutOf } from '../../mongo/paths/layout.js';
import { isOldKey } from '../../mongo/paths/old-keys.js';
import { isWithin } from '../../mongo/paths/property-paths.js';
import { hasAlternatives } from '../../mongo/paths/shapes.js';
import { copyOf, storedAt } from '../../mongo/paths/stored-values.js';
import { defaultAt, resolveStored, stepsTo, type PathStep } from '../../mongo/paths/walk.js';
import type { Assumption, Change, Changes } from '../../mongo/updates/changes.js';
import { wholeWriteError } from '../../mongo/updates/locks.js';
import { depopulated } from '../../mongo/updates/origins.js';
import { conversionOf, keysRead } from '../../mongo/updates/stored-fields.js';
import { bindingFor } from '../binding/binding.js';
import { targetOf } from '../binding/paths.js';
import { heldAt, idOfDocument, original, plainOf, type Doc } from '../internals/documents.js';
import { fetchesFor } from '../internals/projections.js';
import { asRead } from '../internals/stored-values.js';

const snapshots = newNotes<unknown>();
type Outdated = Extract<Assumption, { kind: 'outdated' }>;
/** The values in an old form that a transaction has replaced, by their paths. Each is either as it was read or as it was written. */
const undoable = new WeakMap<Doc, Map<string, Outdated>>();
/** The paths that a transaction has written, each with the scalars that it may hold, or none if those are not known. */
const unsettled = new WeakMap<Doc, Map<string, readonly unknown[]>>();
const inexact = new WeakSet<object>();

/** The subdocuments that were made from a client's object, and so have the defaults of its locked fields. */
export const madeFromInput: WeakSet<object> = new WeakSet();

/** The paths that a document has worked out from a default or found empty, which must still be absent when it is saved. */
const fromDefaults = new WeakMap<Doc, Set<string>>();

/** The stored paths in `fromDefaults` for one document. Callers change it in place. */
export const pathsFromDefaults = (document: Doc): Set<string> =>
  cached(fromDefaults, document, () => new Set());

/**
 * Mongoose stores an object whole where the document had none. For a client's change at this property path, that must
 * not go over a locked field which the query left out, or which another writer has stored since.
 */
export function requireStillAbsent(document: Doc, path: string): void {
  const { node, type } = bindingFor(document);
  const steps = targetOf(node, path)?.steps ?? [];
  const fetches = fetchesFor(document);
  // A flattened model is written by all of its keys.
  const flattened = steps.flatMap(({ field, before }) =>
    field?.spread ? allPaths(field).map((keys) => [...(before?.keys ?? []), ...keys].join('.')) : [],
  );
  const made = steps
    .find((step) => hasParts(step.node.kind) && (heldAt(document, step.keys) ?? undefined) === undefined)
    ?.keys.join('.');
  if ([...flattened, made].some((stored) => stored !== undefined && fetches?.(stored) === false))
    throw new DefinitionError(
      `${type.name}.${path} holds a field that the client may not write, and the query left it out. Select it, or use updateOne.`,
    );
  if (made !== undefined) pathsFromDefaults(document).add(made);
}

/** Keeps a copy of what a document was read from, if that is known, since Mongoose goes on to change the objects that it holds as Mixed. */
export function noteRead(document: Doc, stored: Dictionary | undefined): void {
  snapshots.set(document, copyOf(stored));
}

/** What was stored at these keys, if that is known. */
export function readAt(document: Doc, keys: readonly string[]): unknown {
  return storedAt(snapshots.get(document), keys);
}

/** Whether the object that was read lacked the last of these keys, and no transaction may have stored it since. */
export function wasAbsent(document: Doc, keys: readonly string[]): boolean {
  const isUnsettled = [...(unsettled.get(document)?.keys() ?? [])].some((path) =>
    isWithin(keys.join('.'), path),
  );
  return (
    !isUnsettled && isPlainObject(readAt(document, keys.slice(0, -1))) && readAt(document, keys) === undefined
  );
}

/** The document's own copy of a list. Its items have their defaults filled in, and so may not be as they are stored. */
function ownCopyAt(document: Doc, keys: readonly string[]): unknown {
  const { list } = asRead({ list: plainOf(heldAt(document, keys), idOfDocument) });
  if (!isList(list)) return undefined;
  for (const item of list.filter(isPlainObject)) inexact.add(item);
  return list;
}

/** What is stored once a change has been made, unless other writers have made theirs. Undefined if that cannot be told. */
function resultOf(document: Doc, { operator, operand }: Change, keys: readonly string[]): unknown {
  if (operator === '$set') return operand;
  const before = readAt(document, keys);
  const { $each: added, ...modifiers } = Object(operand) as Dictionary;
  const isAppended = operator === '$push' && isList(added) && Object.keys(modifiers).length === 0;
  return isAppended && isList(before) ? [...before, ...added] : ownCopyAt(document, keys);
}

/** Notes what a change may have left at its path. It comes before the snapshot is changed. */
function noteUnsettled(document: Doc, { operator, path, operand }: Change, isUndoable: boolean): void {
  const known = isUndoable ? cached(unsettled, document, () => new Map()) : unsettled.get(document);
  if (!known) return;
  const before: readonly unknown[] = known.get(path) ?? [readAt(document, path.split('.')) ?? null];
  for (const each of known.keys()) if (isWithin(each, path)) known.delete(each);
  const values = [...new Set([...before, operator === '$set' ? operand : null])];
  const isKnown = before.length > 0 && /^\$(?:un)?set$/.test(operator) && !values.some(isContainer);
  if (isUndoable) known.set(path, isKnown ? values : []);
}

/** The entries of `unsettled` inside the value at a path, by their paths from there. */
const unsettledIn = (document: Doc, path: string): [string, readonly unknown[]][] =>
  [...(unsettled.get(document) ?? [])].flatMap(([each, values]) =>
    each.startsWith(`${path}.`) ? [[each.slice(path.length + 1), values]] : [],
  );

/** A transaction may yet be undone, so what was written in one is known neither as it was nor as it is. */
export function noteWritten(document: Doc, changes: Changes): void {
  const session = original(document, '$session') as ClientSession | null | undefined;
  for (const each of changes.assumptions)
    if (each.kind !== 'outdated') continue;
    else if (!session?.inTransaction()) undoable.get(document)?.delete(each.path);
    else
      cached(undoable, document, () => new Map()).set(each.path, {
        ...each,
        written: changes.at(each.path)?.operand,
      });
  for (const change of changes.all) {
    const keys = change.path.split('.');
    fromDefaults.get(document)?.delete(change.path);
    noteUnsettled(document, change, session?.inTransaction() === true);
    const [holder, key = ''] = [readAt(document, keys.slice(0, -1)), keys.at(-1)];
    const value = session?.inTransaction() ? undefined : resultOf(document, change, keys);
    if (!isList(holder) && !isPlainObject(holder)) continue;
    if (value === undefined) Reflect.deleteProperty(holder, key);
    else setKey(holder as Dictionary, key, value);
  }
}

/** What was read at a step, if MongoDB cannot change a part of it: a value in an old form, or a null in place of a list. */
export function outdatedAt(document: Doc, step: PathStep): Outdated | undefined {
  const { field, before, keys } = step;
  if (!field || !before || field.spread || isOldKey(step)) return undefined;
  const path = keys.join('.');
  const known = undoable.get(document)?.get(path);
  if (known) return known;
  const { storage } = bindingFor(document);
  const { settings } = storage;
  const holder = readAt(document, before.keys);
  const own = keysRead(field, holder, settings);
  const byDefault = own === undefined && readAt(document, keys) === null ? defaultAt(step) : undefined;
  if (isList(byDefault))
    return {
      kind: 'outdated',
      path,
      from: path,
      stored: null,
      written: storage.tryEncode(field.node, byDefault),
    };
  if (!own || (own === field.paths[0] && !field.reader)) return undefined;
  const stored = depopulated(field.node, storedAt(holder, own), settings);
  const conversion = conversionOf(field, stored, settings);
  if (own === field.paths[0] && !conversion) return undefined;
  const written = conversion ? conversion.value : stored;
  return { kind: 'outdated', path, from: [...before.keys, ...own].join('.'), stored, written };
}

function assumptionsAt(document: Doc, step: PathStep, changes: Changes): Assumption[] {
  const { keys, node, isItem, before } = step;
  const [path, read] = [keys.join('.'), readAt(document, keys)];
  const assumptions: Assumption[] = [];
  if (isItem && before) {
    const [list, index] = [readAt(document, before.keys), Number(keys.at(-1))];
    if (read !== undefined && changes.at(path) && madeFromInput.has(heldAt(document, keys) as object))
      throw wholeWriteError(path);
    const id = heldAt(document, [...keys, '_id']);
    const follows = (length: number): boolean =>
      index === length || changes.at([...before.keys, index - 1].join('.')) !== undefined;
    if (isList(list) && index >= list.length) {
      if (follows(list.length))
        assumptions.push({ kind: 'length', path: before.keys.join('.'), length: list.length });
    } else if (read !== undefined || (id !== undefined && !changes.at(path))) {
      const isExact = !isPlainObject(read) || '_id' in read || !inexact.has(read);
      const items = isList(list) ? list : [];
      assumptions.push({
        kind: 'item',
        path,
        node,
        list: items,
        item: read ?? { _id: id },
        isExact,
        unsettled: unsettledIn(document, path),
      });
    }
  }
  // A value in an old form is written whole, which must not undo another writer's change to it.
  const outdated = changes.at(path)?.operator === '$set' ? outdatedAt(document, step) : undefined;
  if (outdated) assumptions.push(outdated);
  if (changes.at(path) || step.isSpread || !isPlainObject(read) || !hasAlternatives(step)) return assumptions;
  const layout = layoutOf(node, read, bindingFor(document).storage.settings);
  const model = layout && modelOf(layout);
  return model ? [...assumptions, { kind: 'read', path, model }] : assumptions;
}

/** Tells the planner which items and which cases the document's changes were made to. */
export function assumeRead(document: Doc, changes: Changes): void {
  const { node, model } = bindingFor(document);
  if (model.isCase) changes.assume({ kind: 'read', path: '', model });
  for (const path of fromDefaults.get(document) ?? [])
    if (changes.at(path))
      changes.assume({
        kind: 'value',
        path,
        stored: readAt(document, path.split('.')) === null ? null : undefined,
      });
  const steps = changes.all.flatMap(({ path }) => resolveStored(node, path).slice(0, 1).flatMap(stepsTo));
  const distinct = new Map(steps.map((each) => [`${each.keys.join('.')} ${String(each.isSpread)}`, each]));
  for (const step of distinct.values())
    for (const assumption of assumptionsAt(document, step, changes)) changes.assume(assumption);
}
