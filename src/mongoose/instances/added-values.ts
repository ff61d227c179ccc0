/** What a pipeline has added to a row, which reading it as a stored document would lose. */
import {
  accessorsOf,
  coreOf,
  FAIL,
  getKey,
  getPath,
  isCodec,
  isList,
  isObject,
  isPlainObject,
  modelClassOf,
  modelOf,
  ownFieldsEntry,
  setKey,
  type Class,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { apiCall } from '../../mongo/paths/issue-paths.js';
import { isStored, modelsOf, within } from '../../mongo/paths/layout.js';
import { keyOf, unstoredOf } from '../binding/binding.js';
import { isNamesake } from '../binding/namesakes.js';
import type { Storage } from '../binding/storage.js';
import { attachedTo } from '../hiding/output/filter.js';

/**
 * The row, with each value that its pipeline has set under a property's name under that field's stored key, if it fits
 * there. That of a codec might be in either form, so it is left.
 */
export function withOwnValues(storage: Storage, node: TypeNode, row: Dictionary): Dictionary {
  const known = attachedTo(row)?.row;
  const fields = (known ? modelsOf(node) : []).flatMap((model) =>
    model.fields.filter(
      (field) =>
        known?.isSet(field.property) &&
        isStored(field) &&
        (!model.keys.has(field.property) || isNamesake(model, field.property)) &&
        !within(field.node).some(isCodec),
    ),
  );
  const copy = fields.length > 0 ? { ...row } : row;
  for (const field of fields) {
    const [key, given] = [keyOf(field), getKey(row, field.property)];
    if (key === undefined || given === undefined) continue;
    const encoded = storage.tryEncode(field.node, given);
    if (encoded !== FAIL) setKey(copy, key, encoded);
    else if (storage.tryDecode(field.node, given) !== FAIL) setKey(copy, key, given);
  }
  return copy;
}

/**
 * Gives an instance, and those inside it, the row's values for the fields that are not stored.
 *
 * @param instanceOf - Reads a document that has been joined.
 */
export function keepUnstored(
  storage: Storage,
  instance: unknown,
  row: unknown,
  instanceOf: (type: Class, row: unknown) => unknown,
): void {
  if (isList(instance) && isList(row))
    for (const [index, item] of instance.entries()) keepUnstored(storage, item, row[index], instanceOf);
  const type = modelClassOf(instance);
  const model = type && modelOf(ownFieldsEntry(storage.call, type).node);
  if (!type || !model || !isObject(instance) || !isPlainObject(row)) return;
  for (const { property, paths } of model.fields)
    if (typeof instance[property] === 'object' && paths[0])
      keepUnstored(storage, instance[property], getPath(row, paths[0]), instanceOf);
  for (const property of unstoredOf({ type, model })) {
    const value = getKey(row, property);
    const accessor = value === undefined ? undefined : accessorsOf(type).get(property);
    if (value === undefined || model.keys.has(property) || (accessor && !accessor.set)) continue;
    const api = modelOf(ownFieldsEntry(apiCall({}), type).node);
    const node = api?.fields.find((field) => field.property === property)?.node;
    const [joined] = (node && coreOf(coreOf(node).item ?? node).classes?.()) ?? [];
    const isJoined =
      joined && coreOf(node as TypeNode).isDictionary !== true && [value].flat().every(isPlainObject);
    Reflect.set(instance, property, isJoined ? instanceOf(joined, value) : value);
  }
}
