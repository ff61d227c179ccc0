/** Has a `find` fetch the driver's `raw` bytes, where reading those gives the same as reading its decoded documents. */
import { isBytes, type Call, type Dictionary, type Settings } from '../../core/internal.js';
import { decodingOf } from '../driver/decoding.js';
import { codecOf, isDriverCollection } from '../driver/driver-bson.js';
import { bsonReaderFor } from './bson-readers.js';
import { decodeCopy } from './stored-bytes.js';

/** What a `find` with `raw` gives for a document. Code that wraps that method may have decoded it all the same. */
export type Row = Dictionary | Uint8Array;

interface DriverCollection {
  readonly bsonOptions?: Dictionary;
  readonly client?: { readonly options?: Dictionary };
}

function decodesAsUsual(collection: DriverCollection, options: Dictionary): boolean {
  return (
    decodingOf(collection, options).isDefault &&
    (options.enableUtf8Validation ?? collection.bsonOptions?.enableUtf8Validation) !== false &&
    collection.client?.options?.autoEncryption === undefined
  );
}

/** @param options - Those of the `find`. */
export function mayFetchRaw(call: Call, type: unknown, collection: object, options: Dictionary): boolean {
  return (
    isDriverCollection(collection, call.settings) &&
    decodesAsUsual(collection, options) &&
    bsonReaderFor(call, type) !== undefined
  );
}

/** The document that the driver would have given in place of this row. */
export const documentOfRow = (row: Row, settings: Settings): Dictionary =>
  isBytes(row) ? decodeCopy(row, codecOf(settings)) : row;
