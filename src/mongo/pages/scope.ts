/** The scope of a page on the driver, where no model knows the whole of what is stored. */
import {
  cached,
  DefinitionError,
  fieldRecordsOf,
  isList,
  isPlainObject,
  recordsOf,
  type Call,
  type Class,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { allOf } from '../filters/equality.js';
import { LOGIC } from '../filters/filter.js';
import { isTranslatedPart, translatedPartsOf } from '../paths/translated-commands.js';
import { showsAlways } from './listing.js';

/** The class, and then those that `pickOf` and its kin derived it from. */
const sourcesOf = (type: Class): Class[] => [
  type,
  ...recordsOf(type).flatMap(({ derivedFrom = [] }) => derivedFrom.flatMap(sourcesOf)),
];

const tagFilters = new WeakMap<TypeNode, Dictionary>();

/**
 * A derived class has no subtypes and no tag, so its documents are read without either. This gives the filter for the
 * subtype that it was derived from, and throws if it shows a property that a subtype of its source hides.
 */
export function filterOfSources(
  type: Class,
  call: Call,
  translate: (type: Class, filter: Dictionary) => Dictionary,
): Dictionary {
  return cached(tagFilters, call.entry(type).node, () => {
    const sources = sourcesOf(type).slice(1);
    for (const source of sources)
      for (const subtype of call.entry(source).node.classes?.() ?? []) {
        const hidden = [...fieldRecordsOf(type).keys()].find(
          (property) =>
            showsAlways(type, property) &&
            showsAlways(source, property) &&
            !showsAlways(subtype, property) &&
            fieldRecordsOf(subtype).has(property),
        );
        if (hidden !== undefined)
          throw new DefinitionError(
            `${type.name} cannot be listed, as it would show ${hidden} in documents of ${subtype.name}, which hides it. Leave it out, or list ${source.name}.`,
          );
      }
    return allOf(...sources.map((source) => translate(source, {})));
  });
}

/**
 * The stored filter for a scope. What `mongo.filter` gave stays as it is, also inside `$and`, `$or` and `$nor`. Any other
 * path is that of the listed class, or else of one that it was derived from.
 */
export function storedScope(
  type: Class,
  scope: Dictionary,
  call: Call,
  translate: (type: Class, filter: Dictionary) => Dictionary,
): Dictionary {
  const marked = translatedPartsOf(scope);
  const parts = Object.entries(scope).map(([key, given]): Dictionary => {
    if (isTranslatedPart(marked, given, key)) return { [key]: given };
    if (LOGIC.includes(key) && isList(given) && given.length > 0 && given.every(isPlainObject))
      return { [key]: given.map((each) => storedScope(type, each, call, translate)) };
    const [property = ''] = key.split('.');
    const has = (each: Class): boolean => Boolean(call.entry(each).node.members?.(property).length);
    return translate(has(type) ? type : (sourcesOf(type).find(has) ?? type), { [key]: given });
  });
  return allOf(...parts);
}
