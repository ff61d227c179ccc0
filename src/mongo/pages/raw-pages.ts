/** Reads a page from the driver's `raw` bytes, where that gives the same items as its decoded documents. */
import { FAIL, isBytes, type Call, type Dictionary } from '../../core/internal.js';
import { bsonReaderFor } from '../bson/bson-readers.js';
import { decodeCopy } from '../bson/stored-bytes.js';
import { decodingOf } from '../driver/decoding.js';
import { codecOf, isDriverCollection } from '../driver/driver-bson.js';

/** What to do with the rows of a `find` with `raw`. Code that wraps that method may have decoded them all the same. */
export interface RawPages {
  readonly documentOf: (row: Dictionary) => Dictionary;
  /** Undefined if any row is left to `deserialize`, which must then have all, as its issues name their places in the list. */
  readonly read: (rows: readonly Dictionary[]) => unknown[] | undefined;
}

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
export function rawPagesOf(
  call: Call,
  type: unknown,
  collection: object,
  options: Dictionary,
): RawPages | undefined {
  const isUsual = isDriverCollection(collection, call.settings) && decodesAsUsual(collection, options);
  const reader = isUsual ? bsonReaderFor(call, type) : undefined;
  if (reader === undefined) return undefined;
  return {
    documentOf: (row) => (isBytes(row) ? decodeCopy(row, codecOf(call.settings)) : row),
    read(rows) {
      const items = [];
      for (const row of rows) {
        const item = isBytes(row) ? reader(row, 1) : FAIL;
        if (item === FAIL) return undefined;
        items.push(item);
      }
      return items;
    },
  };
}
