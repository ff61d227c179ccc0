import { cached, type Dictionary, type TypeNode } from '../../core/internal.js';
import type { Query } from '../internals/private-members.js';

/** What is known of a query beyond what Mongoose keeps. */
export interface State {
  /** The filters and the updates in stored form that went into it: those of `mongoMapper`, or its own once it has been translated. */
  filters: readonly Dictionary[];
  updates: readonly Dictionary[];
  /** The stored paths to unset that the schema does not know. */
  undeclared: readonly string[];
  /** The type of the values that `distinct` gives. */
  distinct?: TypeNode | undefined;
  /** The `transform` of the option `lean`, which waits until the results are instances. */
  leanTransform?: ((result: unknown) => void) | undefined;
  keepsStoredForm?: boolean;
  isCursor?: boolean;
  /** A cursor is cast before its hooks have run, so it is translated later. */
  waitsForHooks?: boolean;
  /** Mongoose has cast the update, after which all of it is in stored form. */
  isCast?: boolean;
}

const states = new WeakMap<object, State>();

/** A query's state, which callers change in place. A query from `toConstructor` starts as its prototype is. */
export function stateOf(query: Query): State {
  return cached(states, query, () => ({
    ...{ filters: [], updates: [], undeclared: [] },
    ...states.get(Object.getPrototypeOf(query) as object),
  }));
}
