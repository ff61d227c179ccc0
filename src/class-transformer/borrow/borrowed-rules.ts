/** Holding the borrowed fields of an object to their validators, and reporting what those find. */
import {
  cached,
  classOf,
  DefinitionError,
  isModel,
  link,
  orUndefined,
  processWide,
  RuleSet,
  type ArgumentRead,
  type Dictionary,
  type Field,
  type Model,
  type Path,
  type Walk,
} from '../../core/internal.js';
import type { BorrowedField } from './borrowed-input.js';
import { isBorrowedClass } from './borrowed-records.js';
import { loansOn, whileLent, type Loan } from '../loan.js';
import { oldPipeOf } from './old-pipe.js';
import { Validation, WHITELIST, type Failure } from './run-validators.js';
import { afterPath, awaits, validatorsOf } from '../validator-storage.js';

/** The failures in each argument, by their whole paths and in class-validator's words, which an issue may not keep. */
export const failuresIn: WeakMap<ArgumentRead, Failure[]> = processWide(
  'class-transformer.failures.1',
  () => new WeakMap(),
);

/** Whether a validator of the loan, or of an old class that its `@Type` names, is seen to be async. */
export function isSeenAsync({ uses, type }: Loan, seen: Set<unknown> = new Set()): boolean {
  if (uses.some((use) => validatorsOf(use).some((validator) => awaits(use, validator)))) return true;
  const inner = orUndefined(() => (type?.typeFunction as (() => unknown) | undefined)?.());
  if (typeof inner !== 'function' || seen.has(inner) || (isModel(inner) && !isBorrowedClass(inner)))
    return false;
  seen.add(inner);
  return [...loansOn(inner).values()].some((loan) => isSeenAsync(loan, seen));
}

/** The field's conditions with an async rule that never applies, by which its model is known to have async checks. */
export function asyncRules({ conditions, node }: Field): Field['conditions'] {
  const rules = new RuleSet([{ stage: 'checkAsync', label: 'borrow', run: () => true }], node, false);
  const late = { when: () => false, each: false, rank: Infinity, rules };
  return { requiredIf: conditions?.requiredIf ?? [], rules: [...(conditions?.rules ?? []), late] };
}

/** Reports failures whose paths start at the walk's place. */
export function report(
  failures: readonly Failure[],
  { isSecret }: Field,
  walk: Walk,
  read: ArgumentRead | undefined = link.reads.get(walk.settings),
): void {
  for (const failure of walk.isQuiet ? [] : failures) {
    const { rule, message, property, context } = failure;
    const path = [...walk.path, ...failure.path];
    if (read) cached(failuresIn, read, () => []).push({ ...failure, path });
    const params = { ...context, rule };
    walk.within([], isSecret, () =>
      rule === WHITELIST
        ? walk.add({ code: 'unknown_key', path, params: { allowed: [] } })
        : walk.add({ code: 'custom', path, params, message: afterPath(message, property), mayQuote: true }),
    );
  }
}

/** Whether one of our decorators lets the value past the validators, as `@IsOptional` would. */
function isExcused(
  value: unknown,
  { record }: BorrowedField,
  { patched }: Model,
  { settings }: Walk,
): boolean {
  if (value === undefined) return patched !== undefined || record.optional !== undefined;
  const takesNull = record.optional !== undefined && ['optional', 'absent'].includes(settings.nulls);
  return value === null && (record.nullable === true || takesNull);
}

/**
 * Runs the borrowed validators of an object. Those that are async are left to the walk.
 *
 * @param isAsync - The model is known to have async checks, so every caller waits for them.
 */
export function holdToLoans(
  model: Model,
  self: Dictionary,
  fields: readonly (readonly [Field, BorrowedField])[],
  pathOf: (field: Field) => Path,
  isAsync: boolean,
  walk: Walk,
): boolean {
  if (walk.settings.constraints === false) return true;
  const read = link.reads.get(walk.settings);
  const options = oldPipeOf(read)?.validatorOptions ?? {
    // It removes keys, which only input may lose.
    whitelist: 'form' in walk,
    forbidNonWhitelisted: walk.settings.unknown === 'reject',
  };
  let passed = true;
  for (const [field, own] of fields) {
    const value = self[field.property];
    if (isExcused(value, own, model, walk)) continue;
    const validation = new Validation(options);
    // Our own type has checked the objects inside.
    const uses = own.loan.uses.filter(({ type }) => own.takesParts || type !== 'nestedValidation');
    whileLent(classOf(self), uses, () => {
      validation.property(self, value, uses, pathOf(field));
    });
    const { failures, later } = validation;
    report(failures, field, walk, read);
    passed &&= failures.length === 0;
    if (later.length === 0) continue;
    if (!isAsync && !read)
      throw new DefinitionError(
        `${model.name}.${field.property}: a borrowed validator returned a promise. Mark it with async: true.`,
      );
    const run = async (resumed: Walk): Promise<boolean> => {
      const found = (await Promise.all(later)).filter((failure) => failure !== undefined);
      report(found, field, resumed, read);
      return found.length === 0;
    };
    walk.pending.push({ place: walk.place(), secret: walk.secret, after: 0, run });
  }
  return passed;
}
