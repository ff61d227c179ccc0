import { DefinitionError } from '../../issues/errors.js';
import { placedUnder } from '../../models/instances/rows.js';
import { instanceFor } from '../../models/instances/stand-ins.js';
import { isVisible, type Field } from '../../models/model.js';
import { fieldsAmong, modelOf } from '../../models/object-node.js';
import { isOmitted } from '../../models/write/hooks.js';
import type { Settings } from '../../options/settings.js';
import { reachable, type TypeNode } from '../../types/node.js';
import type { Scope } from '../../types/scope.js';
import { peek } from '../../values/keys.js';
import { unwrapRelation } from '../../values/relations.js';
import {
  bsonTypeOf,
  classOf,
  isList,
  isMap,
  isPlainObject,
  isSet,
  type Class,
  type Dictionary,
} from '../../values/shapes.js';
import { modelClassOf } from '../read-metadata.js';

// A wrapper is an object with a `toJSON` that holds models, such as a page of results. If that `toJSON` returns `{
// ...this.user }`, the copy is no model any more, and its password would be written. So the hidden properties of the
// models are made non-enumerable while it runs.

/** How the models in a wrapper are written. */
export interface Rules {
  readonly view: Settings['view'];
  readonly nodeOf: (type: Class) => TypeNode | undefined;
  /** The caller is an `@Output`, whose object is often frozen and seldom copied. */
  readonly isForOutput?: boolean;
  /** Stands in for each model's `toJSON`, if it is given. */
  readonly write?: (instance: object) => unknown;
}

/** How far below a wrapper, or below a model in it, to look. Further down lie a library's own structures. */
const DEPTH = 4;

function modelsIn(wrapper: unknown): Set<object> {
  const models = new Set<object>();
  const depths = new Map<unknown, number>([[wrapper, DEPTH]]);
  for (const [value, depth] of depths) {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || bsonTypeOf(value))
      continue;
    if (modelClassOf(value)) models.add(value);
    else if (depth === 0) continue;
    const parts: unknown[] = isMap(value) || isSet(value) ? [...value.values()] : Object.values(value);
    for (const part of parts.map(unwrapRelation))
      if (typeof part === 'object' && !depths.has(part))
        depths.set(part, models.has(value) ? DEPTH : depth - 1);
  }
  return models;
}

/** The rows inside these instances, with the classes that each may stand for. */
function rowsIn(models: ReadonlySet<object>, { nodeOf }: Rules): Map<object, Class[]> {
  const placed = new Map<object, Class[]>();
  for (const model of models) {
    const node = placed.has(model) ? undefined : nodeOf(classOf(model) ?? Object);
    for (const [each, classes] of node ? placedUnder(node, model) : []) placed.set(each, classes);
  }
  return new Map([...placed].filter(([each]) => !modelClassOf(each)));
}

/** @param types - For a row: what it may be. A key is shown if one of them declares it, and none hides it. */
function hiddenKeysOf(object: object, { view, nodeOf }: Rules, types?: readonly Class[]): string[] {
  const verdicts = (types ?? [classOf(object) ?? Object]).flatMap((type) => {
    const node = nodeOf(type);
    const model = types && node && modelOf(node);
    const self = (): object => (model ? instanceFor(model, object as Dictionary) : object);
    // A copy would hold the raw value of a field that is written through an `@Output`.
    const isRaw = ({ hooks, property }: Field): boolean =>
      hooks === undefined ||
      (!hooks.output &&
        (peek(object, property) === undefined || !isOmitted(hooks, peek(object, property), self())));
    return fieldsAmong(node ? reachable(node) : [], type).map(
      (field) => [field.property, isVisible(field, view) && isRaw(field)] as const,
    );
  });
  return Object.keys(object).filter((key) => {
    const own = verdicts.filter(([property]) => property === key);
    return own.length === 0 || own.some(([, isShown]) => !isShown);
  });
}

/** Whether the value has one of these keys, itself or in a part. */
function sharesKeys(value: unknown, keys: readonly string[], depth: number = DEPTH): boolean {
  if (!isList(value) && !isPlainObject(value)) return false;
  return Object.entries(value).some(
    ([key, part]) => keys.includes(key) || (depth > 0 && sharesKeys(part, keys, depth - 1)),
  );
}

/**
 * Calls a wrapper's `toJSON`. Meanwhile the models in it do not list their hidden properties. They are the real
 * instances, so private fields and methods go on working.
 */
export function guardedJson(
  wrapper: { toJSON(key?: string): unknown },
  rules: Rules,
  place?: string,
): { json: unknown; holdsModels: boolean } {
  const { write } = rules;
  const models = modelsIn(wrapper);
  const rows = rowsIn(models, rules);
  const hiddenIn = (object: object): string[] => hiddenKeysOf(object, rules, rows.get(object));
  const undo: (() => void)[] = [];
  const frozen = new Set<object>();
  const change = (model: object, key: string, changes: PropertyDescriptor): void => {
    const before = Object.getOwnPropertyDescriptor(model, key);
    if (!Reflect.defineProperty(model, key, changes)) frozen.add(model);
    else if (before) undo.push(() => Reflect.defineProperty(model, key, before));
    else undo.push(() => Reflect.deleteProperty(model, key));
  };
  let json: unknown;
  try {
    // All are asked first, since a row's tests work on a copy of it.
    const hidden = [...models, ...rows.keys()].map((object) => [object, hiddenIn(object)] as const);
    for (const [object, keys] of hidden) {
      for (const key of keys) change(object, key, { enumerable: false });
      if (write && models.has(object))
        change(object, 'toJSON', { value: () => write(object), configurable: true });
    }
    json = wrapper.toJSON(place);
  } finally {
    for (const step of undo.reverse()) step();
  }
  const kept = frozen.size > 0 ? modelsIn(json) : frozen;
  const lost = [...frozen].find((model) => !kept.has(model) && hiddenIn(model).length > 0);
  if (lost && !((rules.isForOutput === true || rows.has(lost)) && !sharesKeys(json, hiddenIn(lost)))) {
    throw new DefinitionError(
      `${rules.isForOutput ? 'An @Output' : `The toJSON of ${wrapper.constructor.name}`} may have copied the hidden fields of a frozen ${lost.constructor.name}. Have it return the instance itself.`,
    );
  }
  return { json, holdsModels: models.size > 0 };
}

/** Runs an `@Output` while the models in `value` do not list the properties that this view hides. */
export function hidingFromOutput(
  value: unknown,
  view: readonly string[],
  scope: Scope,
  step: () => unknown,
): unknown {
  const holder = { value, toJSON: step };
  return guardedJson(holder, { view, nodeOf: (type) => scope.rootOf(type), isForOutput: true }).json;
}
