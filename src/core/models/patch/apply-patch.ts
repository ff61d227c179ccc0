import { DefinitionError } from '../../issues/errors.js';
import type { Settings } from '../../options/settings.js';
import { isMet } from '../../rules/condition.js';
import type { RuleSet } from '../../rules/rule-set.js';
import { rulesOf } from '../../rules/ruled-node.js';
import { keyNodeOf } from '../../types/collections/map.js';
import { coreOf, type TypeNode } from '../../types/node.js';
import { getKey, peek } from '../../values/keys.js';
import { accessorOf } from '../../values/lineage.js';
import { originOf, setterInputOf } from '../../values/origin.js';
import { isUnsent } from '../../values/sent.js';
import { classOf, isMap, isObject, type Class, type Dictionary } from '../../values/shapes.js';
import { Encoder } from '../../walk/encoder.js';
import { FAIL, type Fail } from '../../walk/fail.js';
import { Copier } from '../instances/copier.js';
import { assign, create, instantiate, propertyOf, valueIfAbsent } from '../instances/instantiate.js';
import { rebuild, type Changes } from '../instances/rebuild.js';
import { notePatched } from '../instances/sent-fields.js';
import { shapeOfValue, type Shapes } from '../instances/shape.js';
import { instanceFor } from '../instances/stand-ins.js';
import { mainPath, type Model } from '../model.js';
import { isMerged, modelOf } from '../object-node.js';
import { meetsConditions, runEagerChecks, type Outcome } from '../read/conditions.js';
import { inField } from '../write/encode-field.js';
import { refusesReplacing } from './locks.js';

/** The entries of a dictionary or of a patch to one, be it a Map or an object. */
export function entriesOf(value: unknown): [unknown, unknown][] | undefined {
  const entries = isMap(value) ? [...value] : isObject(value) ? Object.entries(value) : undefined;
  return entries?.filter(([, each]) => each !== undefined);
}

/** Whether the change takes the property or entry away, where it could also set it to null. */
export function removes(change: unknown, node: TypeNode): boolean {
  return change === null && !node.takesNull;
}

/** Reports the keys of a patch that name nothing that it may change. */
export function checkPatchKeys(model: Model, patch: Dictionary, encoder: Encoder): boolean {
  const allowed = model.fields
    .filter((field) => field.isRead && !field.isGuarded && !field.isSynthetic)
    .map(({ property }) => property);
  if (model.rest?.isRead) allowed.push(model.rest.property);
  const refused = Object.keys(patch).filter((key) => patch[key] !== undefined && !allowed.includes(key));
  for (const key of refused) {
    const field = model.fields.find(({ property }) => property === key);

    if (field) encoder.reportAt(mainPath(field), 'read_only', {});
    else encoder.unknownKey([key], key, allowed);
  }
  return refused.length === 0;
}

/** The walk of one patch. */
export class Patcher extends Encoder {
  readonly copier: Copier;

  /** @param fieldsOf - The node of a class's own fields, unless it cannot be had without type arguments. */
  constructor(
    settings: Settings,
    shapes: Shapes,
    readonly fieldsOf: (type: Class) => TypeNode | undefined,
  ) {
    super(settings, 'verify');
    this.copier = new Copier(shapes, true);
  }
}

/**
 * The changes that a patch holds. It may be an instance, such as one of a `partialOf` class. Its values may then be
 * behind getters, and it may hold some that were never sent and are no change: the default of a read-only field, or a
 * property that is no field.
 */
function changesIn(patch: Dictionary, model: Model, { copier }: Patcher): Dictionary {
  const shape = shapeOfValue(patch, copier.shapes);
  if (shape === undefined) return patch;
  const isNoChange = (property: string): boolean => {
    if (originOf(patch).permit?.locked.includes(property) && isUnsent(patch, property, () => false))
      return true;
    const field = model.fields.find((each) => each.property === property);
    if (field === undefined) return !shape.stored.includes(property) && property !== model.rest?.property;
    if (field.isRead && !field.isGuarded) return false;
    return copier.readsSame({ [property]: valueIfAbsent(field, model) }, patch, property);
  };
  return Object.fromEntries(
    [...new Set([...Object.keys(patch), ...shape.stored])]
      .filter((property) => !isNoChange(property))
      .map((property) => [
        property,
        setterInputOf(patch, property) ??
          (accessorOf(shape.type, property) ? peek(patch, property) : getKey(patch, property)),
      ]),
  );
}

