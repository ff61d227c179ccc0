import type { Settings } from '../../options/settings.js';
import { coreOf, type TypeNode } from '../../types/node.js';
import { putData } from '../../values/keys.js';
import { isList, isObject, type Dictionary } from '../../values/shapes.js';
import { isWrapped, type Encoder } from '../../walk/encoder.js';
import { propertyOf } from '../instances/instantiate.js';
import { shallowCopyOf } from '../instances/shallow-copy.js';
import { ROW_LEVELS } from '../instances/stand-ins.js';
import { ifKnownQuietly } from '../instances/unknown-members.js';
import { fillerOf, type Model } from '../model.js';
import { isObjectNode } from '../object-node.js';
import { isRestricted } from './encode-object.js';

// Under `fillDefaults`, getters and hooks must work from the values that are written. So an object that has any is
// written from a copy with the defaults in it.

function partWithDefaults(node: TypeNode, value: unknown, settings: Settings, levels: number): unknown {
  const core = coreOf(node);
  const { item } = core;
  if (isObjectNode(core)) return withDefaults(core.model(), value, settings, levels);
  if (!item || !isList(value)) return value;
  const items = value.map((each) => partWithDefaults(item, each, settings, levels));
  return items.some((each, index) => each !== value[index]) ? items : value;
}

/** A copy with the defaults of absent fields, also in nested models and lists. The value itself if it lacks none. */
export function withDefaults(
  model: Model,
  value: unknown,
  settings: Settings,
  levels: number = ROW_LEVELS,
): unknown {
  // A copy would not hide what a wrapped value does.
  if (levels < 0 || !isObject(value) || isWrapped(value)) return value;
  let copy: Dictionary | undefined;
  for (const field of model.fields) {
    const { property, node } = field;
    const fill = fillerOf(field, settings);
    // An accessor may load a relation, so none is run just to look inside its value.
    const own: unknown = fill
      ? ifKnownQuietly(() => propertyOf(value, property))
      : Object.getOwnPropertyDescriptor(value, property)?.value;
    const isAbsent = own === undefined || (own === null && !node.takesNull && settings.nulls === 'absent');
    const filled = partWithDefaults(node, fill && isAbsent ? fill() : own, settings, levels - 1);
    if (!Object.is(filled, own)) putData((copy ??= shallowCopyOf(value)), property, filled);
  }
  return copy ?? value;
}

/** Whether writing the model runs a getter or a hook. */
export function hasOutputCode({ fields }: Model): boolean {
  return fields.some(({ hooks, isComputed }) => hooks ?? isComputed);
}

/** The value to write as the model: itself, or the copy that its getters and hooks need. */
export function asSeenByHooks(model: Model, value: unknown, encoder: Encoder): unknown {
  const { settings, purpose } = encoder;
  if (!settings.fillDefaults || purpose !== 'write' || !isObject(value)) return value;
  return hasOutputCode(model) || isRestricted(model, value)
    ? encoder.once(value, model, () => withDefaults(model, value, settings))
    : value;
}
