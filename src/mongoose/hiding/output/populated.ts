/**
 * A document of any schema copies the documents that are populated into it. Where it does so past their `toJSON`, as
 * for lean ones or in `toObject`, the copy is given a `toJSON` that hides its keys.
 */
import { isList, isMap, isPlainObject, type Dictionary } from '../../../core/internal.js';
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
import { keysIn, partOf, sourceOfItem, UNKNOWN } from '../rules/sources.js';
import { rulesOfDocument } from './documents.js';
import { attachedTo, noteSource } from './filter.js';
import { hideInDocument } from './plain-values.js';

/** @param isJson - A hydrated document has then been through its own `toJSON`. */
function rulesOfSource(source: unknown, isJson: boolean): ValueRules | undefined {
  if (!isDocument(source)) return attachedTo(source)?.own;
  return isJson ? undefined : rulesOfDocument(source);
}

/** An item that a transform has changed past telling is held to the classes of all that it may be. */
function hideInUnknown(copy: Dictionary, sources: readonly unknown[], isJson: boolean): void {
  const all = sources.flatMap((source): ValueRules[] => {
    const rules = rulesOfSource(source, isJson);
    if (!rules || !isDocument(source)) return rules ? [rules] : [];
    return [{ ...NO_RULES, positions: [{ schema: schemaOf(source), prefix: '' }] }];
  });
  if (all.length > 0) hideInDocument(copy, all.reduce(joined, { ...NO_RULES, source: UNKNOWN }));
}

/** @param path - What is left of the way to the populated documents. Past its end, a lean one may hold others. */
function hideInCopies(
  copy: unknown,
  source: unknown,
  path: Keys,
  isJson: boolean,
  open: readonly unknown[] = [],
): void {
  if (copy === source || open.includes(copy)) return;
  const way = [...open, copy];
  if (isList(copy) && isList(source)) {
    for (const [index, item] of copy.entries()) {
      if (!isPlainObject(item) && !isList(item)) continue;
      const own = sourceOfItem(item, index, source);
      if (own === UNKNOWN && isPlainObject(item)) hideInUnknown(item, itemsOf(source), isJson);
      else hideInCopies(item, own, path, isJson, way);
    }
  }
  if (!isPlainObject(copy) && !isMap(copy)) return;
  const rules = path.length === 0 ? rulesOfSource(source, isJson) : undefined;
  if (rules && rules !== NO_RULES && isPlainObject(copy)) hideInDocument(copy, rules);
  if (path.length === 0 && isDocument(source)) return;
  const [step = '$*', ...rest] = path;
  for (const key of step === '$*' ? keysIn(copy) : [step])
    hideInCopies(partOf(copy, key), partOf(source, key), rest, isJson, way);
}

/** Has a plain copy of a document hide what the document hides, if anything. */
export function hideInCopyOf(document: Doc, copy: unknown): void {
  hideInCopies(copy, document, [], false);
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
      hideInCopies(keys.reduce(partOf, copy), virtuals[path], [], isJson === true);
    else hideInCopies(copy, this, keys, isJson === true);
  }
  return copy;
}
