import type { Schema } from 'mongoose';
import { inStoredForm } from '../../core/values/bson.js';
import { mapValues } from '../../core/values/keys.js';
import { isList, isObject, isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { inOrder } from '../../mongo/paths/layout.js';
import { storedDocumentOf } from '../documents/lean.js';
import { propertyForm } from '../documents/property-form.js';
import { tiedBinding } from '../internals/binding.js';
import { isDocument, original, type Method, type MongooseModel, type Query } from '../internals/internals.js';
import { targetOf } from '../internals/values.js';
import { storedPopulates } from './populate.js';
import { changesOf, filterFor, stateOf, unboxed } from './queries.js';
import { caseFor } from './subtypes.js';
import { storedUpdate, withMarks } from './updates.js';

/** @param always - Mongoose would store the input as it is. Otherwise only a subtype's needs a document to be made for it. */
function documentFor(base: MongooseModel, given: unknown, always: boolean = false): unknown {
  if (isList(given)) return given.map((each) => documentFor(base, each, always));
  if (!isObject(given) || isDocument(given)) return given;
  const { model: Model } = caseFor(base, given);
  return always || Model !== base ? new Model(given) : given;
}

function storedOperation(model: MongooseModel, operation: Dictionary): Dictionary {
  const { schema } = model;
  const { document, replacement, update, arrayFilters } = operation;
  const filter = isPlainObject(operation.filter) ? filterFor(model, operation.filter) : undefined;
  const changes = inStoredForm.has(update as object) ? update : unboxed(changesOf(model, update, false));
  const updated =
    !filter || !isPlainObject(changes)
      ? {}
      : inStoredForm.has(changes)
        ? { update: withMarks(schema, changes) }
        : storedUpdate(
            tiedBinding(schema),
            schema,
            { filter, update: changes, arrayFilters },
            operation.upsert === true,
          );
  const parts = {
    ...operation,
    ...{ filter, document: documentFor(model, document), replacement: changesOf(model, replacement, true) },
    ...updated,
  };
  return Object.fromEntries(Object.entries(parts).filter(([, part]) => part !== undefined));
}

/** These copy their filter, after which it could not be told that a Mongo helper made it. */
function keepingFilter(name: string): [string, Method<MongooseModel>] {
  return [
    name,
    function (...args) {
      const [filter, ...rest] = args;
      if (!inStoredForm.has(filter as object)) return original('Model', name, this, args);
      return (original('Model', name, this, [{}, ...rest]) as Query).merge(filter);
    },
  ];
}

const STATICS: Record<string, Method<MongooseModel>> = {
  ...Object.fromEntries(['updateOne', 'updateMany', 'replaceOne'].map(keepingFilter)),
  create(...args) {
    const [first, ...rest] = args;
    return original(
      'Model',
      'create',
      this,
      isList(first) ? [documentFor(this, first), ...rest] : args.map((each) => documentFor(this, each)),
    );
  },
  insertOne(given, ...rest) {
    return original('Model', 'insertOne', this, [documentFor(this, given), ...rest]);
  },
  insertMany(given, ...rest) {
    return original('Model', 'insertMany', this, [
      documentFor(this, given, isObject(rest[0]) && rest[0].lean === true),
      ...rest,
    ]);
  },
  async bulkWrite(operations, ...rest) {
    const translate = (each: unknown): unknown =>
      isPlainObject(each) && !inStoredForm.has(each)
        ? mapValues(each, (body) => (isPlainObject(body) ? storedOperation(this, body) : body))
        : each;
    return await original('Model', 'bulkWrite', this, [
      isList(operations) ? operations.map(translate) : operations,
      ...rest,
    ]);
  },
  /** `bulkSave` gives these to `bulkWrite`. */
  buildBulkWriteOperations(...args) {
    const operations = original('Model', 'buildBulkWriteOperations', this, args) as Dictionary[];
    for (const operation of operations) {
      inStoredForm.add(operation);
      const { updateOne } = operation;
      if (isPlainObject(updateOne) && isPlainObject(updateOne.update))
        updateOne.update = withMarks(this.schema, updateOne.update);
    }
    return operations;
  },
  populate(documents, options, ...rest) {
    return original('Model', 'populate', this, [
      documents,
      storedPopulates(tiedBinding(this.schema), this, options),
      ...rest,
    ]);
  },
  hydrate(given, ...rest) {
    return original('Model', 'hydrate', this, [storedDocumentOf(given) ?? given, ...rest]);
  },
  castObject(given) {
    const document = new this(given);
    const [error] = Object.values({ ...(document.errors as Record<string, Error> | undefined) });
    if (error) throw error;
    return propertyForm(document);
  },
  async validate(given, paths) {
    const document = new this(given);
    await original('Document', 'validate', document, paths === undefined ? [] : [paths]);
    return propertyForm(document);
  },
  exists(...args) {
    const query = original('Model', 'exists', this, args) as Query;
    stateOf(query).keepsStoredForm = true;
    return query;
  },
};

/**
 * Makes statics such as `create` and `bulkWrite`, and `schema.index`, take property names. The schema must be
 * tied already.
 */
export function tieStatics(schema: Schema): void {
  Object.assign(schema.statics, STATICS);
  const index = schema.index.bind(schema);
  const { node } = tiedBinding(schema);
  schema.index = (keys, options) =>
    index(
      inOrder(
        Object.entries(keys).map(([path, direction]) => [targetOf(node, path)?.path ?? path, direction]),
      ),
      options,
    );
}
