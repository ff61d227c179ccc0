/** Has the paths that hold a scalar, or a list of scalars, take and give instance values. */
import type { SchemaType } from 'mongoose';
import { cached, coreOf, FAIL, isList, isObject, type TypeNode } from '../../core/internal.js';
import { translating, type Binding } from '../binding/binding.js';
import { isReference } from '../binding/path-types.js';
import { isDocument } from '../internals/documents.js';
import { addGetter } from '../internals/overrides.js';
import { itemTypeOf } from '../internals/schemas.js';

/** The instance value of what a path of Mongoose's own kind holds, where the two differ. */
export function leafGetter({ storage }: Binding, node: TypeNode): ((stored: unknown) => unknown) | undefined {
  const { kind, builtIn, hasFallback, hasValue } = { hasValue: undefined, ...coreOf(node) };
  const isText = kind === 'decimal' || builtIn === 'objectId' || builtIn === 'uuid';
  if (!isText && !isReference(node) && !hasFallback && !hasValue) return undefined;
  return (stored) => {
    const value =
      stored === undefined || stored === null || isObject(stored) ? FAIL : storage.tryDecode(node, stored);
    return value === FAIL ? stored : value;
  };
}

/** The array methods that Mongoose runs on what is stored, past the getter of the items. */
const PAST_GETTERS: readonly PropertyKey[] = ['filter', 'map', 'flatMap', 'flat', 'slice', 'concat'];

const views = new WeakMap<object, unknown>();

function viewOf(list: unknown): unknown {
  if (!isList(list)) return list;
  const get = (target: unknown[], key: PropertyKey): unknown => {
    if (!PAST_GETTERS.includes(key)) return Reflect.get(target, key);
    const items = Array.from({ length: target.length }, (_, index) => target[index]);
    return (Reflect.get(items, key) as () => unknown).bind(items);
  };
  return cached(views, list, () => new Proxy(list, { get }));
}

/** Has a list of scalars refuse an item of the wrong type, which Mongoose would cast, and show instance values throughout. */
export function bindList(binding: Binding, type: SchemaType, item: TypeNode, hasGetter: boolean): void {
  if (hasGetter) addGetter(type, viewOf);
  itemTypeOf(type).set(function (this: unknown, value: unknown): unknown {
    if (!isDocument(this) || isDocument(value) || binding.storage.isStorable(item, value)) return value;
    return translating(binding, (encoder) => encoder.at(type.path, item, value));
  });
}
