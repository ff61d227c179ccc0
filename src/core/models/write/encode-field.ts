import { reachable } from '../../types/node.js';
import { getKey, peek, setKey, setPath } from '../../values/keys.js';
import { originOf } from '../../values/origin.js';
import { isPlainObject, type Dictionary } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { isCut } from '../instances/cut-members.js';
import { propertyOf } from '../instances/instantiate.js';
import { partialFinderOf } from '../instances/partial-parts.js';
import { shallowCopyOf } from '../instances/shallow-copy.js';
import { instanceFor } from '../instances/stand-ins.js';
import {
  ifKnown,
  ifKnownQuietly,
  noticingCopies,
  UNKNOWN,
  whileWatching,
} from '../instances/unknown-members.js';
import {
  type Catchall,
  type Field,
  fillerOf,
  type Hooks,
  issuePath,
  isVisible,
  mainPath,
  type Model,
  needsValue,
} from '../model.js';
import { hookedValue, OMITTED } from './hooks.js';

/** Adds the keys of a spread field, which may share a parent object with a path of another field. */
function mergeInto(target: Dictionary, more: Dictionary): void {
  for (const [key, value] of Object.entries(more)) {
    const existing = getKey(target, key);
    if (isPlainObject(existing) && isPlainObject(value)) mergeInto(existing, value);
    else setKey(target, key, value);
  }
}

/** Whether this walk looks at the property: a write takes what the view shows, and a check what input can set. */
export function isWanted(member: Field | Catchall, encoder: Encoder): boolean {
  if (encoder.purpose === 'write') return isVisible(member, encoder.settings.view);
  return member.isRead || (encoder.namesProperties && 'paths' in member && !member.isComputed);
}

/** Whether the field can hold the id that MongoDB gives a document which has none. */
export function getsObjectId({ node }: Field): boolean {
  return reachable(node).some(({ builtIn }) => builtIn === 'objectId' || builtIn === 'unknown');
}

const isId = (field: Field, encoder: Encoder): boolean =>
  encoder.isAtDocument && mainPath(field).join() === '_id';

/** Whether a field may have no value. MongoDB gives a document an ObjectId for an `_id`, but not the objects inside it. */
function mayBeUnset(field: Field, encoder: Encoder): boolean {
  if (!isId(field, encoder)) return field.isOptional || encoder.mayLack?.(field) === true;
  return (
    encoder.settings.bson === undefined ||
    encoder.mayLack !== undefined ||
    encoder.purpose !== 'write' ||
    getsObjectId(field)
  );
}

