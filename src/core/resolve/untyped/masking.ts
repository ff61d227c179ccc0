import { shallowCopyOf } from '../../models/instances/shallow-copy.js';
import { instanceFor } from '../../models/instances/stand-ins.js';
import { ifKnownQuietly } from '../../models/instances/unknown-members.js';
import { isVisible, type Field } from '../../models/model.js';
import { fieldsAmong, modelOf } from '../../models/object-node.js';
import { isOmitted } from '../../models/write/hooks.js';
import type { Settings } from '../../options/settings.js';
import { reachable, type TypeNode } from '../../types/node.js';
import type { Scope } from '../../types/scope.js';
import { cached } from '../../values/cache.js';
import { peek } from '../../values/keys.js';
import {
  classOf,
  isList,
  isMap,
  isPlainObject,
  isSet,
  isThenable,
  type Class,
  type Dictionary,
} from '../../values/shapes.js';
import { modelClassOf } from '../read-metadata.js';
import { copyRefusal, holdsCopy, refuseUnseenCopies } from './copy-checks.js';
import { findModels, type Found } from './find-models.js';

// A wrapper's `toJSON` or an `@Output` may return `{ ...user }`. That copy is no model any more, and its password would
// be written. So the models are masked for such code: they do not list their hidden properties.

/** How the models in a value are written. */
export interface Rules {
  readonly view: Settings['view'];
  readonly nodeOf: (type: Class) => TypeNode | undefined;
  /** Takes the place of each model's `toJSON`, if it is given. */
  readonly write?: (instance: object) => unknown;
}

/** @param types - For a row: what it may be. A key is shown if one of them declares it, and none hides it. */
function hiddenKeysOf(object: object, { view, nodeOf }: Rules, types?: readonly Class[]): string[] {
  const verdicts = (types ?? [classOf(object) ?? Object]).flatMap((type) => {
    const node = nodeOf(type);
    const model = types && node && modelOf(node);
    const self = (): object => (model ? instanceFor(model, object as Dictionary, true) : object);
    // A copy would hold the raw value of a field that is written through an `@Output`.
    const isRaw = ({ hooks, property }: Field): boolean =>
      hooks === undefined ||
      (!hooks.output &&
        ifKnownQuietly(
          () => peek(object, property) !== undefined && isOmitted(hooks, peek(object, property), self()),
        ) === false);
    return fieldsAmong(node ? reachable(node) : [], type).map(
      (field) => [field.property, isVisible(field, view) && isRaw(field)] as const,
    );
  });
  return Object.keys(object).filter((key) => {
    const own = verdicts.filter(([property]) => property === key);
    return own.length === 0 || own.some(([, isShown]) => !isShown);
  });
}

/** The keys that each model and row must not list. All are asked before any is masked, since a row's tests work on a copy of it. */
function hiddenKeysIn({ models, rows }: Found, rules: Rules): Map<object, string[]> {
  return new Map(
    [...models, ...rows.keys()].map((object) => [object, hiddenKeysOf(object, rules, rows.get(object))]),
  );
}

/** Runs `step` while the objects themselves do not list these keys. A frozen one cannot be changed, and is left as it is. */
function whileMasked<T>(hidden: ReadonlyMap<object, readonly string[]>, { write }: Rules, step: () => T): T {
  const undo: (() => void)[] = [];
  const change = (object: object, key: string, changes: PropertyDescriptor): void => {
    const before = Object.getOwnPropertyDescriptor(object, key);
    if (Reflect.defineProperty(object, key, changes))
      undo.push(() =>
        before ? Reflect.defineProperty(object, key, before) : Reflect.deleteProperty(object, key),
      );
  };
  try {
    for (const [object, keys] of hidden) {
      for (const key of keys) change(object, key, { enumerable: false });
      if (write && modelClassOf(object))
        change(object, 'toJSON', { value: () => write(object), configurable: true });
    }
    return step();
  } finally {
    for (const each of undo.reverse()) each();
  }
}

const isMaskable = (object: object, keys: readonly string[]): boolean =>
  keys.every((key) => Object.getOwnPropertyDescriptor(object, key)?.configurable !== false);

const nameOf = (object: object): string => classOf(object)?.name ?? 'Object';

/** Calls a wrapper's `toJSON` while the models in it are masked. They are the real instances, so it may reach them in any way. */
export function maskedJson(
  wrapper: object,
  rules: Rules,
  toJSON: () => unknown,
): { json: unknown; holdsModels: boolean } {
  const found = findModels(wrapper, rules.nodeOf);
  const hidden = hiddenKeysIn(found, rules);
  const json = whileMasked(hidden, rules, toJSON);
  const copier = `The toJSON of ${nameOf(wrapper)}`;
  let kept: Set<object> | undefined;
  for (const [object, keys] of hidden) {
    if (isMaskable(object, keys) || (kept ??= findModels(json, rules.nodeOf).models).has(object)) continue;
    if (found.models.has(object) || holdsCopy(json, keys, []))
      throw copyRefusal(copier, `a frozen ${nameOf(object)}`);
  }
  if (found.isIncomplete && !found.models.has(wrapper)) refuseUnseenCopies(json, rules.view, copier);
  return { json, holdsModels: found.models.size > 0 };
}

/** A copy of the models and rows in a value, as they are while they are masked, and of the lists and objects around them. */
function lastingCopyOf(root: unknown, hidden: ReadonlyMap<object, readonly string[]>): unknown {
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    // An object with a `toJSON` may hide keys of its own, and know them by its identity.
    if (!hidden.has(value) && 'toJSON' in value) return value;
    if (isList(value)) return cached(copies, value, () => Array.from(value, copy));
    if (isSet(value)) return cached(copies, value, () => new Set(Array.from(value, copy)));
    if (isMap(value))
      return cached(copies, value, () => new Map(Array.from(value, ([key, part]) => [key, copy(part)])));
    if (copies.has(value) || !(hidden.has(value) || isPlainObject(value))) return copies.get(value) ?? value;
    const own = shallowCopyOf(value);
    copies.set(value, own);
    for (const key of Object.getOwnPropertyNames(own)) {
      const part = peek(value, key);
      if (typeof part === 'object') Object.defineProperty(own, key, { value: copy(part) });
    }
    return own;
  };
  return copy(root);
}

/**
 * Runs an `@Output` on a masked copy of its object, which stays masked however long the function keeps it. Where nothing
 * is hidden, it gets the object itself.
 */
export function withMaskedCopy(
  self: unknown,
  view: readonly string[],
  scope: Scope,
  step: (copy: unknown) => unknown,
): unknown {
  const rules: Rules = { view, nodeOf: (type) => scope.rootOf(type) };
  const found = findModels(self, rules.nodeOf);
  const hidden = hiddenKeysIn(found, rules);
  const secretive = [...hidden].filter(([, keys]) => keys.length > 0);
  if (secretive.length === 0) return step(self);
  const result = whileMasked(hidden, rules, () => step(lastingCopyOf(self, hidden)));
  // A method that uses private fields runs on the original, which is masked only until the first `await`.
  const mayBeLate = found.isIncomplete && isThenable(result);
  const checked = (value: unknown): unknown => {
    for (const [object, keys] of secretive) {
      const isFrozen = !isMaskable(object, keys);
      if ((isFrozen || mayBeLate) && holdsCopy(value, keys, isFrozen ? [] : Object.keys(object)))
        throw copyRefusal('An @Output', `a ${isFrozen ? 'frozen ' : ''}${nameOf(object)}`);
    }
    return value;
  };
  return isThenable(result) ? Promise.resolve(result).then(checked) : checked(result);
}
