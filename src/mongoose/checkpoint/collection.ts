/**
 * The checkpoint: the collection that a mapped model's documents, queries and statics send their commands to. It sees each
 * after Mongoose, its hooks and its plugins have done with it, and passes it on to the raw collection or refuses it.
 */
import type { Schema } from 'mongoose';
import {
  conflicts,
  type Dictionary,
  hideDuplicateValues,
  isObject,
  quotesValues,
} from '../../core/internal.js';
import { duplicatesIn, issuesIn } from '../../mongo/errors/storage-error.js';
import { bindingOf } from '../binding/binding.js';
import { withUnset } from '../commands/updates.js';
import { stateOfDocument, type Doc } from '../internals/documents.js';
import {
  collectionKeyOf,
  MODEL_COLLECTION,
  QUERY_COLLECTION,
  type Method,
  type MongooseModel,
  type Query,
} from '../internals/models.js';
import { distinctValues } from './distinct.js';
import { checkedFilter, checkedOptions } from './names.js';
import { checkedWrite, type Sender } from './writes.js';

type Send = (...args: unknown[]) => unknown;
type ModelSender = Sender & { readonly model: MongooseModel; readonly query?: Query };
type Command = (sender: ModelSender, send: Send, ...args: unknown[]) => unknown;

/** The operations that `bulkSave` has made, each with the document that it saves. */
export const savers: WeakMap<object, Doc | undefined> = new WeakMap();
/** For a query that leaves some documents out: gives those that it keeps, of all that the server has sent. */
export const documentFilters: WeakMap<Query, (documents: unknown[]) => unknown[]> = new WeakMap();
/** The key under which an operation has the paths to unset that Mongoose's schema does not know. */
export const unsetLater: unique symbol = Symbol('unsetLater');

/** One operation of a bulk write. Without a model, it is on a schema that is not mapped. */
interface BulkItem {
  readonly model: MongooseModel | undefined;
  readonly body: Dictionary & { readonly [unsetLater]?: readonly string[] };
  readonly document?: Doc | undefined;
}

/** Sends a write, and notes the driver's error for a duplicate key among this schema's documents, so that the Nest module can answer 409. */
async function notingDuplicates(schema: Schema | undefined, send: () => unknown): Promise<unknown> {
  try {
    return await send();
  } catch (error) {
    const binding = schema && bindingOf(schema);
    if (!binding || !duplicatesIn(error)) throw error;
    const { call } = binding.storage;
    conflicts.set(error as object, () => issuesIn(call, binding.type, error) ?? []);
    hideDuplicateValues(error, quotesValues(call.settings), call.entry(binding.type).secrets);
    throw error;
  }
}

/** Checks all the operations before any is sent. */
export async function sendBulk(
  items: readonly BulkItem[],
  options: Dictionary,
  send: (bodies: Dictionary[]) => unknown,
): Promise<unknown> {
  const checked = items.map(({ model, body, document }) => {
    if (!model) return { body };
    const { schema } = (document?.constructor ?? model) as MongooseModel;
    const { [unsetLater]: undeclared, ...given } = body;
    if (undeclared) given.update = withUnset(given.update, undeclared);
    const sender = { schema, document, timestamps: body.timestamps ?? options.timestamps };
    const { parts, done } = checkedWrite(sender, given);
    return { body: checkedOptions(schema, { ...given, ...parts }), done };
  });
  const [schema, other] = new Set(items.map(({ model }) => model?.schema));
  const result = await notingDuplicates(other ? undefined : schema, () =>
    send(checked.map(({ body }) => body)),
  );
  for (const { done } of checked) done?.();
  return result;
}

const optionsOf = (given: unknown): Dictionary => (isObject(given) ? given : {});

const filtering: Command = ({ schema }, send, filter, options) =>
  send(
    checkedFilter(schema, filter, optionsOf(options).projection),
    checkedOptions(schema, optionsOf(options)),
  );

const finding: Command = (sender, send, ...args) => {
  const found = filtering(sender, send, ...args);
  const kept = sender.query && documentFilters.get(sender.query);
  if (!kept) return found;
  return Promise.resolve(found as { toArray(): Promise<unknown[]> }).then((cursor) => {
    const toArray = cursor.toArray.bind(cursor);
    return Object.assign(cursor, { toArray: async () => kept(await toArray()) });
  });
};

