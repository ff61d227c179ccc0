import type { Schema } from 'mongoose';
import {
  coreOf,
  entriesOf,
  FAIL,
  isFromStorage,
  isLocked,
  isMap,
  isMerged,
  isObject,
  isPlainObject,
  isUnsent,
  keyNodeOf,
  modelOf,
  propertyOf,
  refuseUnlocked,
  shapeOf,
  shapeOfValue,
  valueIfAbsent,
  type Dictionary,
  type Encoder,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { allowsStep } from '../../mongo/paths/property-paths.js';
import { isSameStored } from '../../mongo/paths/stored-values.js';
import { setsLocked, leavesLocked, permitFor, wholeWriteError } from '../../mongo/updates/locks.js';
import { fieldOf, keysOf, membersOf, type Binding } from '../binding/binding.js';
import { keysUnder, mongooseKeysOf } from '../internals/schemas.js';

/** The top-level paths that the schema has and the model lacks, apart from the id and the version. */
export function ownPathsOf(model: Model, schema: Schema): string[] {
  const taken = [...keysOf(model), ...mongooseKeysOf(schema)];
  return keysUnder(schema).filter((key) => !taken.includes(key));
}

/** Whether a property of an instance holds only what its absence from a request gave it. */
function isLeft(model: Model, instance: Dictionary, property: string): boolean {
  const field = fieldOf(model, property);
  if (field === undefined || isFromStorage(instance)) return false;
  const [value, permit] = [propertyOf(instance, property), permitFor(instance, model)];
  const isAtDefault = (): boolean => isSameStored(value, valueIfAbsent(field, model));
  // Only a client's input has to leave a locked field alone, and then only one that its view may not write.
  const isKept = model.locks?.has(property)
    ? permit !== undefined && field.isUnseen === true && !isLocked(model, property, permit.view)
    : field.isGuarded || field.isUnseen === true;
  return (
    (isKept && isUnsent(instance, property, isAtDefault)) ||
    leavesLocked(model, property, { instance, permit }, value, isAtDefault)
  );
}

/**
 * The stored properties of an instance, as a plain object. Anything else is given back as it is.
 *
 * @param isChange - It changes a document that exists, which a read-only field's default must not reset.
 */
export function propertiesOf(model: Model, given: Dictionary, isChange: boolean, schema: Schema): Dictionary {
  refuseUnlocked(model, given);
  if (shapeOfValue(given, shapeOf) === undefined) return given;
  const properties = membersOf(model);
  // A lean result has the schema's other paths on its prototype, and a replacement must keep them.
  const others = ownPathsOf(model, schema).filter((key) => !isChange || Object.hasOwn(given, key));
  return Object.fromEntries(
    [...properties.map(({ property }) => property), ...others]
      .map((property) => [property, propertyOf(given, property)] as const)
      .filter(([property, value]) => value !== undefined && !(isChange && isLeft(model, given, property))),
  );
}

/** A property path, and its new value. `undefined` removes what is there. */
export type Leaf = readonly [path: string, value: unknown];

/** The permit of the object that has a value, and the property that the value is under. */
export type Holder = Parameters<typeof setsLocked>[2];

/** What replacing an object with a client's instance changes: all but what the client could not send or see. */
function replacedParts(model: Model, instance: Dictionary): [string, unknown][] {
  return membersOf(model).flatMap((member): [string, unknown][] => {
    const { property } = member;
    const value = propertyOf(instance, property);
    const field = fieldOf(model, property);
    const isRemovable = field?.isOptional === true && !field.isGuarded;
    const isEmptyRest = !field && entriesOf(value)?.length === 0;
    const changes = (value !== undefined || isRemovable) && !isEmptyRest && !field?.timestamp;
    return changes && !isLeft(model, instance, property) ? [[property, value]] : [];
  });
}

/**
 * The leaves of a merge patch, by their paths. A plain object goes into a model or a dictionary, and so does a Map. So
 * does a client's instance where the stored object has a locked field, which replacing it would lose.
 */
export function leavesOf(
  node: TypeNode | undefined,
  path: string,
  change: unknown,
  encoder: Encoder,
  holder?: Holder,
): Leaf[] {
  if (node === undefined) return [[path, change]];
  const core = coreOf(node);
  const model = modelOf(core);
  const holdsLock = setsLocked(node, change, holder);
  const isPatch = isMerged(node) && (isPlainObject(change) || isMap(change));
  const entries = isPatch
    ? entriesOf(change)
    : holdsLock && model && isObject(change)
      ? replacedParts(model, change)
      : undefined;
  // An object's other keys have no paths by property name.
  if (entries === undefined || (model?.rest && entries.some(([key]) => key === model.rest?.property))) {
    if (holdsLock && change !== undefined) throw wholeWriteError(path);
    return holdsLock ? [] : [[path, change]];
  }
  if (model) refuseUnlocked(model, change as object);
  const permit = permitFor(change, model, holder?.permit);
  return entries.flatMap(([key, part]) => {
    const step = keyNodeOf(core)?.encode(key, encoder) ?? key;
    const property = String(step);
    if (step === FAIL || !allowsStep(property, encoder, [...path.split('.'), property])) return [];
    return leavesOf(core.members?.(property)[0]?.node, `${path}.${property}`, part, encoder, {
      permit,
      property,
    });
  });
}

/** Refuses a client's object as the replacement of a document that has a locked field. */
export function refuseReplacement({ node }: Binding, given: unknown): void {
  if (setsLocked(node, given)) throw wholeWriteError(node.name);
}
