/** What is read from Mongoose's documents, with the members that are not in its documentation. */
import mongoose, { type Schema } from 'mongoose';
import { getKey, isList, isMap, isPlainObject, mapValues, type Dictionary } from '../../core/internal.js';
import { mapHolders, mayHoldParts } from '../../mongo/paths/stored-values.js';
import type { Method } from './models.js';
import { Stored } from './stored-values.js';

/** A hydrated document or subdocument. */
export interface Doc extends Dictionary {
  readonly isNew: boolean;
  readonly $isSubdocument?: boolean;
  readonly $getAllSubdocs: () => Doc[];
  get(path: string): unknown;
  invalidate(path: string, error: Error): unknown;
}

/** Calls Mongoose's own method of a document, past any that its schema has. */
export function original(document: Doc, name: string, ...args: unknown[]): unknown {
  const home = (document.$isSubdocument ? mongoose.Types.Subdocument : mongoose.Model)
    .prototype as Dictionary;
  return Reflect.apply(home[name] as Method<object>, document, args);
}

/** What Mongoose keeps about a document beside its values. */
interface DocumentState {
  /** The options of the `save` that is under way. */
  readonly saveOptions?: Dictionary | null;
  /** Set once the next save has to ask for the version, or to raise it. */
  readonly version?: number;
  /** Set from the call of `save` until it has been answered. */
  readonly saving?: unknown;
  readonly activePaths: { readonly paths: Dictionary };
  /** The errors that the next validation will report. A document's `errors` may be those of an earlier one. */
  readonly validationError?: { readonly errors: Readonly<Record<string, Error>> } | null;
  readonly strictMode?: unknown;
  /** The projection of the query that it came from. */
  readonly selected?: Dictionary | null;
  readonly populated?: Dictionary;
}

/** Mongoose's private notes on a document. */
export function stateOfDocument(document: Doc): DocumentState {
  return document.$__ as DocumentState;
}

/** Whether Mongoose has filled in its default at this stored path. It is quicker than `$isDefault`. */
export const holdsDefault = (document: Doc, path: string): boolean =>
  stateOfDocument(document).activePaths.paths[path] === 'default';

/** Whether a value is a document or a subdocument, and not the object that Mongoose gives for a nested path. */
export function isDocument(value: unknown): value is Doc {
  return value instanceof mongoose.Document && !('$__isNested' in value && value.$__isNested === true);
}

/** What a document holds under its stored names, past every getter. */
export function contentsOf(document: Doc): Dictionary {
  return document._doc as Dictionary;
}

/** The array behind Mongoose's proxy, whose items are read past every getter. A plain list is given as it is. */
export function itemsOf(list: readonly unknown[]): readonly unknown[] {
  return (list as { __array?: unknown[] }).__array ?? list;
}

/** A document's schema. It prefers Mongoose's private member, since a path named `schema` would hide the public one. */
export function schemaOf(document: Doc): Schema {
  return (document.$__schema ?? document.schema) as Schema;
}

/** What has been populated into a document's virtuals, by dotted path. */
export function populatedVirtualsOf(document: Doc): Dictionary {
  return (document.$$populatedVirtuals as Dictionary | undefined) ?? {};
}

/** The document that a subdocument is a part of. */
export function parentOf(document: Doc): Doc | undefined {
  const parent: unknown = document.$isSubdocument ? (document.$parent as () => unknown)() : undefined;
  return isDocument(parent) ? parent : undefined;
}

/** Whether the value is Mongoose's list or Map of subdocuments, which need not be searched for plain objects. */
export function holdsSubdocuments(value: object): boolean {
  const { isMongooseDocumentArray, $__schemaType } = value as Dictionary;
  return isList(value) ? isMongooseDocumentArray === true : isMap(value) && 'schema' in Object($__schemaType);
}

/**
 * What Mongoose holds, as the driver would have read it.
 *
 * @param populated - Gives what stands for a document of another collection.
 * @param prepare - Is given each subdocument before its contents are read.
 */
export function plainOf(
  value: unknown,
  populated: (document: Doc) => unknown,
  prepare?: (subdocument: Doc) => void,
): unknown {
  if (!mayHoldParts(value)) return value;
  const inner = (part: unknown): unknown => plainOf(part, populated, prepare);
  if (isList(value)) return [...itemsOf(value)].map(inner);
  if (isPlainObject(value) || value instanceof Stored) return mapHolders(value, inner);
  if (isDocument(value)) {
    if (!value.$isSubdocument) return populated(value);
    prepare?.(value);
    return mapHolders(contentsOf(value), inner);
  }
  if (Buffer.isBuffer(value) && 'toObject' in value) return (value.toObject as () => unknown)();
  if (!isMap(value)) return value;
  // Mongoose unsets a key of its map by giving it undefined.
  return mapValues(
    Object.fromEntries([...value].filter(([, part]) => part !== undefined)) as Dictionary,
    inner,
  );
}

/** The documents that are in the middle of one kind of step, which code that Mongoose calls meanwhile may ask about. */
export class Underway {
  private readonly documents: Doc[] = [];

  has(document: Doc): boolean {
    return this.documents.includes(document);
  }

  /** Runs a synchronous step for these documents. */
  during<T>(documents: readonly Doc[], step: () => T): T {
    this.documents.push(...documents);
    try {
      return step();
    } finally {
      for (let left = documents.length; left > 0; left--) this.documents.pop();
    }
  }
}

/** The `_id` as it is stored, past any getter. It stands for a populated document where a reference is wanted. */
export const idOfDocument = (document: Doc): unknown => contentsOf(document)._id;

/** What a document holds at these stored keys, through its subdocuments, lists and maps, and past every getter. */
export function heldAt(document: unknown, keys: readonly string[]): unknown {
  return keys.reduce<unknown>((value, key) => {
    if (isMap(value)) return Map.prototype.get.call(value, key) as unknown;
    const holder = isDocument(value) ? contentsOf(value) : isList(value) ? itemsOf(value) : value;
    return typeof holder === 'object' && holder !== null ? getKey(holder as Dictionary, key) : undefined;
  }, document);
}
