/** Makes instances of the documents of a lean query. */
import type { Schema } from 'mongoose';
import {
  accessorOf,
  FAIL,
  isBytes,
  isFromStorage,
  isList,
  isPlainObject,
  modelClassOf,
  objectsIn,
  type Dictionary,
} from '../../core/internal.js';
import { bsonReaderFor } from '../../mongo/bson/bson-readers.js';
import { documentOfRow } from '../../mongo/bson/raw-rows.js';
import { projectedReader } from '../../mongo/projected-reader.js';
import { cutLists } from '../../mongo/updates/origins.js';
import { unstoredOf, type Binding } from '../binding/binding.js';
import { read, seesOwnKeys, withoutOwnKeys } from '../instances/instances.js';
import type { Query } from '../internals/models.js';
import { extentsWithPopulated, listsCutBy } from '../internals/projections.js';
import { hasHooks } from '../internals/schemas.js';
import { leanPrototypes, noteDocument, openNested } from './lean.js';

/** Only a hook can walk a result by its schema's paths, so other results are spared the cost of nested stored names. */
const isWalked = (schema: Schema): boolean => hasHooks(schema, 'find', 'findOne');

/** The properties that are not stored, and that a document may still have a value for: virtuals that can be populated. */
const virtualsOf = (binding: Binding, schema: Schema): string[] =>
  unstoredOf(binding).filter((name) => {
    const accessor = name in schema.virtuals && accessorOf(binding.type, name);
    return accessor === undefined || (accessor !== false && accessor.set !== undefined);
  });

/** Whether the instances of a schema's lean results can be made without their documents. */
export function needsNoDocuments(binding: Binding, schema: Schema): boolean {
  return !seesOwnKeys(binding.model) && !isWalked(schema) && virtualsOf(binding, schema).length === 0;
}

/** The instance and those inside it, which stand for the document and its subdocuments. */
function instancesIn(root: object): object[] {
  // A populated instance has been through its own query.
  const isOwn = (part: object): boolean =>
    part === root || (modelClassOf(part) !== undefined && !isFromStorage(part));
  return objectsIn(root, (part) => isOwn(part) || isList(part)).filter(isOwn);
}

/** How a query's results come. */
interface Results {
  /** That of the option `lean`. */
  readonly leanTransform?: ((instance: unknown) => void) | undefined;
  /** They are the driver's bytes, which was not the app's choice. */
  readonly isRaw?: boolean;
}

/** Gives the function that makes an instance of each lean document of one query. */
export function leanReader(
  binding: Binding,
  query: Query,
  { leanTransform, isRaw }: Results,
): (row: unknown) => unknown {
  const [{ schema }, { storage, type }] = [query.model, binding];
  const { call } = storage;
  const [entry, extents, cut] = [call.entry(type), extentsWithPopulated(query), listsCutBy(query)];
  // What the query has added: a virtual that was populated, or a value that the projection worked out.
  const added = [
    ...virtualsOf(binding, schema),
    ...Object.keys(query.projection() ?? {}).filter((key) => schema.pathType(key) === 'adhocOrUndefined'),
  ];
  const [leanOver, isOpened] = [leanPrototypes(binding, schema), isWalked(schema)];
  const asLean = (instance: Dictionary): Dictionary => {
    Reflect.setPrototypeOf(instance, leanOver(Object.getPrototypeOf(instance) as object));
    return instance;
  };
  // A `populate` may have fetched a part of what stands under a path that was itself fetched whole.
  const readProjected =
    extents && added.length === 0 && !query.mongooseOptions().populate
      ? projectedReader(call, entry.node, extents, leanOver)
      : undefined;

  const readDocument = (document: Dictionary): Dictionary => {
    const stored = withoutOwnKeys(binding, schema, document);
    let instance = readProjected?.(stored);
    if (!instance) {
      instance = read(storage, entry.node, stored, extents, entry);
      for (const key of added) if (document[key] !== undefined) Reflect.set(instance, key, document[key]);
      asLean(instance);
    }
    if (cut.length > 0) cutLists.set(stored, cut);
    if (stored !== document) noteDocument(instance, document);
    if (isOpened) openNested(instance, binding, schema);
    if (leanTransform) for (const each of instancesIn(instance)) leanTransform(each);
    return instance;
  };
  const readWhole = isRaw && !extents ? bsonReaderFor(call, type) : undefined;
  const readBytes = (bytes: Uint8Array): Dictionary => {
    const whole = readWhole ? readWhole(bytes, 0) : FAIL;
    if (whole !== FAIL) return asLean(whole as Dictionary);
    return readProjected?.(bytes) ?? readDocument(documentOfRow(bytes, storage.settings));
  };
  return (row) => (isRaw && isBytes(row) ? readBytes(row) : isPlainObject(row) ? readDocument(row) : row);
}
