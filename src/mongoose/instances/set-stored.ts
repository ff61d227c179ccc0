/** Gives a document values that have their stored form already. */
import {
  coreOf,
  InputError,
  isList,
  isMap,
  isPlainObject,
  type Finding,
  type Walk,
} from '../../core/internal.js';
import { stepsInDocument } from '../../mongo/errors/mongoose-errors.js';
import { layoutOf, reads } from '../../mongo/paths/layout.js';
import { oldKeysAt } from '../../mongo/paths/old-keys.js';
import { isAddressable } from '../../mongo/paths/property-paths.js';
import { isSameCase } from '../../mongo/paths/shapes.js';
import { isSameStored, storedAt } from '../../mongo/paths/stored-values.js';
import { bindingFor, errorOf } from '../binding/binding.js';
import { findStored } from '../binding/paths.js';
import {
  heldAt,
  idOfDocument,
  isDocument,
  itemsOf,
  original,
  plainOf,
  schemaOf,
  Underway,
  type Doc,
} from '../internals/documents.js';
import { hasPath, isNestedPath, typeAt } from '../internals/schemas.js';
import { forPath, forPathIn, isSpecialKey } from '../internals/stored-values.js';
import { isLeftOutOfPatch } from './incomplete-parts.js';

const busy = new Underway();

/** Whether Mongoose is in the middle of setting a stored value, and may call `$set` again for its parts. */
export const isBusy = (document: Doc): boolean => busy.has(document);

/** The document and the subdocuments that a path goes into. Mongoose may hand the value on to one of those. */
export function documentsAlong(document: Doc, path: string): Doc[] {
  if (!path.includes('.')) return [document];
  const keys = path.split('.');
  return keys.map((_, length) => heldAt(document, keys.slice(0, length))).filter(isDocument);
}

/**
 * The document on which to set a path, and the path from there. If Mongoose makes a subdocument by way of its parent's
 * parent, it repeats the parent's path in that subdocument's errors and changes. So the parent is asked. It is also
 * asked for a nested path of its own, whose value the outer document would store with no casting and no setters.
 */
function setterOf(document: Doc, path: string): [Doc, string] {
  const keys = path.includes('.') ? path.split('.') : [];
  for (let length = keys.length - 1; length > 0; length--) {
    const parent = heldAt(document, keys.slice(0, length));
    if (!isDocument(parent)) continue;
    const [schema, key = ''] = [schemaOf(parent), keys[length]];
    const isParents =
      parent.$isSubdocument && (typeAt(schema, key)?.instance === 'Embedded' || isNestedPath(schema, key));
    return isParents ? [parent, keys.slice(length).join('.')] : [document, path];
  }
  return [document, path];
}

/** Sets a value under a stored path, with nothing translated. */
export function setStored(document: Doc, path: string, value: unknown, rest: readonly unknown[] = []): void {
  const [isConstructing, given] = isPlainObject(rest[0]) ? [undefined, rest[0]] : rest;
  const schema = schemaOf(document);
  // Mongoose has filled in the defaults inside a nested path by now, which setting all of it would clear.
  const parts =
    isConstructing && isPlainObject(value) && isNestedPath(schema, path) ? Object.entries(value) : [];
  if (parts.length > 0 && parts.every(([key]) => hasPath(schema, `${path}.${key}`))) {
    for (const [key, part] of parts) setStored(document, `${path}.${key}`, part, rest);
    return;
  }
  const options = given ? { ...given, strict: false } : { strict: false };
  const marked = forPathIn((each) => typeAt(schema, each), path, value);
  const [holder, key] = setterOf(document, path);
  busy.during(documentsAlong(document, path), () =>
    original(holder, '$set', key, marked, isConstructing, options),
  );
}

/** The errors for values that a document was given and did not take. No validation could find them again. */
export const refusals: WeakSet<Error> = new WeakSet();

/** Makes the document invalid for what a walk has found. The walk's paths start at the last step of this stored path. */
export function invalidate(document: Doc, path: string, walk: Walk, isRefusal: boolean = true): void {
  const steps = path.split('.');
  const prefix = steps.slice(0, -1);
  const isLeftOut = ({ code, path: own }: Finding): boolean =>
    code === 'missing' && isLeftOutOfPatch(document, [...prefix, ...own]);
  const error = errorOf(bindingFor(document), walk, prefix, isLeftOut);
  if (error instanceof InputError) stepsInDocument.set(error, steps.length);
  if (isRefusal) refusals.add(error);
  document.invalidate(path, error);
}

