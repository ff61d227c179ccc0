import { shallowCopyOf } from '../../models/instances/shallow-copy.js';
import { ifKnownQuietly } from '../../models/instances/unknown-members.js';
import type { Scope } from '../../types/scope.js';
import { cached } from '../../values/cache.js';
import { peek } from '../../values/keys.js';
import { noteOrigin } from '../../values/origin.js';
import { objectsIn, partsOf } from '../../values/parts.js';
import { unwrapRelation } from '../../values/relations.js';
import {
  dropsPromise,
  isContainer,
  isList,
  isMap,
  isObject,
  isPlainObject,
  isSet,
  isThenable,
  tagOf,
} from '../../values/shapes.js';
import { copyRefusal, holdsCopy } from './copy-checks.js';
import { findModels } from './find-models.js';
import { hiddenKeysIn, isMaskable, nameOf, whileMasked, type Rules } from './masking.js';

/** A copy of the models and rows in a value, and of what lies around them, which stays masked however long it is kept. */
function maskedCopyOf(root: unknown, rules: Rules): unknown {
  const hidden = hiddenKeysIn(findModels(root, rules.nodeOf), rules);
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (tagOf(value) === 'Promise' && isThenable(value)) {
      const later = value.then((settled) => maskedCopyOf(settled, rules));
      return (dropsPromise(later), later);
    }
    // A Mongoose document or row with a `toJSON` may hide keys of its own, and know them by its identity.
    const isLibrarys =
      '$__' in value || unwrapRelation(value) !== value || (isContainer(value) && 'toJSON' in value);
    if (isLibrarys && !hidden.has(value)) return value;
    if (isList(value)) return cached(copies, value, () => Array.from(value, copy));
    if (isSet(value)) return cached(copies, value, () => new Set(Array.from(value, copy)));
    if (isMap(value))
      return cached(
        copies,
        value,
        () => new Map(Array.from(value, ([key, part]) => [copy(key), copy(part)])),
      );
    if (copies.has(value)) return copies.get(value);
    if (
      !hidden.has(value) &&
      !isPlainObject(value) &&
      !(isObject(value) && findModels(value, rules.nodeOf).models.size > 0)
    )
      return value;
    const own = shallowCopyOf(value);
    copies.set(value, own);
    noteOrigin(own, { standsFor: value });
    for (const key of Object.getOwnPropertyNames(own)) {
      const part = ifKnownQuietly(() => peek(value, key));
      if (hidden.get(value)?.includes(key)) Object.defineProperty(own, key, { enumerable: false });
      if (typeof part === 'object') Object.defineProperty(own, key, { value: copy(part) });
    }
    return own;
  };
  return copy(root);
}

/** Whether a result holds code that has yet to run: a promise or a `toJSON` of its own. Its promises are dropped. */
function isDeferred(result: unknown): boolean {
  const objects = objectsIn(result, isContainer);
  const hasOwnJson = (object: object): boolean =>
    isPlainObject(object) && Object.keys(object).includes('toJSON');
  return objects.filter(dropsPromise).length > 0 || objects.some(hasOwnJson);
}

const hasArrowMethod = (object: object): boolean =>
  [...partsOf(object)].some(([, part]) => typeof part === 'function');

/**
 * Wraps an `@Output` so that the models in its object do not list their hidden properties. It gets the real instances,
 * masked until it returns. Where one is frozen, or once it has shown that it goes on after it returns, the result is what
 * it makes of a masked copy of them.
 */
export function maskedOutput(
  run: (self: unknown, context: unknown) => unknown,
  scope: Scope,
  isAsync: boolean,
): (self: unknown, context: unknown, view: readonly string[]) => unknown {
  let goesOn = isAsync;
  return (self, context, view) => {
    const rules: Rules = { view, nodeOf: (type) => scope.rootOf(type) };
    const found = findModels(self, rules.nodeOf);
    const hidden = hiddenKeysIn(found, rules);
    const isFrozen = [...hidden].some(([object, keys]) => !isMaskable(object, keys));
    const checked = (value: unknown): unknown => {
      for (const [object, keys] of hidden) {
        // An arrow method, and one that uses private fields, runs on the real instance whoever calls it.
        const mayBeLate = goesOn && (found.isIncomplete || hasArrowMethod(object));
        const shown = mayBeLate ? Object.keys(object).filter((key) => !keys.includes(key)) : [];
        if (
          (mayBeLate || !isMaskable(object, keys)) &&
          holdsCopy(value, keys, shown, mayBeLate ? object : undefined)
        )
          throw copyRefusal('An @Output', `a ${mayBeLate ? '' : 'frozen '}${nameOf(object)}`);
      }
      return value;
    };
    let result = goesOn ? undefined : whileMasked(hidden, rules, () => run(self, context));
    goesOn ||= isDeferred(result);
    if (goesOn || isFrozen) {
      if (!goesOn) checked(result);
      const copy = maskedCopyOf(self, rules);
      result = whileMasked(hidden, rules, () => run(copy, context));
    }
    return isThenable(result) ? Promise.resolve(result).then(checked) : checked(result);
  };
}
