import { instanceFor } from '../../models/instances/stand-ins.js';
import { ifKnownQuietly } from '../../models/instances/unknown-members.js';
import { isVisible, type Field } from '../../models/model.js';
import { fieldsAmong, modelOf } from '../../models/object-node.js';
import { isOmitted } from '../../models/write/hooks.js';
import type { Settings } from '../../options/settings.js';
import { reachable, type TypeNode } from '../../types/node.js';
import { peek } from '../../values/keys.js';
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
export function hiddenKeysIn({ models, rows }: Found, rules: Rules): Map<object, string[]> {
  return new Map(
    [...models, ...rows.keys()].map((object) => [object, hiddenKeysOf(object, rules, rows.get(object))]),
  );
}

/** Runs `step` while the objects themselves do not list these keys. A frozen one cannot be changed, and is left as it is. */
export function whileMasked<T>(
  hidden: ReadonlyMap<object, readonly string[]>,
  { write }: Rules,
  step: () => T,
): T {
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

export const isMaskable = (object: object, keys: readonly string[]): boolean =>
  keys.every((key) => Object.getOwnPropertyDescriptor(object, key)?.configurable !== false);

export const nameOf = (object: object): string => classOf(object)?.name || 'Object';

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
      throw copyRefusal(copier, `a frozen ${nameOf(object)}`);
  if (!found.models.has(wrapper) && hasPrivateState(classOf(wrapper) ?? Object))
    refuseUnseenCopies(json, () => rules.view, copier);
  return { json, holdsModels: found.models.size > 0 };
}
