import { propertyOf } from '../../models/instances/instantiate.js';
import { shallowCopyOf } from '../../models/instances/shallow-copy.js';
import { ifKnownQuietly, partials } from '../../models/instances/unknown-members.js';
import type { Field, Model, OutputCode } from '../../models/model.js';
import { hookedValue } from '../../models/write/hooks.js';
import { reachable, type TypeNode } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import { peek } from '../../values/keys.js';
import { noteOrigin, originOf } from '../../values/origin.js';
import { objectsIn } from '../../values/parts.js';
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
  type Dictionary,
} from '../../values/shapes.js';
import type { Masked, Outputs } from '../../walk/encoder.js';
import { copyRefusal, holdsCopy } from './copy-checks.js';
import { findModels } from './find-models.js';
import {
  described,
  gettersOf,
  hiddenKeysIn,
  inherited,
  isMaskable,
  needsCopy,
  whileMasked,
  type Rules,
} from './masking.js';

/** A copy of the models and rows in a value, and of what lies around them, which stays masked however long it is kept. */
function maskedCopyOf(root: unknown, rules: Rules, copies = new Map<object, object>()): unknown {
  const hidden = hiddenKeysIn(findModels(root, rules.nodeOf), rules);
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
    copies.set(value, own).set(own, own);
    noteOrigin(own, { standsFor: value });
    for (const key of Object.getOwnPropertyNames(own)) {
      const part = ifKnownQuietly(() => peek(value, key));
      if (hidden.get(value)?.includes(key)) Object.defineProperty(own, key, { enumerable: false });
      if (typeof part !== 'object') continue;
      const copied = copy(part);
      // The read of a value that was fetched in part is counted by the original.
      const get = (): unknown => (Reflect.get(value, key), copied);
      Object.defineProperty(own, key, originOf(value).cut?.has(key) ? { get } : { value: copied });
    }
    for (const [key, accessor] of gettersOf(own)) {
      const get = (): unknown => maskedCopyOf(inherited(own, key), rules, copies);
      Object.defineProperty(own, key, { ...accessor, enumerable: false, get });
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
  Object.values(Object.getOwnPropertyDescriptors(object)).some(
    ({ value, enumerable }) => enumerable && typeof value === 'function',
  );

const AN_OUTPUT = 'An @Output';

const shownKeysOf = (object: object, hidden: readonly string[]): string[] =>
  Object.keys(object).filter((key) => !hidden.includes(key));

/**
 * Wraps an `@Output` or a getter so that the models in its object do not list their hidden properties. It gets the real
 * instances, masked until it returns. Where one is frozen, or once it has shown that it goes on after it returns, it gets
 * a masked copy of them.
 *
 * @param copier - Names the function in a refusal.
 */
function maskedOutput({ run, isAsync }: OutputCode, nodeOf: Rules['nodeOf'], copier: string): Masked {
  let goesOn = isAsync;
  return (self, context, view) => {
    const rules: Rules = { view, nodeOf };
    const found = findModels(self, nodeOf);
    const hidden = hiddenKeysIn(found, rules);
    const checked = (value: unknown): unknown => {
      for (const [object, keys] of hidden) {
        // An arrow method, and one that uses private fields, runs on the real instance whoever calls it.
        const isFixed = !isMaskable(object, keys);
        if (!isFixed && !(goesOn && (found.isIncomplete || hasArrowMethod(object)))) continue;
        const shown = isFixed ? [] : shownKeysOf(object, keys);
        if (holdsCopy(value, keys, shown, object)) throw copyRefusal(copier, described(object, keys));
      }
      return value;
    };
    const runOn = (given: unknown): unknown =>
      whileMasked(hidden, rules, () => run(given, context, view), maskedCopyOf);
    const isInPlace = !goesOn && !needsCopy(hidden);
    // An output that plainly copies a frozen instance is refused, so it is run on the real one first.
    const startsOnReal = isInPlace || (!goesOn && copier === AN_OUTPUT);
    let result = runOn(startsOnReal ? self : maskedCopyOf(self, rules));
    goesOn ||= isDeferred(result);
    if (startsOnReal && (goesOn || !isInPlace)) {
      if (!goesOn) checked(result);
      result = runOn(maskedCopyOf(self, rules));
    }
    // A function that gives the same object again may have kept a copy which it made for other code, with no mask.
    const keys = hidden.get(self as object) ?? [];
    const shown = keys.length > 0 && isInPlace && !goesOn ? shownKeysOf(self as object, keys) : [];
    if (shown.length > 0 && holdsCopy(result, keys, shown, self as object) && runOn(self) === result)
      throw copyRefusal(copier, described(self as object, keys));
    return isThenable(result) ? Promise.resolve(result).then(checked) : checked(result);
  };
}

/**
 * Wraps an `@Output` that needs no mask. Unknown members are listed only until it returns, so one that gives a promise
 * gets a copy of an object that has them, on which they stay listed.
 */
function lastingOutput({ run, isAsync }: OutputCode, nodeOf: Rules['nodeOf']): Masked {
  let goesOn = isAsync;
  const holdsPartial = (self: unknown): boolean =>
    [...findModels(self, nodeOf).models].some((each) => originOf(each).unknown);
  return (self, context, view) => {
    if (partials.listing === 0) return run(self, context, view);
    if (!goesOn) {
      const result = run(self, context, view);
      goesOn = isThenable(result);
      if (!goesOn || !holdsPartial(self)) return result;
      dropsPromise(result);
    }
    return run(
      holdsPartial(self) ? maskedCopyOf(self, { view, nodeOf, hidesNothing: true }) : self,
      context,
      view,
    );
  };
}

/** Whether a value of this type may have keys that no model declares, as `{ ...self }` has. */
const isOpen = ({ kind }: TypeNode): boolean => kind === 'unknown' || kind === 'dictionary';

function newMask(
  { name, nodeOf = () => undefined }: Model,
  field: Field,
  output?: OutputCode,
): Masked | false {
  const { property, node, outputNode = node } = field;
  if (output)
    return reachable(outputNode).some(isOpen)
      ? maskedOutput(output, nodeOf, AN_OUTPUT)
      : lastingOutput(output, nodeOf);
  // A codec is as open as the type that it writes, so one for a scalar costs a getter nothing.
  const needsMask = reachable(node).some(
    (each) => isOpen(each) && (each.kind === 'dictionary' || !each.children),
  );
  const getter = { run: (self: unknown) => propertyOf(self as Dictionary, property), isAsync: false };
  return needsMask && maskedOutput(getter, nodeOf, `The getter ${name}.${property}`);
}

/** By field, and then by `@Output`, as an instance's own class may have another than the type that it is written as. */
const masks = new WeakMap<object, WeakMap<object, Masked | false>>();

function maskFor(model: Model, field: Field, output?: OutputCode): Masked | undefined {
  const ofField = cached(masks, field, () => new WeakMap());
  return cached(ofField, output ?? field, () => newMask(model, field, output)) || undefined;
}

/** For the plain encoder and for generated code, which have no other way to run a getter or an `@Output`. */
export const OUTPUTS: Outputs = { hookedValue, mask: maskFor };
