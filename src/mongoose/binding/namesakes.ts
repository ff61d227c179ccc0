/**
 * A _namesake_ is an old key that is its own field's property name, as when `isDone` has come to be stored as `is_done`.
 * That name means the property, so the key is no path of the schema, and a hydrated document never holds it.
 */
import { allPaths, cached, type Field, type Model } from '../../core/internal.js';
import { isStored } from '../../mongo/paths/layout.js';
import { ownKeysOf, type PathStep } from '../../mongo/paths/walk.js';

type Fields = Pick<Model, 'fields'>;

const known = new WeakMap<Fields, readonly Field[]>();

/** The fields that have a namesake. A key under which anything else is stored is none. */
export function withNamesakes(model: Fields): readonly Field[] {
  return cached(known, model, () => {
    const fields = model.fields.filter(isStored);
    return fields.filter((field) => {
      const isNamed = ([key]: readonly string[]): boolean => key === field.property;
      const others = fields.flatMap((each) => (each === field ? each.paths.slice(0, 1) : allPaths(each)));
      return field.paths.slice(1).some(isNamed) && !others.some(isNamed);
    });
  });
}

/** Whether a top-level key of a model is a namesake. */
export const isNamesake = (model: Fields, key: string | undefined): boolean =>
  withNamesakes(model).some(({ property }) => property === key);

/** Whether a step of a stored path takes a namesake. A flattened model's properties have no names beside its keys. */
export const takesNamesake = (step: PathStep): boolean =>
  step.owner !== undefined && step.before?.isSpread !== true && isNamesake(step.owner, ownKeysOf(step)[0]);
