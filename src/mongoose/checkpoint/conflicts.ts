import type { Schema } from 'mongoose';
import { conflicts } from '../../core/internal.js';
import { duplicatesIn } from '../../mongo/errors/duplicate-keys.js';
import { isMongooseError } from '../../mongo/errors/mongoose-errors.js';
import { issuesIn } from '../../mongo/errors/storage-error.js';
import { bindingOf } from '../binding/binding.js';

/** Whether it is Mongoose's error for a save whose version or conditions no longer matched. */
function isOvertaken(error: unknown): boolean {
  // A hook's `orFail` throws this class too, with no count.
  if (isMongooseError(error, 'DocumentNotFoundError')) return error.numAffected !== undefined;
  return isMongooseError(error, 'VersionError') || isMongooseError(error, 'MongooseBulkSaveIncompleteError');
}

/** Notes the error of a save if another writer came first, so that the Nest module can answer 409, and gives it back. */
export function noteOvertaken(error: unknown): unknown {
  if (isOvertaken(error)) conflicts.set(error as object, () => []);
  return error;
}

/** Sends a write, and notes in the same way the driver's error for a duplicate key among this schema's documents. */
export async function notingDuplicates(schema: Schema | undefined, send: () => unknown): Promise<unknown> {
  try {
    return await send();
  } catch (error) {
    const [binding, nothing] = [schema && bindingOf(schema), (): never[] => []];
    if (binding && duplicatesIn(error, nothing, nothing))
      conflicts.set(error as object, () => issuesIn(binding.storage.call, binding.type, error) ?? []);
    throw error;
  }
}
