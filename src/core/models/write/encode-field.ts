import { DefinitionError } from '../../issues/errors.js';
import { reachable } from '../../types/node.js';
import { getKey, setKey, setPath } from '../../values/keys.js';
import { isPlainObject, type Dictionary } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { UNKNOWN } from '../instances/unknown-members.js';
import { type Catchall, type Field, type Hooks, issuePath, isVisible, mainPath } from '../model.js';
import { OMITTED } from './hooks.js';
import { ownValue, type Writing } from './writing.js';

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
export function inField<T>(field: Field, encoder: Encoder, step: () => T, isSecret: boolean = false): T {
  const steps = encoder.namesProperties ? [field.property] : (field.paths[0] ?? []);
  return encoder.within(steps, field.isSecret || isSecret, step);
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

function valueOf(field: Field, hooks: Hooks | undefined, writing: Writing, encoder: Encoder): unknown {
  if (!hooks && !(field.isComputed && encoder.purpose === 'write')) return ownValue(field, writing, encoder);
  if (encoder.outputs) return encoder.outputs.hookedValue(field, hooks, writing, encoder);
  throw new DefinitionError(`${writing.model.name}.${field.property} cannot be written here. Use serialize.`);
}

/** Writes one field into the output. False if it failed. */
export function encodeField(field: Field, writing: Writing, encoder: Encoder): boolean {
  const { output } = writing;
  const hooks = (field.hooks ?? writing.hooks) && hooksOf(field, writing, encoder);
  const node = (hooks && field.outputNode) ?? field.node;
  let value = valueOf(field, hooks, writing, encoder);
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
  // What an output gives may have been made of a secret, so an issue does not show it.
  const isSecret = hooks?.output !== undefined && writing.model.secretNames.length > 0;
  const encoded = inField(field, encoder, () => node.encode(value, encoder), isSecret);
  if (encoded === FAIL) return false;
  const steps = field.paths[0] ?? [];
  if (field.spread) mergeInto(output, encoded as Dictionary);
  else if (steps.length === 1) setKey(output, steps[0] as string, encoded);
  else setPath(output, steps, encoded);
  return true;
}
