import { rulesOf } from '../rules/ruled-node.js';
import { keyNodeOf } from '../types/map.js';
import { coreOf, type TypeNode } from '../types/node.js';
import { getKey } from '../values/keys.js';
import { isGetterOnly } from '../values/lineage.js';
import { isDate, isMap, isObject, type Dictionary } from '../values/shapes.js';
import type { Encoder } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import { copy, type Classes } from './copy.js';
import { inField } from './encode-object.js';
import { instantiate, propertyOf } from './instantiate.js';
import { mainPath, type Field, type Model } from './model.js';
import { modelOf } from './object-node.js';
import { isMerged } from './patch-node.js';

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
export type PatchWalk = Encoder & { readonly classes: Classes };

function mergeField(
  field: Field,
  current: Dictionary | undefined,
  patch: Dictionary,
  encoder: PatchWalk,
): unknown {
  const old = current && propertyOf(current, field.property);
  const change = field.isRead && !field.isGuarded ? getKey(patch, field.property) : undefined;
  if (change === undefined && current) return copy(old, encoder.classes);
  if (change !== undefined && !(removes(change, field.node) && field.isOptional)) {
    return inField(field, encoder, () => merge(field.node, old, change, encoder));
  }
  return field.isOptional || !field.isRead
    ? field.makeDefault?.()
    : encoder.reportAt(mainPath(field), 'missing', {});
}

function mergeModel(
  model: Model,
  current: Dictionary | undefined,
  patch: unknown,
  encoder: PatchWalk,
): unknown {
  if (!isObject(patch)) return encoder.wrongType('object', patch);
  encoder.enter(patch);
  let passed = checkPatchKeys(model, patch, encoder);
  const values: Dictionary = {};
  const isComputed = (property: string): boolean =>
    model.type !== undefined && !model.creator && isGetterOnly(model.type, property);
  // Properties that no field describes, and those that this representation ignores, are kept too.
  for (const [property, value] of Object.entries(current ?? {})) {
    if (
      value !== undefined &&
      property !== '__proto__' &&
      !model.fields.some((field) => field.property === property)
    )
      values[property] = copy(value, encoder.classes);
  }
  for (const field of model.fields) {
    if (field.isSynthetic || isComputed(field.property) || Object.hasOwn(values, field.property)) continue;
    const value = mergeField(field, current, patch, encoder);
    if (value === FAIL) passed = false;
    else if (value !== undefined) values[field.property] = value;
  }
  const { rest } = model;
  const others = rest && getKey(patch, rest.property);
  if (rest && others !== undefined)
    passed =
      (values[rest.property] = merge(rest.node, values[rest.property], others, encoder)) !== FAIL && passed;
  return passed ? instantiate(model, Object.entries(values).flat(), encoder) : FAIL;
}

function mergeDictionary(
  node: TypeNode,
  item: TypeNode,
  current: unknown,
  patch: unknown,
  encoder: PatchWalk,
): unknown {
  const changes = entriesOf(patch);
  if (changes === undefined) return encoder.wrongType('object', patch);
  encoder.enter(patch);
  const keyNode = keyNodeOf(node);
  const identity = (key: unknown): unknown => (isDate(key) ? key.getTime() : key);
  const entries = new Map(
    (entriesOf(copy(current, encoder.classes)) ?? []).map((entry) => [identity(entry[0]), entry]),
  );
  let passed = true;
  for (const [key, change] of changes) {
    const step = keyNode ? keyNode.encode(key, encoder) : key;
    passed &&= step !== FAIL;
    if (step === FAIL) continue;
    encoder.path.push(String(step));
    const value = removes(change, item)
      ? undefined
      : merge(item, entries.get(identity(key))?.[1], change, encoder);
    encoder.path.pop();
    passed &&= value !== FAIL;
    if (value === undefined) entries.delete(identity(key));
    else entries.set(identity(key), [copy(key, encoder.classes), value]);
  }
  if (!passed) return FAIL;
  return keyNode
    ? new Map(entries.values())
    : Object.fromEntries(entries.values() as Iterable<[string, unknown]>);
}

/**
 * A new value of `node`: `current` with `patch` applied. What the patch touches is held to its rules, and so is
 * each model or dictionary around it. What it leaves alone is only copied, so old data stays patchable.
 */
export function merge(node: TypeNode, current: unknown, patch: unknown, encoder: PatchWalk): unknown {
  if (patch === null || !isMerged(node))
    return node.encode(patch, encoder) === FAIL ? FAIL : copy(patch, encoder.classes);
  const firstPending = encoder.pending.length;
  const core = coreOf(node);
  const model = modelOf(core);
  const merged = model
    ? mergeModel(model, isObject(current) ? current : undefined, patch, encoder)
    : mergeDictionary(core, core.item as TypeNode, current, patch, encoder);
  const passes = (layer: TypeNode | undefined): boolean =>
    layer === undefined ||
    (passes(layer.inner) && (rulesOf(layer)?.verify(merged, encoder, firstPending) ?? true));
  return merged !== FAIL && passes(node) ? merged : FAIL;
}
