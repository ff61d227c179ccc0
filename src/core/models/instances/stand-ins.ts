import { DefinitionError } from '../../issues/errors.js';
import { Unsettled } from '../../rules/condition.js';
import { coreOf, type TypeNode } from '../../types/node.js';
import { cached, processWide } from '../../values/cache.js';
import { getKey, mapValues, putData, setKey } from '../../values/keys.js';
import { accessorsOf, type Accessor } from '../../values/lineage.js';
import { isList, isPlainObject, type Class, type Dictionary } from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';
import type { Model } from '../model.js';
import { isObjectNode } from '../object-node.js';
import { isMerged } from '../patch/patch-node.js';
import { emptyInstance, propertyOf, tryCreate, trySet } from './instantiate.js';
import { asProperty } from './rows.js';

// Conditions, getters and output hooks expect an instance. Where there is none, as for a plain row, a patch or an
// object with a failed field, these functions make an object that behaves like one.

/** The properties of each draft whose values are not known. */
export const unsettled: WeakMap<object, readonly string[]> = processWide('unsettled.1', () => new WeakMap());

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

/** How many levels of rows inside a row are made into instances. It bounds the cost for a tree. */
const ROW_LEVELS = 4;

function partFor(node: TypeNode, value: unknown, levels: number): unknown {
  const core = coreOf(node);
  const { item } = core;
  if (item && isList(value)) return value.map((each) => partFor(item, each, levels));
  if (item && isPlainObject(value)) return mapValues(value, (each) => partFor(item, each, levels));
  return levels > 0 && isPlainObject(value) && isObjectNode(core)
    ? instanceFor(core.model(), value, levels - 1)
    : asProperty(core, value);
}

/** The value itself if it is an instance of the model, and else one that holds its values, so that getters and methods work on a row. */
export function instanceFor(model: Model, row: Dictionary, levels: number = ROW_LEVELS): Dictionary {
  const whole = model.patched ?? model;
  if (whole.type === undefined || row instanceof whole.type) return row;
  const values = { ...row };
  for (const { property, node } of model.fields) {
    const value = propertyOf(row, property);
    if (value !== undefined) setKey(values, property, partFor(node, value, levels));
  }
  return standIn(whole, values, true);
}

/**
 * What hooks are given. One that worked from a column which the query left out might show what it was to hide,
 * so reading a required field that a row lacks is an error.
 */
export function selfForHooks(model: Model, row: Dictionary): Dictionary {
  const self = instanceFor(model, row);
  if (self === row || model.patched || model.type === undefined) return self;
  const define = (property: string, get: () => unknown): void => {
    Reflect.defineProperty(self, property, { configurable: true, enumerable: false, get });
  };
  for (const { property, isOptional, isComputed, tagNames, hooks } of model.fields) {
    if (isOptional || isComputed || tagNames || hooks?.output || propertyOf(row, property) !== undefined)
      continue;
    define(property, () => {
      throw new DefinitionError(
        `A hook of ${model.name} reads ${property}, which the row lacks. Select it, or declare it optional.`,
      );
    });
  }
  // An entity keeps its own getters on its prototype, where a copy does not reach.
  const words = isPlainObject(row) ? [] : model.fields.flatMap(({ hooks }) => [...(hooks?.mentions ?? [])]);
  for (const word of words) {
    const isBorrowed = word in row && !Object.hasOwn(row, word) && !(word in model.type.prototype);
    if (isBorrowed && !model.fields.some(({ property }) => property === word)) define(word, () => row[word]);
  }
  return self;
}
