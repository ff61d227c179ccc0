import { setKey } from '../values/keys.js';
import {
  classOf,
  isBytes,
  isDate,
  isList,
  isMap,
  isPlainObject,
  isSet,
  type Class,
  type Dictionary,
} from '../values/shapes.js';
import { construct } from './instantiate.js';
import type { Model } from './model.js';

/** What a copy must know of a class: whether it is a model, and its creator. */
export type Classes = (type: Class) => Pick<Model, 'creator'> | undefined;

/**
 * A deep copy of data and of model instances. An instance of any other class is shared, as nothing is known
 * of its insides.
 */
export function copy(value: unknown, classes: Classes, copies: Map<object, unknown> = new Map()): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const inner = (part: unknown): unknown => copy(part, classes, copies);
  if (isList(value)) return value.map(inner);
  if (isDate(value)) return new Date(value.getTime());
  if (isBytes(value)) return Uint8Array.prototype.slice.call(value);
  if (isSet(value)) return new Set([...value].map(inner));
  if (isMap(value)) return new Map([...value].map(([key, each]) => [inner(key), inner(each)]));
  const type = isPlainObject(value) ? undefined : classOf(value);
  if (type !== undefined && !classes(type)) return value;
  const creator = type && classes(type)?.creator;
  const target: Dictionary = type && !creator ? construct(type) : {};
  if (!creator) copies.set(value, target);
  for (const key of Object.keys(target)) if (!Object.hasOwn(value, key)) Reflect.deleteProperty(target, key);
  for (const [key, each] of Object.entries(value)) setKey(target, key, inner(each));
  return creator ? creator(target) : target;
}
