import type { Issue } from '../issues/issue.js';

/** How property names become keys. */
export type NamingStrategy =
  | 'snake_case'
  | 'kebab-case'
  | 'PascalCase'
  | 'SCREAMING_SNAKE_CASE'
  | 'camelCase'
  | ((property: string) => string);

/**
 * What checks receive: the `context` option. `StrictJsonModule` adds `request` and `resolve`.
 * Augment this interface to type your own keys.
 */
export interface CheckContext {
  readonly [key: string]: unknown;
}

/** Bounds on the work that one input can cause. A `limit` issue names the one that was passed. */
export interface Limits {
  /** Levels of objects and lists. Default 500. */
  readonly maxDepth: number;
  /** Size of a JSON text, or of one line of JSON Lines. Default 64 MiB. */
  readonly maxBytes: number;
  /** Characters in one number. Default 1000. */
  readonly maxNumberLength: number;
  /** Issues listed before the search stops. Default 100. */
  readonly maxIssues: number;
}

/** Options of a mapper. Each can also be given for one call. */
export interface MapperOptions {
  /** Which scoped decorators apply. Default `'json'`. */
  readonly representation?: string | undefined;
  /** Stand behind the API boundary: hidden fields are kept, and rules are not run on reads. */
  readonly storage?: boolean | undefined;
  /** Run constraints, checks and normalisers. Default: true, except in storage and on the client's side. */
  readonly constraints?: boolean | undefined;
  /** Naming for classes that have no `@Naming`. */
  readonly naming?: NamingStrategy | undefined;
  /** What to do with undeclared keys. Default `'strip'`. */
  readonly unknown?: 'strip' | 'reject' | undefined;
  /** What to do with read-only keys in input. Default: what is done with unknown keys. */
  readonly readOnly?: 'strip' | 'reject' | undefined;
  /** `@Coerce` on every field. */
  readonly coerce?: boolean | undefined;
  /** `'form'` reads query strings, forms and environment variables. Not for JSON text. */
  readonly from?: 'json' | 'form' | undefined;
  /** `'absent'` makes null count as absent on fields that are not nullable. With `'optional'`, an optional field takes and keeps null. */
  readonly nulls?: 'strict' | 'absent' | 'optional' | undefined;
  /** Stop at the first issue. */
  readonly failFast?: boolean | undefined;
  /** False keeps the input's values out of every issue, message and excerpt. Default true, unless a running Nest app says false. */
  readonly quoteValues?: boolean | undefined;
  /** Rewords an issue; return undefined to keep its message. */
  readonly messages?: ((issue: Issue, context: CheckContext) => string | undefined) | undefined;
  /** Handed to checks and to `messages`. */
  readonly context?: object | undefined;
  /** What to do with a key that JSON text gives twice. Default `'reject'`. */
  readonly duplicateKeys?: 'reject' | 'last' | undefined;
  /** Bounds on the work that one input can cause. */
  readonly limits?: Partial<Limits> | undefined;
  /** False never generates code. Default true. */
  readonly compile?: boolean | undefined;
  /** The `@Views` to write, and the `@WritableBy` fields to read. */
  readonly view?: string | readonly string[] | undefined;
  /** `'client'` is the other end of the API: it reads what the server writes, and the reverse. Default `'server'`. */
  readonly side?: 'server' | 'client' | undefined;
  /** Write an absent field with its default, and require such fields in output schemas. */
  readonly fillDefaults?: boolean | undefined;
}
