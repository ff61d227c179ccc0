/** Makes statics such as `create` and `populate` take property names. */
import {
  DefinitionError,
  isList,
  isObject,
  isPlainObject,
  modelOf,
  valueIfAbsent,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { isStored } from '../../mongo/paths/layout.js';
import { translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { keyOf, knownBinding } from '../binding/binding.js';
import { toStored } from '../binding/paths.js';
import { savers } from '../checkpoint/collection.js';
import { withStoredKeys } from '../checkpoint/names.js';
import { storedCollectionOptions } from '../checkpoint/schema-options.js';
import { noteRead } from '../checkpoint/snapshots.js';
import { cloneSafe } from '../commands/clone-protection.js';
import { documentFor } from '../commands/inputs.js';
import { explained, withStoredOperands } from '../commands/updates.js';
import { noteOvertaken, requireNoErrors } from '../documents/saving.js';
import { ownPathsOf } from '../instances/patches.js';
import { propertyForm, storedFormOf } from '../instances/property-form.js';
import { contentsOf, isDocument, type Doc } from '../internals/documents.js';
import type { MongooseModel, Query } from '../internals/models.js';
import { forMethods, type Overrides } from '../internals/overrides.js';
import { hasHooks } from '../internals/schemas.js';
import { storedDocumentOf } from '../reading/lean.js';
import { populateAny } from '../reading/populate.js';
import { CARRIED } from './queries.js';
import { readPopulated } from './results.js';
import { stateOf } from './state.js';
import { withStoredNames } from './stored-names.js';

/** Gives an object in property names the defaults that it lacks, at any depth. */
function fillDefaults(node: TypeNode, value: unknown): void {
  const model = modelOf(node);
  if (node.item && isList(value)) for (const item of value) fillDefaults(node.item, item);
  if (!model || !isObject(value)) return;
  for (const field of model.fields.filter((each) => isStored(each) && !each.isSynthetic)) {
    const absent = value[field.property] === undefined ? valueIfAbsent(field, model) : undefined;
    if (absent === undefined) fillDefaults(field.node, value[field.property]);
    else value[field.property] = absent;
  }
}

/** A document gains an id and defaults, which casting an object does not. */
function givenPartOf(document: Doc, given: unknown): Dictionary {
  const copy = propertyForm(document, { transform: undefined }) as Dictionary;
  return Object.fromEntries(Object.entries(copy).filter(([key]) => key in Object(given)));
}

/** What stands in front of the statics of a mapped model. */
export const STATIC_OVERRIDES: Overrides<MongooseModel> = {
  // These copy their filter before the query sees it.
  ...forMethods('updateOne updateMany replaceOne', (displaced, ...args) => {
    const [filter, ...rest] = args;
    if (!isPlainObject(filter)) return displaced(...args);
    const carrying = translatedPartsOf(filter).length > 0 ? { ...filter, [CARRIED]: filter } : filter;
    return displaced(cloneSafe(carrying), ...rest);
  }),
  async create(displaced, ...args) {
    const [first, ...rest] = args;
    return await displaced(
      ...(isList(first) ? [documentFor(this, first), ...rest] : args.map((each) => documentFor(this, each))),
    );
  },
  async insertOne(displaced, given, ...rest) {
    return await displaced(documentFor(this, given), ...rest);
  },
  async insertMany(displaced, given, ...rest) {
    const inputs = documentFor(this, given, isObject(rest[0]) && rest[0].lean === true);
    const named = hasHooks(this.schema, 'insertMany') ? withStoredNames(this.schema, inputs) : inputs;
    return await displaced(named, ...rest);
  },
  /** The model's last hook translates the operations in their list, which must not be the app's own. */
  async bulkWrite(displaced, operations, ...rest) {
    try {
      return await displaced(isList(operations) ? [...operations] : operations, ...rest);
    } catch (error) {
      throw explained(this.schema, error);
    }
  },
  async bulkSave(displaced, ...args) {
    try {
      return await displaced(...args);
    } catch (error) {
      throw noteOvertaken(error);
    }
  },
  /** `bulkSave` gives these to `bulkWrite`. They have stored names already. */
  buildBulkWriteOperations(displaced, documents, ...rest) {
    const operations = displaced(documents, ...rest) as Record<string, Dictionary | undefined>[];
    const byId = new Map((documents as Doc[]).map((document) => [contentsOf(document)._id, document]));
    for (const operation of operations) {
      const { updateOne, insertOne } = operation;
      const { _id: id } = Object(updateOne?.filter) as Dictionary;
      savers.set(operation, (insertOne?.document as Doc | undefined) ?? byId.get(id));
      if (updateOne && isPlainObject(updateOne.update))
        updateOne.update = withStoredOperands(this.schema, updateOne.update);
    }
    return operations;
  },
  async populate(displaced, documents, options) {
    const populated = await populateAny(this, displaced, documents, options);
    readPopulated(documents);
    return populated;
  },
  hydrate(displaced, given, fields, options) {
    const converted = storedDocumentOf(given) ? undefined : storedFormOf(this.schema, given);
    if (converted && (Object(options) as Dictionary).hydratedPopulatedDocs)
      throw new DefinitionError(
        `${this.modelName}.hydrate takes populated documents only in their stored form. Give it toObject({ transform: false }), or populate afterwards.`,
      );
    const { node } = knownBinding(this.schema);
    const selected =
      typeof fields === 'string'
        ? fields.replace(/[^\s+-]\S*/g, (path) => toStored(node, path))
        : withStoredKeys(node, fields);
    const document = displaced(storedDocumentOf(given) ?? converted ?? given, selected, options) as Doc;
    // A copy has the defaults filled in, so it does not tell what is stored.
    if (converted) noteRead(document, undefined);
    return document;
  },
  applyDefaults(displaced, given) {
    if (!isObject(given) || isDocument(given)) return displaced(given);
    const { node, model } = knownBinding(this.schema);
    const defaults = displaced({}) as Dictionary;
    for (const key of ['_id', ...ownPathsOf(model, this.schema)])
      if (given[key] === undefined && defaults[key] !== undefined) given[key] = defaults[key];
    fillDefaults(node, given);
    return given;
  },
  applyTimestamps(displaced, given, ...rest) {
    const stamped = displaced(given, ...rest);
    if (isDocument(given) || !isObject(given)) return stamped;
    for (const field of knownBinding(this.schema).model.fields.filter(({ timestamp }) => timestamp)) {
      const key = keyOf(field) ?? field.property;
      if (key === field.property || !Object.hasOwn(given, key)) continue;
      given[field.property] = given[key];
      Reflect.deleteProperty(given, key);
    }
    return stamped;
  },
  async createCollection(displaced, options) {
    return await displaced(storedCollectionOptions(this.schema, options));
  },
  /** Mongoose's own would cast to the stored form. */
  castObject(_, given) {
    const document = new this(given);
    requireNoErrors(document);
    return givenPartOf(document, given);
  },
  async validate(_, given, ...paths) {
    const document = new this(given);
    await (document.validate as (...args: unknown[]) => Promise<void>)(...paths.slice(0, 1));
    return givenPartOf(document, given);
  },
  exists(displaced, ...args) {
    const query = displaced(...args) as Query;
    stateOf(query).keepsStoredForm = true;
    return query;
  },
};
