/** Plain values have no class to carry a `toJSON`, so each that has something to hide gets one that is not enumerable. */
import {
  DefinitionError,
  isList,
  isMap,
  isPlainObject,
  type Dictionary,
  type Writer,
} from '../../../core/internal.js';
import { holdsSubdocuments, itemsOf } from '../../internals/documents.js';
import {
  enterObject,
  hasNoRules,
  hidesEntry,
  joined,
  NO_RULES,
  rulesAt,
  type ValueRules,
} from '../rules/rules.js';
import { isPlainData, keysIn, partOf, sourceOfItem } from '../rules/sources.js';
import { withholding } from './declared-types.js';
import { attachedTo, sent, type Attached } from './filter.js';

const rulesIn = ({ own, outer }: Attached): ValueRules => joined(own, outer);

const $withhold = withholding((given) => rulesIn(attachedTo(given) as Attached));

/** A shallow copy without the hidden keys. Its parts hide their own, so they stay as the item's type expects them. */
function shown(value: object, rules: ValueRules, { purpose, settings }: Writer): object {
  if (purpose !== 'write' || settings.storage || !(isPlainObject(value) || isMap(value))) return value;
  const scope = enterObject({ ...rules, source: rules.source ?? value });
  const all: [unknown, unknown][] = isMap(value) ? [...value] : Object.entries(value);
  const entries = all.filter(([key, part]) => !hidesEntry(scope, String(key), part, settings));
  // The app may have put a part in since the query.
  for (const [key, part] of entries) hideInParts(part, rulesAt(scope, String(key)), [value]);
  return isMap(value) ? new Map(entries) : (Object.fromEntries(entries) as Dictionary);
}

/** Gives a value the `toJSON` that hides its keys, unless it has it. Undefined if the value is frozen, or has data under the name `toJSON`. */
export function attach(value: object): Attached | undefined {
  const known = attachedTo(value);
  if (known) return known;
  const before = (value as Dictionary).toJSON;
  if (Object.prototype.propertyIsEnumerable.call(value, 'toJSON')) return undefined;
  const $attached: Attached = { own: NO_RULES, outer: NO_RULES };
  const toJSON = (...args: unknown[]): unknown =>
    sent(value, rulesIn($attached), () =>
      typeof before === 'function' ? Reflect.apply(before, value, args) : value,
    );
  const $shown = (writer: Writer): object => shown(value, rulesIn($attached), writer);
  const descriptor = {
    value: Object.assign(toJSON, { $attached, $withhold, $shown }),
    writable: true,
    configurable: true,
  };
  return Reflect.defineProperty(value, 'toJSON', descriptor) ? $attached : undefined;
}

/** Has each plain object and Map in a value hide its keys, also when it is sent by itself. */
export function hideInParts(value: unknown, given: ValueRules, open: readonly unknown[] = []): void {
  if (!isPlainData(value) || hasNoRules(given) || open.includes(value)) return;
  if (isList(value)) {
    const way = [...open, value];
    for (const [index, item] of itemsOf(value).entries())
      if (isPlainData(item))
        hideInParts(item, { ...given, source: sourceOfItem(item, index, given.source) }, way);
    return;
  }
  const rules = { ...given, source: given.source ?? value };
  const scope = enterObject(joined(attachedTo(value)?.own ?? NO_RULES, rules));
  // The `toJSON` of Mongoose's Map copies its values, past their own.
  const attached = isMap(value) || scope.keyRules.some(({ hides }) => hides) ? attach(value) : undefined;
  if (attached && given !== attached.own) attached.outer = rules;
  if (holdsSubdocuments(value)) return;
  for (const key of keysIn(value))
    if (isPlainData(partOf(value, key)))
      hideInParts(partOf(value, key), rulesAt(scope, key), [...open, value]);
}

/** Has a lean document, or Mongoose's copy of a document, hide its keys, and its parts theirs. */
export function hideInDocument(document: Dictionary, rules: ValueRules): void {
  const attached = attach(document);
  if (attached === undefined)
    throw new DefinitionError(
      'hiddenBy cannot hide the keys of a lean document that is frozen or has a key named toJSON. Leave that key out with select, or do not use lean.',
    );
  attached.own = rules;
  hideInParts(document, rules);
}
