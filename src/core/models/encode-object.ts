import { DefinitionError } from '../issues/errors.js';
import type { Path } from '../issues/issue.js';
import { kindOf } from '../issues/received.js';
import { reachable } from '../types/node.js';
import { unfetched } from '../values/bson.js';
import { getKey, mapValues, setKey, setPath } from '../values/keys.js';
import { classOf, isMap, isObject, isPlainObject, type Class, type Dictionary } from '../values/shapes.js';
import type { Encoder } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import { looksAcross, meetsConditions, runEagerChecks, type Outcome } from './conditions.js';
import { hookedValue, OMITTED } from './hooks.js';
import { propertyOf } from './instantiate.js';
import type { KeyTree } from './key-tree.js';
import {
  issuePath,
  isVisible,
  mainPath,
  type Catchall,
  type Field,
  type Hooks,
  type Model,
  type Restrictions,
} from './model.js';
import { instanceFor, selfForHooks } from './self.js';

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
  if (encoder.purpose === 'write') return isVisible(member, encoder.settings.view);
  return member.isRead || (encoder.namesProperties && 'paths' in member && !member.isComputed);
}

function restrictionsOn({ type, restrictionsOf }: Model, value: object): Restrictions | undefined {
  const real = value.constructor === type || isPlainObject(value) ? undefined : classOf(value);
  return real && restrictionsOf?.(real);
}

/** Whether the value's own class has a say in how it is written as this model, which generated code leaves to the encoder. */
export function isRestricted(model: Model, value: object): boolean {
  const own = restrictionsOn(model, value);
  return own !== undefined && own.hidesAnew.size + own.hooks.size + own.adds.length > 0;
}

/** Whether the field can hold the id that MongoDB gives a document which has none. */
export function getsObjectId({ node }: Field): boolean {
  return reachable(node).some(({ name }) => name === 'ObjectId' || name === 'Unknown');
}

/** Whether a field may have no value. MongoDB gives a document an ObjectId for an `_id`, but not the objects inside it. */
function mayBeUnset(field: Field, encoder: Encoder): boolean {
  if (!encoder.isAtDocument || mainPath(field).join() !== '_id')
    return field.isOptional || encoder.mayLack?.(field) === true;
  return (
    encoder.settings.bson === undefined ||
    encoder.mayLack !== undefined ||
    encoder.purpose !== 'write' ||
    getsObjectId(field)
  );
}

/** An object gets its timestamps when it is first stored. Only a whole document is known to have changed since. */
function stamped({ timestamp }: Field, value: unknown, encoder: Encoder): unknown {
  const { bson, storage } = encoder.settings;
  if (!bson || !storage || encoder.purpose !== 'write') return value;
  return timestamp === 'updated' && encoder.isAtDocument ? encoder.now : (value ?? encoder.now);
}

