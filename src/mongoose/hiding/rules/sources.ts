/** A source is the document, or the part of one, that some output was made from. It is read past every getter. */
import {
  bsonTypeOf,
  getKey,
  isContainer,
  isList,
  isMap,
  isObject,
  isPlainObject,
  type Dictionary,
} from '../../../core/internal.js';
import { contentsOf, isDocument, itemsOf, stateOfDocument, type Doc } from '../../internals/documents.js';

/** Stands for a source that cannot be told. All that it might hide is hidden. */
export const UNKNOWN: unique symbol = Symbol.for('strict-mapper.unknown-source');

/** Whether a query fetched all of a dotted path. */
export type Fetches = (path: string) => boolean;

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

/** What a projection fetches whole. Undefined where that is everything. */
export function fetchesOf(projection: Dictionary | null | undefined): Fetches | undefined {
  const entries = Object.entries(projection ?? {});
  if (entries.length === 0) return undefined;
  const isNeutral = (value: unknown): boolean => isObject(value) && ('$slice' in value || '$meta' in value);
  const isInclusive = entries.some(
    ([key, value]) => Boolean(value) && !isNeutral(value) && (key !== '_id' || entries.length === 1),
  );
  return (path) => {
    const own = entries.find(([key]) => `${path}.`.startsWith(`${key}.`));
    if (own) return own[1] === 1 || own[1] === true;
    return path === '_id' || (!isInclusive && !entries.some(([key]) => key.startsWith(`${path}.`)));
  };
}

/** As {@link fetchesOf}, for the query that a document came from. */
export function fetchesFor(document: Doc): Fetches | undefined {
  return fetchesOf(stateOfDocument(document).selected);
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

/** The source of a list's item. A transform may have sorted or filtered the list, so its index is only the first guess. */
export function sourceOfItem(item: object, index: number, list: unknown): unknown {
  if (!isList(list)) return list === UNKNOWN ? UNKNOWN : undefined;
  const sources = itemsOf(list);
  if (item === sources[index] || isDocument(item)) return item;
  if (mayBeCopyOf(item, sources[index])) return sources[index];
  return sources.find((source) => mayBeCopyOf(item, source)) ?? UNKNOWN;
}

/** A source as the driver would have read it. A document that is met inside itself is its id. */
export function plainSource(source: unknown, open: readonly unknown[] = []): unknown {
  if (open.includes(source)) return partOf(source, '_id');
  const inner = (part: unknown): unknown => plainSource(part, [...open, source]);
  if (isList(source)) return Array.from(itemsOf(source), inner);
  const keyed: unknown = isDocument(source) ? contentsOf(source) : source;
  const entries = isMap(keyed) ? [...keyed] : isPlainObject(keyed) ? Object.entries(keyed) : undefined;
  return entries ? Object.fromEntries(entries.map(([key, part]) => [String(key), inner(part)])) : source;
}
