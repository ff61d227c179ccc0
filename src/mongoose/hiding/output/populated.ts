/**
 * A document of any schema copies the documents that are populated into it. Where it does so past their `toJSON`, as
 * for lean ones or in `toObject`, the copy is given a `toJSON` that hides its keys.
 */
import { isList, isPlainObject, UNKNOWN } from '../../../core/internal.js';
import {
  isDocument,
  itemsOf,
  populatedVirtualsOf,
  schemaOf,
  stateOfDocument,
  type Doc,
} from '../../internals/documents.js';
import type { Displaced } from '../../internals/overrides.js';
import type { Keys } from '../rules/members.js';
import { joined, NO_RULES, type ValueRules } from '../rules/rules.js';
import { candidatesFor, isPlainData, keysIn, partOf, sharesId } from '../rules/sources.js';
import { rulesOfDocument } from './documents.js';
import { attachedTo, noteSource } from './filter.js';
import { hideInDocument } from './plain-values.js';

/** @param isJson - A hydrated document has then been through its own `toJSON`. */
function rulesOfSource(source: unknown, isJson: boolean): ValueRules | undefined {
  if (!isDocument(source)) return attachedTo(source)?.own;
  return isJson ? undefined : rulesOfDocument(source);
}

/** A copy that may be of several documents is held to the classes of them all. */
function rulesOfAny(sources: readonly unknown[], isJson: boolean): ValueRules | undefined {
  const all = sources.flatMap((source): ValueRules[] => {
    const rules = rulesOfSource(source, isJson);
    if (!rules || !isDocument(source)) return rules ? [rules] : [];
    return [{ ...NO_RULES, positions: [{ schema: schemaOf(source), prefix: '' }] }];
  });
  return all.length > 0 ? all.reduce(joined, { ...NO_RULES, source: UNKNOWN }) : undefined;
}

/**
 * @param possible - What the copy may have been made from.
 * @param path - What is left of the way to the populated documents. Past its end, a lean one may hold others.
 */
function hideInCopies(
  copy: unknown,
  possible: readonly unknown[],
  path: Keys,
  isJson: boolean,
  open: readonly unknown[] = [],
): void {
  if (!isPlainData(copy) || possible.includes(copy) || open.includes(copy)) return;
  const known = possible.find((source) => sharesId(copy, source));
  const [sources, way] = [known ? [known] : possible, [...open, copy]];
  if (isList(copy)) {
    const items = sources.filter(isList).flatMap(itemsOf);
    for (const [index, item] of copy.entries())
      if (isPlainData(item)) hideInCopies(item, candidatesFor(item, index, items), path, isJson, way);
    return;
  }
  if (path.length === 0 && isPlainObject(copy)) {
    const rules = sources.length === 1 ? rulesOfSource(sources[0], isJson) : rulesOfAny(sources, isJson);
    if (rules && rules !== NO_RULES) hideInDocument(copy, rules);
  }
  const holders = sources.filter((source) => path.length > 0 || !isDocument(source));
  const [step = '$*', ...rest] = path;
  for (const key of step === '$*' ? keysIn(copy) : [step]) {
    const parts = holders.map((holder) => partOf(holder, key));
    if (parts.length > 0) hideInCopies(partOf(copy, key), parts, rest, isJson, way);
  }
}

/** Has a plain copy of a document hide what the document hides, if anything. */
export function hideInCopyOf(document: Doc, copy: unknown): void {
  hideInCopies(copy, [document], [], false);
}

/** Stands in front of the method behind `toObject` and `toJSON`. It changes no key and no value of the copy. */
export function hideInCopy(this: Doc, displaced: Displaced, ...args: unknown[]): unknown {
  const copy = displaced(...args);
  const [options, isJson] = args;
  noteSource(copy, this);
  // `JSON.stringify` gives a Map's `toJSON` a key, which that hands to the `toObject` of its values.
  if (typeof options === 'string' && !isJson) hideInCopyOf(this, copy);
  const virtuals = populatedVirtualsOf(this);
  for (const path of [stateOfDocument(this).populated ?? {}, virtuals].flatMap(Object.keys)) {
    const keys = path.split('.');
    if (Object.hasOwn(virtuals, path))
      hideInCopies(keys.reduce(partOf, copy), [virtuals[path]], [], isJson === true);
    else hideInCopies(copy, [this], keys, isJson === true);
  }
  return copy;
}