/** Runs `step` at a field's place. */
export function inField<T>(field: Field, encoder: Encoder, step: () => T): T {
  const { secret, path } = encoder;
  const steps = encoder.namesProperties ? [field.property] : (field.paths[0] ?? []);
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

/** One object while it is being written. */
interface Writing {
  readonly model: Model;
  readonly instance: Dictionary;
  readonly output: Dictionary;
  /** What the instance's own class adds to the model's hooks. */
  readonly hooks: ReadonlyMap<string, Hooks> | undefined;
  self: Dictionary | undefined;
  hooksSelf?: Dictionary;
}

function selfOf(writing: Writing): Dictionary {
  return (writing.self ??= instanceFor(writing.model, writing.instance));
}

function ownValue(field: Field, writing: Writing, encoder: Encoder): unknown {
  const { instance } = writing;
  const { property } = field;
  if (field.isSynthetic) return undefined;
  const place = issuePath(field, encoder);
  if (!field.isComputed || property in instance) return settledProperty(instance, property, place, encoder);
  return encoder.settled(
    encoder.once(instance, property, () => selfOf(writing)[property]),
    place,
  );
}

/** The named type's hooks and those of the instance's own class. Where both have an `@Output`, the instance's wins. */
function hooksOf(field: Field, { model, instance, hooks }: Writing, encoder: Encoder): Hooks | undefined {
  if (encoder.purpose !== 'write' || field.tagNames) return undefined;
  if (model.patched && (instance[field.property] ?? null) === null) return undefined;
  const [named, own] = [field.hooks, hooks?.get(field.property)];
  if (!named || !own) return named ?? own;
  return {
    omitIf: [...named.omitIf, ...own.omitIf],
    output: own.output ?? named.output,
    mentions: new Set([...named.mentions, ...own.mentions]),
  };
}

/** Writes one field into the output. False if it failed. */
function encodeField(field: Field, writing: Writing, encoder: Encoder): boolean {
  const { instance, output } = writing;
  const hooks = (field.hooks ?? writing.hooks) && hooksOf(field, writing, encoder);
  const node = (hooks && field.outputNode) ?? field.node;
  let value = hooks
    ? hookedValue(
        field,
        hooks,
        instance,
        () => ownValue(field, writing, encoder),
        () => (writing.hooksSelf ??= selfForHooks(writing.model, instance)),
        encoder,
      )
    : ownValue(field, writing, encoder);
  if (value === FAIL || value === OMITTED) return value === OMITTED;
  if (field.timestamp) value = stamped(field, value, encoder);
  if (value === undefined) value = field.tagNames?.[0];
  if (value === null && !node.takesNull && encoder.settings.nulls === 'absent') value = undefined;
  if (value === undefined) {
    if (mayBeUnset(field, encoder) || (encoder.namesProperties && !field.isRead)) return true;
    if (!encoder.settings.storage && unfetched.get(instance)?.has(field.property)) return true;
    encoder.reportAt(
      issuePath(field, encoder),
      'missing',
      {},
      encoder.purpose === 'verify' ? field.docs?.message : undefined,
    );
    return false;
  }
  const { secret } = encoder;
  // What an output gives may have been made of a secret, so an issue does not show it.
  encoder.secret ||= hooks?.output !== undefined && writing.model.secretNames.length > 0;
  const encoded = inField(field, encoder, () => node.encode(value, encoder));
  encoder.secret = secret;
  if (encoded === FAIL) return false;
  const steps = field.paths[0] ?? [];
  if (field.spread) mergeInto(output, encoded as Dictionary);
  else if (steps.length === 1) setKey(output, steps[0] as string, encoded);
  else setPath(output, steps, encoded);
  return true;
}

/** Holds an instance to the rules across its fields. */
function verifyAcross(writing: Writing, failed: string[], encoder: Encoder): boolean {
  const { model, instance } = writing;
  const values = Object.fromEntries(
    model.fields
      .filter(({ isComputed }) => !isComputed)
      .map(({ property }) => [property, propertyOf(instance, property)]),
  );
  const outcome: Outcome = {
    values,
    failed,
    given: ({ property, node }) =>
      values[property] === null && !node.takesNull ? undefined : values[property],
    pathOf: (field) => issuePath(field, encoder),
    asks: (field, _, isRequirement) => !isRequirement || encoder.mayLack?.(field) !== true,
  };
  const isWhole = failed.length === 0;
  const passed =
    meetsConditions(model, isWhole && !model.patched ? selfOf(writing) : undefined, outcome, encoder) &&
    isWhole;
  if (!passed) runEagerChecks(model, outcome, encoder);
  return passed;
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
  catchall: Catchall,
  model: Model,
  reserved: KeyTree,
  instance: Dictionary,
  encoder: Encoder,
): unknown {
  const value = isWanted(catchall, encoder)
    ? settledProperty(instance, catchall.property, [], encoder)
    : undefined;
  if (value === undefined || value === FAIL) return value;
  // Reserved keys are dropped first, so that a fault in one cannot echo it. In a source they keep their place in the order.
  const entries = isMap(value) ? Object.fromEntries(value as Map<string, unknown>) : value;
  if (!isPlainObject(entries)) return encoder.wrongType('plain object', value);
  const others =
    catchall === model.source
      ? blanked(entries, reserved)
      : Object.fromEntries(Object.entries(entries).filter(([key]) => !reserved.has(key)));
  const { secret } = encoder;
  encoder.secret ||= catchall.isSecret;
  const encoded = encoder.namesProperties
    ? encoder.at(catchall.property, catchall.node, others)
    : catchall.node.encode(others, encoder);
  encoder.secret = secret;
  return encoded;
}

export function encodeObject(model: Model, value: unknown, encoder: Encoder): unknown {
  if (!isObject(value)) return encoder.wrongType('object', value);
  if (model.unstorable !== undefined && encoder.purpose === 'write')
    throw new DefinitionError(model.unstorable);
  const own = encoder.subclassNode?.(value, model.type);
  if (own) return own.encode(value, encoder);
  if (!model.isSpread) encoder.enter(value);
  let output: Dictionary = {};
  encoder.onObject?.(model, value, output);
  const stricter = encoder.purpose === 'write' ? restrictionsOn(model, value) : undefined;
  if (
    stricter?.adds.length &&
    (model.isCase || encoder.chosenCase === value) &&
    value instanceof (model.type as Class)
  )
    return encoder.report('invalid_type', {
      expected: model.name,
      received: kindOf(value),
      reason: 'unlisted_subclass',
    });
  // Where a union is trying its alternatives, nobody has named this type for this instance.
  const hidden = encoder.memo ? stricter?.hides : stricter?.hidesAnew;
  const shows = ({ property }: Field | Catchall): boolean => {
    const own = hidden?.get(property);
    return own === undefined || isVisible(own, encoder.settings.view);
  };
  const hooks = stricter?.hooks.size ? stricter.hooks : undefined;
  const writing: Writing = { model, instance: value, output, hooks, self: undefined };
  const failed: string[] = [];
  for (const field of model.fields) {
    if (!isWanted(field, encoder) || (hidden && !field.tagNames && !shows(field))) continue;
    if (encodeField(field, writing, encoder)) continue;
    if (encoder.isQuiet) return FAIL;
    failed.push(field.property);
  }
  const passed =
    encoder.runsRules && encoder.runsChecks && looksAcross(model)
      ? verifyAcross(writing, failed, encoder)
      : failed.length === 0;
  if (!model.rest && !model.source) return passed ? output : FAIL;
  const { reserved } = stricter ?? model;
  const [rest, source] = [model.rest, model.source].map((each) =>
    each && shows(each) ? encodeCatchall(each, model, reserved, value, encoder) : undefined,
  );
  if (!passed || rest === FAIL || source === FAIL) return FAIL;
  if (isObject(rest)) {
    for (const [key, each] of Object.entries(rest))
      if (!reserved.has(key) && !Object.hasOwn(output, key)) setKey(output, key, each);
  }
  if (isObject(source)) output = overlay(source, output, reserved);
  return output;
}
