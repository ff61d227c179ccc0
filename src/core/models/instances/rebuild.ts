import { DefinitionError } from '../../issues/errors.js';
import { peek } from '../../values/keys.js';
import { accessorOf } from '../../values/lineage.js';
import { classOf, type Class, type Dictionary } from '../../values/shapes.js';
import { hasPrivateState, membersIn } from '../../values/source-text.js';
import { FAIL } from '../../walk/fail.js';
import type { Copier } from './copier.js';
import { emptyInstance, tryCreate, trySet } from './instantiate.js';
import type { Shape } from './shape.js';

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

/** A property that a setter writes into: `this.url.host = …`, `this.props.set(…)` or `Object.assign(this.props, …)`. */
const WRITTEN_INTO =
  /this\.([\w$]+)(?:(?<=assign\(this\.[\w$]+)|(?:\.[\w$]+|\[[^\]]*\])+(?:\s*(?:[-+*/]|\?\?|\|\|)?=(?!=)|(?<=\.(?:set|add|append|push|delete)\w*)\())/g;

/** Gives the copy its own of each object that it still shares with the original, and that this property's setter writes into. */
function unshare(
  type: Class,
  property: string,
  source: Dictionary,
  target: Dictionary,
  copier: Copier,
): void {
  for (const name of membersIn(accessorOf(type, property)?.set, WRITTEN_INTO)) {
    const part = Object.hasOwn(target, name) ? target[name] : undefined;
    if (typeof part !== 'object' || part === null || part !== peek(source, name)) continue;
    target[name] = copier.detach(part);
    if (target[name] === undefined)
      throw new DefinitionError(
        `${type.name}.${property}: its setter writes into ${name}, which cannot be copied, so a patch would change the original too. Have the setter assign a new ${name}.`,
      );
  }
}

/** For a class with no creator: own properties are copied as they are, and a setter runs only for what they do not hold. */
function refill(shape: Shape, source: Dictionary, copier: Copier, changer: Changer | undefined): unknown {
  const { type, stored, computed } = shape;
  const changes = changer?.changes ?? NO_CHANGES;
  const target = emptyInstance(type);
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
    if (hasSetter) unshare(type, property, source, target, copier);
    if (hasSetter || value === undefined) Reflect.deleteProperty(target, property);
    if (value !== undefined || peek(target, property) !== undefined)
      passed = changer?.assign(target, property, value) === true && passed;
  }
  return passed ? target : FAIL;
}

function thawed(instance: Dictionary): Dictionary {
  const copy = Object.create(Object.getPrototypeOf(instance) as object) as Dictionary;
  for (const key of Reflect.ownKeys(instance)) {
    const descriptor = Object.getOwnPropertyDescriptor(instance, key);
    Object.defineProperty(copy, key, { ...descriptor, configurable: true });
  }
  return copy;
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
    (property) => property !== '__proto__',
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
  const target = Object.isFrozen(made) && !hasPrivateState(type) ? thawed(made) : made;
  for (const property of kept) if (!accessorOf(type, property)) putOwn(target, source, property, copier);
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
  return shape.creator
    ? recreate(shape, shape.creator, source, copier, changer)
    : refill(shape, source, copier, changer);
}
