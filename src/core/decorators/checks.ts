import {
  FUNCTION,
  NAMES,
  optionFaults,
  type OptionTest,
  type OptionTests,
} from '../options/option-faults.js';
import type { CheckContext } from '../options/options.js';
import { RULE_APPLIER } from '../resolve/fields/apply-rules.js';
import type { CheckResult } from '../rules/check.js';
import { isMet } from '../rules/condition.js';
import { MESSAGE_OPTION, RULE_OPTIONS, type Check as CheckRule, type RuleOptions } from '../rules/rule.js';
import { KEYWORDS } from '../schema/field-options.js';
import type { JsonSchema } from '../schema/schema-builder.js';
import { isList } from '../values/shapes.js';
import { withRule } from './constraints.js';
import type { ModelDecorator, RuleDecorator } from './decorator-types.js';
import { onClass, onEither } from './record-with.js';

/** A decorator for a property of type `T`, or for the class `T` itself. */
export type CheckDecorator<T, Options> = RuleDecorator<T, Options> & ModelDecorator<T>;

/** Options of `@Check` and `@CheckAsync`. */
export interface CheckOptions extends RuleOptions {
  /** On a class: the check runs once these fields have passed, whatever the others did. */
  readonly needs?: readonly string[];
  /** JSON Schema keywords that say what the check does, in draft 2020-12. They are added to ours. */
  readonly schema?: JsonSchema;
}

const CLASS_OPTIONS: OptionTests = {
  ...MESSAGE_OPTION,
  when: FUNCTION,
  needs: ['a list of property names', (value) => isList(value) && NAMES[1](value)],
};

/** A class's check is given the very object that its condition asks about. */
function withCondition({ when, ...check }: CheckRule): CheckRule {
  if (when === undefined) return check;
  return {
    ...check,
    given: check.run,
    run: (self, context) => !isMet(when, self) || check.run(self, context),
  };
}

function onFieldOrClass(stage: CheckRule['stage'], run: unknown, options: CheckOptions | undefined): never {
  const label = stage === 'check' ? 'Check' : 'CheckAsync';
  const rule = { ...options, stage, label, run: run as CheckRule['run'] };
  const schema: OptionTest = options?.when
    ? ['left out with "when", as a schema would hold where the check does not', () => false]
    : KEYWORDS;
  return onEither(
    () => withRule(rule, options, { ...RULE_OPTIONS, schema }),
    () =>
      onClass(optionFaults(`@${label} on a class`, options, { ...CLASS_OPTIONS, schema }), (record) =>
        record.checks.unshift({ ...withCondition(rule), applier: RULE_APPLIER }),
      ),
  );
}

/**
 * Your own rule, for a field or, on a class, across fields. It runs only on a value that passed everything
 * cheaper, and never on null. It must be pure: it may run more than once. What it throws is passed on to the caller.
 *
 * The `path` of a failure is made of property names. The issue has the keys as they were sent.
 *
 * @example
 * \@Check((trip: Trip) => trip.from < trip.to || { message: 'must be after the start', path: 'to' })
 * class Trip { … }
 */
export function Check<T, Context = CheckContext, const O extends CheckOptions = CheckOptions>(
  check: (value: T, context: Context) => CheckResult,
  options?: O,
): CheckDecorator<T, O> {
  return onFieldOrClass('check', check, options);
}

/** As {@link Check}, but awaited, and run exactly once. The model must then be read with the async functions. */
export function CheckAsync<T, Context = CheckContext, const O extends CheckOptions = CheckOptions>(
  check: (value: T, context: Context) => PromiseLike<CheckResult> | CheckResult,
  options?: O,
): CheckDecorator<T, O> {
  return onFieldOrClass('checkAsync', check, options);
}
