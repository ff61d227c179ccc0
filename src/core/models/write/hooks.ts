import { answerOf } from '../../rules/condition.js';
import { originOf } from '../../values/origin.js';
import { isThenable, type Dictionary } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { mainPath, type Field, type Hooks } from '../model.js';

/** What a promise of an `@Output` was rejected with, kept until the walk comes back to its place. */
class Rejection {
  constructor(readonly error: unknown) {}
}

/** Stands for a field whose key is left out. */
export const OMITTED: unique symbol = Symbol('omitted');

/** Whether any `@OmitIf` of the field holds. */
export function isOmitted({ omitIf }: Hooks, value: unknown, self: unknown): boolean {
  for (const test of omitIf) if (answerOf(test(value, self), 'An @OmitIf')) return true;
  return false;
}

/**
 * What the API writes for a field with hooks, or `OMITTED`.
 *
 * @param own - Reads the property.
 * @param self - Gives the object for the user's functions.
 */
export function hookedValue(
  field: Field,
  hooks: Hooks,
  instance: Dictionary,
  own: () => unknown,
  self: () => unknown,
  encoder: Encoder,
): unknown {
  const { output, omitIf, mentions } = hooks;
  const steps = mainPath(field);
  // A function that reads what the query left out would work from nothing, and might show what it was to hide.
  if ([...(originOf(instance).unknown ?? [])].some((name) => name === field.property || mentions.has(name)))
    return OMITTED;
  const value = output && omitIf.length === 0 ? undefined : own();
  if (value === FAIL || (value === undefined && field.isOptional && !output)) return value;
  const attempt = (role: string, step: () => unknown): unknown => {
    try {
      return step();
    } catch (error) {
      return encoder.abort(error, steps, role);
    }
  };
  if (attempt('@OmitIf', () => isOmitted(hooks, value, self()))) return OMITTED;
  if (output === undefined) return value;
  const { context, view } = encoder.settings;
  const given = encoder.once(instance, output, () => {
    const result = attempt('@Output', () => output(self(), context, view));
    return encoder.awaiting && isThenable(result)
      ? Promise.resolve(result).catch((error: unknown) => new Rejection(error))
      : result;
  });
  const result = encoder.settled(given, steps);
  return result instanceof Rejection ? encoder.abort(result.error, steps, '@Output') : result;
}
