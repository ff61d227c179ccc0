import {
  gather,
  listedBy,
  MappingError,
  newPage,
  type Call,
  type Class,
  type Dictionary,
} from '../../core/internal.js';
import { readOrThrow } from '../errors/unreadable.js';
import { allOf } from '../filters/equality.js';
import type { MongoMapper, MongoMapperOptions } from '../mapper-types.js';
import { PartialRead, type Extents } from '../partial-read.js';
import { projectedReader } from '../projected-reader.js';
import { noteOrigins } from '../updates/origins.js';
import { listingOf, type Listing } from './listing.js';
import { PagePlan, projectionOf, type Find } from './page-plan.js';
import { rawPagesOf } from './raw-pages.js';
import { serverPartOf } from './request.js';
import { filterOfSources, storedScope } from './scope.js';

/** The instances for documents of which only these keys were fetched. The other fields get no default. */
function readPartly(
  call: Call,
  { node, settings }: Listing,
  documents: readonly Dictionary[],
  fetched: ReadonlySet<string>,
  onUnreadable: MongoMapperOptions['onUnreadable'],
): unknown[] {
  const extents: Extents = (path) => (fetched.has(path.split('.', 1)[0] ?? '') ? 'whole' : 'none');
  const readProjected = projectedReader(call, node, extents);
  return gather(documents, (document) => {
    const projected = readProjected?.(document);
    if (projected) return [projected];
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
    const raw = fetched ? undefined : rawPagesOf(call, type, collection, options);
    // By default the driver gives Buffers for the objects in a list whose key is, say, "constructor".
    const own = {
      ...options,
      fieldsAsRaw: Object.create(null) as object,
      ...(fetched && { projection: projectionOf(fetched) }),
      raw: raw !== undefined,
    };
    const find: Find = (each, more) => collection.find(each, { ...own, ...more }).toArray();
    const fetching = plan.fetch(find, filter, raw?.documentOf);
    // A session runs one command at a time.
    if (options.session) await fetching;
    const [{ documents, next }, total] = await Promise.all([
      fetching,
      query.total ? collection.countDocuments(filter, options) : undefined,
    ]);
    const items = fetched
      ? readPartly(call, listing, documents, fetched, onUnreadable)
      : (raw?.read(documents) ?? mapper.deserialize([type], raw ? documents.map(raw.documentOf) : documents));
    return newPage(query, items as never[], next, total);
  };
}
