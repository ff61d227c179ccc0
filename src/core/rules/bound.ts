import { js } from '../compile/code.js';
import { DefinitionError } from '../issues/errors.js';
import { kindOf } from '../issues/received.js';
import type { Kind } from '../types/node.js';
import { compareDecimals, parseDecimal, type Decimal } from '../values/digits.js';
import { dropsPromise, isDate } from '../values/shapes.js';
import type { Constraint, RuleOptions } from './rule.js';

/** A limit for `@Min` and `@Max`. A string is a decimal. */
export type Bound = number | bigint | string | Date;

/** The exact value of a finite number, a bigint or a decimal string. */
export function numericOf(value: unknown): Decimal | undefined {
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string'
    ? parseDecimal(String(value))
    : undefined;
}

/** Options of `@Min` and `@Max`. */
export interface BoundOptions extends RuleOptions {
  /** The limit itself is refused too. */
  readonly exclusive?: boolean;
}

type Side = 'Min' | 'Max';

function fixedBound(side: Side, limit: Bound, options: BoundOptions): Constraint {
  const { exclusive = false } = options;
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
    test: exclusive ? (value) => margin(value) > 0 : (value) => margin(value) >= 0,
    report(value, walk) {
      // This comes first, since `toISOString` throws on an invalid Date.
      if (Number.isNaN(margin(value))) {
        walk.wrongType(isDate(limit) ? 'Date' : 'number', value);
        return;
      }
      const shown = isDate(limit) ? limit.toISOString() : typeof limit === 'bigint' ? String(limit) : limit;
      const given = isDate(value) ? value.toISOString() : value;
      const more = exclusive && { exclusive };
      if (side === 'Min')
        walk.report('too_small', walk.echo(given, { minimum: shown, ...more }), options.message);
      else walk.report('too_big', walk.echo(given, { maximum: shown, ...more }), options.message);
    },
    schema: (kind) =>
      kind === 'number'
        ? { [`${exclusive ? `exclusive${side}` : side.toLowerCase()}imum`]: Number(limit) }
        : {},
    emit(_, value, kind) {
      if (kind !== 'number' || typeof limit !== 'number') return undefined;
      const [low, high] = side === 'Min' ? [limit, value] : [value, limit];
      return exclusive ? js`${low} < ${high}` : js`${low} <= ${high}`;
    },
  };
}

function movingBound(side: Side, limit: () => Bound, options: BoundOptions, kind: Kind): Constraint {
  let latest: Constraint | undefined;
  return {
    ...options,
    stage: 'constrain',
    label: side,
    kinds: ['number', 'bigint', 'decimal', 'date'],
    moves: true,
    on: (node) => movingBound(side, limit, options, node.kind),
    test(value) {
      const current = limit();
      latest = fixedBound(side, current, options);
      const fault = latest.fault?.(kind);
      if (fault === undefined) return latest.test(value);
      dropsPromise(current);
      throw new DefinitionError(`@${side} ${fault}, and its function returned ${kindOf(current)}.`);
    },
    // The issue names the limit that the value was just held to.
    report: (value, walk) => latest?.report(value, walk),
    schema: () => ({}),
  };
}

/** The rule of `@Min` or `@Max`. A function is asked for its limit at each value. */
export function bound(side: Side, limit: Bound | (() => Bound), options: BoundOptions = {}): Constraint {
  return typeof limit === 'function'
    ? movingBound(side, limit, options, 'unknown')
    : fixedBound(side, limit, options);
}
