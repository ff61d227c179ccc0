import type { Settings } from '../../options/settings.js';
import { getKey, peek } from '../../values/keys.js';
import { noteOrigin, originOf } from '../../values/origin.js';
import { markOf, SENT } from '../../values/sent.js';
import { isObject, isPlainObject, type Dictionary } from '../../values/shapes.js';
import type { Field, Model } from '../model.js';

/** Whether reading notes if the field was sent: an update leaves it alone if it was not, and its value cannot tell. */
export function isNoted(field: Field, { storage }: Settings): boolean {
  const { isOptional, isRead, isUnseen, makeDefault } = field;
  if (!isOptional || storage) return false;
  return isRead ? isUnseen === true : makeDefault !== undefined && makeDefault.isFixed !== true;
}

/** Notes on a new instance which of these fields were sent. A failure is left as it is. */
export function noteSent(instance: unknown, fields: readonly Field[], wereSent: readonly boolean[]): void {
  if (!isObject(instance)) return;
  const note = new Map<string, unknown>();
  fields.forEach(({ property }, index) =>
    note.set(property, wereSent[index] ? SENT : markOf(peek(instance, property))),
  );
  noteOrigin(instance, { sent: note });
}

/** What a patch names counts as sent, beside what was before. One that is an instance says itself what it was sent. */
export function notePatched(
  model: Model,
  current: unknown,
  patch: Dictionary,
  merged: object,
  settings: Settings,
): void {
  const note = new Map(originOf(current).sent);
  for (const field of model.fields) {
    const { property } = field;
    const isSent = isPlainObject(patch)
      ? getKey(patch, property) !== undefined
      : originOf(patch).sent?.get(property) === SENT;
    if (isSent && isNoted(field, settings)) note.set(property, SENT);
  }
  if (note.size > 0) noteOrigin(merged, { sent: note });
}
