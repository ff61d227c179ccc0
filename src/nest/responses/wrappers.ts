/** A wrapper's `toJSON` may copy the properties of a model inside it, after which nothing tells that they were a model's. */
import { DefinitionError } from '../../core/issues/errors.js';
import type { Call } from '../../core/mapper/call.js';
import { serialize } from '../../core/mapper/write.js';
import { isVisible } from '../../core/models/model.js';
import { modelClassOf } from '../../core/resolve/read-metadata.js';
import { unwrapRelation } from '../../core/values/relations.js';
import { bsonTypeOf, classOf, isMap, isSet } from '../../core/values/shapes.js';
import { fieldsOf } from '../known-models.js';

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

function hiddenKeysOf(instance: object, call: Call): string[] {
  const shown = fieldsOf(classOf(instance) ?? Object, call).filter((field) =>
    isVisible(field, call.settings.view),
  );
  return Object.keys(instance).filter((key) => !shown.some(({ property }) => property === key));
}

/**
 * Calls a wrapper's `toJSON`. Meanwhile the models in it do not list their hidden properties, and their own `toJSON`
 * writes them by our rules. They are the real instances, so private fields and methods go on working.
 */
export function guardedJson(
  wrapper: { toJSON(): unknown },
  call: Call,
): { json: unknown; holdsModels: boolean } {
  const models = modelsIn(wrapper);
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
    for (const model of models) {
      for (const key of hiddenKeysOf(model, call)) change(model, key, { enumerable: false });
      change(model, 'toJSON', { value: () => serialize(call, model, undefined), configurable: true });
    }
    json = wrapper.toJSON();
  } finally {
    for (const step of undo.reverse()) step();
  }
  const kept = frozen.size > 0 ? modelsIn(json) : frozen;
  const lost = [...frozen].find((model) => !kept.has(model) && hiddenKeysOf(model, call).length > 0);
  if (lost) {
    throw new DefinitionError(
      `The toJSON of ${wrapper.constructor.name} may have copied the hidden fields of a frozen ${lost.constructor.name}. Have it return the instance itself.`,
    );
  }
  return { json, holdsModels: models.size > 0 };
}
