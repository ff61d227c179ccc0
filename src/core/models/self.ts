import { Unsettled } from '../rules/condition.js';
import { cached } from '../values/cache.js';
import { getKey, putData, setKey } from '../values/keys.js';
import { accessorsOf, type Accessor } from '../values/lineage.js';
import { hasPrivateState } from '../values/private-state.js';
import { isPlainObject, type Class, type Dictionary } from '../values/shapes.js';
import { emptyInstance, propertyOf, tryCreate, trySet } from './instantiate.js';
import type { Model } from './model.js';
import { isMerged } from './patch-node.js';

/** The object that conditions and output hooks are given, where there is no instance to give them. */

/** The properties of each draft whose values are not known. */
export const unsettled: WeakMap<object, readonly string[]> = new WeakMap();

const accessors = new WeakMap<Class, ReadonlyMap<string, Accessor>>();

/** @param isFinal - The values are as the instance is to show them, whatever its setters would make of them. */
function standIn({ type, creator, blank }: Model, values: Dictionary, isFinal: boolean): Dictionary {
  if (type === undefined) return { ...values };
  const special = cached(accessors, type, () => accessorsOf(type));
  const made = creator && hasPrivateState(type) ? tryCreate(creator, values) : undefined;
  if (made && isFinal) return made;
  const self =
    creator || blank ? (Object.create(type.prototype as object) as Dictionary) : emptyInstance(type);
  for (const key of Object.keys(values)) {
    const value = values[key];
    if (value === undefined) continue;
    const accessor = special.get(key);
    const isSet = accessor?.set !== undefined && !creator;
    if (isSet) trySet(self, key, value);
    if (accessor === undefined) setKey(self, key, value);
    else if (isFinal || !isSet) putData(self, key, value);
  }
  return self;
}

/** An object that holds these values, and throws where one that is not known is read. */
export function draftOf(model: Model, values: Dictionary, unknown: readonly string[]): Dictionary {
  const draft = standIn(model.patched ?? model, values, false);
  for (const property of unknown) {
    Object.defineProperty(draft, property, {
      configurable: true,
      enumerable: false,
      get() {
        throw new Unsettled(property);
      },
    });
  }
  if (unknown.length > 0) unsettled.set(draft, unknown);
  return draft;
}

/** The properties whose new values a patch does not tell: those that it leaves alone, removes, or only goes into. */
export function untoldBy({ patched }: Model, patch: Dictionary): string[] {
  return (patched?.fields ?? [])
    .filter(({ property, node, isComputed }) => {
      const change = getKey(patch, property);
      return !isComputed && (change === undefined || (change === null ? !node.takesNull : isMerged(node)));
    })
    .map(({ property }) => property);
}

/** The value itself if it is an instance of the model, and else one that holds its values, so that getters and methods work on a row. */
export function instanceFor(model: Model, row: Dictionary): Dictionary {
  const whole = model.patched ?? model;
  if (whole.type === undefined || row instanceof whole.type) return row;
  if (isPlainObject(row)) return standIn(whole, row, true);
  const declared = whole.fields.map(({ property }) => [property, propertyOf(row, property)] as const);
  return standIn(whole, { ...(row as Dictionary), ...Object.fromEntries(declared) }, true);
}
