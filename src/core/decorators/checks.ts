import type { CheckContext } from '../options/options.js';
import type { CheckResult } from '../rules/check.js';
import type { Check as CheckRule, RuleOptions } from '../rules/rule.js';
import { withRule } from './constraints.js';
import type { ModelDecorator, RuleDecorator } from './decorator-types.js';
import { isOnProperty, onClass } from './record-with.js';

/** A decorator for a property of type `T`, or for the class `T` itself. */
export type CheckDecorator<T, Options> = RuleDecorator<T, Options> & ModelDecorator<T>;

function onFieldOrClass(rule: CheckRule): never {
  const decorator = (...args: unknown[]): void => {
    const apply = isOnProperty(args) ? withRule(rule) : onClass((record) => record.checks.unshift(rule));
    (apply as (...args: unknown[]) => void)(...args);
  };
  return decorator as never;
}

/**
 * Your own rule, for a field or, on a class, across fields. It runs only on a value that passed everything
 * cheaper, and never on null. It must be pure: it may run twice. What it throws is passed on to the caller.
 *
 * @example
 * \@Check((trip: Trip) => trip.from < trip.to || { message: 'must be after the start', path: 'to' })
 * class Trip { … }
 */
export function Check<T, Context = CheckContext, const O extends RuleOptions = RuleOptions>(
  check: (value: T, context: Context) => CheckResult,
  options?: O,
): CheckDecorator<T, O> {
  return onFieldOrClass({ ...options, stage: 'check', label: 'Check', run: check as CheckRule['run'] });
}

/** As {@link Check}, but awaited, and run exactly once. The model must then be read with the async functions. */
export function CheckAsync<T, Context = CheckContext, const O extends RuleOptions = RuleOptions>(
  check: (value: T, context: Context) => PromiseLike<CheckResult> | CheckResult,
  options?: O,
): CheckDecorator<T, O> {
  return onFieldOrClass({
    ...options,
    stage: 'checkAsync',
    label: 'CheckAsync',
    run: check as CheckRule['run'],
  });
}
