import type { SchemaOptions, SchemaType } from 'mongoose';
import { isObject, type Model } from '../../core/internal.js';
import { timestampFields } from '../../mongo/paths/layout.js';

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
export function stampedKeys(timestamps: SchemaOptions['timestamps']): unknown[] {
  return timestamps
    ? Object.values({
        createdAt: 'createdAt',
        updatedAt: 'updatedAt',
        ...(isObject(timestamps) && timestamps),
      })
    : [];
}
