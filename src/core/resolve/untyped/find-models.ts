import { ifKnownQuietly } from '../../models/instances/unknown-members.js';
import type { TypeNode } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import { peek } from '../../values/keys.js';
import { accessorOf } from '../../values/lineage.js';
import { originOf } from '../../values/origin.js';
import { partsOf, walkParts } from '../../values/parts.js';
import { unwrapRelation } from '../../values/relations.js';
import { classOf, isList, isMap, isObject, isPlainObject, isSet, type Class } from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';
import { isComputed } from '../creators.js';
import { fieldRecordsOf, modelClassOf } from '../read-metadata.js';

/** What a value of no declared type holds. */
export interface Found {
  readonly models: Set<object>;
  /** The objects that stand where a model declares another, each with the classes that it may stand for. */
  readonly rows: Map<object, Class[]>;
  /** The value may hold more models: in a private field, or deeper than was searched. */
  isIncomplete: boolean;
}

/** How many objects of other classes to search through in a row. Further down lie a library's own structures. */
const FOREIGN_LEVELS = 4;

const backed = new WeakMap<Class, readonly string[]>();

/** The parts of an object. Those of a model include what its fields keep behind a getter, and reading them is not counted. */
function heldBy(object: object): Iterable<readonly [unknown, unknown]> {
  const type = modelClassOf(object);
  // A collection's own `toJSON` may copy a model that lies beside its items.
  if (!type && (isList(object) || isMap(object) || isSet(object)) && 'toJSON' in object)
    return [...partsOf(object), ...Object.entries(object)];
  if (!type) return partsOf(object);
  const behindGetters = cached(backed, type, () =>
    [...fieldRecordsOf(type).keys()].filter((key) => accessorOf(type, key) && !isComputed(type, key)),
  );
  const parts = [...Object.keys(object), ...behindGetters].map((key): [unknown, unknown] => [
    key,
    ifKnownQuietly(() => peek(object, key)),
  ]);
  return [...parts, [undefined, originOf(object).runsOn]];
}

/** Finds the instances of models in a value, and the rows inside those. */
export function findModels(root: unknown, nodeOf: (type: Class) => TypeNode | undefined): Found {
  const found: Found = { models: new Set(), rows: new Map(), isIncomplete: false };
  const nodesAt = (node: TypeNode | undefined, key: unknown): TypeNode[] =>
    node?.members?.(String(key)).map((member) => member.node) ?? [];
  // An object is visited with the type that is declared for its place, and with the levels that are left.
  const visit: Parameters<typeof walkParts<TypeNode | number>>[2] = (object, state) => {
    const model = modelClassOf(object);
    if (typeof state !== 'number') {
      const classes = state.classes?.() ?? [];
      if (!model && isObject(object) && classes.length > 0)
        found.rows.set(object, [...(found.rows.get(object) ?? []), ...classes]);
      return (key) => nodesAt(state, key);
    }
    if (isPlainObject(object) || isList(object) || isMap(object) || isSet(object)) return () => [state];
    found.isIncomplete ||= (!model && state === 0) || hasPrivateState(classOf(object) ?? Object);
    if (!model) return state === 0 ? undefined : () => [state - 1];
    found.models.add(object);
    const node = nodeOf(model);
    return (key) => [FOREIGN_LEVELS, ...nodesAt(node, key)];
  };
  walkParts<TypeNode | number>(root, FOREIGN_LEVELS, visit, unwrapRelation, heldBy);
  return found;
}
