import { getKey, isList, isMap, isPlainObject, mapValues, type Dictionary } from '../../core/internal.js';
import { contentsOf, isDocument, itemsOf, type Doc } from './private-members.js';
import { Stored } from './stored-values.js';

/**
 * What Mongoose holds, as the driver would have read it.
 *
 * @param populated - Gives what stands for a document of another collection.
 */
export function plainOf(value: unknown, populated: (document: Doc) => unknown): unknown {
  const inner = (part: unknown): unknown => plainOf(part, populated);
  if (typeof value !== 'object' || value === null) return value;
  if (isDocument(value)) return value.$isSubdocument ? mapValues(contentsOf(value), inner) : populated(value);
  if (isList(value)) return Array.from(itemsOf(value), inner);
  // Mongoose unsets a key of its map by giving it undefined.
  if (isMap(value))
    return mapValues(
      Object.fromEntries([...value].filter(([, part]) => part !== undefined)) as Dictionary,
      inner,
    );
  if ('isMongooseBuffer' in value) return (value as unknown as { toObject(): unknown }).toObject();
  return isPlainObject(value) || value instanceof Stored ? mapValues(value as Dictionary, inner) : value;
}

/** Runs a step with the documents in `set`, which tells code that Mongoose calls meanwhile what they are in the middle of. */
export function whileIn<T>(set: WeakSet<Doc>, documents: readonly Doc[], step: () => T): T {
  const added = documents.filter((each) => !set.has(each));
  for (const each of added) set.add(each);
  try {
    return step();
  } finally {
    for (const each of added) set.delete(each);
  }
}

/** The `_id` as it is stored, past any getter. It stands for a populated document where a reference is wanted. */
export const idOfDocument = (document: Doc): unknown => contentsOf(document)._id;

/** What a document holds at these stored keys, through its subdocuments, lists and maps, and past every getter. */
export function heldAt(document: Doc, keys: readonly string[]): unknown {
  return keys.reduce<unknown>((value, key) => {
    if (isMap(value)) return Map.prototype.get.call(value, key) as unknown;
    const holder = isDocument(value) ? contentsOf(value) : isList(value) ? itemsOf(value) : value;
    return typeof holder === 'object' && holder !== null ? getKey(holder as Dictionary, key) : undefined;
  }, document);
}
