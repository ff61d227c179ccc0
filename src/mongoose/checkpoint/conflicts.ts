import type { Schema } from 'mongoose';
import { conflicts } from '../../core/issues/conflicts.js';
import { duplicatesIn } from '../../mongo/errors/duplicate-keys.js';
import { issuesIn } from '../../mongo/errors/issues-in.js';
import { tiedBinding } from '../internals/binding.js';

/** Mongoose's errors for a save whose version or conditions no longer matched. */
const OVERTAKEN: readonly unknown[] = [
  'VersionError',
  'DocumentNotFoundError',
  'MongooseBulkSaveIncompleteError',
];

/** Notes the error of a write if it is a conflict, which the Nest module can answer with 409, and gives it back. */
export function noteConflict(schema: Schema, error: unknown): unknown {
  if (!(typeof error === 'object' && error !== null)) return error;
  const { storage, type } = tiedBinding(schema);
  const isDuplicate =
    duplicatesIn(
      error,
      () => [],
      () => [],
    ) !== undefined;
  if (isDuplicate) conflicts.set(error, () => issuesIn(storage.call, type, error) ?? []);
  else if ('name' in error && OVERTAKEN.includes(error.name)) conflicts.set(error, () => []);
  return error;
}
