import { storedAt } from '../paths/stored-values.js';

/** The `stored` version, where `before` was not read by this mapper. */
export const UNKNOWN: unique symbol = Symbol('unknown');

/** The value at one path: encoded before and after, and as it was read. They differ by defaults, fallbacks and undeclared keys. */
export interface Versions {
  readonly keys: readonly string[];
  readonly before: unknown;
  readonly after: unknown;
  readonly stored: unknown;
}

/** The versions of a part of that value. */
export function versionsAt({ keys, before, after, stored }: Versions, path: readonly string[]): Versions {
  return {
    keys: [...keys, ...path],
    before: storedAt(before, path),
    after: storedAt(after, path),
    stored: stored === UNKNOWN ? UNKNOWN : storedAt(stored, path),
  };
}
