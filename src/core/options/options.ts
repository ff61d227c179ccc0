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
  /**
   * Characters in one number, both as it was sent and with its exponent written out. Default 1000. Exponents beyond
   * 40 also share one budget for the whole input, which is a thousand times this.
   */
  readonly maxNumberLength: number;
  /**
   * Issues listed before the search stops. Default 100.
   *
   * A last issue says that it stopped. An issue with a very long path or list of allowed values counts for several.
   * Each branch of a failed union reports its first issue, and the further issues of all branches share a second
   * allowance of this size.
   */
  readonly maxIssues: number;
}

/** Options of a mapper. Each can also be given for one call. */
export interface MapperOptions {
  /** Which scoped decorators apply. Default `'json'`. */
  readonly representation?: string | undefined;
  /**
   * For your own database or cache: fields that the API hides are kept, and rules are not run on reads. Computed
   * getters, `@Ignore()` fields, `@Rest` and `@Source` are not stored.
   *
   * Given no `representation`, it uses the names of `'json'`, but also keeps a field with `@Ignore({ in: 'json' })`,
   * or an optional one with `@WriteOnly({ in: 'json' })`. Such a field may be absent from what it reads. If another
   * field has its key, it is stored with a `~` before that key.
   */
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
  /**
   * `'absent'` makes null count as absent on fields that are not nullable. With `'optional'`, an optional field
   * takes and keeps null.
   *
   * A flattened or combined field has no key, and so takes no such null. Nor do a list's items. `jsonSchema` and
   * MongoDB's validator allow it, but OpenAPI shows `nullable` only for a field that is declared so.
   */
  readonly nulls?: 'strict' | 'absent' | 'optional' | undefined;
  /** Stop at the first issue. */
  readonly failFast?: boolean | undefined;
  /**
   * False keeps the input's values out of every issue, message and excerpt. Default true, unless a running Nest app
   * says false.
   *
   * Each issue then has `params.redacted`, no `value`, `length`, `found` or `byte`, and a `suggestion` only for a
   * key. A check's `params` are dropped. What a codec, a setter or a hook throws becomes `is not valid`, and so do
   * the messages of class-validator and of Mongoose's validators. The error for an unreadable document does not name
   * its `_id`.
   */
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
  /**
   * `'client'` is the other end of the API: it reads what the server writes, and the reverse. Default `'server'`.
   *
   * On the client's side:
   * - A field with `@WriteOnly`, `@ServerOnly`, `@Views`, `@Output` or an `@OmitIf` is absent unless it was sent,
   *   whatever its default or initializer. A getter gives the value that was sent. `@StrictUnknown` does not apply.
   * - A `t.union` takes the alternative that drops the fewest keys, and the first of equals, while the server takes
   *   the first that fits. A `t.ref` is read as an id or a model, and written as an id.
   * - Writing has the write-only fields and no read-only ones, and runs no hook. It has a `@WritableBy` field if the
   *   `view` names it.
   * - Under `as: t.patch(Class)`, a key that the server would not take is an issue, unless the value is an instance
   *   of the class. Null cannot remove a flattened field. Only the server refuses to replace what holds a locked
   *   field.
   * - `applyPatch` and `validate` use the server's rules for input. `jsonSchema` has the server's two schemas,
   *   swapped.
   * - A `@Combine` with no `split` cannot be written, and a `t.file` must be sent in a `FormData` of your own.
   *
   * Storage and the Nest module have no client's side.
   */
  readonly side?: 'server' | 'client' | undefined;
  /**
   * Write an absent field with its default, and require such fields in output schemas.
   *
   * The default is that of `@Optional`, not an initializer, and the object is not changed. Getters, `@Output` and
   * `@OmitIf` get a copy with the defaults, four levels deep, but none for a `@ServerOnly` field. In a class with
   * `#` fields, getters and methods still run on the object itself. Output schemas do not require a field with an
   * `@OmitIf`, or an optional one with an `@Output`.
   */
  readonly fillDefaults?: boolean | undefined;
}
