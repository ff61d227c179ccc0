/** Brings what an app may give as a document, an update or a replacement into the forms that are translated. */
import {
  classOf,
  isList,
  isMap,
  isObject,
  isPlainObject,
  lineageOf,
  mainPath,
  refuseUnlocked,
  setKey,
  type Dictionary,
} from '../../core/internal.js';
import { tagsOf, timestampFields } from '../../mongo/paths/layout.js';
import { setsLocked, permitFor } from '../../mongo/updates/locks.js';
import { bindingOf, knownBinding, translating } from '../binding/binding.js';
import { targetOf } from '../binding/paths.js';
import { leavesOf, propertiesOf, refuseReplacement } from '../instances/patches.js';
import { propertyForm } from '../instances/property-form.js';
import { isDocument, original, schemaOf } from '../internals/documents.js';
import type { MongooseModel } from '../internals/models.js';
import { inside } from '../internals/schemas.js';
import { cloneSafe } from './clone-protection.js';

/** The model that stores an instance or a plain object, and the tag that says so. Mongoose itself looks only at the stored key. */
function caseFor(base: MongooseModel, given: Dictionary): { model: MongooseModel; tag: Dictionary } {
  if (!base.discriminators) return { model: base, tag: {} };
  const lineage = isPlainObject(given) ? [] : lineageOf(classOf(given) ?? Object);
  const cases = Object.values(base.discriminators).flatMap((model) => {
    const binding = bindingOf(model.schema);
    const [field] = binding ? tagsOf(binding.model) : [];
    const name = inside(model.schema).discriminatorMapping?.value;
    if (!binding || !field) return [];
    const isNamed = given[field.property] === name;
    const distance = lineage.indexOf(binding.type);
    return distance < 0 && !(isNamed && lineage.length === 0)
      ? []
      : [{ model, tag: { [mainPath(field).join('.')]: name }, rank: distance * 2 - Number(isNamed) }];
  });
  return cases.sort((a, b) => a.rank - b.rank)[0] ?? { model: base, tag: {} };
}

/** @param always - Mongoose would store the input as it is. Otherwise only a subtype's needs a document to be made for it. */
export function documentFor(base: MongooseModel, given: unknown, always: boolean = false): unknown {
  if (isList(given)) return given.map((each) => documentFor(base, each, always));
  if (!isObject(given) || isDocument(given)) return given;
  const { model: Model } = caseFor(base, given);
  return always || Model !== base ? new Model(given) : given;
}

function propertiesFor(model: MongooseModel, given: Dictionary, isChange: boolean): Dictionary {
  if (isDocument(given))
    return (
      bindingOf(schemaOf(given)) ? propertyForm(given, { transform: undefined }) : original(given, 'toObject')
    ) as Dictionary;
  const { schema } = caseFor(model, given).model;
  return propertiesOf(knownBinding(schema).model, given, isChange, schema);
}

/** The update, with each value of a client's that has a locked field inside set leaf by leaf, around that field. */
function aroundLocks(model: MongooseModel, given: Dictionary, update: Dictionary): Dictionary {
  const changes = { $set: {} as Dictionary, $unset: {} as Dictionary };
  const without = (source: Dictionary, values: Dictionary): Dictionary => {
    const binding = knownBinding(caseFor(model, source).model.schema);
    const permit = isDocument(source) ? undefined : permitFor(source, binding.model);
    let others = values;
    for (const [path, value] of Object.entries(values)) {
      const holder = { permit, property: path };
      const isPart = !path.startsWith('$') && typeof value === 'object';
      const node = isPart ? targetOf(binding.node, path)?.node : undefined;
      if (!node || !setsLocked(node, value, holder)) continue;
      others = { ...others };
      Reflect.deleteProperty(others, path);
      for (const [leaf, part] of translating(binding, (encoder) =>
        leavesOf(node, path, value, encoder, holder),
      ))
        setKey(part === undefined ? changes.$unset : changes.$set, leaf, part === undefined ? '' : part);
    }
    return others;
  };
  for (const [key, operand] of Object.entries(update))
    if (key.startsWith('$') && isObject(operand))
      refuseUnlocked(knownBinding(caseFor(model, operand).model.schema).model, operand);
  const { $set: set } = update;
  const isInput = isObject(set) && !isDocument(set) && setsLocked(knownBinding(model.schema).node, set);
  const result = { ...without(given, update) };
  if (isInput || isPlainObject(set)) result.$set = without(set, propertiesFor(model, set, true));
  for (const [operator, leaves] of Object.entries(changes))
    if (Object.keys(leaves).length > 0) result[operator] = { ...(result[operator] as object), ...leaves };
  return result;
}

/** An update as a plain object that Mongoose can copy, whether it was given as that, as a document or as an instance of any class. */
export function updateFor(model: MongooseModel, given: unknown): unknown {
  // A pipeline is not translated, so it cannot go around a locked field.
  for (const stage of isList(given) ? given.filter(isObject) : [])
    for (const operand of Object.values(stage)) refuseReplacement(knownBinding(model.schema), operand);
  if (!isObject(given) || isMap(given)) return given;
  return cloneSafe(aroundLocks(model, given, propertiesFor(model, given, true)));
}

/** The update for `query.set`, if a client's value in it has to go around a locked field. */
export function updateForSet(model: MongooseModel, path: unknown, value: unknown): Dictionary | undefined {
  const { node } = knownBinding(model.schema);
  const own = typeof path === 'string' ? targetOf(node, path)?.node : undefined;
  const isInput = own
    ? setsLocked(own, value)
    : isObject(path) && !isDocument(path) && setsLocked(node, path);
  return isInput
    ? (updateFor(model, { $set: own ? { [String(path)]: value } : path }) as Dictionary)
    : undefined;
}

/** A replacement, with its tag where it is a subtype's. */
export function replacementFor(model: MongooseModel, given: unknown): unknown {
  if (!isObject(given) || isDocument(given)) return given;
  const { model: own, tag } = caseFor(model, given);
  for (const { schema } of [model, own]) refuseReplacement(knownBinding(schema), given);
  return { ...propertiesFor(model, given, false), ...tag };
}

/** Mongoose adds the timestamps that a replacement lacks under their stored names, and does not see those that it has. */
export function keepGivenTimestamps({ schema }: MongooseModel, replacement: Dictionary): void {
  for (const [key, { property }] of timestampFields(knownBinding(schema).model))
    if (key !== property && replacement[property]) Reflect.deleteProperty(replacement, key);
}
