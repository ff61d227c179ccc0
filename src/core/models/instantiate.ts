import { DefinitionError, isStackOverflow, messageOf } from '../issues/errors.js';
import { accessorOf, lineageOf } from '../values/lineage.js';
import { isObject, type Class, type Dictionary } from '../values/shapes.js';
import { FAIL } from '../walk/fail.js';
import type { Walk } from '../walk/walk.js';
import type { Model } from './model.js';

const CREATOR_FIX = 'Give the class a @Creator(fields => new …).';

/** A constructor, an initializer and a private field each need one of these in the class's source. */
const MAY_RUN_CODE = /constructor|[=#\\]/;

/**
 * A constructor that makes empty instances of a class whose own constructor would only define its fields as
 * undefined; undefined for any other class. Deleting an absent field's key afterwards would turn the
 * instance into a hash table, which is slow to make and slow for the user's code to read.
 */
export function blankConstructorOf(type: Class): Class | undefined {
  const sources = lineageOf(type).map((each) => Function.prototype.toString.call(each));
  if (!sources.every((source) => source.startsWith('class') && !MAY_RUN_CODE.test(source))) return undefined;
  function Blank(): void {
    // Its prototype is all there is to it.
  }
  Blank.prototype = type.prototype as object;
  return Blank;
}

export function construct(type: Class): Dictionary {
  try {
    return new (type as new () => Dictionary)();
  } catch (error) {
    if (isStackOverflow(error)) throw error;
    throw new DefinitionError(
      `${type.name}: its constructor threw when called with no arguments (${messageOf(error)}). ${CREATOR_FIX}`,
    );
  }
}

/** Properties and their values, in turn. A list, because an object of many shapes is slow to fill. */
export type Assignments = unknown[];

/** Makes an instance, or a plain object for a model that has no class. */
export function instantiate(model: Model, assignments: Assignments, walk: Walk): unknown {
  const { type, creator, blank } = model;
  const target = type && !creator ? construct(blank ?? type) : {};
  let index = 0;
  try {
    for (; index < assignments.length; index += 2) {
      if (assignments[index + 1] !== undefined) target[assignments[index] as string] = assignments[index + 1];
    }
  } catch (error) {
    const property = String(assignments[index]);
    if (type && accessorOf(type, property)) return walk.thrown(error);
    throw new DefinitionError(
      `${model.name}.${property} cannot be assigned (${messageOf(error)}). ${CREATOR_FIX}`,
    );
  }
  if (type === undefined || blank) return target;
  const instance = creator ? walk.convert(creator, target) : target;
  if (instance === FAIL) return FAIL;
  if (creator && !isObject(instance))
    throw new DefinitionError(`${model.name}: its @Creator must return the instance.`);
  for (const { property, isSynthetic } of model.fields)
    if (!isSynthetic) dropIfUndefined(instance as Dictionary, property);
  return instance;
}

/** With `useDefineForClassFields`, a constructor makes a key for each field, absent ones too. */
export function dropIfUndefined(instance: Dictionary, property: string): void {
  if (Object.hasOwn(instance, property) && instance[property] === undefined)
    Reflect.deleteProperty(instance, property);
}

/** A property of an instance, where `constructor` or `toString` is absent unless the instance has its own. */
export function propertyOf(instance: Dictionary, property: string): unknown {
  const value = instance[property];
  return typeof value === 'function' && !Object.hasOwn(instance, property) ? undefined : value;
}
