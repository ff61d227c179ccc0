import { DefinitionError, isStackOverflow, messageOf } from '../issues/errors.js';
import { accessorOf } from '../metadata/store.js';
import { isObject, type Class, type Dictionary } from '../values/shapes.js';
import { FAIL, type Walk } from '../walk/walk.js';
import type { Model } from './model.js';

const CREATOR_FIX = 'Give the class a @Creator(fields => new …).';

export function construct(type: Class): Dictionary {
  try {
    return Reflect.construct(type, []) as Dictionary;
  } catch (error) {
    if (isStackOverflow(error)) throw error;
    throw new DefinitionError(
      `${type.name}: its constructor threw when called with no arguments (${messageOf(error)}). ${CREATOR_FIX}`,
    );
  }
}

function assign(type: Class, values: Dictionary, walk: Walk): unknown {
  const instance = construct(type);
  for (const property in values) {
    try {
      instance[property] = values[property];
    } catch (error) {
      if (accessorOf(type, property)) return walk.thrown(error);
      throw new DefinitionError(
        `${type.name}.${property} cannot be assigned (${messageOf(error)}). ${CREATOR_FIX}`,
      );
    }
  }
  return instance;
}

/**
 * Makes an instance from the values of its fields.
 *
 * @param values - A fresh object with only the properties that have a value.
 */
export function instantiate(model: Model, values: Dictionary, walk: Walk): unknown {
  const { type, creator } = model;
  if (type === undefined) return values;
  const instance = creator ? walk.convert(creator, values) : assign(type, values, walk);
  if (instance === FAIL) return FAIL;
  if (!isObject(instance)) throw new DefinitionError(`${model.name}: its @Creator must return the instance.`);
  // With `useDefineForClassFields`, the constructor has made a key for each absent field.
  for (const { property, isSynthetic } of model.fields) {
    if (!isSynthetic && Object.hasOwn(instance, property) && instance[property] === undefined)
      Reflect.deleteProperty(instance, property);
  }
  return instance;
}

/** A property of an instance, where `constructor` or `toString` is absent unless the instance has its own. */
export function propertyOf(instance: Dictionary, property: string): unknown {
  const value = instance[property];
  return typeof value === 'function' && !Object.hasOwn(instance, property) ? undefined : value;
}
