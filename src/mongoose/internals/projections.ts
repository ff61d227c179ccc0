/** How much of each path a query has fetched. */
import { gather, isList, isPlainObject, processWide, type Dictionary } from '../../core/internal.js';
import { sharedExtents, type Extent, type Extents } from '../../mongo/partial-read.js';
import { isDocument, original, parentOf, stateOfDocument, type Doc } from './documents.js';
import type { Query } from './models.js';
import { typeAt } from './schemas.js';

export type { Extent, Extents };

/** Whether a query fetched a dotted stored path whole. */
export type Fetches = (path: string) => boolean;

/** The entries of a projection, with `{ a: { b: 1 } }` as `{ 'a.b': 1 }`. */
export function dottedEntries(projection: Dictionary, prefix: string = ''): [string, unknown][] {
  return gather(Object.entries(projection), ([key, value]): [string, unknown][] => {
    const keys = isPlainObject(value) ? Object.keys(value) : [];
    const isNested = keys.length > 0 && !keys.some((each) => each.startsWith('$'));
    return isNested ? dottedEntries(value as Dictionary, `${prefix}${key}.`) : [[prefix + key, value]];
  });
}

interface Entry {
  readonly path: string;
  readonly extent: Extent;
  /** It has the paths that are not named left out, unless another entry excludes one. */
  readonly includes: boolean;
  /** It picks items of a list, each of which is whole. */
  readonly picks?: boolean;
}

function entryOf([path, value]: [string, unknown]): Entry {
  if (path.endsWith('.$')) return { path: path.slice(0, -2), extent: 'items', includes: true, picks: true };
  if (typeof value === 'number' || typeof value === 'boolean')
    return { path, extent: value ? 'whole' : 'none', includes: Boolean(value) };
  const { $slice, $elemMatch, $meta } = Object(value) as Dictionary;
  // With anything but numbers, `$slice` is an expression.
  if ([$slice].flat().every((each) => typeof each === 'number'))
    return { path, extent: 'items', includes: false, picks: true };
  return { path, extent: 'replaced', includes: $meta === undefined, picks: $elemMatch !== undefined };
}

/** Whether the options of a `populate` may leave out items of a list. */
export function dropsItems(populate: unknown): boolean {
  const { match, limit, skip, perDocumentLimit, options } = Object(populate) as Dictionary;
  const more = Object(options) as Dictionary;
  const filters = isPlainObject(match) ? Object.keys(match).length > 0 : match;
  return [filters, limit, skip, perDocumentLimit, more.limit, more.skip].some(Boolean);
}

/** @param shortened - The lists of which `populate` keeps only some items. */
const entriesOf = (projection: Dictionary | null | undefined, shortened: readonly string[]): Entry[] => [
  ...shortened.map((path): Entry => ({ path, extent: 'items', includes: false, picks: true })),
  ...dottedEntries(projection ?? {}).map(entryOf),
];

/** What a projection fetches. Undefined where that is all. */
function extentsOf(entries: readonly Entry[]): Extents | undefined {
  return entries.length === 0 ? undefined : sharedExtents(entries, newExtents);
}

/** Follows MongoDB's rules. */
function newExtents(entries: readonly Entry[]): Extents {
  const isInclusive =
    entries.some(({ includes }) => includes) &&
    !entries.some(({ path, extent }) => extent === 'none' && path !== '_id');
  return (path) => {
    const own = entries.find((entry) => `${path}.`.startsWith(`${entry.path}.`));
    // An index counts the items that were picked, and not those that are stored.
    if (own)
      return own.picks && /^\.(?!\d+(?:\.|$))/.test(path.slice(own.path.length)) ? 'whole' : own.extent;
    if (entries.some((entry) => entry.path.startsWith(`${path}.`))) return 'keys';
    return isInclusive && !/^_id(?:\.|$)/.test(path) ? 'none' : 'whole';
  };
}

function entriesOfQuery(query: Query): Entry[] {
  const shortened = Object.entries(query.mongooseOptions().populate ?? {})
    .filter(([path, each]) => dropsItems(each) && typeAt(query.model.schema, path)?.instance === 'Array')
    .map(([path]) => path);
  return entriesOf(query.projection(), shortened);
}

/** What the `select` of a `populate` fetches. A name may have Mongoose's `+` or `-` in front. */
function extentsOfSelect(select: unknown): Extents | undefined {
  const names = [select]
    .flat()
    .flatMap((each) => (typeof each === 'string' ? (each.match(/\S+/g) ?? []) : []));
  const given = isPlainObject(select) ? dottedEntries(select) : names.map((name) => [name, 1] as const);
  return extentsOf(
    given.flatMap(([key, value]) =>
      key.startsWith('+') ? [] : entryOf(key.startsWith('-') ? [key.slice(1), 0] : [key, value]),
    ),
  );
}

/** What a query that has been sent fetches. Undefined where that is all. */
export const extentsOfQuery = (query: Query): Extents | undefined => extentsOf(entriesOfQuery(query));

/** As `extentsOfQuery`, for the paths inside the documents that it populates too. */
export function extentsWithPopulated(query: Query): Extents | undefined {
  let all = extentsOfQuery(query);
  for (const [at, { select }] of Object.entries<Dictionary>({
    ...(query.mongooseOptions().populate as object),
  })) {
    const [outer, inner] = [all, extentsOfSelect(select)];
    if (inner)
      all = (path) =>
        path.startsWith(`${at}.`) ? inner(path.slice(at.length + 1)) : (outer?.(path) ?? 'whole');
  }
  return all;
}

/** The stored paths of the lists that such a query fetches or populates only in part. */
export const listsCutBy = (query: Query): string[] =>
  entriesOfQuery(query)
    .filter(({ picks }) => picks)
    .map(({ path }) => path);

/** The extents of the plain documents of lean queries, where they are not whole. */
export const leanExtents: WeakMap<object, Extents> = processWide('lean-extents.1', () => new WeakMap());

function extentsOfDocument(document: Doc): Extents | undefined {
  const parent = parentOf(document);
  if (parent) {
    const around = extentsOfDocument(parent);
    return around && ((path) => around(`${String(document.$basePath)}.${path}`));
  }
  const { selected, populated = {} } = stateOfDocument(document);
  if (!selected && !stateOfDocument(document).populated) return undefined;
  const shortened = Object.entries(populated).flatMap(([path, each]) => {
    const { value, options } = Object(each) as Dictionary;
    return isList(value) && dropsItems(options) ? [path] : [];
  });
  const extents = extentsOf(entriesOf(selected, shortened));
  if (!extents) return undefined;
  // Mongoose misreads some projections, and then gives defaults to paths that were not fetched.
  return (path) =>
    extents(path) === 'none' && original(document, '$isDefault', path) ? 'replaced' : extents(path);
}

/** What was fetched of a hydrated or a lean document. Undefined where that is all, or for any other value. */
export function extentsFor(source: unknown): Extents | undefined {
  return isDocument(source) ? extentsOfDocument(source) : leanExtents.get(source as object);
}

/** Which paths of a hydrated or a lean document were fetched whole. Undefined where that is all of them. */
export function fetchesFor(source: unknown): Fetches | undefined {
  const extents = extentsFor(source);
  return extents && ((path) => extents(path) === 'whole');
}
