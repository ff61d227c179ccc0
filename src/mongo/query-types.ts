import type { JsonValue, Whole } from '../core/internal.js';

/** The items of a list or set, and anything else as it is. */
export type ItemOf<T> = T extends Uint8Array | ReadonlyMap<unknown, unknown>
  ? T
  : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
    ? Item
    : T;

/** Pairs of a dotted path and the type that it leads to, down to five levels. */
export type Routes<
  T,
  Depth extends unknown[] = [],
  Index extends string = `${number}`,
> = Depth['length'] extends 5
  ? never
  : JsonValue extends T
    ? [string, JsonValue]
    : T extends Uint8Array
      ? never
      : T extends ReadonlyMap<unknown, infer Value>
        ? Step<string, Value, Depth, Index>
        : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
          ? | Step<Index, Item, Depth, Index>
            | ('$' extends Index ? never : Routes<NonNullable<Item>, [...Depth, 0]>)
          : T extends Whole
            ? never
            : {
                [K in keyof T & string]-?: T[K] extends (...args: never) => unknown
                  ? never
                  : Step<K, T[K], Depth, Index>;
              }[keyof T & string];

/** The route of one key, and the routes that go on from it. */
export type Step<Key extends string, Value, Depth extends unknown[], Index extends string> =
  | [Key, Value]
  | (Routes<unknown extends Value ? JsonValue : NonNullable<Value>, [...Depth, 0], Index> extends infer Next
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
  $type?: string | number | readonly (string | number)[];
  $all?: readonly ItemOf<T>[] | readonly Pick<Operators<T>, '$elemMatch'>[];
  $size?: number;
  $elemMatch?: Operators<ItemOf<T>> | (ItemOf<T> extends Whole | null ? never : MongoFilter<ItemOf<T>>);
  $regex?: string | RegExp;
  $options?: string;
  $not?: Operators<T> | RegExp;
}

/** A value, or operators, for a property of type `T`. */
export type Condition<T> = T | ItemOf<T> | Operators<T>;

/**
 * A filter by property names and instance values.
 *
 * The compiler checks paths down to five levels. It takes a computed key for any string, so cast an object that has
 * one.
 *
 * - Under `nulls: 'absent'`, `$exists` and `null` treat a stored null as no key, as reads do.
 * - A flattened model is filtered by its parts. A dictionary of up to five keys is tried in every order.
 * - A dictionary key with a dot or a leading `$` is refused in a path. Inside a whole value it needs MongoDB 5.0.
 * - On `t.json`, `t.unknown`, a record or a map, an object is a value unless it is marked with `operators`. Under
 *   `$nor` and `$not` a wrong guess would match more, so there write `operators(…)` or `{ $eq: value }`.
 * - Where one case of a union is a list, a value that fits no case is compared with the items. The list operators
 *   apply too, unless that case is a set, or another case takes any text and the items do not. A list that a codec has
 *   stored in another form has no items, so put the list before such a codec.
 * - An aliased field is found under its main key, or else under the first alias that is there, with every operator and
 *   at every step of a path. The main key's index still serves. A whole model that has `@Rest` is compared by main
 *   keys.
 */
export type MongoFilter<T> = {
  [Route in Routes<T> as Route[0]]?: string extends Route[0]
    ? unknown
    : `${string}.x.y` extends Route[0]
      ? unknown
      : LooseIfOpen<Route[0], Exclude<Route[1], undefined> | (undefined extends Route[1] ? null : never)>;
} & {
  $and?: readonly MongoFilter<T>[];
  $or?: readonly MongoFilter<T>[];
  $nor?: readonly MongoFilter<T>[];
  $text?: { $search: string; $language?: string; $caseSensitive?: boolean; $diacriticSensitive?: boolean };
};

/** A path that ends in any key also covers the longer paths through it, so its value is checked at run time only. */
export type LooseIfOpen<Path extends string, Value> = `${Path}.x` extends Path ? unknown : Condition<Value>;

/** A direction for each property path, in order of priority. */
export type MongoSort<T> = { [Path in PropertyPath<T>]?: 1 | -1 | 'asc' | 'desc' };

/** A document, or a part of a command, as the driver takes it. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the driver's own definition, which needs no driver to compile
export type Document = Record<string, any>;

/** The routes that an update can take: through a list only by an index, `$`, `$[]` or `$[name]`. */
export type UpdateRoutes<T> = Routes<T, [], `${number}` | '$' | `$[${string}]`>;

/** Several items for `$push` or `$addToSet`. Only `$push` takes a position and a slice. */
export interface Each<Item> {
  $each: readonly Item[];
  $position?: number;
  $slice?: number;
}

/** What each operator of `modify` takes for a property of type `V`, or never if it does not apply. */
export interface Operands<V, Value = NonNullable<V>, Item = ItemOf<Value>> {
  $set: Exclude<V, undefined>;
  $setOnInsert: Exclude<V, undefined>;
  $unset: true | 1 | '';
  $inc: Value extends number | bigint | string | { _bsontype: string }
    ? Value extends number
      ? number
      : Value
    : never;
  $min: Value;
  $max: Value;
  $push: Value extends readonly unknown[] ? Item | Each<Item> : never;
  $addToSet: Value extends readonly unknown[] | ReadonlySet<unknown> ? Item | Each<Item> : never;
  $pull: Value extends readonly unknown[] | ReadonlySet<unknown>
    ? Item | Operators<Item> | (Item extends Whole | null ? never : MongoFilter<Item>)
    : never;
}

/**
 * The server's own changes to a `T`, by property paths and instance values.
 *
 * - A path into a list needs an index, `$`, `$[]` or `$[name]`. The driver's `arrayFilters` take stored names.
 * - A flattened model can be set or unset whole. `$pull` takes a value, operators, or a filter on an item's fields.
 * - `$inc` matches only where the sum is finite, or for `t.int` a safe integer. MongoDB does not retry a racing upsert
 *   whose filter has such a condition.
 * - To `$addToSet`, two objects differ if their keys are in different orders, or if their timestamps differ.
 * - A former type is told from today's by its BSON type, or else by today's validator, which under a positional
 *   operator must pass for every item. A difference that only a codec or a format makes is not seen.
 * - If one subtype has a field under another's old key, a write through their base class leaves that key, and `$unset`
 *   does not match a document whose old key would come back.
 */
export type MongoChanges<T> = {
  [Operator in keyof Operands<unknown>]?: {
    [Route in UpdateRoutes<T> as Route[0]]?: JsonValue extends Route[1]
      ? unknown
      : `${Route[0]}.x` extends Route[0]
        ? unknown
        : Operands<Route[1]>[Operator];
  };
};

/** The type of the value at a path, or of one item where that is a list. */
export type ValueAt<T, Path, Route = Routes<T>> = Route extends [infer Known, infer Value]
  ? Path extends Known
    ? JsonValue extends Value
      ? unknown
      : Exclude<Value, undefined> | ItemOf<NonNullable<Value>>
    : never
  : never;
