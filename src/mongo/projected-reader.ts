/** Reads the documents of a projection by generated code. `PartialRead` says what the result must be, and reads all others. */
import {
  allPaths,
  cached,
  decodeFast,
  defineType,
  hasIndependentFields,
  isBytes,
  isObjectNode,
  narrowed,
  newObjectNode,
  noteOrigin,
  watcherFor,
  type Call,
  type Dictionary,
  type Fail,
  type Model,
  type TypeNode,
} from '../core/internal.js';
import { bsonReaderFor } from './bson/bson-readers.js';
import type { Row } from './bson/raw-rows.js';
import type { Extents } from './partial-read.js';

/** The instance for a document, which it remembers. Undefined says only that the plain stage must read it. */
export type ProjectedReader = (row: Row) => Dictionary | undefined;

/** Gives the prototype for the instances, which has the given one behind it. */
type Over = (prototype: object) => object;
type ReaderMaker = (call: Call, over: Over) => ProjectedReader;

const readers = new WeakMap<Model, ReaderMaker>();

function readerOf(part: Model, whole: Model): ReaderMaker {
  const properties = whole.fields
    .filter((field, index) => field !== part.fields[index])
    .map(({ property }) => property);
  const unknown = new Map(properties.map((property) => [property, property]));
  const type = defineType(() => newObjectNode(part.name, part.type, () => part));
  let watcher: object | undefined;
  return (call, over) => {
    const [entry, readBytes] = [call.entry(type), bsonReaderFor(call, type, { unknown })];
    let prototype: object | undefined;
    return (row) => {
      const instance = (isBytes(row) ? readBytes?.(row, 0) : decodeFast(call.settings, entry, row)) as
        Dictionary | Fail | undefined;
      if (typeof instance !== 'object' || Object.getPrototypeOf(instance) !== part.type?.prototype)
        return undefined;
      // An initializer's value would pass for the stored one.
      if (!part.blank) for (const property of properties) Reflect.deleteProperty(instance, property);
      // V8 adds a note slowly to an object that has a proxy among its prototypes, so the watcher comes last.
      if (!isBytes(row)) noteOrigin(instance, { unknown, document: row, isExact: true });
      prototype ??= over((watcher ??= watcherFor(instance, unknown)));
      return Object.setPrototypeOf(instance, prototype) as Dictionary;
    };
  };
}

function readerFor(model: Model, extents: Extents): ReaderMaker | undefined {
  if (!hasIndependentFields(model)) return undefined;
  const lacking = [];
  for (const field of model.fields) {
    if (!field.isRead) continue;
    const [extent, other] = new Set(allPaths(field).map((path) => extents(path.join('.'))));
    if (other !== undefined || (extent !== 'whole' && extent !== 'none')) return undefined;
    if (extent === 'none') lacking.push(field.property);
  }
  const part = lacking.length > 0 ? narrowed(model, lacking) : undefined;
  return part && cached(readers, part, () => readerOf(part, model));
}

const chosen = new WeakMap<Extents, WeakMap<Model, ReaderMaker | false>>();

/**
 * The reader for a projection that fetches some fields whole, and nothing of the others.
 *
 * @param extents - Where they say that a path was fetched whole, so was all that is below it.
 */
export function projectedReader(
  call: Call,
  node: TypeNode,
  extents: Extents,
  over: Over = (prototype) => prototype,
): ProjectedReader | undefined {
  if (!isObjectNode(node)) return undefined;
  const [model, byModel] = [node.model(), cached(chosen, extents, () => new WeakMap())];
  const make = cached(byModel, model, () => readerFor(model, extents) ?? false);
  return make ? make(call, over) : undefined;
}
