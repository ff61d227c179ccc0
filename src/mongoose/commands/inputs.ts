/** Brings what an app may give as a document, an update or a replacement into the forms that are translated. */
import {
  classOf,
  isList,
  isMap,
  isObject,
  isPlainObject,
  lineageOf,
  mainPath,
  modelClassOf,
  type Dictionary,
} from '../../core/internal.js';
import { tagsOf, timestampFields } from '../../mongo/paths/layout.js';
import { bindingOf, knownBinding } from '../binding/binding.js';
import { propertiesOf } from '../instances/patches.js';
import { propertyForm } from '../instances/property-form.js';
import { isDocument, original, schemaOf } from '../internals/documents.js';
import type { MongooseModel } from '../internals/models.js';
import { inside } from '../internals/schemas.js';
import { cloneSafe } from './clone-protection.js';

/** The model that stores an instance or a plain object, and the tag that says so. Mongoose itself looks only at the stored key. */
function caseFor(base: MongooseModel, given: Dictionary): { model: MongooseModel; tag: Dictionary } {
  const lineage = isPlainObject(given) ? [] : lineageOf(classOf(given) ?? Object);
  const cases = Object.values(base.discriminators ?? {}).flatMap((model) => {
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
  return modelClassOf(given) ? propertiesOf(knownBinding(schema).model, given, isChange, schema) : given;
}

/** An update as a plain object that Mongoose can copy, whether it was given as that, as a document or as an instance of any class. */
export function updateFor(model: MongooseModel, given: unknown): unknown {
  return isObject(given) && !isMap(given) ? cloneSafe(propertiesFor(model, given, true)) : given;
}

/** A replacement, with its tag where it is a subtype's. */
export function replacementFor(model: MongooseModel, given: unknown): unknown {
  if (!isObject(given) || isDocument(given)) return given;
  return { ...propertiesFor(model, given, false), ...caseFor(model, given).tag };
}

/** Mongoose adds the timestamps that a replacement lacks under their stored names, and does not see those that it has. */
export function keepGivenTimestamps({ schema }: MongooseModel, replacement: Dictionary): void {
  for (const [key, { property }] of timestampFields(knownBinding(schema).model))
    if (key !== property && replacement[property]) Reflect.deleteProperty(replacement, key);
}
