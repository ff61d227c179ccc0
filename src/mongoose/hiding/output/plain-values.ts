/** Plain values have no class to carry a `toJSON`, so each that has something to hide gets one that is not enumerable. */
import {
  DefinitionError,
  isList,
  isMap,
  isPlainObject,
  type Dictionary,
  type Writer,
} from '../../../core/internal.js';
import { itemsOf } from '../../internals/private-members.js';
import { enter, hidesKey, isNowhere, joined, NOWHERE, placeAt, type Place } from '../rules/rules.js';
import { holdsSubdocuments, isPlainData, keysIn, partOf, sourceOfItem } from '../rules/sources.js';
import { withholding } from './declared-types.js';
import { markOf, sent, type Mark } from './filter.js';

const placeIn = ({ own, outer }: Mark): Place => joined(own, outer);

const $withhold = withholding((given) => placeIn(markOf(given) as Mark));

/** A shallow copy without the hidden keys. Its parts hide their own, so they stay as the item's type expects them. */
function shown(value: object, place: Place, { purpose, settings }: Writer): object {
  if (purpose !== 'write' || settings.storage || !(isPlainObject(value) || isMap(value))) return value;
  const scope = enter({ ...place, source: place.source ?? value });
  const all: [unknown, unknown][] = isMap(value) ? [...value] : Object.entries(value);
  const entries = all.filter(([key]) => !hidesKey(scope, String(key), settings));
  // The app may have put a part in since the query.
  for (const [key, part] of entries) markParts(part, placeAt(scope, String(key)), [value]);
  return isMap(value) ? new Map(entries) : (Object.fromEntries(entries) as Dictionary);
}

/** The value's mark, which is made if need be. Undefined if it is frozen, or has data under the name `toJSON`. */
export function marked(value: object): Mark | undefined {
  const known = markOf(value);
  if (known) return known;
  const before = (value as Dictionary).toJSON;
  if (Object.prototype.propertyIsEnumerable.call(value, 'toJSON')) return undefined;
  const $mark: Mark = { own: NOWHERE, outer: NOWHERE };
  const toJSON = (...args: unknown[]): unknown =>
    sent(value, placeIn($mark), () =>
      typeof before === 'function' ? Reflect.apply(before, value, args) : value,
    );
  const $shown = (writer: Writer): object => shown(value, placeIn($mark), writer);
  const descriptor = {
    value: Object.assign(toJSON, { $mark, $withhold, $shown }),
    writable: true,
    configurable: true,
  };
  return Reflect.defineProperty(value, 'toJSON', descriptor) ? $mark : undefined;
}

/** Marks the plain objects and Maps in a value, so that each hides its keys when it is sent by itself. */
export function markParts(value: unknown, given: Place, open: readonly unknown[] = []): void {
  if (!isPlainData(value) || isNowhere(given) || open.includes(value)) return;
  if (isList(value)) {
    const way = [...open, value];
    for (const [index, item] of itemsOf(value).entries())
      if (isPlainData(item))
        markParts(item, { ...given, source: sourceOfItem(item, index, given.source) }, way);
    return;
  }
  const place = { ...given, source: given.source ?? value };
  const scope = enter(joined(markOf(value)?.own ?? NOWHERE, place));
  // The `toJSON` of Mongoose's Map copies its values, past their own.
  const mark = isMap(value) || scope.claims.some(({ hides }) => hides) ? marked(value) : undefined;
  if (mark && given !== mark.own) mark.outer = place;
  if (holdsSubdocuments(value)) return;
  for (const key of keysIn(value))
    if (isPlainData(partOf(value, key))) markParts(partOf(value, key), placeAt(scope, key), [...open, value]);
}

/** Marks a lean document, or a copy that Mongoose has made of a document, and its parts. */
export function markDocument(document: Dictionary, place: Place): void {
  const mark = marked(document);
  if (mark === undefined)
    throw new DefinitionError(
      'hiddenBy cannot hide the keys of a lean document that is frozen or has a key named toJSON. Leave that key out with select, or do not use lean.',
    );
  mark.own = place;
  markParts(document, place);
}
