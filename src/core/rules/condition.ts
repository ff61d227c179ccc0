import { DefinitionError, shareClass } from '../issues/errors.js';
import { dropsPromise } from '../values/shapes.js';
import type { Check, Condition } from './rule.js';

/** Thrown where the user's code reads a field that has failed, or that a row or a derived class lacks. A rule that meets it is passed over. */
export class UnknownValueError extends DefinitionError {}
shareClass(UnknownValueError, 'UnknownValueError');

/** Lets a rule pass that could not be decided. Any other error is passed on. */
export function passOver(error: unknown): true {
  if (!(error instanceof UnknownValueError)) throw error;
  return true;
}

/**
 * What a user's test returned, as a boolean. A promise is refused, since it would be truthy whatever it went on to
 * give.
 */
export function answerOf(verdict: unknown, role: string): boolean {
  if (dropsPromise(verdict)) throw new DefinitionError(`${role} returned a promise. It must be synchronous.`);
  return Boolean(verdict);
}

/** Whether the condition is known to hold. */
export function isMet(condition: Condition, self: unknown): boolean {
  try {
    return answerOf(condition(self), 'The condition of a rule or of @RequiredIf');
  } catch (error) {
    return !passOver(error);
  }
}

/** The check, passed over if it reads a field whose value is not known. */
export function lenient(check: Check): Check {
  const run: Check['run'] = (value, context, self) => {
    try {
      const verdict = check.run(value, context, self);
      return check.stage === 'checkAsync' ? Promise.resolve(verdict).catch(passOver) : verdict;
    } catch (error) {
      return passOver(error);
    }
  };
  return { ...check, run, given: check.given ?? check.run };
}

/** The test of an `@OmitIf`. */
export type Omission = (value: unknown, self: unknown) => unknown;

/** Whether the test is given the object. `@OmitIf` records one that cannot look at it with a single parameter. */
export const seesSelf = (test: Omission): boolean => test.length > 1;
