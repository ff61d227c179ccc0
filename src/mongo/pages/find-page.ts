import {
  FAIL,
  gather,
  isBytes,
  listedBy,
  MappingError,
  newPage,
  type Call,
  type Class,
  type Dictionary,
} from '../../core/internal.js';
import { bsonReaderFor } from '../bson/bson-readers.js';
import { documentOfRow, mayFetchRaw, type Row } from '../bson/raw-rows.js';
import { readOrThrow } from '../errors/unreadable.js';
import { allOf } from '../filters/equality.js';
import type { MongoMapper, MongoMapperOptions } from '../mapper-types.js';
import { PartialRead, sharedExtents, type Extents } from '../partial-read.js';
import { projectedReader } from '../projected-reader.js';
import { noteOrigins } from '../updates/origins.js';
import { listingOf, type Listing } from './listing.js';
import { PagePlan, projectionOf, type Find } from './page-plan.js';
import { serverPartOf } from './request.js';
import { filterOfSources, storedScope } from './scope.js';

function extentsOfKeys(keys: readonly string[]): Extents {
  return (path) => (keys.includes(path.split('.', 1)[0] ?? '') ? 'whole' : 'none');
}

/** The instances for documents of which only these keys were fetched. The other fields get no default. */
function readPartly(
  call: Call,
  { node, settings }: Listing,
  rows: readonly Row[],
  fetched: ReadonlySet<string>,
  onUnreadable: MongoMapperOptions['onUnreadable'],
): unknown[] {
  const extents = sharedExtents([...fetched], extentsOfKeys);
  const readProjected = projectedReader(call, node, extents);
  return gather(rows, (row) => {
    const projected = readProjected?.(row);
    if (projected) return [projected];
    const document = documentOfRow(row, settings);
    try {
      const instance = readOrThrow(node, document, settings, (decoder) => {
        decoder.selection = new PartialRead(decoder, extents);
        return node.decode(document, decoder);
      });
      return [noteOrigins(instance, document)];
    } catch (error) {
      if (!onUnreadable || !(error instanceof MappingError)) throw error;
      onUnreadable(error, document);
      return [];
    }
  });
}

/** Undefined if any row is left to `deserialize`, which must then have all, as its issues name their places in the list. */
function readBytes(call: Call, type: unknown, rows: readonly Row[]): unknown[] | undefined {
  const [reader, items] = [bsonReaderFor(call, type), [] as unknown[]];
  for (const row of rows) {
    const item = reader && isBytes(row) ? reader(row, 1) : FAIL;
    if (item === FAIL) return undefined;
    items.push(item);
  }
  return items;
}

/** Makes a Mongo mapper's `findPage`. */
export function pageFinder(
  mapper: Pick<MongoMapper, 'deserialize' | 'filter'>,
  call: Call,
  onUnreadable: MongoMapperOptions['onUnreadable'],
): MongoMapper['findPage'] {
  const translate = (type: Class, filter: Dictionary): Dictionary =>
    mapper.filter(type as Class<object>, filter);
  return async (collection, query, ...rest) => {
    const listed = listedBy(query);
    const type = listed.type as Class<object>;
    const listing = listingOf(listed.spec, call.entry(type).node, call.settings);
    const { scope, needs, options } = serverPartOf(rest);
    const plan = new PagePlan(listing, query, collection.collectionName, needs);
    const filter = allOf(
      filterOfSources(type, call, translate),
      storedScope(type, scope, call, translate),
      plan.filter,
    );
    const { fetched } = plan;
    const documentOf = (row: Row): Dictionary => documentOfRow(row, call.settings);
    // By default the driver gives Buffers for the objects in a list whose key is, say, "constructor".
    const own = {
      ...options,
      fieldsAsRaw: Object.create(null) as object,
      ...(fetched && { projection: projectionOf(fetched) }),
      raw: mayFetchRaw(call, type, collection, options),
    };
    const find: Find = (each, more) => collection.find(each, { ...own, ...more }).toArray();
    const fetching = plan.fetch(find, filter, documentOf);
    // A session runs one command at a time.
    if (options.session) await fetching;
    const [{ documents, next }, total] = await Promise.all([
      fetching,
      query.total ? collection.countDocuments(filter, options) : undefined,
    ]);
    const items = fetched
      ? readPartly(call, listing, documents, fetched, onUnreadable)
      : (readBytes(call, type, documents) ?? mapper.deserialize([type], documents.map(documentOf)));
    return newPage(query, items as never[], next, total);
  };
}