/** A write's failure is a rejection, since Mongoose undoes its own notes on a document only then. */
function writing(...names: readonly string[]): Command {
  return async (sender, send, ...args) => {
    const options = checkedOptions(sender.schema, optionsOf(args[names.length]));
    const given = Object.fromEntries(names.map((name, index) => [name, args[index]]));
    const { upsert, arrayFilters, projection } = options;
    const { parts, done } = checkedWrite(sender, { upsert, arrayFilters, projection, ...given });
    if (parts.arrayFilters) options.arrayFilters = parts.arrayFilters;
    const checked = names.map((name) => parts[name] ?? given[name]);
    const result = await notingDuplicates(sender.schema, () => send(...checked, options));
    if ((Object(result) as Dictionary).matchedCount !== 0) done?.();
    return result;
  };
}

const COMMANDS: Readonly<Record<string, Command>> = {
  ...{ find: finding, findOne: filtering, countDocuments: filtering },
  ...{ deleteOne: filtering, deleteMany: filtering, findOneAndDelete: filtering },
  distinct(sender, send, path, ...rest) {
    const sendAll: Send = (filter, options) =>
      distinctValues(sender.schema, String(path), optionsOf(filter), (...args) => send(...args, options));
    return filtering(sender, sendAll, ...rest);
  },
  insertOne: writing('document'),
  updateOne: writing('filter', 'update'),
  updateMany: writing('filter', 'update'),
  findOneAndUpdate: writing('filter', 'update'),
  replaceOne: writing('filter', 'replacement'),
  findOneAndReplace: writing('filter', 'replacement'),
  insertMany({ model }, send, documents, options) {
    const items = (documents as unknown[]).map((document) => ({ model, body: { document } }));
    return sendBulk(items, optionsOf(options), () => send(documents, options));
  },
  bulkWrite({ model }, send, given, options) {
    const operations = given as Record<string, Dictionary>[];
    const items = operations.map((operation) => ({
      model,
      body: Object.values(operation)[0] ?? {},
      document: savers.get(operation),
    }));
    const named = (body: Dictionary, index: number): Dictionary => ({
      [Object.keys(operations[index] ?? {})[0] ?? '']: body,
    });
    return sendBulk(items, optionsOf(options), (bodies) => send(bodies.map(named), options));
  },
};

/** The raw collection behind each checkpoint. */
const raws = new WeakMap<object, object>();

/** A collection with the checkpoint in front of each method that takes paths or values. */
function checkpointFor(
  raw: object,
  model: MongooseModel,
  from?: Omit<ModelSender, 'schema' | 'model'>,
): object {
  const sender = { model, schema: model.schema, ...from };
  const checkpoint = new Proxy(raw, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      const send = (member as Method<object>).bind(target);
      const command = typeof name === 'string' && Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
      return command ? (...args: unknown[]): unknown => command(sender, send, ...args) : send;
    },
  });
  raws.set(checkpoint, raw);
  return checkpoint;
}

const collections = new WeakMap<Query, object>();

/** The collection behind a query's checkpoint. */
export const rawCollectionOf = (query: Query): object => collections.get(query) ?? query.model.collection;

/** Mongoose assigns the raw collection again when a model changes its connection. */
function fixGetter<This>(holder: object, key: PropertyKey, get: (this: This) => unknown): void {
  Object.defineProperty(holder, key, { get, set: () => undefined, configurable: true });
}

/** Puts the checkpoint in each place where Mongoose looks for a model's collection. `Model.collection` stays the raw one. */
export function installCheckpoint(model: MongooseModel): void {
  fixGetter<Doc>(model.prototype, collectionKeyOf(model), function () {
    const own = this.constructor as unknown as MongooseModel;
    const { timestamps } = stateOfDocument(this).saveOptions ?? {};
    return checkpointFor(own.collection, own, { document: this, timestamps });
  });
  fixGetter<MongooseModel>(model, MODEL_COLLECTION, function () {
    return checkpointFor(this.collection, this);
  });
  Object.defineProperty(model.Query.prototype, QUERY_COLLECTION, {
    configurable: true,
    get(this: Query) {
      const { timestamps } = this.mongooseOptions();
      return checkpointFor(rawCollectionOf(this), this.model, {
        timestamps,
        query: this,
      });
    },
    set(this: Query, collection: object) {
      collections.set(this, raws.get(collection) ?? collection);
    },
  });
}
