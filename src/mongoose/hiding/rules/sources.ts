/**
 * A source is the document, or the part of one, that some output was made from. It is read past every getter. Where it is
 * `UNKNOWN`, all that it might hide is hidden.
 */
import {
  bsonTypeOf,
  cached,
  getKey,
  isContainer,
  isList,
  isMap,
  isObject,
  UNKNOWN,
} from '../../../core/internal.js';
import { isSameStored, mapParts } from '../../../mongo/paths/stored-values.js';
import { contentsOf, heldAt, isDocument, itemsOf } from '../../internals/documents.js';
import { extentsFor, type Extent, type Extents } from '../../internals/projections.js';

/** Whether the value is a list, a plain object or a Map, none of which has a class to hide its keys. */
export const isPlainData = (value: unknown): value is object => isContainer(value) || isMap(value);

/** The keys of an object or a Map. */
export const keysIn = (value: object): string[] =>
  isMap(value) ? ([...value.keys()] as string[]) : Object.keys(value);

/** The value under a key. */
export function partOf(source: unknown, key: string): unknown {
  if (source === UNKNOWN) return UNKNOWN;
  if (isMap(source)) return source.get(key);
  if (isDocument(source)) return getKey(contentsOf(source), key);
  return isObject(source) ? getKey(source, key) : undefined;
}

function extentIn(source: unknown, keys: readonly string[]): Extent {
  if (isList(source))
    return (
      itemsOf(source)
        .map((item) => extentIn(item, keys))
        .find((extent) => extent !== 'whole') ?? 'whole'
    );
  const [key, ...rest] = keys;
  if (key === undefined) return 'whole';
  const own = extentsFor(source)?.(keys.join('.')) ?? 'whole';
  return own === 'whole' ? extentIn(partOf(source, key), rest) : own;
}

/** How much was fetched of each path in a source, where the way may lead through populated documents. */
export function extentsIn(source: unknown): Extents {
  const known = new Map<string, Extent>();
  return (path) => cached(known, path, () => extentIn(source, path.split('.')));
}

const isScalar = (value: unknown): boolean => value !== undefined && Object(value) !== value;

/** Whether both have an `_id` that can be compared, and if so whether it is the same. */
export function sharesId(copy: unknown, source: unknown): boolean | undefined {
  const ids = [partOf(copy, '_id'), partOf(source, '_id')];
  if (!ids.every((id) => isScalar(id) || bsonTypeOf(id) === 'ObjectId')) return undefined;
  return String(ids[0]) === String(ids[1]);
}

/** Whether both have the same scalar under a key. */
export function sharesValue(copy: unknown, source: unknown, key: string): boolean {
  return isScalar(partOf(copy, key)) && Object.is(partOf(copy, key), partOf(source, key));
}

function mayBeCopyOf(copy: unknown, source: unknown): boolean {
  if (isList(copy) || isList(source)) return isList(copy) && isList(source);
  if (!isObject(source) && !isMap(source)) return false;
  const agrees = (key: string): boolean => !isScalar(partOf(source, key)) || sharesValue(copy, source, key);
  return sharesId(copy, source) ?? Object.keys(copy as object).every(agrees);
}

/** Whether the copy has the source's `_id`, or else just what the source holds. */
function isCopyOf(copy: unknown, source: unknown): boolean {
  if (copy === source) return true;
  const parts = isDocument(source) ? contentsOf(source) : source;
  if (!isPlainData(parts)) return isSameStored(copy, parts);
  const keys = [...keysIn(parts), ...keysIn(Object(copy) as object)];
  const at = (holder: unknown, key: string): unknown => heldAt(holder, [key]);
  return sharesId(copy, source) ?? keys.every((key) => isCopyOf(at(copy, key), at(parts, key)));
}

/** The items that a copy may have been made from. A transform may have sorted or filtered their list, and dropped keys. */
export function candidatesFor(item: unknown, index: number, sources: readonly unknown[]): readonly unknown[] {
  if (isCopyOf(item, sources[index])) return [sources[index]];
  const alike = sources.filter((source) => mayBeCopyOf(item, source));
  return alike.length > 0 ? alike : [UNKNOWN, ...sources];
}

/** The source of a list's item, where there is just one that it can be. */
export function sourceOfItem(item: object, index: number, list: unknown): unknown {
  if (!isList(list)) return list === UNKNOWN ? UNKNOWN : undefined;
  const [first, ...others] = isDocument(item) ? [item] : candidatesFor(item, index, itemsOf(list));
  return others.every((other) => first !== UNKNOWN && isCopyOf(first, other)) ? first : UNKNOWN;
}

/** A source as the driver would have read it. A document that is met inside itself is its id. */
export function plainSource(source: unknown, open: readonly unknown[] = []): unknown {
  if (open.includes(source)) return partOf(source, '_id');
  const inner = (part: unknown): unknown => plainSource(part, [...open, source]);
  const keyed = isMap(source) ? Object.fromEntries(source as Map<string, unknown>) : source;
  return mapParts(isDocument(source) ? contentsOf(source) : isList(source) ? itemsOf(source) : keyed, inner);
}
