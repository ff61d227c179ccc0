import type { JsonValue } from '../values/shapes.js';

/** Values that a patch replaces whole. */
export type Whole =
  | string
  | number
  | boolean
  | bigint
  | Date
  | Uint8Array
  | readonly unknown[]
  | ReadonlySet<unknown>
  | { _bsontype: string };

/** What a patch may hold for a property of type `T`. */
export type PatchValue<T> = JsonValue extends T
  ? T
  : T extends Whole | null | undefined
    ? T
    : T extends ReadonlyMap<infer K, infer V>
      ? ReadonlyMap<K, PatchValue<V> | null>
      : string extends keyof T
        ? { [K in keyof T]: PatchValue<T[K]> | null }
        : Patch<T>;

/** Changes to a `T`, by property name. Null sets a nullable property to null and removes an optional one. */
export type Patch<T> = {
  -readonly [K in keyof T as T[K] extends (...args: never) => unknown ? never : K]?:
    PatchValue<T[K]> | (undefined extends T[K] ? null : never);
};

/** {@link Patch}, under a name that does not clash with Nest's decorator. */
export type PatchOf<T> = Patch<T>;
