import { processWide } from '../values/cache.js';

/** What the class-transformer bridge and the Nest module share. The module sets `isIncoming` and reads the rest. */
export const link = processWide('bridge-link.1', () => ({
  isInstalled: false,
  /** Whether class-transformer is being run by the pipe's fallback, on an argument that is on its way to a handler. */
  isIncoming: (): boolean => false,
  /** The classes that were given to `transformed`. */
  transformed: new WeakSet<object>(),
}));
