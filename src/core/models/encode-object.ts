import { DefinitionError } from '../issues/errors.js';
import type { Path } from '../issues/issue.js';
import { getKey, mapValues, setKey, setPath } from '../values/keys.js';
import { classOf, isObject, isPlainObject, type Class, type Dictionary } from '../values/shapes.js';
import type { Encoder } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import { propertyOf } from './instantiate.js';
import type { KeyTree } from './key-tree.js';
import { isVisible, mainPath, type Catchall, type Field, type Model } from './model.js';

/** Adds the keys of a spread field, which may share a parent object with a path of another field. */
function mergeInto(target: Dictionary, more: Dictionary): void {
  for (const [key, value] of Object.entries(more)) {
    const existing = getKey(target, key);
    if (isPlainObject(existing) && isPlainObject(value)) mergeInto(existing, value);
    else setKey(target, key, value);
  }
}

/** `base` with the written keys in place of its own, and without the reserved keys that were not written. */
function overlay(base: Dictionary, written: Dictionary, reserved: KeyTree): Dictionary {
  const result: Dictionary = {};
  for (const [key, value] of Object.entries(base)) {
    const use = reserved.get(key);
    const own = getKey(written, key);
    const goesDeeper =
      typeof use === 'object' && isPlainObject(value) && (own === undefined || isPlainObject(own));
    if (goesDeeper) setKey(result, key, overlay(value, own ?? {}, use));
    else if (own !== undefined) setKey(result, key, own);
    else if (use === undefined) setKey(result, key, value);
  }
  for (const [key, value] of Object.entries(written))
    if (!Object.hasOwn(result, key)) setKey(result, key, value);
  return result;
}

function isWanted(member: Field | Catchall, encoder: Encoder): boolean {
  return encoder.purpose === 'write' ? isVisible(member, encoder.settings.view) : member.isRead;
}

function subclassOf({ type }: Model, value: object): Class | undefined {
  return type && value.constructor !== type && value instanceof type ? classOf(value) : undefined;
}

/** MongoDB gives a document its `_id`, but not the objects inside it. */
function isUnsetId(field: Field, encoder: Encoder): boolean {
  const { storage, representation } = encoder.settings;
  const isMongo = encoder.settings.bson !== undefined || (storage && representation === 'mongo');
  return (
    isMongo && mainPath(field).join() === '_id' && encoder.path.every((step) => typeof step === 'number')
  );
}

/** Runs `step` at a field's place. */
export function inField<T>(field: Field, encoder: Encoder, step: () => T): T {
  const { secret, path } = encoder;
  const steps = field.paths[0] ?? [];
  encoder.secret ||= field.isSecret;
  path.push(...steps);
  const result = step();
  path.length -= steps.length;
  encoder.secret = secret;
  return result;
}

function settledProperty(instance: Dictionary, property: string, place: Path, encoder: Encoder): unknown {
  const value = encoder.awaiting
    ? encoder.awaiting.once(instance, property, () => propertyOf(instance, property))
    : propertyOf(instance, property);
  return encoder.settled(value, place);
}

/** Writes one field into `output`. False if it failed. */
function encodeField(field: Field, instance: Dictionary, output: Dictionary, encoder: Encoder): boolean {
  let value = field.isSynthetic
    ? undefined
    : settledProperty(instance, field.property, mainPath(field), encoder);
  if (value === FAIL) return false;
  if (value === undefined) value = field.tagNames?.[0];
  if (value === null && !field.node.takesNull && encoder.settings.nulls === 'absent') value = undefined;
  if (value === undefined) {
    if (field.isOptional || isUnsetId(field, encoder)) return true;
    encoder.reportAt(mainPath(field), 'missing', {});
    return false;
  }
  const encoded = inField(field, encoder, () => field.node.encode(value, encoder));
  if (encoded === FAIL) return false;
  const steps = field.paths[0] ?? [];
  if (field.spread) mergeInto(output, encoded as Dictionary);
  else if (steps.length === 1) setKey(output, steps[0] as string, encoded);
  else setPath(output, steps, encoded);
  return true;
}

function blanked(source: Dictionary, reserved: KeyTree): Dictionary {
  return mapValues(source, (value, key) => {
    const use = reserved.get(key);
    return use === undefined
      ? value
      : typeof use === 'object' && isPlainObject(value)
        ? blanked(value, use)
        : null;
  });
}

function encodeCatchall(
  catchall: Catchall | undefined,
  model: Model,
  reserved: KeyTree,
  instance: Dictionary,
  encoder: Encoder,
): unknown {
  const value =
    catchall && isWanted(catchall, encoder)
      ? settledProperty(instance, catchall.property, [], encoder)
      : undefined;
  if (catchall === undefined || value === undefined || value === FAIL) return value;
  // Reserved keys are dropped first, so that a fault in one cannot echo it. In a source they keep their place in the order.
  if (!isPlainObject(value)) return catchall.node.encode(value, encoder);
  const others =
    catchall === model.source
      ? blanked(value, reserved)
      : Object.fromEntries(Object.entries(value).filter(([key]) => !reserved.has(key)));
  return catchall.node.encode(others, encoder);
}

export function encodeObject(model: Model, value: unknown, encoder: Encoder): unknown {
  if (!isObject(value)) return encoder.wrongType('object', value);
  if (model.unstorable !== undefined && encoder.purpose === 'write')
    throw new DefinitionError(model.unstorable);
  if (!model.isSpread) encoder.enter(value);
  let output: Dictionary = {};
  let passed = true;
  const subclass = encoder.purpose === 'write' ? subclassOf(model, value) : undefined;
  const stricter = subclass && model.restrictionsOf?.(subclass);
  for (const field of model.fields) {
    const own = field.tagNames ? undefined : stricter?.visibility.get(field.property);
    if (!isWanted(field, encoder) || (own && !isVisible(own, encoder.settings.view))) continue;
    passed = encodeField(field, value, output, encoder) && passed;
  }
  if (!model.rest && !model.source) return passed ? output : FAIL;
  const { reserved } = stricter ?? model;
  const rest = encodeCatchall(model.rest, model, reserved, value, encoder);
  const source = encodeCatchall(model.source, model, reserved, value, encoder);
  if (!passed || rest === FAIL || source === FAIL) return FAIL;
  if (isObject(rest)) {
    for (const [key, each] of Object.entries(rest))
      if (!reserved.has(key) && !Object.hasOwn(output, key)) setKey(output, key, each);
  }
  if (isObject(source)) output = overlay(source, output, reserved);
  return output;
}
