import { processWide } from '../values/cache.js';
import type { Issue } from './issue.js';

/**
 * The errors of writes that ran into another document or another writer, as the storage layer has noted them for the web
 * layer. Each gives its issues on demand, so that they are worded for the current request.
 */
export const conflicts: WeakMap<object, () => readonly Issue[]> = processWide(
  'conflicts.1',
  () => new WeakMap(),
);
