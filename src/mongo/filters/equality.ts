import {
  getPath,
  isList,
  isPlainObject,
  modelOf,
  setKey,
  type Dictionary,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { keyedFields, layoutOf } from '../paths/layout.js';
import { dotted, under } from '../paths/property-paths.js';
import { inOrder } from '../paths/stored-values.js';
import { hasOperatorKeys } from './operators.js';

/** A dictionary of up to this many keys is compared in each of their orders. */
const MOST_KEYS_REORDERED = 5;

/** A filter that asks for all of these. */
export function allOf(...filters: readonly Dictionary[]): Dictionary {
  const all: Dictionary = {};
  for (const filter of filters)
    for (const key of Object.keys(filter)) {
      if (Object.hasOwn(all, key)) return { $and: filters };
      setKey(all, key, filter[key]);
    }
  return all;
}

/** The condition for a tag that has one of these names. */
export function anyName(names: readonly string[]): unknown {
  return names.length === 1 ? names[0] : { $in: names };
}

function orders<T>(items: readonly T[]): T[][] {
  return items.length < 2
    ? [[...items]]
    : items.flatMap((item, index) => orders(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));
}

/** The filter for a condition at `path`, which is empty inside `$elemMatch`. */
export const conditionAt = (path: string, condition: unknown): Dictionary =>
  path === '' ? (condition as Dictionary) : { [path]: condition };

const itemAt = (list: TypeNode, index: number): TypeNode =>
  list.item ?? list.members?.(String(index))[0]?.node ?? list;

/**
 * Whether MongoDB's own comparison could miss an equal value. It compares a subdocument key by key in stored order, and
 * dotted updates store keys in an order of their own.
 */
export function dependsOnOrder(node: TypeNode, value: unknown, settings: Settings): boolean {
  if (!isList(value) && !isPlainObject(value)) return false;
  const layout = layoutOf(node, value, settings);
  if (isList(value))
    return value.some((item, index) => layout && dependsOnOrder(itemAt(layout, index), item, settings));
  const { length } = Object.keys(value);
  const model = layout && modelOf(layout);
  if (model && !model.rest) return true;
  // `$in` takes no object with a key that starts with `$`.
  const canReorder = length > 1 && length <= MOST_KEYS_REORDERED && !hasOperatorKeys(value);
  return canReorder && (model !== undefined || layout?.isDictionary === true);
}

/** The filter for a value at `path`. One that holds a model is compared field by field. */
export function equalTo(node: TypeNode, value: unknown, path: string, settings: Settings): Dictionary {
  // Inside `$elemMatch`, an operator such as `$size` cannot stand beside a path.
  const isSpeltOut = dependsOnOrder(node, value, settings) && !(path === '' && isList(value));
  const layout = isSpeltOut ? layoutOf(node, value, settings) : undefined;
  if (layout === undefined)
    return conditionAt(path, isPlainObject(value) || path === '' ? { $eq: value } : value);
  if (isList(value))
    return allOf(
      conditionAt(path, { $size: value.length }),
      ...value.map((item, index) =>
        equalTo(itemAt(layout, index), item, under(path, String(index)), settings),
      ),
    );
  const model = modelOf(layout);
  if (!model || model.rest)
    return conditionAt(path, { $in: orders(Object.entries(value as Dictionary)).map(inOrder) });
  const parts = keyedFields(model).map((field) => {
    const keys = field.paths[0] ?? [];
    const [part, partPath] = [getPath(value, keys), under(path, dotted(keys))];
    // Null alone would also match an absent key.
    if (part === null) return { [partPath]: { $type: 'null' } };
    if (part !== undefined) return equalTo(field.node, part, partPath, settings);
    return { [partPath]: settings.nulls === 'absent' && !field.node.takesNull ? null : { $exists: false } };
  });
  const isEmpty = Object.keys(value as Dictionary).length === 0;
  return allOf(...(isEmpty && path !== '' ? [{ [path]: { $type: 'object' } }] : []), ...parts);
}
