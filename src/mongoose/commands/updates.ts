import type { Schema, SchemaType } from 'mongoose';
import {
  DefinitionError,
  getKey,
  getPath,
  isDate,
  isList,
  isObject,
  isPlainObject,
  mapValues,
  setPath,
  type Dictionary,
} from '../../core/internal.js';
import { isMongooseError } from '../../mongo/errors/mongoose-errors.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import { propertyPath } from '../../mongo/paths/issue-paths.js';
import { timestampFields } from '../../mongo/paths/layout.js';
import { hasOldKeys, isOldKey } from '../../mongo/paths/old-keys.js';
import { isSameStored, mayHoldParts } from '../../mongo/paths/stored-values.js';
import { isTranslatedPart, markTranslated } from '../../mongo/paths/translated-commands.js';
import { addChange, Changes, changesOf } from '../../mongo/updates/changes.js';
import { Modifier } from '../../mongo/updates/modify.js';
import { knownBinding, translating } from '../binding/binding.js';
import { findStored, namesakesIn, targetOf, toStored, withIndexes } from '../binding/paths.js';
import { isFixed, isTimestamp } from '../binding/timestamps.js';
import { typeAt, withDiscriminators } from '../internals/schemas.js';
import { forPath, forPathIn } from '../internals/stored-values.js';
import { mapArrayFilters } from './array-filters.js';
import { unwrapped } from './clone-protection.js';
import { itemFilterAt, storedFilter } from './filters.js';
import { UpdateSorter } from './update-sorter.js';

/** An update with stored names and values, for Mongoose to cast. The checkpoint gives it its conditions. */
export interface StoredUpdate {
  readonly update: Dictionary;
  readonly arrayFilters: unknown;
  /** The paths to unset once Mongoose has cast the rest, since its schema does not know them. */
  readonly undeclared: readonly string[];
}

/** Mongoose's timestamps add a `$setOnInsert` for a path that the update may set as well, which MongoDB refuses. */
function withoutConflict(update: Dictionary): Dictionary {
  if (!isPlainObject(update.$set) || !isPlainObject(update.$setOnInsert)) return update;
  const { $set: set, $setOnInsert: inserted, ...others } = update;
  const kept = Object.entries(inserted).filter(([path]) => !Object.hasOwn(set, path));
  return { $set: set, ...others, ...(kept.length > 0 && { $setOnInsert: Object.fromEntries(kept) }) };
}

/** Whether Mongoose would leave this path out of a `$set`, as it does the time at which a document was made. */
function isCreationTime(
  schema: Schema,
  path: string,
  { timestamps, overwriteImmutable }: Dictionary,
): boolean {
  const { node } = knownBinding(schema);
  const stored = toStored(node, path);
  if (overwriteImmutable === true || stored.includes('.')) return false;
  const isKeptUp = timestamps !== false && Boolean(schema.get('timestamps'));
  return (
    findStored(node, stored)?.field?.timestamp === 'created' && (isKeptUp || isFixed(typeAt(schema, stored)))
  );
}

/** Whether a value is another, but for the times that Mongoose has written into its subdocuments. */
function isRestamped(value: unknown, given: unknown): boolean {
  if (isDate(value)) return given === undefined || isDate(given);
  if (isList(value) && isList(given))
    return value.length === given.length && value.every((item, index) => isRestamped(item, given[index]));
  if (!isPlainObject(value) || !isPlainObject(given)) return isSameStored(value, given);
  return Object.keys({ ...value, ...given }).every((key) =>
    isRestamped(getKey(value, key), getKey(given, key)),
  );
}

/** Whether an operand comes from an update that is in its stored form. */
function isReady(ready: readonly Dictionary[], operand: unknown, operator: string, path: string): boolean {
  const isWhole = isList(operand) || isPlainObject(operand);
  return (
    isTranslatedPart(ready, operand, operator, path) ||
    (isWhole && ready.some((update) => isRestamped(operand, getPath(update, [operator, path]))))
  );
}

/** A schema of the app's need not have a field's old keys, and Mongoose would drop or refuse their removal. */
function isUnknownOldKey(schema: Schema, path: string): boolean {
  const { node } = knownBinding(schema);
  const end = hasOldKeys(node) && !targetOf(node, path) ? findStored(node, path) : undefined;
  return end !== undefined && isOldKey(end) && typeAt(schema, withIndexes(path)) === undefined;
}

