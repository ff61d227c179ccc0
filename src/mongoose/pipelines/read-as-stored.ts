/** A row that is written as a type, as under `@Returns`, is first read as a stored object. */
import {
  allPaths,
  cached,
  coreOf,
  decodeObject,
  FAIL,
  getKey,
  getPath,
  isList,
  isObject,
  isPlainObject,
  modelOf,
  openStandIn,
  orUndefined,
  ownFieldsEntry,
  setKey,
  UNKNOWN,
  type Dictionary,
  type Field,
  type Model,
  type TypeNode,
  type Writer,
} from '../../core/internal.js';
import { isListNode, isStored } from '../../mongo/paths/layout.js';
import { tryDecode } from '../../mongo/paths/stored-values.js';
import type { Storage } from '../binding/storage.js';
import { attachedTo } from '../hiding/output/filter.js';
import { MONGOOSES_KEYS } from '../hiding/rules/members.js';
import { possibleModels } from '../hiding/rules/rules.js';
import { modelOfOne } from '../instances/held-values.js';
import { PartialRead } from '../../mongo/partial-read.js';
import { convertedBy } from './former-values.js';
import type { Shape } from './shapes.js';

/** A stored field, with the model of just that field. */
type Reader = readonly [field: Field, alone: Model];

const readers = new WeakMap<Model, ReadonlyMap<string, Reader>>();

function readersOf(model: Model): ReadonlyMap<string, Reader> {
  const readerOf = (field: Field): [string, Reader] => [
    field.property,
    [field, { ...modelOfOne(model, field), crossField: undefined, checks: undefined, source: undefined }],
  ];
  return cached(readers, model, () => new Map(model.fields.filter(isStored).map(readerOf)));
}

const storedModels = new WeakMap<Storage, WeakMap<Model, Model[]>>();

/** How this mapper would store the class. One that is made for the API alone may have no such form. */
function storedModelsOf(storage: Storage, model: Model): Model[] {
  const { type } = model;
  return cached(
    cached(storedModels, storage, () => new WeakMap()),
    model,
    () => [(type && orUndefined(() => modelOf(ownFieldsEntry(storage.call, type).node))) ?? []].flat(),
  );
}

const itemOf = (node: TypeNode): TypeNode =>
  coreOf(node).kind === 'list' ? itemOf(coreOf(node).item ?? node) : node;

/** Whether a value holds objects that are read by themselves, as they know more of the pipeline than the field's type does. */
function holdsRows({ node, spread, paths }: Field, value: unknown, { keys }: Shape): boolean {
  const isNested = modelOf(itemOf(node)) !== undefined || coreOf(itemOf(node)).isReference === true;
  const objects = spread ? [] : [value].flat(Infinity).filter(isPlainObject);
  const isSet = paths.some(([key = '']) => keys.get(key)?.isSet);
  return objects.some((each) => isNested || (isSet && attachedTo(each) !== undefined));
}

/** The instance value of a field. One that does not fit is given as it is, and the write then judges it. */
function decoded(row: Dictionary, [field, alone]: Reader, shape: Shape, { settings }: Storage): unknown {
  const raw = field.paths.map((path) => getPath(row, path)).find((value) => value !== undefined);
  const { fetches } = shape;
  // The type that is written may have a former type that the row's model lacks. A part of a value tells nothing of its type.
  const isFormer = (): boolean =>
    field.paths.every((path) => fetches?.(path.join('.')) !== false) &&
    convertedBy(field, raw, settings) !== FAIL;
  if (holdsRows(field, raw, shape) && !isFormer()) return raw;
  const decode: TypeNode['decode'] = (given, decoder) => {
    if (fetches) decoder.selection = new PartialRead(decoder, (path) => (fetches(path) ? 'whole' : 'none'));
    return decodeObject(alone, given, decoder);
  };
  const read = tryDecode({ decode }, row, settings);
  return read === FAIL ? raw : getKey(read as Dictionary, field.property);
}

