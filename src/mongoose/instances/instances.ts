import type { Schema } from 'mongoose';
import {
  decodeFast,
  DefinitionError,
  FAIL,
  getPath,
  isList,
  isObject,
  kindOf,
  modelClassOf,
  noteOrigin,
  originOf,
  peek,
  type Dictionary,
  type Entry,
  type Infer,
  type Model,
  type TypeLike,
  type TypeNode,
} from '../../core/internal.js';
import { readOrThrow } from '../../mongo/errors/unreadable.js';
import { allButId, PartialRead } from '../../mongo/partial-read.js';
import { mapHolders } from '../../mongo/paths/stored-values.js';
import { bindingOf, knownBinding, unstoredOf, type Binding } from '../binding/binding.js';
import { storageFor, type Storage } from '../binding/storage.js';
import { attachedTo } from '../hiding/output/filter.js';
import { hideInCopyOf } from '../hiding/output/populated.js';
import { extentsIn } from '../hiding/rules/sources.js';
import {
  contentsOf,
  idOfDocument,
  isDocument,
  plainOf,
  schemaOf,
  stateOfDocument,
  Underway,
  type Doc,
} from '../internals/documents.js';
import { extentsFor, type Extents } from '../internals/projections.js';
import { joinOf } from '../internals/schemas.js';
import { keepUnstored, withOwnValues } from './added-values.js';
import { flush } from './held-values.js';

/** @param entry - Has generated code, which is tried if it is for this node and the whole document was fetched. */
export function read(
  { settings }: Storage,
  node: TypeNode,
  stored: unknown,
  extents: Extents | undefined,
  entry?: Entry,
): Dictionary {
  const isWhole = !extents || (extents === allButId && getPath(stored, ['_id']) !== undefined);
  let instance = isWhole && entry?.node === node ? decodeFast(settings, entry, stored) : FAIL;
  if (instance === FAIL) {
    instance = readOrThrow(node, stored, settings, (decoder) => {
      decoder.selection = new PartialRead(decoder, extents ?? allButId);
      return node.decode(stored, decoder);
    });
  }
  noteOrigin(instance as object, { document: stored, isExact: true });
  return instance as Dictionary;
}

/** Whether the model would take or refuse the keys that only its schema has. */
export const seesOwnKeys = ({ rest, unknown }: Model): boolean => rest !== undefined || unknown === 'reject';

/** A stored document without Mongoose's version key and virtuals, which a `@Rest` would take. */
export function withoutOwnKeys({ model }: Binding, schema: Schema, stored: Dictionary): Dictionary {
  if (!seesOwnKeys(model)) return stored;
  const isOwn = (key: string): boolean =>
    !model.keys.has(key) && key !== '_id' && schema.pathType(key) !== 'adhocOrUndefined';
  return Object.fromEntries(Object.entries(stored).filter(([key]) => !isOwn(key)));
}

/** The documents that are being read, so that a circle of them ends in an id. */
const open = new Underway();

/** What stands for a populated document in the stored form of another. */
export function populated(document: Doc): unknown {
  if (open.has(document)) return idOfDocument(document);
  if (bindingOf(schemaOf(document))) return instanceFor(document);
  const stored = storedOf(document);
  hideInCopyOf(document, stored);
  return stored;
}

function storedOf(document: Doc): Dictionary {
  flush(document);
  return open.during([document], () =>
    mapHolders(contentsOf(document), (value) => plainOf(value, populated, flush)),
  );
}

/** What a document has fetched. A new one is not whole until it is saved, and a log may show it before that. */
function fetchedOf(document: Doc): Extents {
  if (document.isNew) return () => 'none';
  const extents = stateOfDocument(document).populated ? extentsIn(document) : extentsFor(document);
  return extents ? (path) => (path === '_id' ? 'none' : extents(path)) : allButId;
}

/** The instance for a hydrated document of a mapped schema. */
export function instanceFor(document: Doc): Dictionary {
  const schema = schemaOf(document);
  const binding = knownBinding(schema);
  const { storage, node, type } = binding;
  const stored = withoutOwnKeys(binding, schema, storedOf(document));
  const instance = read(storage, node, stored, fetchedOf(document), storage.call.entry(type));
  for (const property of unstoredOf(binding)) {
    if (!joinOf(schema, property)) continue;
    const value = open.during([document], () => plainOf(peek(document, property), populated));
    if (value !== undefined) Reflect.set(instance, property, value);
  }
  return instance;
}

/**
 * The instance for a hydrated or lean document, populated or not. A list gives a list, and null gives null.
 *
 * For a pipeline's row, it keeps what a stage has set for a field that is not stored, and reads joined documents there
 * as that field's class. It also takes a value that was set under a renamed top-level property's name, if that fits
 * the field and the field has no codec.
 *
 * @example
 * const user = instanceOf(User, await users.findById(id));
 */
export function instanceOf<const S extends TypeLike, Given>(
  type: S,
  document: Given,
): Given extends null | undefined ? Given : Given extends readonly unknown[] ? Infer<S>[] : Infer<S>;
export function instanceOf(type: unknown, document: unknown): unknown {
  if (document === null || document === undefined) return document;
  if (isList(document)) return document.map((each): unknown => instanceOf(type as TypeLike, each));
  if (!isObject(document))
    throw new DefinitionError(`instanceOf needs a document, got ${kindOf(document)}. Await the query first.`);
  const binding = isDocument(document) ? bindingOf(schemaOf(document)) : undefined;
  const storage = binding?.storage ?? attachedTo(document)?.row?.storage ?? storageFor();
  const entry = storage.call.entry(type);
  const own = binding ? instanceFor(document as Doc) : document;
  if (modelClassOf(own) && typeof type === 'function' && own instanceof type) return own;
  if (isDocument(document)) return read(storage, entry.node, storedOf(document), fetchedOf(document));
  const stored = originOf(document).document;
  if (stored) return read(storage, entry.node, stored, undefined, entry);
  const instance = read(storage, entry.node, withOwnValues(storage, entry.node, document), undefined, entry);
  keepUnstored(storage, instance, document, instanceOf);
  return instance;
}
