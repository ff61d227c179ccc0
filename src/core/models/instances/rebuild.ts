import { DefinitionError } from '../../issues/errors.js';
import { peek } from '../../values/keys.js';
import { accessorOf } from '../../values/lineage.js';
import { originOf } from '../../values/origin.js';
import { classOf, type Dictionary } from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';
import { FAIL } from '../../walk/fail.js';
import type { Copier } from './copier.js';
import { watchCut } from './cut-members.js';
import { emptyInstance, tryCreate, trySet } from './instantiate.js';
import { shallowCopyOf } from './shallow-copy.js';
import type { Shape } from './shape.js';
import { keepingOriginal, withOwnParts } from './shared-parts.js';
import { watchUnknown } from './unknown-members.js';

/** New values by property. Undefined takes a property back to its initial value. */
export type Changes = ReadonlyMap<string, unknown>;

/** How the changes of a patch are made, with what the user's code throws reported. */
export interface Changer {
  readonly changes: Changes;
  assign(target: Dictionary, property: string, value: unknown): boolean;
  create(creator: (fields: Dictionary) => unknown, fields: Dictionary): unknown;
}

const NO_CHANGES: Changes = new Map();

function cannotCopy({ type, creator }: Shape, property: string): DefinitionError {
  const fix = creator
    ? 'Have the @Creator take it and keep it as it is given, and convert input with @Normalize or t.codec.'
    : 'Give it a getter and a setter that keep it as it is given, or hold it in a property without #. Convert input with @Normalize or t.codec.';
  return new DefinitionError(
    `${type.name}.${property}: cannot be copied, as the copy does not read back the same. ${fix}`,
  );
}

/**
 * Whether the getter gives the same when it is read twice. One that reads the clock does not, and says nothing about a
 * copy.
 */
function isSteady(instance: Dictionary, property: string, copier: Copier): boolean {
  return copier.readsSame(instance, instance, property);
}

/** Gives `target` the source's own property as it is, past any setter, or takes it away if the source has none. */
function putOwn(target: Dictionary, source: Dictionary, key: string | symbol, copier: Copier): void {
  const old = Object.getOwnPropertyDescriptor(source, key);
  const made = Object.getOwnPropertyDescriptor(target, key);
  // What the constructor has made for this instance, such as a bound method, stays its own.
  if (made && (typeof made.value === 'function' ? old !== undefined : !('value' in made))) {
    if (made.set && typeof key === 'string' && !copier.readsSame(source, target, key))
      trySet(target, key, copier.copy(source[key]));
    return;
  }
  if (old === undefined) {
    Reflect.deleteProperty(target, key);
    return;
  }
  const original: unknown = old.enumerable ? Reflect.get(source, key) : old.value;
  const value = copier.copy(original);
  // An ORM ties its bookkeeping to one instance in a hidden property.
  const isTied = !old.enumerable && (!('value' in old) || (value === original && Object(value) === value));
  if (!isTied)
    Reflect.defineProperty(target, key, {
      value,
      enumerable: old.enumerable,
      writable: true,
      configurable: true,
    });
}

/** A copy does not know the fields that its source was fetched without, until a patch sets them. */
function asUnknownAs(source: Dictionary, copy: Dictionary, changes: Changes): Dictionary {
  const unknown = new Map([...(originOf(source).unknown ?? [])].filter(([, field]) => !changes.has(field)));
  if (unknown.size === 0) return copy;
  if (Object.isExtensible(copy)) return watchUnknown(copy, { unknown });
  return Object.freeze(watchUnknown(shallowCopyOf(copy), { unknown }));
}

/** For a class with no creator: own properties are copied as they are, and a setter runs only for what they do not hold. */
function refill(shape: Shape, source: Dictionary, copier: Copier, changer: Changer | undefined): unknown {
  const { type, stored, computed } = shape;
  const changes = changer?.changes ?? NO_CHANGES;
  const target = asUnknownAs(source, emptyInstance(type), NO_CHANGES);
  if (changer === undefined) copier.note(source, target);
  const removed = new Map(
    [...changes]
      .filter(([, value]) => value === undefined)
      .map(([property]) => [property, peek(target, property)]),
  );
  // A plain row that is patched as a class has values for the setters, and takes the initializers for what it lacks.
  const isOwnKind = classOf(source) === type;
  const keys = isOwnKind
    ? [...new Set([...Reflect.ownKeys(source), ...Object.keys(target)])]
    : Object.keys(source).filter((key) => source[key] !== undefined && !accessorOf(type, key));
  const putAll = (): void => {
    for (const key of keys) putOwn(target, source, key, copier);
  };
  const lacking = (): string[] =>
    stored.filter(
      (property) =>
        !removed.has(property) &&
        (isOwnKind || peek(source, property) !== undefined) &&
        !copier.readsSame(source, target, property),
    );
  putAll();
  let lost = lacking();
  if (lost.length > 0) {
    for (const property of lost) trySet(target, property, copier.copy(peek(source, property)));
    putAll();
    lost = lacking();
  }
  const isComparable =
    isOwnKind && lost.length === 0 && ![...removed.keys()].some((property) => accessorOf(type, property));
  const [fault] = [
    ...[...lost, ...(isOwnKind ? shape.unreadable : [])].filter((property) => !changes.has(property)),
    ...(isComparable ? computed : []).filter(
      (property) => !copier.readsSame(source, target, property) && isSteady(source, property, copier),
    ),
  ];
  if (fault !== undefined) throw cannotCopy(shape, fault);
  let passed = true;
  for (const [property, change] of changes) {
    const value = change === undefined ? removed.get(property) : change;
    const hasSetter = accessorOf(type, property) !== undefined;
    if (hasSetter || value === undefined) Reflect.deleteProperty(target, property);
    if (value === undefined && peek(target, property) === undefined) continue;
    const write = (): boolean => changer?.assign(target, property, value) === true;
    passed = (hasSetter ? withOwnParts(type, property, source, target, copier, write) : write()) && passed;
  }
  return passed ? target : FAIL;
}

