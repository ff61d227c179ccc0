import { isList } from '../values/shapes.js';
import { MappingError } from './errors.js';
import type { Issue } from './issue.js';
import { secretsOfIssues } from './secrets.js';

/** A value, or the issues that stand in its way. */
export type Result<T> =
  { readonly ok: true; readonly value: T } | { readonly ok: false; readonly issues: readonly Issue[] };

type Results = readonly Result<unknown>[] | Readonly<Record<string, Result<unknown>>>;
type Values<R> = {
  -readonly [K in keyof R]: Extract<R[K], { ok: true }> extends { value: infer T } ? T : never;
};

function under(key: string | number, issue: Issue): Issue {
  const path = [key, ...issue.path];
  if (issue.code !== 'no_match') return { ...issue, path };
  const branches = issue.params.branches.map(({ type, issues }) => ({
    type,
    issues: issues.map((inner) => under(key, inner)),
  }));
  const params = { ...issue.params, branches };
  const secrets = secretsOfIssues.get(issue.params);
  if (secrets) secretsOfIssues.set(params, secrets);
  return { ...issue, path, params };
}

function split<T>(entries: Iterable<[string | number, Result<T>]>): { values: T[]; issues: Issue[] } {
  const values: T[] = [];
  const issues: Issue[] = [];
  for (const [key, result] of entries) {
    if (result.ok) values.push(result.value);
    else for (const issue of result.issues) issues.push(under(key, issue));
  }
  return { values, issues };
}

/** Ways to combine and open results. */
export const Result = {
  /**
   * All the values, or all the issues, each with its index or key in front of its path.
   *
   * @example
   * Result.all({ user: tryParse(User, a), cart: tryParse(Cart, b) });
   */
  all<const R extends Results>(this: void, results: R): Result<Values<R>> {
    const entries = Object.entries<Result<unknown>>(results as Record<string, Result<unknown>>);
    const listed = isList(results);
    const { values, issues } = split(entries.map(([key, result]) => [listed ? Number(key) : key, result]));
    if (values.length < entries.length) return { ok: false, issues };
    const value = listed ? values : Object.fromEntries(entries.map(([key], index) => [key, values[index]]));
    return { ok: true, value: value as Values<R> };
  },

  /** The usable values, and the issues of the rest, each with its index in front of its path. */
  partition<T>(this: void, results: Iterable<Result<T>>): { values: T[]; issues: Issue[] } {
    return split([...results].entries());
  },

  /** Changes the value, if there is one. */
  map<T, U>(this: void, result: Result<T>, change: (value: T) => U): Result<U> {
    return result.ok ? { ...result, value: change(result.value) } : result;
  },

  /** One answer from either outcome. */
  fold<T, A, B = A>(
    this: void,
    result: Result<T>,
    onValue: (value: T) => A,
    onIssues: (issues: readonly Issue[]) => B,
  ): A | B {
    return result.ok ? onValue(result.value) : onIssues(result.issues);
  },

  /** The value, or else `fallback`. A function is called with the issues. */
  getOrElse<T, U = T>(this: void, result: Result<T>, fallback: U | ((issues: readonly Issue[]) => U)): T | U {
    if (result.ok) return result.value;
    return typeof fallback === 'function'
      ? (fallback as (issues: readonly Issue[]) => U)(result.issues)
      : fallback;
  },
};

/** The value, or else throws the issues as a `Failure`. */
export function valueOrThrow<T>(result: Result<T>, Failure: typeof MappingError = MappingError): T {
  if (result.ok) return result.value;
  throw new Failure(result.issues);
}
