/** Turns what a query reads into instances and instance values. */
import { isList, isObject, isPlainObject, type Dictionary } from '../../core/internal.js';
import { mayFetchRaw } from '../../mongo/bson/raw-rows.js';
import { knownBinding } from '../binding/binding.js';
import { documentFilters, rawCollectionOf } from '../checkpoint/collection.js';
import type { Query } from '../internals/models.js';
import { readDistinct } from '../reading/distinct-values.js';
import { leanReader, needsNoDocuments } from '../reading/lean-reader.js';
import { readabilityTest } from '../reading/unreadable.js';
import { stateOf } from './state.js';

type Reader = (document: unknown) => unknown;

function readsLean(query: Query): boolean {
  const isFind = query.op?.startsWith('find') === true && !query.getOptions().explain;
  return isFind && Boolean(query.mongooseOptions().lean) && !stateOf(query).keepsStoredForm;
}

/** The reader of a query's lean documents. It is made for the first result, when Mongoose has completed the projection. */
function readerFor(query: Query): Reader {
  let reader: Reader | undefined;
  return (document) =>
    (reader ??= leanReader(knownBinding(query.model.schema), query, stateOf(query)))(document);
}

/** Mongoose would run `lean({ transform })` on the stored form. The queries that populate this one keep it. */
function deferTransform(query: Query): void {
  const own = query.mongooseOptions();
  const { lean, populate } = own;
  if (!isObject(lean) || typeof lean.transform !== 'function') return;
  stateOf(query).leanTransform = lean.transform as Reader;
  own.lean = { ...lean, transform: undefined };
  for (const each of Object.values(populate ?? {}) as Dictionary[])
    each.options = { lean, ...(each.options as object | undefined) };
}

/** What a query's result goes through before any transform of the app's, and before its hooks. */
export function resultReaderFor(query: Query): Reader | undefined {
  const { distinct, isCursor } = stateOf(query);
  const { storage } = knownBinding(query.model.schema);
  if (distinct && query.op === 'distinct')
    return (values) => (isList(values) ? readDistinct(storage, distinct, values) : values);
  if (!readsLean(query)) return undefined;
  deferTransform(query);
  if (isCursor) return undefined;
  const read = readerFor(query);
  return (result) => {
    if (isList(result)) return result.map(read);
    const hasMetadata = query.getOptions().includeResultMetadata && isObject(result) && 'ok' in result;
    return hasMetadata ? { ...result, value: read(result.value) } : read(result);
  };
}

/**
 * Whether a list is to be fetched as bytes, which are read faster than the driver decodes them. Nothing may come between
 * the driver and the reader that looks into the documents, as `populate` and the options of `lean` do.
 *
 * @param options - Those for the driver.
 */
export function fetchesRaw(query: Query, options: Dictionary): boolean {
  const { lean, populate } = query.mongooseOptions();
  if (query.op !== 'find' || lean !== true || populate || stateOf(query).isCursor || !readsLean(query))
    return false;
  const { schema } = query.model;
  const binding = knownBinding(schema);
  const { collection } = rawCollectionOf(query) as { collection?: { bsonOptions?: Dictionary } | null };
  return (
    !!collection &&
    !(options.raw ?? collection.bsonOptions?.raw) &&
    options.fieldsAsRaw === undefined &&
    !binding.storage.onUnreadable &&
    needsNoDocuments(binding, schema) &&
    mayFetchRaw(binding.storage.call, binding.type, collection, options)
  );
}

/** Under `onUnreadable`, has a list leave out the documents that cannot be read, before Mongoose sees them. */
export function leaveOutUnreadable(query: Query): void {
  const isReadable = readabilityTest(query);
  if (isReadable) documentFilters.set(query, (documents) => documents.filter(isReadable));
}

/** The documents of a cursor that are still to be populated, and then their instances. */
const waiting = new WeakMap<object, Reader>();
const instances = new WeakMap<object, unknown>();

/** Mongoose's cursor, which says when it has the driver's. */
export interface Cursor {
  once(event: 'cursor', listener: (source: { next(): Promise<unknown> } | null) => void): unknown;
  map(transform: Reader): unknown;
}

/**
 * Mongoose runs a cursor's transforms where nothing catches an error, and the process would end. So each document is read
 * inside a step that may reject: as the driver gives it, or once it has been populated.
 */
export function readCursor(query: Query, cursor: Cursor): void {
  cursor.map((document) => instances.get(document as object) ?? document);
  cursor.once('cursor', (source) => {
    const isReadable = readabilityTest(query);
    if (source && isReadable) {
      const nextStored = source.next.bind(source);
      source.next = async () => {
        let document = await nextStored();
        while (!isReadable(document)) document = await nextStored();
        return document;
      };
    }
    if (!source || !readsLean(query)) return;
    const [next, read] = [source.next.bind(source), readerFor(query)];
    source.next = async () => {
      const document = await next();
      if (!isPlainObject(document) || !query.mongooseOptions().populate) return read(document);
      waiting.set(document, read);
      return document;
    };
  });
}

/** Makes the instances of a cursor's documents that have just been populated. */
export function readPopulated(documents: unknown): void {
  for (const document of [documents].flat().filter(isPlainObject)) {
    const read = waiting.get(document);
    if (read) instances.set(document, read(document));
    waiting.delete(document);
  }
}
