import { answerOf, UnknownValueError } from '../../rules/condition.js';
import { isThenable, type Dictionary } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { hasUnknownReads, ifKnown, isUnknown, UNKNOWN, unknownReads } from '../instances/unknown-members.js';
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
 * Runs an `@Output` that may give a promise. What it reads after an `await` cannot be told from the reads of other
 * code, so it counts as having read any unknown member of `self` that is read before the promise settles.
 */
function watchedOutput(run: () => unknown, self: object): unknown {
  let since = Infinity;
  // The count is taken after the rest of the walk has run, and before the function resumes.
  void Promise.resolve().then(() => (since = unknownReads.count));
  const result = run();
  if (!isThenable(result)) return result;
  const unlessUnknown = (outcome: unknown): unknown => (hasUnknownReads(self, since) ? UNKNOWN : outcome);
  return Promise.resolve(result).then(unlessUnknown, (error: unknown) =>
    error instanceof UnknownValueError ? new Rejection(error) : unlessUnknown(new Rejection(error)),
  );
}

/**
 * What the API writes for a field with hooks. It is `OMITTED` too where a hook has read what the query left out, as
 * the hook might then show what it was to hide.
 *
 * @param own - Reads the property.
 * @param self - Gives the object for the user's functions.
 * @param watching - Runs one of those, and gives `UNKNOWN` if it has read an unknown member.
 */
export function hookedValue(
  field: Field,
  hooks: Hooks,
  instance: Dictionary,
  own: () => unknown,
  self: () => object,
  watching: (step: () => unknown) => unknown,
  encoder: Encoder,
): unknown {
  const { output, omitIf } = hooks;
  const steps = mainPath(field);
  if (isUnknown(instance, field.property)) return OMITTED;
  const value = output && omitIf.length === 0 ? undefined : own();
  if (value === FAIL || value === UNKNOWN || (value === undefined && field.isOptional && !output))
    return value;
  const attempt = (role: string, step: () => unknown, watch = watching): unknown => {
    try {
      return watch(step);
    } catch (error) {
      return encoder.abort(error, steps, role);
    }
  };
  // A test that is given only a scalar has nothing to copy.
  const watch = typeof value !== 'object' && omitIf.every(({ length }) => length < 2) ? ifKnown : watching;
  if (omitIf.length > 0 && attempt('@OmitIf', () => isOmitted(hooks, value, self()), watch) !== false)
    return OMITTED;
  if (output === undefined) return value;
  const { context, view } = encoder.settings;
  const given = encoder.once(instance, output, () => {
    const run = (): unknown => attempt('@Output', () => output(self(), context, view));
    return encoder.awaiting ? watchedOutput(run, self()) : run();
  });
  const result = encoder.settled(given, steps);
  if (result instanceof Rejection) return encoder.abort(result.error, steps, '@Output');
  return result === UNKNOWN ? OMITTED : result;
}
