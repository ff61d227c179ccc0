import { processWide } from '../core/values/cache.js';

/** Shared with `strict-mapper/nest`, which sets `isIncoming` and reads the rest. Neither may import the other. */
export const link = processWide('bridge-link.1', () => ({
  isInstalled: false,
  /** Whether class-transformer is being run by the pipe's fallback, on an argument that is on its way to a handler. */
  isIncoming: (): boolean => false,
  /** The classes that were given to `transformed`. */
  transformed: new WeakSet<object>(),
}));
