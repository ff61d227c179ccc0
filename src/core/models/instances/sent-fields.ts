import type { Settings } from '../../options/settings.js';
import { getKey, peek } from '../../values/keys.js';
import { noteOrigin, originOf, permitOfView } from '../../values/origin.js';
import { markOf, SENT } from '../../values/sent.js';
import { isContainer, isMap, isObject, isPlainObject, isSet, type Dictionary } from '../../values/shapes.js';
import type { Field, Model } from '../model.js';
import { holdsLocked, permitOf } from '../patch/locks.js';

/** Whether reading notes if the field was sent: an update leaves it alone if it was not, and its value cannot tell. */
export function isNoted(field: Field, { storage, view }: Settings): boolean {
  const { isOptional, isRead, isUnseen, makeDefault } = field;
  if (!isOptional || storage) return false;
  return isRead
    ? isUnseen === true || holdsLocked(field.node, view)
    : makeDefault !== undefined && makeDefault.isFixed !== true;
}

/** Whether all that the model reads gets a note, whichever fields were sent. */
export function isAlwaysNoted(model: Model): boolean {
  return model.patched?.type !== undefined || permitOf(model) !== undefined;
}

/**
 * Notes on a new instance or patch what its input could set, which of these fields were sent, and the class that a patch
 * is for. A failure is left as it is.
 */
export function noteInput(
  instance: unknown,
  model: Model,
  fields: readonly Field[],
  wereSent: readonly boolean[],
): void {
  if (!isObject(instance)) return;
  const { type, patched } = model;
  const permit = permitOf(patched ?? model);
  const sent = new Map<string, unknown>();
  for (const property of (type && permit?.locked) ?? []) sent.set(property, markOf(peek(instance, property)));
  fields.forEach(({ property }, index) =>
    sent.set(property, wereSent[index] ? SENT : markOf(peek(instance, property))),
  );
  // A list or a dictionary may be taken out of its body, and is the client's all the same.
  for (const property of permit?.holders ?? []) {
    const part = peek(instance, property);
    if (permit && (isContainer(part) || isMap(part) || isSet(part)) && !originOf(part).permit)
      noteOrigin(part, { permit: permitOfView(permit.view) });
  }
  const facts = patched ? { permit, patchOf: patched.type } : { permit };
  noteOrigin(instance, sent.size > 0 ? { sent, ...facts } : facts);
}

/** What a patch names counts as sent, beside what was before. One that is an instance says itself what it was sent. */
export function notePatched(
  model: Model,
  current: unknown,
  patch: Dictionary,
  merged: object,
  settings: Settings,
): void {
  const { sent, permit } = originOf(current);
  const note = new Map(sent);
  for (const field of model.fields) {
    const { property } = field;
    const isSent = isPlainObject(patch)
      ? getKey(patch, property) !== undefined
      : originOf(patch).sent?.get(property) === SENT;
    if (isSent && (isNoted(field, settings) || note.has(property))) note.set(property, SENT);
  }
  if (note.size > 0 || permit) noteOrigin(merged, { sent: note, permit });
}
