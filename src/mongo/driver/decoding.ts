/** The options by which the driver decodes the documents of a collection. */
import type { Dictionary } from '../../core/internal.js';

/** The driver's options that change what a document is decoded as, with their defaults. */
const DEFAULTS: Dictionary = {
  promoteLongs: true,
  promoteValues: true,
  promoteBuffers: false,
  useBigInt64: false,
  bsonRegExp: false,
};

/** How the driver decodes documents. */
export interface Decoding {
  readonly options: Dictionary;
  /** They are the driver's defaults, by which `readBson` reads. */
  readonly isDefault: boolean;
}

/** @param given - The options of one command, which win over the collection's. */
export function decodingOf(collection: object, given: Dictionary = {}): Decoding {
  // Mongoose wraps the driver's collection.
  const { bsonOptions } = (Reflect.get(collection, 'collection') ?? collection) as {
    bsonOptions?: Dictionary;
  };
  const names = Object.keys(DEFAULTS);
  const options = Object.fromEntries(names.map((name) => [name, given[name] ?? bsonOptions?.[name]]));
  return { options, isDefault: names.every((name) => (options[name] ?? DEFAULTS[name]) === DEFAULTS[name]) };
}
