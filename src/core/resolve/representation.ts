import type { Scoped } from '../metadata/records.js';
import type { NamingStrategy } from '../options/options.js';
import type { Bson } from '../values/bson.js';
import { NONE } from '../values/lists.js';

/** The options that decide what a model looks like. */
export interface Representation {
  readonly name: string;
  readonly storage: boolean;
  /** Storage that was given no representation. It has the API's names, and the fields that the API leaves out too. */
  readonly keepsAll?: boolean | undefined;
  readonly isClient?: boolean | undefined;
  /** The call's views, as far as any `@WritableBy` names them. */
  readonly writers?: readonly string[] | undefined;
  readonly naming: NamingStrategy | undefined;
  readonly constraints: boolean;
  readonly coerce: boolean;
  /** Each optional field takes null too. */
  readonly keepsNulls?: boolean | undefined;
  readonly bson: Bson | undefined;
}

/** Which decorators still apply in storage when they are unscoped, and which belong to the API alone. */
export type Reach = 'everywhere' | 'api';

/** The entries that apply: those scoped to this representation, or else the unscoped ones. */
export function applicable<T>(
  entries: readonly Scoped<T>[],
  { name, storage }: Pick<Representation, 'name' | 'storage'>,
  reach: Reach,
): readonly T[] {
  if (entries.length === 0) return NONE;
  const own = entries.filter(({ scope }) => scope?.includes(name));
  const chosen =
    own.length > 0 || (storage && reach === 'api') ? own : entries.filter(({ scope }) => scope === undefined);
  return chosen.map(({ value }) => value);
}
