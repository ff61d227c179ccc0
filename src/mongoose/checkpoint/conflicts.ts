import type { Schema } from 'mongoose';
import { conflicts } from '../../core/issues/conflicts.js';
import type { Dictionary } from '../../core/values/shapes.js';
import { duplicatesIn } from '../../mongo/errors/duplicate-keys.js';
import { issuesIn } from '../../mongo/errors/issues-in.js';
import { tiedBinding } from '../internals/binding.js';

/** Whether it is Mongoose's error for a save whose version or conditions no longer matched. */
function isOvertaken({ name, numAffected }: Dictionary): boolean {
  // A hook's `orFail` throws this class too, with no count.
  if (name === 'DocumentNotFoundError') return numAffected !== undefined;
  return name === 'VersionError' || name === 'MongooseBulkSaveIncompleteError';
}

/** Notes the error of a write if it is a conflict, which the Nest module can answer with 409, and gives it back. */
export function noteConflict(schema: Schema, error: unknown): unknown {
  if (!(typeof error === 'object' && error !== null)) return error;
  // A hook may have written through another model, whose class has the names for its error.
  if (conflicts.has(error) || conflicts.has((error as Error).cause as object)) return error;
  const { storage, type } = tiedBinding(schema);
  const isDuplicate =
    duplicatesIn(
      error,
      () => [],
      () => [],
    ) !== undefined;
  if (isDuplicate) conflicts.set(error, () => issuesIn(storage.call, type, error) ?? []);
  else if (isOvertaken(error as Dictionary)) conflicts.set(error, () => []);
  return error;
}