/**
 * For a class with a creator, which may change what it is given, drop it, or work other properties out from it. To tell
 * these apart, it is also run on the old values alone. A property that differs even then is put back as it was. One
 * that differs only because of the changes keeps its new value.
 */
function recreate(
  shape: Shape,
  creator: NonNullable<Shape['creator']>,
  source: Dictionary,
  copier: Copier,
  changer: Changer | undefined,
): unknown {
  const { type, stored, computed } = shape;
  const changes = changer?.changes ?? NO_CHANGES;
  const isOwnKind = classOf(source) === type;
  const properties = [...new Set([...Object.keys(source), ...stored])].filter(
    // A client's instance holds the values of its getters, which are not the creator's to take.
    (property) => property !== '__proto__' && !computed.includes(property),
  );
  const fieldsWith = (more: Changes): Dictionary => {
    const old = properties.map((property) => [property, copier.copy(peek(source, property))] as const);
    return Object.fromEntries([...new Map([...old, ...more])].filter(([, value]) => value !== undefined));
  };
  const unchanged = (): Dictionary | undefined => tryCreate(creator, fieldsWith(NO_CHANGES));
  const create = (): unknown => (changer ? changer.create(creator, fieldsWith(changes)) : unchanged());
  const first = create();
  if (first === undefined) throw cannotCopy(shape, properties[0] ?? 'itself');
  if (first === FAIL) return FAIL;
  const differs = (instance: object | undefined) => (property: string) =>
    !copier.readsSame(source, instance ?? {}, property);
  const watched = (
    isOwnKind
      ? [...properties, ...computed]
      : stored.filter((property) => peek(source, property) !== undefined)
  ).filter((property) => !changes.has(property));
  const differing = watched.filter(differs(first as Dictionary));
  const before = differing.length > 0 ? unchanged() : undefined;
  const lost = differing.filter(differs(before));
  if (lost.length === 0) return first;

  // Made between two runs on the old values, so that a clock or a random id is not taken for an effect of the changes.
  const made = create() as Dictionary;
  const after = unchanged() ?? {};
  const isPredictable = (property: string): boolean => copier.readsSame(before ?? {}, after, property);
  const follows = (property: string): boolean =>
    isPredictable(property) && !copier.readsSame(after, made, property);
  const isDistorted = lost.some(
    (property) => stored.includes(property) && peek(after, property) !== undefined && isPredictable(property),
  );
  const unsure = lost.find((property) => isDistorted && follows(property) && !computed.includes(property));
  if (unsure !== undefined) throw cannotCopy(shape, unsure);
  const kept = lost.filter((property) => stored.includes(property) || !follows(property));
  const target = Object.isFrozen(made) && !hasPrivateState(type) ? shallowCopyOf(made) : made;
  for (const property of kept)
    if (!accessorOf(type, property) || Object.hasOwn(source, property))
      putOwn(target, source, property, copier);
  for (const property of kept.filter(differs(target)))
    trySet(target, property, copier.copy(peek(source, property)));
  const fault = kept.filter(differs(target)).find((property) => isSteady(source, property, copier));
  if (fault !== undefined) throw cannotCopy(shape, fault);
  return target === made ? target : Object.freeze(target);
}

/**
 * A new instance that holds what `source` does, apart from the changes. Throws a `DefinitionError` if the class
 * cannot be made to hold the same again.
 */
export function rebuild(shape: Shape, source: Dictionary, copier: Copier, changer?: Changer): unknown {
  const make = (): unknown => {
    if (shape.creator === undefined) return refill(shape, source, copier, changer);
    const made = recreate(shape, shape.creator, source, copier, changer);
    return made === FAIL ? FAIL : asUnknownAs(source, made as Dictionary, changer?.changes ?? NO_CHANGES);
  };
  const copy = changer ? keepingOriginal(shape, source, copier, make) : make();
  const cut = [...(originOf(source).cut ?? [])].filter(([, field]) => !changer?.changes.has(field));
  return copy === FAIL || cut.length === 0 ? copy : watchCut(copy as Dictionary, new Map(cut));
}
