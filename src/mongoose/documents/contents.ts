import { mapValues } from '../../core/values/keys.js';
import { isList, isMap, isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { contentsOf, isDocument, itemsOf, type Doc } from '../internals/internals.js';
import { Stored } from '../internals/values.js';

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
  if (isMap(value)) return mapValues(Object.fromEntries(value) as Dictionary, inner);
  if ('isMongooseBuffer' in value) return (value as unknown as { toObject(): unknown }).toObject();
  return isPlainObject(value) || value instanceof Stored ? mapValues(value as Dictionary, inner) : value;
}

/** The `_id` as it is stored, past any getter. It stands for a populated document where a reference is wanted. */
export const idOfDocument = (document: Doc): unknown => contentsOf(document)._id;