/** Mongoose's own array sends what is added to it as such. For any other, that is left to the save. */
function append(document: Doc, keys: readonly string[], added: readonly unknown[], isSet: boolean): void {
  const path = keys.join('.');
  const list = heldAt(document, keys) as unknown[] & { addToSet?: (...items: unknown[]) => unknown };
  const items = forPath(schemaOf(document).path(path), added) as unknown[];
  // Mongoose 8 would send a new document's additions again with its second save, if the list is in a map.
  if (itemsOf(list) === list || document.isNew) setStored(document, path, [...itemsOf(list), ...added]);
  else
    busy.during(documentsAlong(document, path), () =>
      isSet ? list.addToSet?.(...items) : list.push(...items),
    );
}

/** For each encoded object of a held value, the instance that it was written from. */
export const encodedFrom: WeakMap<object, object> = new WeakMap();

/** The instance behind an encoded item. A tagged type may have put an object around it. */
function instanceBehind(item: unknown): object | undefined {
  if (!isPlainObject(item)) return undefined;
  return encodedFrom.get(item) ?? Object.values(item).map(instanceBehind).find(Boolean);
}

/** The keys or the one index at which two versions of a value may be changed part by part. */
function partsToChange(before: unknown, after: unknown, held: unknown): string[] | undefined {
  if (isList(before) && isList(after)) {
    const changed = [...after.keys()].filter((index) => !isSameStored(before[index], after[index]));
    const isInPlace = isList(held) && held.length === after.length && before.length === after.length;
    // Several items that differ may have changed places.
    return isInPlace && changed.length === 1 ? changed.map(String) : undefined;
  }
  if (!isPlainObject(before) || !isPlainObject(after)) return undefined;
  const keys = Object.keys({ ...before, ...after });
  const isOpen = isPlainObject(held) || isDocument(held) || (isMap(held) && '$isMongooseMap' in held);
  const isPlain = (key: string): boolean =>
    isAddressable(key) && !isSpecialKey(key) && (isMap(held) || !/^\d+$/.test(key));
  return isOpen && keys.every(isPlain) ? keys : undefined;
}

/** Writes what differs, and no more, so that two writers can change two parts of a value, and undeclared keys stay. */
export function writeChanges(document: Doc, keys: readonly string[], before: unknown, after: unknown): void {
  if (isSameStored(before, after)) return;
  const { node: root, storage } = bindingFor(document);
  const step = findStored(root, keys.join('.'));
  const { node, isItem, field } = step ?? {};
  for (const key of step ? oldKeysAt(step) : []) {
    const old = [...(step?.before?.keys ?? []), ...key.split('.')];
    if (heldAt(document, old) !== undefined) setStored(document, old.join('.'), undefined);
  }
  const [old, layout] = [before, after].map((value) => node && layoutOf(node, value, storage.settings));
  const held = heldAt(document, keys);
  // What was read as a fallback, or as a former type, does not have these parts in storage.
  const isFormer = field?.formerly && !reads(field.node, plainOf(held, idOfDocument), storage.settings);
  const isLaidOutAlike =
    !node || (old === layout && isSameCase(node, before, after) && !coreOf(node).hasFallback && !isFormer);
  // An item that takes another's place must not inherit what a second writer has put into that one.
  const isAlike = isLaidOutAlike && !(isItem && instanceBehind(before) !== instanceBehind(after));
  const lists = isList(before) && isList(after) && isList(held) && held.length === before.length;
  if (isAlike && lists && layout?.item && isSameStored(before, after.slice(0, before.length))) {
    append(document, keys, after.slice(before.length), layout.kind === 'set');
    return;
  }
  const parts = isAlike && layout?.kind !== 'set' ? partsToChange(before, after, held) : undefined;
  if (!parts) setStored(document, keys.join('.'), after);
  for (const key of parts ?? [])
    writeChanges(document, [...keys, key], storedAt(before, [key]), storedAt(after, [key]));
}
