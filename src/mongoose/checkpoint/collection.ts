/**
 * The checkpoint: the collection that a mapped model's documents, queries and statics send their commands to. It sees each
 * after Mongoose, its hooks and its plugins have done with it, and passes it on to the raw collection or refuses it.
 */
import type { ClientSession, Schema } from 'mongoose';
import {
  conflicts,
  type Dictionary,
  hideDuplicateValues,
  isObject,
  newNotes,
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
import { joined, partsOfSave } from './saves.js';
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
  readonly conditions?: Sender['conditions'];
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

const matchedBy = (result: unknown): unknown => (Object(result) as Dictionary).matchedCount;

/** Checks all the operations before any is sent. */
export async function sendBulk(
  items: readonly BulkItem[],
  options: Dictionary,
  send: (bodies: Dictionary[]) => unknown,
): Promise<unknown> {
  const checked = items.map(({ model, body, document, conditions }) => {
    if (!model) return { body };
    const { schema } = (document?.constructor ?? model) as MongooseModel;
    const { [unsetLater]: undeclared, ...given } = body;
    if (undeclared) given.update = withUnset(given.update, undeclared);
    const sender = { schema, document, conditions, timestamps: body.timestamps ?? options.timestamps };
    const { parts, done } = checkedWrite(sender, given);
    return { body: checkedOptions(schema, { ...given, ...parts }), done };
  });
  const [schema, other] = new Set(items.map(({ model }) => model?.schema));
  const result = await notingDuplicates(other ? undefined : schema, () =>
    send(checked.map(({ body }) => body)),
  );
  const isUnsure = items.some(({ conditions }) => conditions) && matchedBy(result) !== items.length;
  for (const { done } of isUnsure ? [] : checked) done?.();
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
    const { upsert, arrayFilters, projection } = options;
    const given: Dictionary = { upsert, arrayFilters, projection };
    for (const [index, name] of names.entries()) given[name] = args[index];
    const { parts, done } = checkedWrite(sender, given);
    if (parts.arrayFilters) options.arrayFilters = parts.arrayFilters;
    const checked = names.map((name) => parts[name] ?? given[name]);
    const result = await notingDuplicates(sender.schema, () => send(...checked, options));
    if (matchedBy(result) !== 0) done?.();
    return result;
  };
}

const updating = writing('filter', 'update');

/** Gives no match for an unasked write that collides in a unique index. In a transaction, the server has aborted by then. */
async function unlessDuplicate(write: unknown, options: unknown): Promise<unknown> {
  try {
    return await write;
  } catch (error) {
    const session = optionsOf(options).session as ClientSession | null | undefined;
    if (!duplicatesIn(error) || session?.inTransaction()) throw error;
    return { matchedCount: 0 };
  }
}

/** A save is one write, unless another writer has been at what the app did not ask it to store. Then each part goes by itself. */
const saving: Command = async (sender, send, filter, given, options) => {
  if (!sender.document) return await updating(sender, send, filter, given, options);
  const { update, unasked } = partsOfSave(sender.document, filter, given);
  const { w, writeConcern } = optionsOf(options);
  if (unasked.length > 0 && (optionsOf(writeConcern).w ?? w) !== 0) {
    const conditions = unasked.flatMap((each) => each.conditions);
    const all = joined([update, ...unasked.map((each) => each.update)]);
    const result = await unlessDuplicate(
      updating({ ...sender, conditions }, send, filter, all, options),
      options,
    );
    if (matchedBy(result) !== 0) return result;
  }
  const result = await updating(sender, send, filter, update, options);
  for (const { conditions, ...own } of matchedBy(result) === 0 ? [] : unasked)
    await unlessDuplicate(
      updating({ ...sender, conditions, timestamps: false }, send, own.filter, own.update, options),
      options,
    );
  return result;
};

/** A bulk write does not say which of its operations matched, so what `bulkSave` stores unasked follows in a second one. */
const writingBulk: Command = async ({ model }, send, given, options) => {
  const operations = given as Record<string, Dictionary>[];
  const later: BulkItem[] = [];
  const items = operations.map((operation) => {
    const [body = {}, document] = [Object.values(operation)[0], savers.get(operation)];
    if (!document || !body.update) return { model, body, document };
    const { update, unasked } = partsOfSave(document, body.filter, body.update);
    for (const { conditions, ...own } of unasked)
      later.push({ model, body: { ...own, timestamps: false }, document, conditions });
    return { model, body: { ...body, update }, document };
  });
  const named = (body: Dictionary, index: number): Dictionary => ({
    [Object.keys(operations[index] ?? {})[0] ?? '']: body,
  });
  const result = await sendBulk(items, optionsOf(options), (bodies) => send(bodies.map(named), options));
  if (later.length > 0)
    await unlessDuplicate(
      sendBulk(later, optionsOf(options), (bodies) =>
        send(
          bodies.map((updateOne) => ({ updateOne })),
          { ...optionsOf(options), ordered: false },
        ),
      ),
      options,
    );
  return result;
};

const COMMANDS: Readonly<Record<string, Command>> = {
  ...{ find: finding, findOne: filtering, countDocuments: filtering },
  ...{ deleteOne: filtering, deleteMany: filtering, findOneAndDelete: filtering },
  distinct(sender, send, path, ...rest) {
    const sendAll: Send = (filter, options) =>
      distinctValues(sender.schema, String(path), optionsOf(filter), (...args) => send(...args, options));
    return filtering(sender, sendAll, ...rest);
  },
  insertOne: writing('document'),
  updateOne: saving,
  updateMany: updating,
  findOneAndUpdate: updating,
  replaceOne: writing('filter', 'replacement'),
  findOneAndReplace: writing('filter', 'replacement'),
  insertMany({ model }, send, documents, options) {
    const items = (documents as unknown[]).map((document) => ({ model, body: { document } }));
    return sendBulk(items, optionsOf(options), () => send(documents, options));
  },
  bulkWrite: writingBulk,
};

/** The key under which a checkpoint gives the raw collection behind it. */
const RAW = Symbol('raw collection');

/** A collection with the checkpoint in front of each method that takes paths or values. */
function checkpointFor(raw: object, sender: ModelSender): object {
  return new Proxy(raw, {
    get(target, name) {
      if (name === RAW) return target;
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      const send = (member as Method<object>).bind(target);
      const command = typeof name === 'string' && Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
      return command ? (...args: unknown[]): unknown => command(sender, send, ...args) : send;
    },
  });
}

const collections = newNotes<object | undefined>();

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
    return checkpointFor(own.collection, { model: own, schema: own.schema, document: this, timestamps });
  });
  fixGetter<MongooseModel>(model, MODEL_COLLECTION, function () {
    return checkpointFor(this.collection, { model: this, schema: this.schema });
  });
  Object.defineProperty(model.Query.prototype, QUERY_COLLECTION, {
    configurable: true,
    get(this: Query) {
      const [{ model: own }, { timestamps }] = [this, this.mongooseOptions()];
      return checkpointFor(rawCollectionOf(this), {
        model: own,
        schema: own.schema,
        timestamps,
        query: this,
      });
    },
    set(this: Query, collection: { readonly [RAW]?: object } | undefined) {
      collections.set(this, collection?.[RAW] ?? collection);
    },
  });
}
