import type { Whole } from '../core/types/patch.js';
import type { JsonValue } from '../core/values/shapes.js';

/** The items of a list or set, and anything else as it is. */
export type ItemOf<T> = T extends Uint8Array
  ? T
  : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
    ? Item
    : T;

/** Pairs of a dotted path and the type that it leads to, down to five levels. */
export type Routes<T, Depth extends unknown[] = []> = Depth['length'] extends 5
  ? never
  : JsonValue extends T
    ? [string, JsonValue]
    : T extends Uint8Array
      ? never
      : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
        ? Step<`${number}`, Item, Depth> | Routes<NonNullable<Item>, [...Depth, 0]>
        : T extends Whole
          ? never
          : T extends ReadonlyMap<unknown, infer Value>
            ? Step<string, Value, Depth>
            : {
                [K in keyof T & string]-?: T[K] extends (...args: never) => unknown
                  ? never
                  : Step<K, T[K], Depth>;
              }[keyof T & string];

/** The route of one key, and the routes that go on from it. */
export type Step<Key extends string, Value, Depth extends unknown[]> =
  | [Key, Exclude<Value, undefined>]
  | (Routes<NonNullable<Value>, [...Depth, 0]> extends infer Next
      ? Next extends [infer Path extends string, infer Leaf]
        ? [`${Key}.${Path}`, Leaf]
        : never
      : never);

/** The properties of `T`, and the dotted paths into them. */
export type PropertyPath<T> = Routes<T>[0] & string;

/** The operators that `filter` knows, for a property of type `T`. */
export interface Operators<T> {
  $eq?: T | ItemOf<T>;
  $ne?: T | ItemOf<T>;
  $gt?: ItemOf<T>;
  $gte?: ItemOf<T>;
  $lt?: ItemOf<T>;
  $lte?: ItemOf<T>;
  $in?: readonly (T | ItemOf<T>)[];
  $nin?: readonly (T | ItemOf<T>)[];
  $exists?: boolean;
  $all?: readonly ItemOf<T>[];
  $size?: number;
  $elemMatch?: Operators<ItemOf<T>> | (ItemOf<T> extends Whole | null ? never : MongoFilter<ItemOf<T>>);
  $regex?: string | RegExp;
  $options?: string;
  $not?: Operators<T> | RegExp;
}

/** A value, or operators, for a property of type `T`. */
export type Condition<T> = T | ItemOf<T> | Operators<T>;

/** A filter by property names and instance values. */
export type MongoFilter<T> = {
  [Route in Routes<T> as Route[0]]?: string extends Route[0]
    ? unknown
    : `${string}.x.y` extends Route[0]
      ? unknown
      : LooseIfOpen<Route[0], Route[1]>;
} & {
  $and?: readonly MongoFilter<T>[];
  $or?: readonly MongoFilter<T>[];
  $nor?: readonly MongoFilter<T>[];
};

/** A path that ends in any key also covers the longer paths through it, so its value is checked at run time only. */
export type LooseIfOpen<Path extends string, Value> = `${Path}.x` extends Path ? unknown : Condition<Value>;

/** A direction for each property path, in order of priority. */
export type MongoSort<T> = { [Path in PropertyPath<T>]?: 1 | -1 | 'asc' | 'desc' };
