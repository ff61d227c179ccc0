import {
  Encoder,
  FAIL,
  getKey,
  isDate,
  isList,
  isPlainObject,
  mapValues,
  type Settings,
  type TypeNode,
  UNKNOWN,
} from '../../core/internal.js';
import { isSameStored, storedAt, tryDecode } from '../paths/stored-values.js';

/** The value at one path: encoded before and after, and as it was read. They differ by defaults, fallbacks and undeclared keys. */
export interface Versions {
  readonly keys: readonly string[];
  readonly before: unknown;
  readonly after: unknown;
  /** `UNKNOWN` where `before` was not read by this mapper. */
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

/** Whether the value has changed. */
export const differs = ({ before, after }: Versions): boolean => !isSameStored(before, after);

/** The keys of an object whose values have changed. */
export function changedKeys(versions: Versions): string[] {
  const keys = new Set([versions.before, versions.after].flatMap((version) => Object.keys(version ?? {})));
  return [...keys].filter((key) => differs(versionsAt(versions, [key])));
}

/** Whether a value is known to be stored at this path. */
export const wasRead = ({ stored }: Versions): boolean => stored !== undefined && stored !== UNKNOWN;

/** An item that has both moved and changed: what was stored, with its changes. */
export function withUndeclared(value: unknown, versions: Versions): unknown {
  const { before, stored } = versions;
  if (stored !== undefined && !differs(versions)) return stored;
  if (!isPlainObject(value) || !isPlainObject(before) || !isPlainObject(stored)) return value;
  // Declared keys that are still there are listed too, so that they keep their stored order.
  const kept = Object.entries(stored).filter(
    ([key]) => !Object.hasOwn(before, key) || Object.hasOwn(value, key),
  );
  return {
    ...Object.fromEntries(kept),
    ...mapValues(value, (part, key) => withUndeclared(part, versionsAt(versions, [key]))),
  };
}

/** `after`, with the keys that storing it for the first time adds. Its own values are kept, since a setter may change them when they are read. */
export function withStamps(after: unknown, written: unknown): unknown {
  if (isList(after) && isList(written)) return after.map((item, index) => withStamps(item, written[index]));
  if (!isPlainObject(after) || !isPlainObject(written)) return after;
  const stamps = Object.entries(written).filter(
    ([key, value]) => isDate(value) && !Object.hasOwn(after, key),
  );
  return {
    ...mapValues(after, (value, key) => withStamps(value, getKey(written, key))),
    ...Object.fromEntries(stamps),
  };
}

/** A stored value as it is encoded once it has been read, or `FAIL`. */
export function rewritten(node: TypeNode, stored: unknown, settings: Settings): unknown {
  const encoder = new Encoder({ ...settings, storage: false });
  encoder.mayLack = () => true;
  const instance = tryDecode(node, stored, settings);
  return instance === FAIL ? FAIL : encoder.run(() => node.encode(instance, encoder));
}
