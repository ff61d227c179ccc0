import { js } from '../compile/code.js';
import { compareDecimals, parseDecimal, type Decimal } from '../values/digits.js';
import { isDate } from '../values/shapes.js';
import type { Constraint, RuleOptions } from './rule.js';

/** A limit for `@Min` and `@Max`. A string is a decimal. */
export type Bound = number | bigint | string | Date;

export function numericOf(value: unknown): Decimal | undefined {
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string'
    ? parseDecimal(String(value))
    : undefined;
}

export function bound(side: 'Min' | 'Max', limit: Bound, options: RuleOptions = {}): Constraint {
  const sign = side === 'Min' ? 1 : -1;
  const exact = numericOf(limit);
  const time = isDate(limit) ? limit.getTime() : NaN;
  /** Negative if the value is on the wrong side, NaN if it cannot be compared. */
  const margin = (value: unknown): number => {
    if (typeof value === 'number' && typeof limit === 'number') return sign * (value - limit);
    if (isDate(value)) return sign * (value.getTime() - time);
    const decimal = numericOf(value);
    return decimal && exact ? sign * compareDecimals(decimal, exact) : NaN;
  };
  return {
    ...options,
    stage: 'constrain',
    label: side,
    kinds: ['number', 'bigint', 'decimal', 'date'],
    fault(kind) {
      if (kind === 'date' || (kind === 'unknown' && isDate(limit)))
        return Number.isNaN(time) ? 'needs a Date as its limit' : undefined;
      return exact ? undefined : 'needs a finite number, a bigint or a decimal string as its limit';
    },
    test: (value) => margin(value) >= 0,
    report(value, walk) {
      const shown = isDate(limit) ? limit.toISOString() : typeof limit === 'bigint' ? String(limit) : limit;
      const given = isDate(value) ? value.toISOString() : value;
      if (Number.isNaN(margin(value))) walk.wrongType(isDate(limit) ? 'Date' : 'number', value);
      else if (side === 'Min')
        walk.report('too_small', walk.echo(given, { minimum: shown }), options.message);
      else walk.report('too_big', walk.echo(given, { maximum: shown }), options.message);
    },
    schema: (kind) => (kind === 'number' ? { [side === 'Min' ? 'minimum' : 'maximum']: Number(limit) } : {}),
    emit(_, value, kind) {
      if (kind !== 'number' || typeof limit !== 'number') return undefined;
      return side === 'Min' ? js`${value} >= ${limit}` : js`${value} <= ${limit}`;
    },
  };
}
