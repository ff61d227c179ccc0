/** The models by which generated code reads and writes an instance whose query left some of its fields out. */
import type { TypeNode } from '../types/node.js';
import { cached } from '../values/cache.js';
import { accessorOf } from '../values/lineage.js';
import { FAIL } from '../walk/fail.js';
import { allPaths, plainField, type Field, type Model } from './model.js';

/** A client may pick the fields, so only this many choices for each model get code. */
const MOST_CHOICES = 32;

/** The type of a field that was left out. If a value has come for it all the same, the plain stage must read the whole model. */
const NOTHING: TypeNode = {
  name: 'Nothing',
  kind: 'unknown',
  takesNull: true,
  decode: () => FAIL,
  encode: () => FAIL,
  schema: () => ({ not: {} }),
};

function leftOut(field: Field): Field {
  const paths = allPaths(field);
  return { ...plainField(field.property, NOTHING, []), paths, isOptional: true, isWritten: false };
}

const narrowings = new WeakMap<Model, Map<string, Model>>();

/** Whether each field is a plain property that no code of the class works from, so that leaving one out affects no other. */
export function hasIndependentFields({ type, creator, crossField, rest, source, fields }: Model): boolean {
  return (
    type !== undefined &&
    !(creator ?? crossField ?? rest ?? source) &&
    fields.every(({ property, hooks, isComputed }) => !(hooks ?? isComputed) && !accessorOf(type, property))
  );
}

/** The model that takes no value for these properties, and writes none. Undefined once there have been too many choices. */
export function narrowed(model: Model, lacking: readonly string[]): Model | undefined {
  const [known, key] = [cached(narrowings, model, () => new Map()), JSON.stringify(lacking)];
  if (known.size >= MOST_CHOICES) return known.get(key);
  return cached(known, key, () => ({
    ...model,
    fields: model.fields.map((field) => (lacking.includes(field.property) ? leftOut(field) : field)),
  }));
}
