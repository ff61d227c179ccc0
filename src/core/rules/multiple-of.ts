import { isMultiple } from '../values/digits.js';
import { numericOf } from './bound.js';
import type { Constraint, RuleOptions } from './rule.js';

/** The rule of `@MultipleOf`. */
export function multipleOf(divisor: number | bigint | string, options: RuleOptions = {}): Constraint {
  const exact = numericOf(divisor);
  return {
    ...options,
    stage: 'constrain',
    label: 'MultipleOf',
    kinds: ['number', 'bigint', 'decimal'],
    fault: () => (exact && exact.digits !== '' && !exact.negative ? undefined : 'needs a divisor above zero'),
    test(value) {
      if (Number.isSafeInteger(value) && Number.isSafeInteger(divisor))
        return Number(value) % Number(divisor) === 0;
      // Done in decimal, where 0.3 is a multiple of 0.1.
      const decimal = numericOf(value);
      return (
        decimal !== undefined &&
        exact !== undefined &&
        Math.abs(decimal.exponent) < 10_000 &&
        isMultiple(decimal, exact)
      );
    },
    report(value, walk) {
      walk.report(
        'not_multiple',
        walk.echo(value, { divisor: typeof divisor === 'bigint' ? String(divisor) : divisor }),
        options.message,
      );
    },
    schema: (kind) => (kind === 'number' ? { multipleOf: Number(divisor) } : {}),
  };
}