/** The update with its whole objects wrapped in `Stored`, so that no subdocument translates them again. */
export function withStoredOperands(schema: Schema, update: Dictionary): Dictionary {
  // Mongoose casts by a discriminator's schema if the filter names it.
  const pathOf = (path: string): SchemaType | undefined =>
    withDiscriminators(schema)
      .map((each) => typeAt(each, withIndexes(path)))
      .find(Boolean);
  const listAt = (path: string): SchemaType | undefined => pathOf(withIndexes(path).replace(/\.\d+$/, ''));
  const stored = (operand: unknown, path: string): unknown => {
    if (!mayHoldParts(operand)) return operand;
    const list = listAt(path);
    if (isPlainObject(operand) && isList(operand.$each))
      return { ...operand, $each: forPath(list, operand.$each) };
    return list && list.instance !== 'Map' ? forPath(list, operand) : forPathIn(pathOf, path, operand);
  };
  // Mongoose reads a lone item back through the list's getter, which gives an id as text.
  const storedAdded = (operand: unknown, path: string): unknown => {
    const isLone = listAt(path)?.instance === 'Array' && !isList(operand) && !hasOperatorKeys(operand);
    return stored(isLone ? { $each: [operand] } : operand, path);
  };
  return mapValues(update, (changes, operator) => {
    if (!isPlainObject(changes)) return changes;
    if (operator === '$push' || operator === '$addToSet') return mapValues(changes, storedAdded);
    return operator === '$set' || operator === '$setOnInsert' ? mapValues(changes, stored) : changes;
  });
}

/**
 * Translates an update's names and values, and those of the `arrayFilters` among Mongoose's options.
 *
 * @param ready - The updates in stored form that were merged into it.
 */
export function storedUpdate(
  schema: Schema,
  given: Dictionary,
  ready: readonly Dictionary[],
  options: Dictionary,
): StoredUpdate {
  const binding = knownBinding(schema);
  const { node, model } = binding;
  const scope = { node, schema, isLoose: options.strict === false };
  return translating(binding, (encoder) => {
    const sorter = new UpdateSorter(binding, scope, encoder);
    const malformed: Dictionary = {};
    for (const [key, body] of Object.entries(unwrapped(given))) {
      const isPatch = !key.startsWith('$');
      if (!isPatch && !isObject(body)) malformed[key] = body;
      for (const [path, operand] of Object.entries(isPatch ? { [key]: body } : isObject(body) ? body : {})) {
        if ((isPatch || key === '$set') && isCreationTime(schema, path, options)) {
          if (options.upsert && options.timestamps === false) sorter.change('$setOnInsert', path, operand);
        } else if (isPatch) sorter.patch(path, operand);
        else if (key === '$unset' && isUnknownOldKey(schema, path)) sorter.undeclared.push(path);
        else if (!isReady(ready, operand, key, path)) sorter.change(key, path, operand);
        else if (key === '$unset' && namesakesIn(node, path).length > 0) sorter.undeclared.push(path);
        else setPath(sorter.others, [key, path], operand);
      }
    }
    const changes = new Changes();
    const modifier = new Modifier(node, changes, encoder, (path) => itemFilterAt(scope, path));
    modifier.write(Object.assign(sorter.ours, malformed));
    const update = changes.toUpdate();
    for (const change of changesOf(sorter.others)) {
      const { path } = change;
      // Where Mongoose has added a timestamp under its stored name, that takes the place of the property's.
      if (changes.touches(path) && !isTimestamp(schema, path))
        encoder.reportAt([path], 'custom', {}, 'is changed twice, under its stored name and as a property');
      addChange(update, change);
    }
    // Mongoose leaves out its own time where `$currentDate` has the stored name, but does not know the property's.
    for (const [path] of timestampFields(model))
      if (getPath(sorter.others, ['$currentDate', path])) Reflect.deleteProperty(update.$set ?? {}, path);
    return {
      update: withStoredOperands(schema, withoutConflict(update)),
      arrayFilters: mapArrayFilters(binding, sorter.named, options.arrayFilters, (items, filter) =>
        markTranslated(storedFilter({ ...scope, node: items, schema: undefined }, filter, encoder)),
      ),
      undeclared: sorter.undeclared,
    };
  });
}

/** The update that Mongoose has cast, with the paths that it does not know. */
export function withUnset(update: unknown, paths: readonly string[]): unknown {
  if (paths.length === 0) return update;
  const { $unset: others, ...rest } = Object(update) as Dictionary;
  return {
    ...rest,
    $unset: { ...(others as object), ...Object.fromEntries(paths.map((path) => [path, ''])) },
  };
}

/** Mongoose's refusal of a path that only a subtype has names the stored key, and no way out. Any other error stays. */
export function explained(schema: Schema, error: unknown): unknown {
  const { node } = knownBinding(schema);
  if (!isMongooseError(error, 'StrictModeError')) return error;
  const path = String(error.path);
  const [property] = propertyPath(node, path.split('.'));
  return property === undefined || !schema.discriminators || schema.pathType(path) !== 'adhocOrUndefined'
    ? error
    : new DefinitionError(
        `${node.name}: only a subtype has ${String(property)}. Put its tag in the filter, or use its model among the base model's discriminators.`,
      );
}
