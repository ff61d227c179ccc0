import { isPlainObject, MappingError, type Dictionary } from '../../core/internal.js';
import { copyOf } from '../../mongo/paths/stored-values.js';
import { knownBinding } from '../binding/binding.js';
import { instanceFor, read, withoutOwnKeys } from '../instances/instances.js';
import type { Query } from '../internals/models.js';
import { extentsWithPopulated } from '../internals/projections.js';

function errorOf(step: () => unknown): MappingError | undefined {
  try {
    step();
    return undefined;
  } catch (error) {
    if (error instanceof MappingError) return error;
    throw error;
  }
}

/**
 * Under `onUnreadable`: the test of whether a list or a cursor keeps a document as the driver gives it. One that fails
 * has been reported.
 */
export function readabilityTest(query: Query): ((document: unknown) => boolean) | undefined {
  const { model } = query;
  const binding = knownBinding(model.schema);
  const { storage, type } = binding;
  if (!storage.onUnreadable || query.op !== 'find' || query.getOptions().explain) return undefined;
  const entry = storage.call.entry(type);
  const readLean = (document: Dictionary): unknown =>
    read(
      storage,
      entry.node,
      withoutOwnKeys(binding, model.schema, document),
      extentsWithPopulated(query),
      entry,
    );
  // Hydrating fills in the schema's own defaults, and so may make a document whole.
  const readHydrated = (document: Dictionary): unknown =>
    instanceFor(model.hydrate(copyOf(document), query.projection()));
  return (document) => {
    if (!isPlainObject(document)) return true;
    const error = errorOf(() => readLean(document));
    if (!error || (!query.mongooseOptions().lean && !errorOf(() => readHydrated(document)))) return true;
    storage.onUnreadable?.(error, document);
    return false;
  };
}
