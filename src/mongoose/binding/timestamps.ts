import type { Schema, SchemaOptions, SchemaType } from 'mongoose';
import { isObject, type Dictionary, type Model } from '../../core/internal.js';
import { timestampFields } from '../../mongo/paths/layout.js';
import { familyOf } from '../internals/schemas.js';
import { knownBinding } from './binding.js';
import { findStored } from './paths.js';

/**
 * The option of a path that keeps the time of a document's creation. A change to it is passed over, as on a schema with
 * `timestamps`. Mongoose's own `immutable` would throw, since these schemas throw on unknown keys.
 */
export const FIXED = 'keepsCreationTime';

/** Whether a path has the option {@link FIXED}. */
export function isFixed(type: SchemaType | undefined): boolean {
  return type?.options[FIXED] === true;
}

/** Mongoose's option for a model's timestamps, under what the app has given. */
export function timestampsOf(model: Model, given: SchemaOptions['timestamps']): SchemaOptions['timestamps'] {
  const [createdAt, updatedAt] = ['created', 'updated'].map(
    (kind) => timestampFields(model).find(([, { timestamp }]) => timestamp === kind)?.[0],
  );
  if (given === false || (createdAt ?? updatedAt) === undefined) return given;
  if (typeof given !== 'object') return { createdAt: createdAt ?? false, updatedAt: updatedAt ?? false };
  return {
    ...given,
    ...(createdAt !== undefined && given.createdAt !== false && { createdAt }),
    ...(updatedAt !== undefined && given.updatedAt !== false && { updatedAt }),
  };
}

/** The stored keys that Mongoose keeps up under this option. */
export function stampedKeys(timestamps: SchemaOptions['timestamps']): string[] {
  const names: Dictionary = isObject(timestamps) ? timestamps : {};
  return (timestamps ? ['createdAt', 'updatedAt'] : [])
    .filter((kind) => names[kind] !== false)
    .map((kind) => (typeof names[kind] === 'string' ? names[kind] : kind));
}

/** Whether a stored path is a timestamp of the model, or ends in one that Mongoose keeps up for a schema or a subdocument's. */
export function isTimestamp(schema: Schema, path: string): boolean {
  const keys = familyOf(schema).flatMap((each) => stampedKeys(each.get('timestamps')));
  const field = findStored(knownBinding(schema).node, path)?.field;
  return field?.timestamp !== undefined || keys.some((key) => `.${path}`.endsWith(`.${key}`));
}