/** Whether the result takes the place of a stored document, so that a field which it lacks is removed. */
function wouldBeRemoved(field: Field, encoder: Encoder): boolean {
  const isWhole = encoder.purpose === 'write' && !encoder.mayLack?.(field);
  return encoder.settings.bson !== undefined && isWhole && !isId(field, encoder);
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

/** One object while it is being written. */
export interface Writing {
  readonly model: Model;
  readonly instance: Dictionary;
  readonly output: Dictionary;
  /** What the instance's own class adds to the model's hooks. */
  readonly hooks: ReadonlyMap<string, Hooks> | undefined;
  self: Dictionary | undefined;
  /** The required fields that an instance of the model lacks, as an ORM's entity does after a `select`. */
  lacking?: readonly string[];
  /** The objects with unknown members among `self` and its parts. */
  partial?: readonly object[];
}

/** The object as an instance of its model, for hooks and getters. For a plain row, one is made on first use. */
function selfOf(writing: Writing): Dictionary {
  if (writing.self) return writing.self;
  const { model, instance } = writing;
  const self = instanceFor(model, instance, true);
  const lacks = (field: Field): boolean =>
    needsValue(field) && ifKnownQuietly(() => peek(instance, field.property)) === undefined;
  writing.lacking = self === instance ? model.fields.filter(lacks).map(({ property }) => property) : [];
  const isPartial = originOf(self).unknown !== undefined;
  // Reads of a frozen instance cannot be watched.
  writing.self =
    (isPartial || writing.lacking.length > 0) && !Object.isExtensible(self) ? shallowCopyOf(self) : self;
  const parts = partialFinderOf(model)(self);
  // An instance of another class runs its own getters, so it is watched beside its stand-in.
  const own = originOf(instance).unknown && self !== instance ? [instance] : [];
  writing.partial = isPartial ? [writing.self, ...own, ...parts] : parts;
  return writing.self;
}

/** Runs a hook or a getter, and gives `UNKNOWN` if it has read or copied a field whose value is not known. */
function watching(writing: Writing, step: () => unknown): unknown {
  const self = selfOf(writing);
  const { lacking = [], partial = [] } = writing;
  const run = partial.length > 0 ? (): unknown => noticingCopies(partial, step) : step;
  return whileWatching(self, lacking, () => ifKnown(run));
}

/** The value of the field's property. It is `UNKNOWN` if the query left it out, or any field that its getter reads. */
function ownValue(field: Field, writing: Writing, encoder: Encoder): unknown {
  const { instance } = writing;
  const { property } = field;
  if (field.isSynthetic) return undefined;
  // A row may have a value of its own for a getter.
  const isOfRow = property in instance && !(instance instanceof (writing.model.type ?? Object));
  const owner = field.isComputed && !isOfRow ? selfOf(writing) : instance;
  const masked =
    Object.hasOwn(instance, property) || encoder.purpose !== 'write' ? undefined : field.maskedGetter?.();
  const read = (): unknown =>
    masked ? masked(owner, undefined, encoder.settings.view) : propertyOf(owner, property);
  const value = encoder.once(instance, property, () =>
    field.isComputed ? watching(writing, read) : (isCut(instance, property) ? ifKnownQuietly : ifKnown)(read),
  );
  const settled = encoder.settled(value, issuePath(field, encoder));
  const fill = encoder.purpose === 'write' ? fillerOf(field, encoder.settings) : undefined;
  const isAbsent =
    settled === undefined ||
    (settled === null && !field.node.takesNull && encoder.settings.nulls === 'absent');
  return fill && isAbsent ? encoder.once(instance, fill, fill) : settled;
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
  };
}

/** Writes one field into the output. False if it failed. */
export function encodeField(field: Field, writing: Writing, encoder: Encoder): boolean {
  const { instance, output } = writing;
  const hooks = (field.hooks ?? writing.hooks) && hooksOf(field, writing, encoder);
  const node = (hooks && field.outputNode) ?? field.node;
  let value = hooks
    ? hookedValue(
        field,
        hooks,
        instance,
        () => ownValue(field, writing, encoder),
        () => selfOf(writing),
        (step) => watching(writing, step),
        encoder,
      )
    : ownValue(field, writing, encoder);
  if (value === FAIL || value === OMITTED) return value === OMITTED;
  const isUnfetched = value === UNKNOWN;
  if (isUnfetched) value = undefined;
  if (field.timestamp) value = stamped(field, value, encoder);
  if (value === undefined) value = field.tagNames?.[0];
  if (value === null && !node.takesNull && encoder.settings.nulls === 'absent') value = undefined;
  if (value === undefined) {
    if (isUnfetched && !encoder.settings.storage) return true;
    // A cache would give a locked field's default back as its value.
    const wouldBeReset =
      field.makeDefault && writing.model.locks?.has(field.property) && !encoder.settings.bson;
    if (isUnfetched && field.isOptional && (wouldBeReset || wouldBeRemoved(field, encoder))) {
      encoder.reportAt(
        issuePath(field, encoder),
        'missing',
        {},
        'was not fetched, so its stored value would be lost',
      );
      return false;
    }
    if (mayBeUnset(field, encoder) || (encoder.namesProperties && !field.isRead)) return true;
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
