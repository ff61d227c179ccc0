import { parseDate } from '../../formats/date-time.js';
import { UnknownValueError } from '../../rules/condition.js';
import { coreOf, type TypeNode } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import { getKey, mapValues, putData, setKey } from '../../values/keys.js';
import { accessorsOf, type Accessor } from '../../values/lineage.js';
import { originOf } from '../../values/origin.js';
import { isList, isObject, isPlainObject, type Class, type Dictionary } from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';
import type { Walk } from '../../walk/walk.js';
import { needsValue, type Field, type Model } from '../model.js';
import { isMerged, isObjectNode } from '../object-node.js';
import { membersNeeding, membersWithPrivateState } from './backing-state.js';
import { isCut, watchCut } from './cut-members.js';
import {
  emptyInstance,
  instantiate,
  propertyOf,
  tryCreate,
  trySet,
  type Assignments,
} from './instantiate.js';
import { shallowCopyOf } from './shallow-copy.js';
import { ifKnownQuietly, UNKNOWN, unknownReads, watchUnknown } from './unknown-members.js';

// Conditions, getters and output hooks expect an instance. Where there is none, as for a plain row, a patch or an
// object with a failed field, they get a stand-in: an object of the class that holds the values which are known.

const accessors = new WeakMap<Class, ReadonlyMap<string, Accessor>>();

/** @param isFinal - The values are as the instance is to show them, whatever its setters would make of them. */
function standIn({ type, creator, blank, fields }: Model, values: Dictionary, isFinal: boolean): Dictionary {
  if (type === undefined) return { ...values };
  const special = cached(accessors, type, () => accessorsOf(type));
  const made = creator && isFinal && hasPrivateState(type) ? tryCreate(creator, values) : undefined;
  if (made) return made;
  const self =
    creator || blank ? (Object.create(type.prototype as object) as Dictionary) : emptyInstance(type);
  // Without the creator, the getter of an absent field has no private field to read.
  for (const { property, isComputed } of creator ? fields : [])
    if (!isComputed && special.has(property))
      Object.defineProperty(self, property, { writable: true, configurable: true });
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined) continue;
    const accessor = special.get(key);
    const isSet = accessor?.set !== undefined && !creator;
    if (isSet) trySet(self, key, value);
    if (accessor === undefined) setKey(self, key, value);
    else if (isFinal || !isSet) putData(self, key, value);
  }
  return self;
}

/** The members that have no true value without these fields of the model. */
function unknownIn(
  { type, fields }: Model,
  lacking: readonly string[],
  mayRead: boolean,
): Map<string, string> {
  const stored = fields.filter(({ isComputed }) => !isComputed).map(({ property }) => property);
  return membersNeeding(type, lacking, stored, mayRead);
}

/** What rules are given for an object that cannot be made. A rule that reads a field which is lacking is passed over. */
export function draftOf(model: Model, values: Dictionary, lacking: readonly string[]): Dictionary {
  const whole = model.patched ?? model;
  const draft = standIn(whole, values, false);
  if (lacking.length === 0) return draft;
  return watchUnknown(draft, {
    unknown: unknownIn(whole, lacking, false),
    onUnknown(field) {
      throw new UnknownValueError(`${whole.name}: a rule reads ${field}, whose value is not known.`);
    },
  });
}

/**
 * The stand-in for an object that may have more keys than its class declares, as a document of another library does.
 *
 * @param undeclared - Gives the value under such a key, or `UNKNOWN`.
 * @param keys - The keys that the object has, which a copy of the stand-in gets too.
 */
export function openStandIn(
  model: Model,
  values: Dictionary,
  lacking: readonly string[],
  undeclared: (key: string) => unknown,
  keys: readonly string[],
): Dictionary {
  const made = standIn(model, values, true);
  const self = Object.isExtensible(made) ? made : shallowCopyOf(made);
  // A property with no decorator may have an initializer, which would be in the way of the object's own value.
  for (const key of Object.keys(self))
    if (!Object.hasOwn(values, key) && undeclared(key) !== undefined) Reflect.deleteProperty(self, key);
  const get = (_: object, key: string | symbol): unknown => {
    const value = typeof key === 'string' ? undeclared(key) : undefined;
    if (value === UNKNOWN) unknownReads.count++;
    return value;
  };
  for (const key of keys)
    if (!(key in self) && !model.fields.some(({ property }) => property === key))
      Object.defineProperty(self, key, { get: () => get(self, key), enumerable: true, configurable: true });
  return watchUnknown(self, { unknown: unknownIn(model, lacking, true), standsFor: new Proxy({}, { get }) });
}