/** Reads the objects in a value as the models that are to write them, since hooks and getters may look into them first. */
function readParts(node: TypeNode, value: unknown, writer: Writer): unknown {
  const { item } = coreOf(node);
  if (item && isList(value) && isListNode(coreOf(node)))
    return value.map((each) => readParts(item, each, writer));
  const model = modelOf(node);
  return (model && attachedTo(value)?.row?.read(model, writer)) ?? value;
}

const readersIn = (models: readonly Model[], property: string): Reader[] =>
  models.map((model) => readersOf(model).get(property)).filter((reader) => reader !== undefined);

/**
 * The value of one property, or `UNKNOWN` if a stage has left its field out.
 *
 * @param declared - The property's field as the type that is written would store it.
 * @param inherited - Its fields in the row's own models.
 */
function valueOf(
  row: Dictionary,
  property: string,
  declared: Reader[],
  inherited: Reader[],
  shape: Shape,
  storage: Storage,
): unknown {
  const [all, given] = [[...declared, ...inherited], getKey(row, property)];
  // What a stage has set under a property's name is that property's value, even if the name is an old key too.
  const isSet = shape.keys.get(property)?.isSet === true;
  const isStoredName = ([field]: Reader): boolean =>
    (isSet && !field.spread ? field.paths.slice(0, 1) : allPaths(field)).some(([key]) => key === property);
  if (given !== undefined && !all.some(isStoredName)) return given;
  const present = all.find(([field]) => allPaths(field).some((path) => getPath(row, path) !== undefined));
  const isLeftOut = ([field]: Reader): boolean =>
    shape.fetches?.(allPaths(field)[0]?.join('.') ?? '') === false;
  if (!present && inherited.some(isLeftOut)) return UNKNOWN;
  const reader = present ?? inherited[0] ?? declared[0];
  return reader && decoded(row, reader, shape, storage);
}

/**
 * What stands for a row as an instance of `model`. A field is read under the stored name that `model` gives it, or else
 * under that of the row's own model. A key that has the name of a property, and is no stored name, holds that property's value.
 */
export function readAsStored(
  row: Dictionary,
  shape: Shape,
  storage: Storage,
  model: Model,
  writer: Writer,
): unknown {
  if (writer.purpose !== 'write' || model.patched) return undefined;
  const own = shape.sources.flatMap(({ node }) => (node ? possibleModels(itemOf(node), row, new Set()) : []));
  const [named, values, lacking]: [Model[], Dictionary, string[]] = [storedModelsOf(storage, model), {}, []];
  for (const { property, node, isComputed, isSynthetic } of model.fields) {
    if (isComputed || isSynthetic) continue;
    const value = valueOf(
      row,
      property,
      readersIn(named, property),
      readersIn(own, property),
      shape,
      storage,
    );
    if (value === UNKNOWN) lacking.push(property);
    else if (value !== undefined) setKey(values, property, readParts(node, value, writer));
  }
  const others = (key: string): unknown =>
    getKey(row, key) ?? (shape.fetches?.(key) === false ? UNKNOWN : undefined);
  const self = openStandIn(
    model,
    { ...restOf(model, row, own, shape, storage), ...values },
    lacking,
    others,
    [],
  );
  return Object.defineProperty(self, 'toJSON', { value: row.toJSON, configurable: true });
}

/** The value of a `@Rest`. Only the row's own model may gather keys, as any other would take the hidden ones too. */
function restOf(
  { rest, type }: Model,
  row: Dictionary,
  own: readonly Model[],
  shape: Shape,
  { settings }: Storage,
): Dictionary {
  const [stored] = own;
  if (!rest) return {};
  if (!stored?.rest || own.some((each) => each.type !== type) || Object.hasOwn(row, rest.property))
    return { [rest.property]: row[rest.property] };
  const alone = modelOfOne(stored, stored.rest);
  const keys = Object.entries(row).filter(([key]) => !shape.keys.has(key) && !MONGOOSES_KEYS.includes(key));
  const read = tryDecode(
    { decode: (given, decoder) => decodeObject(alone, given, decoder) },
    Object.fromEntries(keys),
    settings,
  );
  return isObject(read) ? read : {};
}
