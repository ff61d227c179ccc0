import type { SchemaType } from 'mongoose';
import { cached, isList, type TypeNode } from '../../core/internal.js';
import { translating, type Binding } from '../binding/binding.js';
import { isDocument } from '../internals/documents.js';
import { addGetter } from '../internals/own-members.js';
import { itemTypeOf } from '../internals/schemas.js';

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