/** The instance for a document whose query left these fields out. A creator would be given too little, so it is not called. */
export function partialInstance(
  model: Model,
  assignments: Assignments,
  lacking: readonly string[],
  walk: Walk,
): unknown {
  const { type, creator } = model;
  const values: Dictionary = {};
  for (let index = 0; index < assignments.length; index += 2)
    setKey(values, assignments[index] as string, assignments[index + 1]);
  const instance = creator ? standIn(model, values, false) : instantiate(model, assignments, walk);
  if (!type || !isObject(instance)) return instance;
  const unknown = unknownIn(model, lacking, true);
  for (const member of creator ? membersWithPrivateState(type) : [])
    if (!Object.hasOwn(instance, member)) unknown.set(member, member);
  return watchUnknown(instance, { unknown });
}

/** The instance for a document whose query fetched only a part of these fields. A creator may have worked out anything from them. */
export function cutInstance(model: Model, instance: unknown, fields: readonly Field[]): unknown {
  if (!model.type || !isObject(instance)) return instance;
  const properties = fields.map(({ property }) => property);
  const cut = unknownIn(model, properties, true);
  for (const member of model.creator
    ? [...membersWithPrivateState(model.type), ...Object.keys(instance)]
    : [])
    if (!model.fields.some(({ property, isComputed }) => property === member && !isComputed))
      cut.set(member, properties[0] ?? member);
  return watchCut(instance, cut);
}

/** The properties whose new values a patch does not tell: those that it leaves alone, removes, or only goes into. */
export function notSetBy({ patched }: Model, patch: Dictionary): string[] {
  return (patched?.fields ?? [])
    .filter(({ property, node, isComputed }) => {
      const change = getKey(patch, property);
      return !isComputed && (change === undefined || (change === null ? !node.takesNull : isMerged(node)));
    })
    .map(({ property }) => property);
}

/** SQL drivers give some columns in another form than an instance holds them. */
function asProperty({ kind, builtIn }: TypeNode, value: unknown): unknown {
  if (typeof value === 'string' && kind === 'bigint')
    return /^-?\d{1,20}$/.test(value) ? BigInt(value) : value;
  const day = typeof value === 'string' && builtIn === 'dateOnly' ? parseDate(value) : NaN;
  if (!Number.isNaN(day)) return new Date(day);
  if (kind === 'decimal' && typeof value === 'object' && value && 'toFixed' in value)
    return (value as { toFixed(): unknown }).toFixed();
  return kind === 'decimal' && typeof value === 'number' ? String(value) : value;
}

/** How many levels of rows inside a row are made into instances. It bounds the cost for a tree. */
export const ROW_LEVELS = 4;

function partFor(node: TypeNode, value: unknown, levels: number, isForOutput: boolean): unknown {
  const core = coreOf(node);
  const { item } = core;
  if (item && isList(value)) return value.map((each) => partFor(item, each, levels, isForOutput));
  if (item && isPlainObject(value))
    return mapValues(value, (each) => partFor(item, each, levels, isForOutput));
  return levels > 0 && isPlainObject(value) && isObjectNode(core)
    ? instanceFor(core.model(), value, isForOutput, levels - 1)
    : asProperty(core, value);
}

/**
 * The value itself if it is an instance of the model, and else a stand-in, so that getters and methods work on a row.
 *
 * @param isForOutput - A hook or a getter that worked from a column which the query left out might show what it was to
 *   hide, so reading a required field that the row lacks is an error.
 */
export function instanceFor(
  model: Model,
  row: Dictionary,
  isForOutput: boolean,
  levels: number = ROW_LEVELS,
): Dictionary {
  const whole = model.patched ?? model;
  if (whole.type === undefined || row instanceof whole.type) return row;
  const values = originOf(row).cut ? (ifKnownQuietly(() => ({ ...row })) as Dictionary) : { ...row };
  const [lacking, unfetched]: [string[], string[]] = [[], []];
  for (const field of model.fields) {
    const { property, node } = field;
    const value = ifKnownQuietly(() => propertyOf(row, property));
    if (value === UNKNOWN || isCut(row, property)) unfetched.push(property);
    else if (value !== undefined) setKey(values, property, partFor(node, value, levels, isForOutput));
    else if (needsValue(field)) lacking.push(property);
  }
  const self = standIn(whole, values, true);
  if (!isForOutput || (lacking.length === 0 && isPlainObject(row))) return self;
  const watched = Object.isExtensible(self) ? self : shallowCopyOf(self);
  // An ORM's entity keeps its own getters on its prototype. The watcher lends them, unless an initializer is in the way.
  for (const key of Object.keys(watched))
    if (
      !Object.hasOwn(values, key) &&
      ifKnownQuietly(() => key in row) === true &&
      !model.fields.some(({ property }) => property === key)
    )
      Reflect.deleteProperty(watched, key);
  return watchUnknown(watched, {
    unknown: unknownIn(whole, [...lacking, ...unfetched], true),
    standsFor: row,
    onUnknown(field) {
      if (lacking.includes(field))
        throw new UnknownValueError(
          `A hook or a getter of ${model.name} reads ${field}, which the row lacks. Select it, or declare it optional.`,
        );
    },
  });
}
