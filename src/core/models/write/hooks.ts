import { answerOf, UnknownValueError } from '../../rules/condition.js';
import { peek } from '../../values/keys.js';
import { originOf } from '../../values/origin.js';
import { isThenable, type Dictionary } from '../../values/shapes.js';
import type { Encoder, Masked } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { writingCut } from '../instances/cut-members.js';
import { propertyOf } from '../instances/instantiate.js';
import { partialFinderOf } from '../instances/partial-parts.js';
import { shallowCopyOf } from '../instances/shallow-copy.js';
import { instanceFor } from '../instances/stand-ins.js';
import {
  hasUnknownReads,
  ifKnown,
  ifKnownQuietly,
  isUnknown,
  noticingCopies,
  UNKNOWN,
  unknownReads,
  whileWatching,
} from '../instances/unknown-members.js';
import { mainPath, needsValue, type Field, type Hooks } from '../model.js';
import { ownValue, type Writing } from './writing.js';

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

/** The object as an instance of its model, for hooks and getters. For a plain row, one is made on first use. */
function selfOf(writing: Writing): Dictionary {
  if (writing.self) return writing.self;
  const { model, instance } = writing;
  const self = instanceFor(model, instance, true);
  const lacks = (field: Field): boolean =>
    needsValue(field) && ifKnownQuietly(() => peek(instance, field.property)) === undefined;
  writing.lacking = self === instance ? model.fields.filter(lacks).map(({ property }) => property) : [];
  const isPartial = originOf(self).unknown !== undefined;
  // Reads of a frozen instance cannot be watched.
  writing.self =
    (isPartial || writing.lacking.length > 0) && !Object.isExtensible(self) ? shallowCopyOf(self) : self;
  const parts = partialFinderOf(model)(self);
  // An instance of another class runs its own getters, so it is watched beside its stand-in.
  const own = originOf(instance).unknown && self !== instance ? [instance] : [];
  writing.partial = isPartial ? [writing.self, ...own, ...parts] : parts;
  return writing.self;
}

/** Runs a hook or a getter, and gives `UNKNOWN` if it has read or copied a field whose value is not known. */
function watching(writing: Writing, step: () => unknown): unknown {
  const self = selfOf(writing);
  const { lacking = [], partial = [] } = writing;
  const run = partial.length > 0 ? (): unknown => noticingCopies(partial, step) : step;
  return whileWatching(self, lacking, () => ifKnown(run));
}

/** What the field's getter gives. It is `UNKNOWN` if the getter reads a field that the query left out. */
function getterValue(field: Field, writing: Writing, { outputs, settings }: Encoder): unknown {
  const { model, instance } = writing;
  const { property } = field;
  // A row may have a value of its own for a getter.
  const isOfRow = property in instance && !(instance instanceof (model.type ?? Object));
  const owner = isOfRow ? instance : selfOf(writing);
  const masked = Object.hasOwn(instance, property) ? undefined : outputs?.mask(model, field);
  return watching(writing, () =>
    masked ? masked(owner, undefined, settings.view) : propertyOf(owner, property),
  );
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
  unknownReads.awaited++;
  const unlessUnknown = (outcome: unknown): unknown => (hasUnknownReads(self, since) ? UNKNOWN : outcome);
  return Promise.resolve(result)
    .then(unlessUnknown, (error: unknown) =>
      error instanceof UnknownValueError ? new Rejection(error) : unlessUnknown(new Rejection(error)),
    )
    .finally(() => unknownReads.awaited--);
}

/**
 * What the API writes for a field with a getter or hooks. It is `OMITTED` too where a hook has read what the query left
 * out, as the hook might then show what it was to hide.
 */
export function hookedValue(
  field: Field,
  hooks: Hooks | undefined,
  writing: Writing,
  encoder: Encoder,
): unknown {
  const { model, instance } = writing;
  const getter = field.isComputed ? (): unknown => getterValue(field, writing, encoder) : undefined;
  if (hooks === undefined) return ownValue(field, writing, encoder, getter);
  const { output, omitIf } = hooks;
  const steps = mainPath(field);
  if (isUnknown(instance, field.property)) return OMITTED;
  const value = output && omitIf.length === 0 ? undefined : ownValue(field, writing, encoder, getter);
  if (value === FAIL || value === UNKNOWN || (value === undefined && field.isOptional && !output))
    return value;
  const attempt = (role: string, step: () => unknown, mayCopy = true): unknown => {
    try {
      return mayCopy ? watching(writing, step) : ifKnown(step);
    } catch (error) {
      return encoder.abort(error, steps, role);
    }
  };
  // A test that is given only a scalar has nothing to copy.
  const mayCopy = typeof value === 'object' || omitIf.some(({ length }) => length > 1);
  if (
    omitIf.length > 0 &&
    attempt('@OmitIf', () => isOmitted(hooks, value, selfOf(writing)), mayCopy) !== false
  )
    return OMITTED;
  if (output === undefined) return value;
  const { context, view } = encoder.settings;
  const given = encoder.once(instance, output, () => {
    const write = encoder.outputs?.mask(model, field, output) as Masked;
    const step = (): unknown => write(selfOf(writing), context, view);
    const run = (): unknown => attempt('@Output', () => writingCut(instance, field.property, step));
    return encoder.awaiting ? watchedOutput(run, selfOf(writing)) : run();
  });
  const result = encoder.settled(given, steps);
  if (result instanceof Rejection) return encoder.abort(result.error, steps, '@Output');
  return result === UNKNOWN ? OMITTED : result;
}
