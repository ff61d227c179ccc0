import type { Schema } from 'mongoose';
import {
  cached,
  isFromStorage,
  isList,
  isObject,
  isPlainObject,
  modelClassOf,
  originOf,
  sealedCall,
  serializeWhatIsThere,
  walkParts,
  type Dictionary,
} from '../../core/internal.js';
import { apiCall } from '../../mongo/paths/issue-paths.js';
import { cutLists } from '../../mongo/updates/origins.js';
import { unstoredOf, type Binding } from '../binding/binding.js';
import { listsCutBy } from '../commands/sort-and-projection.js';
import { read, withoutOwnKeys } from '../instances/instances.js';
import type { Query } from '../internals/models.js';
import { fetchesOf } from '../internals/projections.js';
import { hasHooks } from '../internals/schemas.js';
import { documentOf, documents, namedPrototype, openNested } from './lean-names.js';

/** Writes an instance by the rules of the API, with the options of the seal or of the Nest app, and no view. */
export function toApi(instance: object): unknown {
  return serializeWhatIsThere(sealedCall() ?? apiCall({ view: [] }), instance);
}

/** The stored document behind a lean result. */
export function storedDocumentOf(value: unknown): Dictionary | undefined {
  return isObject(value) && originOf(value).isExact ? documentOf(value) : undefined;
}

/** Stands between a lean result and its class. It adds `toJSON`, and the stored names for Mongoose and for older code. */
function leanPrototype(own: object, binding: Binding, schema: Schema): object {
  const prototype = Object.defineProperty(namedPrototype(own, binding, schema), '$isLean', { value: true });
  if (!('toJSON' in own) || sealedCall())
    Object.defineProperty(prototype, 'toJSON', {
      writable: true,
      value(this: object) {
        const { toJSON } = own as { toJSON?: () => unknown };
        return toJSON ? toJSON.call(this) : toApi(this);
      },
    });
  return prototype;
}

const prototypes = new WeakMap<Schema, WeakMap<object, object>>();

/** The instance and those inside it, which stand for the document and its subdocuments. */
function instancesIn(root: object): object[] {
  const found: object[] = [];
  walkParts(root, true, (part) => {
    // A populated instance has been through its own query.
    const isOwn = part === root || (modelClassOf(part) !== undefined && !isFromStorage(part));
    if (isOwn) found.push(part);
    return isOwn || isList(part) ? () => [true] : undefined;
  });
  return found;
}

/**
 * Gives the function that makes an instance of each lean document of one query.
 *
 * @param transform - That of the option `lean`.
 */
export function leanReader(
  binding: Binding,
  query: Query,
  transform?: (instance: unknown) => void,
): (document: unknown) => unknown {
  const [{ schema }, projection] = [query.model, query.projection()];
  const cut = listsCutBy(query);
  const entry = binding.storage.call.entry(binding.type);
  const fetches = fetchesOf(projection, 'in part');
  const known = cached(prototypes, schema, () => new WeakMap());
  // What the query has added: a virtual that was populated, or a value that the projection worked out.
  const added = [
    ...unstoredOf(binding).filter((name) => name in schema.virtuals),
    ...Object.keys(projection ?? {}).filter((key) => schema.pathType(key) === 'adhocOrUndefined'),
  ];
  // Only a hook can walk a result by its schema's paths, so other results are spared the cost of nested stored names.
  const isWalked = hasHooks(schema, 'find', 'findOne');
  let [own, lean]: (object | undefined)[] = [];
  return (document) => {
    if (!isPlainObject(document)) return document;
    const stored = withoutOwnKeys(binding, schema, document);
    const instance = read(binding.storage, entry.node, stored, fetches, entry);
    if (cut.length > 0) cutLists.set(stored, cut);
    if (stored !== document) documents.set(instance, document);
    for (const key of added) if (document[key] !== undefined) Reflect.set(instance, key, document[key]);
    const prototype = Object.getPrototypeOf(instance) as object;
    if (prototype !== own)
      [own, lean] = [prototype, cached(known, prototype, () => leanPrototype(prototype, binding, schema))];
    Reflect.setPrototypeOf(instance, lean ?? prototype);
    if (isWalked) openNested(instance, binding, schema);
    if (transform) for (const each of instancesIn(instance)) transform(each);
    return instance;
  };
}
