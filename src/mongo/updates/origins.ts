import {
  DefinitionError,
  getPath,
  isFromStorage,
  isList,
  isObject,
  isPlainObject,
  mapValues,
  modelOf,
  noteOrigin,
  originOf,
  processWide,
  type Dictionary,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { keyedFields, layoutOf, within } from '../paths/layout.js';
import type { Changes } from './changes.js';

/** Notes, for `diff` and `update`, which document was read into an instance, or into each instance of a list. */
export function noteOrigins<T>(value: T, document: unknown): T {
  if (isList(value) && isList(document)) value.forEach((item, index) => noteOrigins(item, document[index]));
  else if (isObject(value) && !isPlainObject(value)) noteOrigin(value, { document, isExact: true });
  return value;
}

/** A document as it is stored, where a `$lookup` or Mongoose has put other documents in place of their ids. */
export function depopulated(node: TypeNode, value: unknown, settings: Settings): unknown {
  if (
    (!isList(value) && !isPlainObject(value) && !isFromStorage(value)) ||
    !within(node).some(({ isReference }) => isReference)
  )
    return value;
  const layout = layoutOf(node, value, settings) ?? node;
  const inner = (part: TypeNode | undefined, each: unknown): unknown =>
    part ? depopulated(part, each, settings) : each;
  if (layout.isReference) return getPath(originOf(value).document ?? value, ['_id']) ?? value;
  if (isList(value)) return value.map((each, index) => inner(layout.members?.(String(index))[0]?.node, each));
  const model = modelOf(layout);
  const fields = model ? keyedFields(model) : [];
  return mapValues(value as Dictionary, (each, key) =>
    inner(
      model ? fields.find(({ paths }) => paths.some((path) => path.join() === key))?.node : layout.item,
      each,
    ),
  );
}

/** The stored paths of the lists of which a query fetched only some items, for each document that it gave. */
export const cutLists: WeakMap<object, readonly string[]> = processWide('cut-lists.1', () => new WeakMap());

/** Refuses changes that would put the items that were read in place of the whole list. With none given, all is written. */
export function refuseCutLists(instance: unknown, changes?: Changes): void {
  const cut = cutLists
    .get(originOf(instance).document as object)
    ?.find((path) => changes?.touches(path) ?? true);
  if (cut !== undefined)
    throw new DefinitionError(
      `Only a part of the list at ${cut} was fetched, so writing it would lose the other items. Fetch it whole, or use modify with $push or $pull.`,
    );
}
