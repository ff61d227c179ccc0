import type { Class } from '../values/shapes.js';

/** Values that a path does not lead into. */
type Single = string | number | boolean | bigint | Date | Uint8Array | { readonly _bsontype: string };

/** A list stands for its items, as a path leads through it. */
type Item<V> = V extends readonly (infer Each)[] | ReadonlySet<infer Each>
  ? NonNullable<Each>
  : NonNullable<V>;

/** A reference is its id, whatever it may be populated with. */
type Compared<V> = [Extract<V, Single>] extends [never] ? V : Extract<V, Single>;

type PathsBelow<V, Depth extends unknown[]> = Depth['length'] extends 4
  ? never
  : V extends Single
    ? never
    : V extends ReadonlyMap<unknown, unknown>
      ? string
      : {
          [K in keyof V & string]: NonNullable<V[K]> extends (...args: never) => unknown
            ? never
            : K | `${K}.${PathsBelow<Compared<Item<V[K]>>, [...Depth, K]>}`;
        }[keyof V & string];

/** The property paths of `T`, such as `'customer.city'`, of up to four steps. */
export type ListPath<T> = PathsBelow<T, []>;

type Step<V, K> = V extends ReadonlyMap<unknown, infer Each> ? Each : K extends keyof V ? V[K] : never;

type ValueAt<V, P> = P extends `${infer Head}.${infer Rest}`
  ? ValueAt<Item<Step<V, Head>>, Rest>
  : Compared<Item<Step<V, P>>>;

/** What a query asks of one path. All of it must hold. */
export interface ListCondition<V> {
  eq?: V;
  ne?: V;
  in?: V[];
  nin?: V[];
  gt?: V;
  gte?: V;
  lt?: V;
  lte?: V;
  /** Whether it has a value other than null or an empty list. */
  exists?: boolean;
  prefix?: string;
  contains?: string;
}

/** An instance of a `queryOf` class, in property names and instance values. */
export interface ListQuery<T = unknown, Filtered extends string = never, Sorted extends string = never> {
  /** Carries `T` for the compiler; there is nothing here at run time. */
  readonly '~listed'?: T;
  filter: { [P in Filtered]?: ListCondition<ValueAt<T, P>> };
  /** The first key counts most. */
  sort: Partial<Record<Sorted, 'asc' | 'desc'>>;
  /**
   * The top-level properties to send. Absent means all.
   *
   * Any key of a flattened model chooses that whole model. `findPage` also fetches the sort keys, `_id`, any tag and
   * its `needs`. It fetches the whole document if a chosen field is a getter, is not stored, or has an `@Output` or an
   * `@OmitIf`, and for a class with a setter, a `@Creator` or an `@OmitIf` of its own. A part of a document is read
   * more slowly than a whole one, so a projection pays only where documents are large.
   */
  fields?: string[];
  limit: number;
  offset: number;
  /** The `next` of the page before. */
  after?: string;
  /** Whether the count of all matches is asked for. */
  total: boolean;
}

/** Options of `queryOf`. */
export interface ListOptions<Filtered extends string = string, Sorted extends string = string> {
  /** The property paths that a client may filter by. They may go through lists, dictionaries and subtypes, but not a `t.ref`. */
  readonly filter?: readonly Filtered[];
  /** The property paths that a client may sort by. Each must be a single value outside any list. */
  readonly sort?: readonly Sorted[];
  /** The size of a page. Default: `{ default: 20, max: 100 }`. */
  readonly limit?: { readonly default?: number; readonly max?: number };
}

/** One page of a list. */
export interface Page<T> {
  items: T[];
  /**
   * What to send as `after` for the next page. Absent on the last one.
   *
   * One that is changed, cut or of another list is an `InputError`. Ties are broken by `_id`, which is also the order
   * with no sort. An `_id` that is undeclared, hidden, masked, in a view or an object stays out of the cursor, and a
   * unique field takes its place; if that is text, it must be unique under the collation.
   *
   * For sort values of more than about 6 kB, the cursor names the last document and the one after it, and is an
   * `InputError` once both have changed or gone. A page of nothing but documents that have a list for their sort value
   * is a `MappingError`. A page that reaches nulls, values of other types or the end takes a few queries.
   */
  next?: string | undefined;
  /** The count of all matches, if it was asked for. */
  total?: number | undefined;
}

/** The arguments of a `queryOf`, with their defaults. */
export interface ListSpec {
  readonly type: Class;
  readonly filter: readonly string[];
  readonly sort: readonly string[];
  readonly defaultLimit: number;
  readonly maxLimit: number;
}

/** A query of any class. */
export interface AnyQuery extends Omit<ListQuery<unknown, never, string>, 'filter'> {
  filter: Record<string, ListCondition<unknown> | undefined>;
}

/** The name of an operator. */
export type Operator = keyof ListCondition<unknown>;

/** The keys of a query that are no filters. */
export const CONTROLS = ['sort', 'fields', 'limit', 'offset', 'after', 'total'] as const;

/** The properties of a query. */
export const QUERY_PROPERTIES: readonly string[] = ['filter', ...CONTROLS];

/** One of {@link CONTROLS}. */
export type Control = (typeof CONTROLS)[number];

/** The most that a query may have: values for one operator, characters in a value and in a cursor, sort keys, and rows to skip. */
export const QUERY_LIMITS = { values: 100, text: 1000, cursor: 8192, sortKeys: 5, offset: 100_000 } as const;