/** The new value of each property that the patch names, and of every property if there is no object yet. */
function mergeFields(
  model: Model,
  current: Dictionary | undefined,
  patch: Dictionary,
  patcher: Patcher,
): Changes {
  const changes = new Map<string, unknown>();
  for (const field of model.fields) {
    const { property, node } = field;
    if (field.isSynthetic || changes.has(property)) continue;
    const change = field.isRead && !field.isGuarded ? getKey(patch, property) : undefined;
    if (change === undefined && current) continue;
    let value: unknown;
    if (change !== undefined && inField(field, patcher, () => refusesReplacing(node, change, patcher)))
      value = FAIL;
    else if (change !== undefined && !(removes(change, node) && field.isOptional)) {
      const old = current && isMerged(node) ? propertyOf(current, property) : undefined;
      value = inField(field, patcher, () => merge(node, old, change, patcher));
    } else if (field.isOptional || !field.isRead) value = field.makeDefault?.();
    else value = patcher.reportAt(mainPath(field), 'missing', {}, field.docs?.message);
    changes.set(property, value);
  }
  const { rest } = model;
  const others = rest && getKey(patch, rest.property);
  if (rest && others !== undefined) {
    const old = current && propertyOf(current, rest.property);
    changes.set(rest.property, merge(rest.node, old, others, patcher));
  }
  return changes;
}

/**
 * A patch that is an instance has put its values through its setters already, and applying it runs them again. Throws
 * if that changed a value, as a setter that hashes a password would.
 */
function checkSetTwice(patch: Dictionary, merged: Dictionary, model: Model, { copier }: Patcher): void {
  const type = classOf(merged);
  const given = shapeOfValue(patch, copier.shapes);
  const changed = model.fields.find(({ property, node }) => {
    const set = type && given && accessorOf(type, property)?.set;
    return (
      set &&
      set === accessorOf(given.type, property)?.set &&
      !isMerged(node) &&
      (peek(patch, property) ?? undefined) !== undefined &&
      !copier.readsSame(patch, merged, property)
    );
  });
  if (changed)
    throw new DefinitionError(
      `${model.name}.${changed.property}: its setter would change the patch's value a second time. Read the changes with t.patch.`,
    );
}

/** A field that the patch leaves alone is held only to the conditions that the patch makes true, so old data stays patchable. */
function outcomeOf(model: Model, current: Dictionary | undefined, changes: Changes): Outcome {
  const before = current && instanceFor(model, current, false);
  const kept = model.fields
    .filter(({ isComputed }) => before && !isComputed)
    .map(({ property }) => [property, peek(before ?? {}, property)] as const);
  const values = Object.fromEntries([...kept, ...changes].filter(([, value]) => value !== FAIL));
  return {
    values,
    failed: [...changes.keys()].filter((property) => changes.get(property) === FAIL),
    given: ({ property }) => values[property],
    pathOf: mainPath,
    asks: ({ property }, condition) =>
      changes.has(property) || (condition !== undefined && !isMet(condition, before)),
  };
}

