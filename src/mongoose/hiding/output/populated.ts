/**
 * A document of any schema copies the documents that are populated into it. Where it does so past their `toJSON`, as
 * for lean ones or in `toObject`, the copy is marked.
 */
import { isList, isMap, isPlainObject, type Dictionary } from '../../../core/internal.js';
import type { Displaced } from '../../internals/overrides.js';
import { isDocument, itemsOf, schemaOf, type Doc } from '../../internals/private-members.js';
import type { Keys } from '../rules/members.js';
import { joined, NOWHERE, type Place } from '../rules/rules.js';
import {
  keysIn,
  partOf,
  populatedPathsOf,
  populatedVirtualsOf,
  sourceOfItem,
  UNKNOWN,
} from '../rules/sources.js';
import { placeOfDocument } from './documents.js';
import { markOf, noteSource } from './filter.js';
import { markDocument } from './plain-values.js';

/** @param isJson - A hydrated document has then been through its own `toJSON`. */
function placeOfSource(source: unknown, isJson: boolean): Place | undefined {
  if (!isDocument(source)) return markOf(source)?.own;
  return isJson ? undefined : placeOfDocument(source);
}

/** An item that a transform has changed past telling is held to the classes of all that it may be. */
function markUnknown(copy: Dictionary, sources: readonly unknown[], isJson: boolean): void {
  const places = sources.flatMap((source): Place[] => {
    const place = placeOfSource(source, isJson);
    if (!place || !isDocument(source)) return place ? [place] : [];
    return [{ ...NOWHERE, positions: [{ schema: schemaOf(source), prefix: '' }] }];
  });
  if (places.length > 0) markDocument(copy, places.reduce(joined, { ...NOWHERE, source: UNKNOWN }));
}

/** @param path - What is left of the way to the populated documents. Past its end, a lean one may hold others. */
function markCopies(
  copy: unknown,
  source: unknown,
  path: Keys,
  isJson: boolean,
  open: readonly unknown[],
): void {
  if (copy === source || open.includes(copy)) return;
  const way = [...open, copy];
  if (isList(copy) && isList(source)) {
    for (const [index, item] of copy.entries()) {
      if (!isPlainObject(item) && !isList(item)) continue;
      const own = sourceOfItem(item, index, source);
      if (own === UNKNOWN && isPlainObject(item)) markUnknown(item, itemsOf(source), isJson);
      else markCopies(item, own, path, isJson, way);
    }
  }
  if (!isPlainObject(copy) && !isMap(copy)) return;
  const place = path.length === 0 ? placeOfSource(source, isJson) : undefined;
  if (place && place !== NOWHERE && isPlainObject(copy)) markDocument(copy, place);
  if (path.length === 0 && isDocument(source)) return;
  const [step = '$*', ...rest] = path;
  for (const key of step === '$*' ? keysIn(copy) : [step])
    markCopies(partOf(copy, key), partOf(source, key), rest, isJson, way);
}

function markPopulated(copy: unknown, document: Doc, isJson: boolean): void {
  const virtuals = populatedVirtualsOf(document);
  for (const path of populatedPathsOf(document)) {
    const keys = path.split('.');
    if (Object.hasOwn(virtuals, path)) markCopies(keys.reduce(partOf, copy), virtuals[path], [], isJson, []);
    else markCopies(copy, document, keys, isJson, []);
  }
}

/** Has a plain copy of a document hide what the document hides, if anything. */
export function markCopyOf(document: Doc, copy: unknown): void {
  markCopies(copy, document, [], false, []);
}

/** Stands in front of the method behind `toObject` and `toJSON`. It changes no key and no value of the copy. */
export function hideInCopy(this: Doc, displaced: Displaced, ...args: unknown[]): unknown {
  const copy = displaced(...args);
  const [options, isJson] = args;
  noteSource(copy, this);
  // `JSON.stringify` gives a Map's `toJSON` a key, which that hands to the `toObject` of its values.
  if (typeof options === 'string' && !isJson) markCopyOf(this, copy);
  markPopulated(copy, this, isJson === true);
  return copy;
}
