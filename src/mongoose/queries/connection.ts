/** A connection's `bulkWrite` goes to the client, past the statics and the collections of its models. */
import { isList, isObject, type Dictionary } from '../../core/internal.js';
import { bindingOf } from '../binding/binding.js';
import { sendBulk } from '../checkpoint/bulk.js';
import type { Connection, Method, MongooseModel } from '../internals/private-members.js';
import { storedOperation, translatedOrFailing } from './bulk.js';

const mapped = new WeakSet<Connection>();

function mappedModelOf({ models }: Connection, operation: unknown): MongooseModel | undefined {
  const { model: given } = Object(operation) as Dictionary;
  const model = (typeof given === 'string' ? models[given] : given) as Partial<MongooseModel> | undefined;
  return model?.schema && bindingOf(model.schema) ? (model as MongooseModel) : undefined;
}

function storedItem(connection: Connection, item: unknown, options: Dictionary): unknown {
  const model = mappedModelOf(connection, item);
  if (!model || !isObject(item)) return item;
  const asDeletion = (body: Dictionary): Dictionary => Object.assign(body, { model, name: 'deleteOne' });
  return translatedOrFailing(() => storedOperation(model, item, options), options, asDeletion);
}

/** The connection as Mongoose's `bulkWrite` sees it: its client stands behind the checkpoint. */
function withCheckpoint(connection: Connection): Connection {
  const bulkWrite = (operations: Dictionary[], options: Dictionary): Promise<unknown> => {
    const { client } = connection as unknown as { client: { bulkWrite: Method<object> } };
    const items = operations.map((body) => ({ model: mappedModelOf(connection, body), body }));
    return sendBulk(items, options, (bodies) => client.bulkWrite(bodies, options));
  };
  return new Proxy(connection, {
    get(target, key) {
      const value: unknown = key === 'client' ? { bulkWrite } : Reflect.get(target, key);
      return typeof value === 'function' ? (value as Method<object>).bind(target) : value;
    },
  });
}

/** Has a connection translate and check the operations on its mapped models. Those on others pass as they are. */
export function bindConnection(connection: Connection): void {
  const displaced: unknown = Reflect.get(connection, 'bulkWrite');
  if (mapped.has(connection) || typeof displaced !== 'function') return;
  mapped.add(connection);
  const value = async (operations: unknown, options?: Dictionary): Promise<unknown> => {
    const stored = isList(operations)
      ? operations.map((item) => storedItem(connection, item, options ?? {}))
      : operations;
    return (await Reflect.apply(displaced, withCheckpoint(connection), [stored, options])) as unknown;
  };
  Object.defineProperty(connection, 'bulkWrite', { value, writable: true, configurable: true });
}
