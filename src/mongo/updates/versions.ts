import { storedAt } from '../paths/stored-values.js';

/** Stands for what is stored, where `before` was not read by this mapper. */
export const UNKNOWN: unique symbol = Symbol('unknown');

/** One place of a document: encoded before and after, and as it was read. They differ by defaults, stand-ins and undeclared keys. */
export interface Versions {
  readonly keys: readonly string[];
  readonly before: unknown;
  readonly after: unknown;
  readonly stored: unknown;
}

/** The same versions at a place further in. */
export function versionsAt({ keys, before, after, stored }: Versions, path: readonly string[]): Versions {
  return {
    keys: [...keys, ...path],
    before: storedAt(before, path),
    after: storedAt(after, path),
    stored: stored === UNKNOWN ? UNKNOWN : storedAt(stored, path),
  };
}
