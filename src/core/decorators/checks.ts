import { optionFaults } from '../options/option-faults.js';
import type { CheckContext } from '../options/options.js';
import type { CheckResult } from '../rules/check.js';
import { MESSAGE_OPTION, type Check as CheckRule, type RuleOptions } from '../rules/rule.js';
import { withRule } from './constraints.js';
import type { ModelDecorator, RuleDecorator } from './decorator-types.js';
import { isOnProperty, onClass } from './record-with.js';

/** A decorator for a property of type `T`, or for the class `T` itself. */
export type CheckDecorator<T, Options> = RuleDecorator<T, Options> & ModelDecorator<T>;

function onFieldOrClass(rule: CheckRule, options: unknown): never {
  const decorator = (...args: unknown[]): void => {
    const apply = isOnProperty(args)
      ? withRule(rule, options)
      : onClass(optionFaults(`@${rule.label} on a class`, options, MESSAGE_OPTION), (record) =>
          record.checks.unshift(rule),
        );
    (apply as (...args: unknown[]) => void)(...args);
  };
  return decorator as never;
}

/**
 * Your own rule, for a field or, on a class, across fields. It runs only on a value that passed everything
 * cheaper, and never on null. It must be pure: it may run more than once. What it throws is passed on to the caller.
 *
 * @example
 * \@Check((trip: Trip) => trip.from < trip.to || { message: 'must be after the start', path: 'to' })
 * class Trip { … }
 */
export function Check<T, Context = CheckContext, const O extends RuleOptions = RuleOptions>(
  check: (value: T, context: Context) => CheckResult,
  options?: O,
): CheckDecorator<T, O> {
  return onFieldOrClass(
    { ...options, stage: 'check', label: 'Check', run: check as CheckRule['run'] },
    options,
  );
}

/** As {@link Check}, but awaited, and run exactly once. The model must then be read with the async functions. */
export function CheckAsync<T, Context = CheckContext, const O extends RuleOptions = RuleOptions>(
  check: (value: T, context: Context) => PromiseLike<CheckResult> | CheckResult,
  options?: O,
): CheckDecorator<T, O> {
  return onFieldOrClass(
    {
      ...options,
      stage: 'checkAsync',
      label: 'CheckAsync',
      run: check as CheckRule['run'],
    },
    options,
  );
}
