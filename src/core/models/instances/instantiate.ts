import { DefinitionError, isStackOverflow, messageOf } from '../../issues/errors.js';
import { peek } from '../../values/keys.js';
import { accessorOf, lineageOf } from '../../values/lineage.js';
import { classOf, dropsPromise, isObject, type Class, type Dictionary } from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';
import { FAIL } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import { mainPath, type Field, type Model } from '../model.js';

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
  return blankOf(type);
}

/** A constructor that makes objects with the class's prototype, and runs none of its code. */
export function blankOf(type: { readonly prototype: unknown }): Class {
  function Blank(): void {
    // The constructor exists only to give objects its prototype.
  }
  Blank.prototype = type.prototype as object;
  return Blank;
}

/** Calls the class with no arguments. If that throws, the `DefinitionError` asks for a `@Creator`. */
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

/** What the class's own code gives, or undefined if it throws. A stack overflow says nothing of that code, and is passed on. */
function tried<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (isStackOverflow(error)) throw error;
    return undefined;
  }
}

/** An instance to copy values into, made by the constructor wherever that can do it. */
export function emptyInstance(type: Class): Dictionary {
  if (hasPrivateState(type)) return construct(type);
  const made = tried(() => construct(type));
  return made && Object.isExtensible(made) ? made : (Object.create(type.prototype as object) as Dictionary);
}

/** Properties and their values, in turn. A list, because an object of many shapes is slow to fill. */
export type Assignments = unknown[];

/** Sets a property, if its setter lets it. Reading the property back shows whether it did. */
export function trySet(target: Dictionary, property: string, value: unknown): void {
  tried(() => (target[property] = value));
}

/** Sets a property. What its setter throws is an issue at that field. */
export function assign(
  model: Model,
  target: Dictionary,
  property: string,
  value: unknown,
  walk: Walk,
): boolean {
  try {
    target[property] = value;
    return true;
  } catch (error) {
    return refused(model, target, property, error, walk);
  }
}

function refused(model: Model, target: Dictionary, property: string, error: unknown, walk: Walk): false {
  const type = classOf(target);
  if (!type || !accessorOf(type, property))
    throw new DefinitionError(
      `${model.name}.${property} cannot be assigned (${messageOf(error)}). ${CREATOR_FIX}`,
    );
  const field = model.fields.find((each) => each.property === property);
  walk.within(field ? mainPath(field) : [], field?.isSecret === true, () => walk.thrown(error));
  return false;
}

/** Calls a creator. What it throws is an issue. */
export function create(
  name: string,
  creator: (fields: Dictionary) => unknown,
  fields: Dictionary,
  walk: Walk,
): unknown {
  const instance = walk.convert(creator, fields, '@Creator');
  if (instance !== FAIL && !isObject(instance))
    throw new DefinitionError(`${name}: its @Creator must return the instance.`);
  return instance;
}

/** What a creator makes of these fields, or undefined if it refuses them. */
export function tryCreate(
  creator: (fields: Dictionary) => unknown,
  fields: Dictionary,
): Dictionary | undefined {
  const made = tried(() => creator(fields));
  return !dropsPromise(made) && isObject(made) ? made : undefined;
}

/** Makes an instance, or a plain object for a model that has no class. */
export function instantiate(model: Model, assignments: Assignments, walk: Walk): unknown {
  const { type, creator, blank } = model;
  const target = type && !creator ? construct(blank ?? type) : {};
  let passed = true;
  for (let index = 0; index < assignments.length; index += 2) {
    const value = assignments[index + 1];
    if (value !== undefined)
      passed = assign(model, target, assignments[index] as string, value, walk) && passed;
  }
  if (!passed) return FAIL;
  if (type === undefined || blank) return target;
  const instance = creator ? create(model.name, creator, target, walk) : target;
  if (instance === FAIL) return FAIL;
  for (const { property, isSynthetic } of model.fields)
    if (!isSynthetic) dropIfUndefined(instance as Dictionary, property);
  return instance;
}

/** With `useDefineForClassFields`, a constructor makes a key for each field, absent ones too. */
export function dropIfUndefined(instance: Dictionary, property: string): void {
  if (Object.prototype.propertyIsEnumerable.call(instance, property) && instance[property] === undefined)
    Reflect.deleteProperty(instance, property);
}

/** A property of an instance, where `constructor` or `toString` is absent unless the instance has its own. */
export function propertyOf(instance: Dictionary, property: string): unknown {
  const value = instance[property];
  return typeof value === 'function' && !Object.hasOwn(instance, property) ? undefined : value;
}

/** What a field holds when its key is absent: its default, or else its initializer's value. */
export function valueIfAbsent(
  { isOptional, makeDefault, property }: Field,
  { type, creator }: Model,
): unknown {
  if (!isOptional) return undefined;
  const made = makeDefault?.();
  return made === undefined && type && !creator ? peek(construct(type), property) : made;
}
