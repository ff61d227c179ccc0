import { instanceFor } from '../../models/instances/stand-ins.js';
import { ifKnownQuietly, isUnknown, UNKNOWN } from '../../models/instances/unknown-members.js';
import { isVisible, type Field } from '../../models/model.js';
import { fieldsAmong, modelOf } from '../../models/object-node.js';
import { isOmitted } from '../../models/write/hooks.js';
import type { Settings } from '../../options/settings.js';
import { reachable, type TypeNode } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import { peek, redefine } from '../../values/keys.js';
import { accessorsOf, type Accessor } from '../../values/lineage.js';
import { classOf, type Class, type Dictionary } from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';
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
  /** Every key stays listed. */
  readonly hidesNothing?: boolean;
}

/** The keys that each object must not list. */
export type Hidden = ReadonlyMap<object, readonly string[]>;

/** @param types - For a row: what it may be. A key is shown if one of them declares it, and none hides it. */
function hiddenKeysOf(object: object, { view, nodeOf }: Rules, types?: readonly Class[]): string[] {
  const listed = Object.keys(object);
  const verdicts = (types ?? [classOf(object) ?? Object]).flatMap((type) => {
    const node = nodeOf(type);
    const model = types && node && modelOf(node);
    const self = (): object => (model ? instanceFor(model, object as Dictionary, true) : object);
    // A copy would hold the raw value of a field that is written through an `@Output`.
    const isRaw = ({ hooks, property }: Field): boolean => {
      if (hooks === undefined || hooks.output) return hooks === undefined;
      if (isUnknown(object, property)) return true;
      const value = ifKnownQuietly(() => peek(object, property));
      // A test that reads a value which was fetched in part may have missed its reason to hide this one.
      const test = (): boolean => value !== undefined && isOmitted(hooks, value, self());
      return value !== UNKNOWN && ifKnownQuietly(test, false) === false;
    };
    return fieldsAmong(node ? reachable(node) : [], type)
      .filter(({ property }) => listed.includes(property))
      .map((field) => [field.property, isVisible(field, view) && isRaw(field)] as const);
  });
  return listed.filter((key) => {
    const own = verdicts.filter(([property]) => property === key);
    return own.length === 0 || own.some(([, isShown]) => !isShown);
  });
}

/** The keys that each model and row must not list. All are asked before any is masked, since a row's tests work on a copy of it. */
export function hiddenKeysIn({ models, rows }: Found, rules: Rules): Map<object, string[]> {
  return new Map(
    [...models, ...rows.keys()].map((object) => [
      object,
      rules.hidesNothing ? [] : hiddenKeysOf(object, rules, rows.get(object)),
    ]),
  );
}

const getters = new WeakMap<Class, readonly (readonly [string, Accessor])[]>();

/** The getters that an object has from its class. */
export function gettersOf(object: object): (readonly [string, Accessor])[] {
  const type = classOf(object) ?? Object;
  const all = cached(getters, type, () => [...accessorsOf(type)].filter(([, { get }]) => get));
  return all.filter(([key]) => !Object.hasOwn(object, key));
}

/**
 * Runs `step` while the objects themselves do not list these keys. A frozen one cannot be changed, and is left as it is.
 *
 * @param copyOf - If it is given, the models that their getters give are masked too, and this stands in for frozen ones.
 */
export function whileMasked<T>(
  hidden: Hidden,
  rules: Rules,
  step: () => T,
  copyOf?: (value: unknown, rules: Rules) => unknown,
): T {
  const { write, nodeOf } = rules;
  const masked = new Set<object>();
  const undo: (() => void)[] = [];
  const change = (object: object, key: string, changes: PropertyDescriptor): unknown =>
    undo.push(redefine(object, key, changes));
  let isAsking = false;
  const maskGiven = (value: unknown): unknown => {
    if (typeof value !== 'object' || isAsking) return value;
    // The tests of `@OmitIf` may call getters in their turn.
    isAsking = true;
    try {
      const more = hiddenKeysIn(findModels(value, nodeOf), rules);
      mask(more);
      return needsCopy(more) ? copyOf?.(value, rules) : value;
    } finally {
      isAsking = false;
    }
  };
  const mask = (objects: Hidden): void => {
    for (const [object, keys] of objects) {
      if (masked.has(object)) continue;
      masked.add(object);
      for (const key of keys) change(object, key, { enumerable: false });
      for (const [key, accessor] of copyOf ? gettersOf(object) : [])
        change(object, key, { ...accessor, enumerable: false, get: () => maskGiven(inherited(object, key)) });
      if (write && modelClassOf(object))
        change(object, 'toJSON', { value: () => write(object), configurable: true });
    }
  };
  try {
    mask(hidden);
    return step();
  } finally {
    for (const each of undo.reverse()) each();
  }
}

export const isMaskable = (object: object, keys: readonly string[]): boolean =>
  keys.every((key) => Object.getOwnPropertyDescriptor(object, key)?.configurable !== false);

/** Whether one of the objects cannot be masked in place, or cannot have what its getters give masked. */
export const needsCopy = (hidden: Hidden): boolean =>
  [...hidden].some(
    ([object, keys]) =>
      !isMaskable(object, keys) || (!Object.isExtensible(object) && gettersOf(object).length > 0),
  );

/** Reads a getter of the object's class, past an own property of that name. */
export const inherited = (object: object, key: string): unknown =>
  Reflect.get(Object.getPrototypeOf(object) as object, key, object);

export const nameOf = (object: object): string => classOf(object)?.name || 'Object';

/** Names an object in a refusal, with what keeps it from being masked. */
export function described(object: object, keys: readonly string[]): string {
  const fixed = keys.find((key) => !isMaskable(object, [key]));
  if (fixed === undefined) return `a ${nameOf(object)}`;
  return Object.isFrozen(object)
    ? `a frozen ${nameOf(object)}`
    : `a ${nameOf(object)}, whose ${fixed} is not configurable`;
}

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
  const frozen = [...hidden].filter(([object, keys]) => !isMaskable(object, keys));
  const kept = frozen.length > 0 ? findModels(json, rules.nodeOf) : found;
  // What cannot be masked must be in the result as it is.
  for (const [object, keys] of frozen)
    if (!(kept.models.has(object) || kept.rows.has(object)) || holdsCopy(json, keys, [], object))
      throw copyRefusal(copier, described(object, keys));
  if (!found.models.has(wrapper) && hasPrivateState(classOf(wrapper) ?? Object))
    refuseUnseenCopies(json, () => rules.view, copier);
  return { json, holdsModels: found.models.size > 0 };
}