/** @param declared - The model that says which keys the patch may have. `model` is that of the instance's own class. */
function mergeModel(
  declared: Model,
  model: Model,
  current: Dictionary | undefined,
  given: unknown,
  patcher: Patcher,
): unknown {
  if (!isObject(given)) return patcher.wrongType('object', given);
  patcher.enter(given);
  const patch = changesIn(given, model, patcher);
  const hasKnownKeys =
    checkPatchKeys(declared, patch, patcher) && (model === declared || checkPatchKeys(model, patch, patcher));
  const changes = mergeFields(model, current, patch, patcher);
  const outcome = model.crossField && outcomeOf(model, current, changes);
  const refuse = (): Fail => {
    if (outcome) runEagerChecks(model, outcome, patcher);
    return FAIL;
  };
  const isSound = hasKnownKeys && ![...changes.values()].includes(FAIL);
  // As in reading, a creator is called only once the conditions hold.
  const asksFirst = outcome && (!isSound || model.creator !== undefined);
  if ((asksFirst && !meetsConditions(model, undefined, outcome, patcher)) || !isSound) return refuse();
  const { copier } = patcher;
  const shape =
    current && (shapeOfValue(current, copier.shapes) ?? (model.type && copier.shapes(model.type)));
  const merged = shape
    ? rebuild(shape, current, copier, {
        changes,
        assign: (target, property, value) => assign(model, target, property, value, patcher),
        create: (creator, fields) => create(shape.type.name, creator, fields, patcher),
      })
    : instantiate(
        model,
        [...new Map([...Object.entries(copier.copy(current ?? {}) as Dictionary), ...changes])].flat(),
        patcher,
      );
  if (merged === FAIL) return FAIL;
  notePatched(model, current, given, merged as object, patcher.settings);
  if (patch !== given) checkSetTwice(given, merged as Dictionary, model, patcher);
  return outcome && !asksFirst && !meetsConditions(model, merged, outcome, patcher) ? refuse() : merged;
}

function mergeDictionary(
  node: TypeNode,
  item: TypeNode,
  current: unknown,
  patch: unknown,
  patcher: Patcher,
): unknown {
  const changes = entriesOf(patch);
  if (changes === undefined) return patcher.wrongType('object', patch);
  patcher.enter(patch);
  const { copier } = patcher;
  const keyNode = keyNodeOf(node);
  // Two keys are one if they are written alike, as two equal dates are.
  const identity = (key: unknown): unknown => {
    const wire =
      keyNode && typeof key === 'object' ? patcher.attempt(() => keyNode.encode(key, patcher)) : FAIL;
    return wire === FAIL ? key : wire;
  };
  const old = new Map((entriesOf(current) ?? []).map((entry) => [identity(entry[0]), entry]));
  const entries = new Map([...old].map(([id, entry]) => [id, copier.copy(entry) as [unknown, unknown]]));
  let passed = true;
  for (const [key, change] of changes) {
    const step = keyNode ? keyNode.encode(key, patcher) : key;
    passed &&= step !== FAIL;
    if (step === FAIL) continue;
    const id = identity(key);
    patcher.path.push(String(step));
    const value = refusesReplacing(item, change, patcher)
      ? FAIL
      : removes(change, item)
        ? undefined
        : merge(item, old.get(id)?.[1], change, patcher);
    patcher.path.pop();
    passed &&= value !== FAIL;
    if (value === undefined) entries.delete(id);
    else entries.set(id, [copier.copy(key), value]);
  }
  if (!passed) return FAIL;
  return keyNode
    ? new Map(entries.values())
    : Object.fromEntries(entries.values() as Iterable<[string, unknown]>);
}

/** The rules on a node and on those that it wraps, innermost first. */
function rulesAround(node: TypeNode | undefined): RuleSet[] {
  return node ? [...rulesAround(node.inner), ...[rulesOf(node) ?? []].flat()] : [];
}

/**
 * A new value of `node`: `current` with `patch` applied. What the patch touches is held to its rules, and so is
 * each model or dictionary around it. What it leaves alone is only copied, so old data stays patchable.
 */
export function merge(node: TypeNode, current: unknown, patch: unknown, patcher: Patcher): unknown {
  if (patch === null || !isMerged(node))
    return patcher.here(node, patch) === FAIL ? FAIL : patcher.copier.copy(patch);
  const firstPending = patcher.pending.length;
  const core = coreOf(node);
  const model = modelOf(core);
  const instance = isObject(current) ? current : undefined;
  // An instance of a subclass stays one, and is held to that class's rules and checks, which include those of its base.
  const real = instance && classOf(instance);
  const own =
    real && model?.type && real !== model.type && instance instanceof model.type
      ? patcher.fieldsOf(real)
      : undefined;
  const merged = model
    ? mergeModel(model, (own && modelOf(own)) ?? model, instance, patch, patcher)
    : mergeDictionary(core, core.item as TypeNode, current, patch, patcher);
  const rules = [...rulesAround(own), ...rulesAround(node).filter(({ isOfClass }) => !(own && isOfClass))];
  return merged !== FAIL && rules.every((each) => each.verify(merged, patcher, firstPending)) ? merged : FAIL;
}
