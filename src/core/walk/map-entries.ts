import { setKey } from '../values/keys.js';
import type { Dictionary } from '../values/shapes.js';
import { FAIL } from './fail.js';

/** A copy of the object with each value changed, or `FAIL` if any change failed. All are tried, so that all are reported. */
export function mapEntries(
  object: Dictionary,
  change: (value: unknown, key: string) => unknown,
  isAbsent: (value: unknown) => boolean = (value) => value === undefined,
): unknown {
  const copy: Dictionary = {};
  let failed = false;
  for (const key of Object.keys(object)) {
    if (isAbsent(object[key])) continue;
    const value = change(object[key], key);
    failed ||= value === FAIL;
    setKey(copy, key, value);
  }
  return failed ? FAIL : copy;
}
