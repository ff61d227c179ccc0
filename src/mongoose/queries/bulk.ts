/** Translates the operations of `bulkWrite`, a model's and a connection's. */
import { isList, isObject, isPlainObject, mapValues, type Dictionary } from '../../core/internal.js';
import { translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { bindingOf } from '../binding/binding.js';
import { savers, sendBulk, unsetLater } from '../checkpoint/collection.js';
import { cloneSafe } from '../commands/clone-protection.js';
import { filterFor } from '../commands/filters.js';
import { documentFor, replacementFor, updateFor } from '../commands/inputs.js';
import { storedUpdate } from '../commands/updates.js';
import {
  builtIn,
  modelNamed,
  type Connection,
  type Method,
  type MongooseModel,
} from '../internals/models.js';

/** One operation's filter, document, update or replacement with stored names. Its other parts stay as they are. */
function storedOperation(model: MongooseModel, operation: Dictionary, options: Dictionary): Dictionary {
  const { schema } = model;
  const { filter, document, replacement, update } = operation;
  const changes = updateFor(model, update);
  const updated = isPlainObject(changes)
    ? storedUpdate(schema, changes, translatedPartsOf(update), { ...options, ...operation })
    : undefined;
  const parts = {
    ...operation,
    filter: isObject(filter)
      ? filterFor({ schema, isLoose: options.strict === false }, cloneSafe(filter), translatedPartsOf(filter))
      : filter,
    document: documentFor(model, document),
    replacement: replacementFor(model, replacement),
    ...(updated && { update: updated.update, arrayFilters: updated.arrayFilters }),
    ...(updated?.undeclared.length && { [unsetLater]: updated.undeclared }),
  };
  for (const [key, part] of Object.entries(parts)) if (part === undefined) Reflect.deleteProperty(parts, key);
  return parts;
}

/**
 * In an unordered write, Mongoose sets aside an operation that it cannot cast, and sends the rest. One that cannot be
 * translated is given to it as one whose filter throws that error when it is read.
 */
function translatedOrFailing(
  translate: () => Dictionary,
  options: Dictionary,
  asDeletion: (body: Dictionary) => Dictionary,
): Dictionary {
  try {
    return translate();
  } catch (error) {
    if (options.ordered !== false) throw error;
    const get = (): never => {
      throw error;
    };
    return asDeletion(Object.defineProperty({}, 'filter', { get, enumerable: true }));
  }
}

/** A model's last hook before `bulkWrite`, so that it sees what the others have added. Mongoose 8 gives it `next` first. */
export const translateBulk = builtIn(function (this: MongooseModel, first: unknown, ...others: unknown[]) {
  const [next, operations, options] =
    typeof first === 'function' ? [first as () => void, ...others] : [undefined, first, ...others];
  const given = Object(options) as Dictionary;
  for (const [index, item] of isList(operations) ? operations.entries() : []) {
    if (!isObject(item) || savers.has(item)) continue;
    const translate = (): Dictionary =>
      mapValues(item, (each) => (isObject(each) ? storedOperation(this, each, given) : each));
    (operations as unknown[])[index] = translatedOrFailing(translate, given, (deleteOne) => ({ deleteOne }));
  }
  next?.();
});

const bound = new WeakSet<Connection>();

function mappedModelOf(connection: Connection, operation: unknown): MongooseModel | undefined {
  const model = modelNamed(connection, (Object(operation) as Dictionary).model);
  return model && bindingOf(model.schema) && model;
}

function storedOnConnection(connection: Connection, item: unknown, options: Dictionary): unknown {
  const model = mappedModelOf(connection, item);
  if (!model || !isObject(item)) return item;
  const asDeletion = (body: Dictionary): Dictionary => Object.assign(body, { model, name: 'deleteOne' });
  return translatedOrFailing(() => storedOperation(model, item, options), options, asDeletion);
}

/** The connection as Mongoose's `bulkWrite` sees it: its client stands behind the checkpoint. */
function withCheckpoint(connection: Connection): Connection {
  const bulkWrite = (operations: Dictionary[], options: Dictionary): Promise<unknown> => {
    const items = operations.map((body) => ({ model: mappedModelOf(connection, body), body }));
    return sendBulk(items, options, (bodies) => connection.client.bulkWrite(bodies, options));
  };
  return new Proxy(connection, {
    get(target, key) {
      const value: unknown = key === 'client' ? { bulkWrite } : Reflect.get(target, key);
      return typeof value === 'function' ? (value as Method<object>).bind(target) : value;
    },
  });
}

/** A connection's `bulkWrite` goes past its models' statics and collections, so it translates and checks for them. */
export function bindConnection(connection: Connection): void {
  const displaced: unknown = Reflect.get(connection, 'bulkWrite');
  if (bound.has(connection) || typeof displaced !== 'function') return;
  bound.add(connection);
  const value = async (operations: unknown, options?: Dictionary): Promise<unknown> => {
    const stored = isList(operations)
      ? operations.map((item) => storedOnConnection(connection, item, options ?? {}))
      : operations;
    return (await Reflect.apply(displaced, withCheckpoint(connection), [stored, options])) as unknown;
  };
  Object.defineProperty(connection, 'bulkWrite', { value, writable: true, configurable: true });
}
