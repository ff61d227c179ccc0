import { cached, isPlainObject, newNotes, type Dictionary } from '../../core/internal.js';
import type { Target } from '../../mongo/paths/property-paths.js';
import { markTranslated, translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import type { Query } from '../internals/models.js';
import { asRead } from '../internals/stored-values.js';

/** What is known of a query beyond what Mongoose keeps. */
export interface State {
  /** The filters and the updates in stored form that went into it: those of `mongoMapper`, or its own once it has been translated. */
  filters: readonly Dictionary[];
  updates: readonly Dictionary[];
  /** The stored paths to unset that the schema does not know. */
  undeclared: readonly string[];
  /** The property whose values `distinct` gives. */
  distinct?: Target | undefined;
  /** The `transform` of the option `lean`, which waits until the results are instances. */
  leanTransform?: ((result: unknown) => void) | undefined;
  keepsStoredForm?: boolean;
  isCursor?: boolean;
  /** Its documents have been asked for as the driver's bytes. */
  isRaw?: boolean;
  /** A cursor is cast before its hooks have run, so it is translated later. */
  waitsForHooks?: boolean;
  /** Mongoose has cast the update, after which all of it is in stored form. */
  isCast?: boolean;
}

const states = newNotes<State>();

/** A query's state, which callers change in place. A query from `toConstructor` starts as its prototype is. */
export function stateOf(query: Query): State {
  return cached(states, query, () => ({
    filters: [],
    updates: [],
    undeclared: [],
    ...states.get(Object.getPrototypeOf(query) as object),
  }));
}

/** Notes the parts of a filter or an update that are translated already, before Mongoose copies it into the query. */
export function noteTranslated(query: Query, kind: 'filters' | 'updates', given: unknown): void {
  const parts = translatedPartsOf(given);
  if (parts.length > 0) stateOf(query)[kind] = [...stateOf(query)[kind], ...parts];
}

/** Gives a copy of a query what is known of the original. */
export function carryOver(source: Query, copy: Query): void {
  const { filters, updates, undeclared, distinct, leanTransform, keepsStoredForm, isCast } = stateOf(source);
  const state = stateOf(copy);
  Object.assign(state, {
    ...{ distinct: distinct ?? state.distinct, leanTransform: leanTransform ?? state.leanTransform },
    keepsStoredForm: keepsStoredForm ?? state.keepsStoredForm,
    filters: [...state.filters, ...filters],
    updates: [...state.updates, ...updates],
    undeclared: [...state.undeclared, ...undeclared],
  });
  const update = source.getUpdate();
  if (isCast && isPlainObject(update)) copy.setUpdate(markTranslated(asRead(update)));
}
