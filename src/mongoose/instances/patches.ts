import type { Schema } from 'mongoose';
import {
  coreOf,
  entriesOf,
  FAIL,
  isFromStorage,
  isMap,
  isMerged,
  isPlainObject,
  isUnsent,
  keyNodeOf,
  modelOf,
  propertyOf,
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
import { fieldOf, keysOf, membersOf } from '../binding/binding.js';
import { keysUnder, mongooseKeysOf } from '../internals/schemas.js';

/** The top-level paths that the schema has and the model lacks, apart from the id and the version. */
export function ownPathsOf(model: Model, schema: Schema): string[] {
  const taken = [...keysOf(model), ...mongooseKeysOf(schema)];
  return keysUnder(schema).filter((key) => !taken.includes(key));
}

/**
 * The stored properties of an instance, as a plain object. Anything else is given back as it is.
 *
 * @param isChange - It changes a document that exists, which a read-only field's default must not reset.
 */
export function propertiesOf(model: Model, given: Dictionary, isChange: boolean, schema: Schema): Dictionary {
  if (shapeOfValue(given, shapeOf) === undefined) return given;
  const isLeft = (property: string, value: unknown): boolean => {
    const field = fieldOf(model, property);
    const isKept =
      field !== undefined && (field.isGuarded || field.isUnseen === true) && !isFromStorage(given);
    return (
      isChange && isKept && isUnsent(given, property, () => isSameStored(value, valueIfAbsent(field, model)))
    );
  };
  const properties = membersOf(model);
  // A lean result has the schema's other paths on its prototype, and a replacement must keep them.
  const others = ownPathsOf(model, schema).filter((key) => !isChange || Object.hasOwn(given, key));
  return Object.fromEntries(
    [...properties.map(({ property }) => property), ...others]
      .map((property) => [property, propertyOf(given, property)] as const)
      .filter(([property, value]) => value !== undefined && !isLeft(property, value)),
  );
}

/** The leaves of a merge patch, by their paths. A plain object goes into a model or a dictionary, and so does a Map. */
export function leavesOf(
  node: TypeNode | undefined,
  path: string,
  change: unknown,
  encoder: Encoder,
): [string, unknown][] {
  if (change === undefined) return [];
  const entries =
    node && isMerged(node) && (isPlainObject(change) || isMap(change)) ? entriesOf(change) : undefined;
  if (node === undefined || entries === undefined) return [[path, change]];
  const core = coreOf(node);
  const model = modelOf(core);
  // An object's other keys have no paths by property name.
  if (model?.rest && entries.some(([key]) => key === model.rest?.property)) return [[path, change]];
  return entries.flatMap(([key, part]) => {
    const step = keyNodeOf(core)?.encode(key, encoder) ?? key;
    if (step === FAIL || !allowsStep(String(step), encoder, [...path.split('.'), String(step)])) return [];
    return leavesOf(core.members?.(String(step))[0]?.node, `${path}.${String(step)}`, part, encoder);
  });
}
