/** `findOneAndUpdate` and its kin write first and read afterwards, so an error of the read must not pass for one of the write. */
import { isPlainObject, MappingError, type Dictionary } from '../../core/internal.js';
import { copyOf } from '../../mongo/paths/stored-values.js';
import { QUERY_COLLECTION, type Query } from '../internals/models.js';
import type { Displaced } from '../internals/overrides.js';
import { extentsOfQuery } from '../internals/projections.js';
import { shapeOfModel } from '../pipelines/collections.js';
import { rowMarker } from '../pipelines/rows.js';

/** The document that the server gave back for each query's write. It is a copy, as hydrating and populating change it. */
const written = new WeakMap<Query, { readonly document: Dictionary; readonly isEarlier: boolean }>();

/** Has an error that came after the write say so, and hold the document where nothing that lists its keys will find it. */
function afterWrite(query: Query, error: unknown): unknown {
  const { document, isEarlier } = written.get(query) ?? {};
  if (!document || !(error instanceof MappingError) || error.document) return error;
  const { model } = query;
  const extents = extentsOfQuery(query);
  const fetches = extents && ((path: string) => extents(path) === 'whole');
  const get = (): unknown => rowMarker({ ...shapeOfModel(model), fetches }, model.schema)(document);
  const isDelete = query.op === 'findOneAndDelete';
  const done = isDelete ? 'the document is deleted' : 'it is not undone';
  const state =
    isEarlier && !isDelete
      ? ", which is the state before the write. Pass returnDocument: 'after' to read the new state instead"
      : '';
  const message = `The write was made by ${model.modelName}.${String(query.op)}, and ${done}. The error's document holds what it gave back${state}.\n${error.message}`;
  error.stack = error.stack?.replace(error.message, () => message);
  error.message = message;
  return Object.defineProperty(error, 'document', { get, configurable: true });
}

/** Stands in front of the methods that send such a write and hydrate its result. */
export async function notingWrite(this: Query, displaced: Displaced, ...args: unknown[]): Promise<unknown> {
  const noting =
    (send: Displaced) =>
    async (...given: unknown[]): Promise<unknown> => {
      const result = await send(...given);
      const document = this.getOptions().includeResultMetadata ? (result as Dictionary).value : result;
      const isEarlier = (given[2] as Dictionary | undefined)?.returnDocument !== 'after';
      if (isPlainObject(document)) written.set(this, { document: copyOf(document) as Dictionary, isEarlier });
      return result;
    };
  const get = (): object =>
    new Proxy(Reflect.get(Object.getPrototypeOf(this) as object, QUERY_COLLECTION, this) as object, {
      get(collection, name): unknown {
        const member: unknown = Reflect.get(collection, name);
        return String(name).startsWith('findOneAnd') ? noting(member as Displaced) : member;
      },
    });
  written.delete(this);
  Object.defineProperty(this, QUERY_COLLECTION, { get, configurable: true });
  try {
    return await displaced(...args);
  } catch (error) {
    throw afterWrite(this, error);
  } finally {
    Reflect.deleteProperty(this, QUERY_COLLECTION);
  }
}

/** The same for the step that reads a lean result. */
export function tellingOfWrite(
  query: Query,
  read: ((result: unknown) => unknown) | undefined,
): ((result: unknown) => unknown) | undefined {
  if (!read || !query.op?.startsWith('findOneAnd')) return read;
  return (result) => {
    try {
      return read(result);
    } catch (error) {
      throw afterWrite(query, error);
    }
  };
}
