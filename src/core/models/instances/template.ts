import { cached } from '../../values/cache.js';
import { accessorOf, lineageOf } from '../../values/lineage.js';
import { isDate, isList, isMap, isPlainObject, isSet, type Class } from '../../values/shapes.js';
import type { Model } from '../model.js';
import { blankOf, construct, tryCreate } from './instantiate.js';

/**
 * How to make an instance of a class with initializers, without the keys of absent fields. Deleting those afterwards
 * would turn it into a hash table. So the class is constructed only for its initial values, which are then copied.
 */
export interface Template {
  /** The class's own properties, in order. */
  readonly properties: readonly string[];
  readonly blank: Class;
}

/** Whether only the fields of the class can make its properties, and none of their initializers can keep the instance. */
function hasOnlyFields(type: Class): boolean {
  const source = Function.prototype.toString.call(type);
  return source.startsWith('class') && !/constructor|\b(?:this|super|eval)\b|[#\\]/.test(source);
}

/** A function, or an object with parts, might refer to the instance that it was made for. */
function standsAlone(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'function';
  if (isMap(value) || isSet(value)) return value.size === 0;
  return (
    isDate(value) ||
    ((isList(value) || isPlainObject(value)) && Object.values(value).every((part) => Object(part) !== part))
  );
}

const templates = new WeakMap<Model, Template | false>();

/**
 * The model's template. There is none where `new` leaves no key to delete, or where a copy of the instance might not behave as the instance
 * does.
 */
export function templateOf(model: Model): Template | undefined {
  const { type, creator, blank, fields } = model;
  const make = (): Template | false => {
    const mayLack = fields.filter(
      ({ isOptional, isRead, isComputed }) => (isOptional || !isRead) && !isComputed,
    );
    if (!type || creator || blank || mayLack.length === 0 || !lineageOf(type).every(hasOnlyFields))
      return false;
    const trial = tryCreate(() => construct(type), {}) ?? {};
    const properties = Object.keys(trial);
    const isNeeded = mayLack.some(
      ({ property }) => properties.includes(property) && trial[property] === undefined,
    );
    const isSafe =
      Reflect.ownKeys(trial).length === properties.length &&
      properties.every(
        (property) => standsAlone(trial[property]) && !accessorOf(type, property) && property !== '__proto__',
      ) &&
      !fields.some(({ property }) => accessorOf(type, property)?.set);
    return isNeeded && isSafe && { properties, blank: blankOf(type) };
  };
  return cached(templates, model, make) || undefined;
}
