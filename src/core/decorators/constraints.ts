import type { FormatName } from '../formats/formats.js';
import { FLAG, FUNCTION, NAMES, optionFaults, type OptionTests } from '../options/option-faults.js';
import { openRules } from '../resolve/fields/apply-rules.js';
import { bound, type Bound, type BoundOptions } from '../rules/bound.js';
import { length } from '../rules/length.js';
import { multipleOf } from '../rules/multiple-of.js';
import { RULE_OPTIONS, type Rule, type RuleOptions } from '../rules/rule.js';
import {
  ADDRESS_OPTIONS,
  email,
  format,
  pattern,
  url,
  type AddressOptions,
  type UrlOptions,
} from '../rules/text-rules.js';
import { unique, type UniqueOptions } from '../rules/unique.js';
import { isList } from '../values/shapes.js';
import type { FieldDecorator, RuleDecorator } from './decorator-types.js';
import { bare, onField } from './record-with.js';

/** A rule that is written bare, or with options. */
export type BareRule<T, Options> = FieldDecorator<T> &
  (<const O extends Options = Record<never, never> & Options>(options?: O) => RuleDecorator<T, O>);

/**
 * The decorator that adds a rule to a field. What is wrong with `options` is reported with the model's other faults.
 */
export function withRule<T>(
  rule: Rule,
  options: unknown,
  tests: OptionTests = RULE_OPTIONS,
): FieldDecorator<T> {
  return onField(optionFaults(`@${rule.label}`, options, tests), (record) =>
    openRules(record).rules.unshift(rule),
  );
}

const BOUND_OPTIONS: OptionTests = { ...RULE_OPTIONS, exclusive: FLAG };

/**
 * At least `limit`. For numbers, bigints, decimals and dates. A function gives a limit that moves.
 *
 * @example
 * class Booking { \@Field() \@Min(() => new Date(), { exclusive: true }) start!: Date; }
 */
export function Min<const O extends BoundOptions = BoundOptions>(
  limit: Bound | (() => Bound),
  options?: O,
): RuleDecorator<Bound, O> {
  return withRule(bound('Min', limit, options), options, BOUND_OPTIONS);
}

/** At most `limit`. For numbers, bigints, decimals and dates. A function gives a limit that moves. */
export function Max<const O extends BoundOptions = BoundOptions>(
  limit: Bound | (() => Bound),
  options?: O,
): RuleDecorator<Bound, O> {
  return withRule(bound('Max', limit, options), options, BOUND_OPTIONS);
}

/** A multiple of `divisor`, reckoned in decimal, so that 0.3 is a multiple of 0.1. */
export function MultipleOf<const O extends RuleOptions = RuleOptions>(
  divisor: number | bigint | string,
  options?: O,
): RuleDecorator<number | bigint | string, O> {
  return withRule(multipleOf(divisor, options), options);
}

/** At least this many code points, items or entries. */
export function MinLength<const O extends RuleOptions = RuleOptions>(
  limit: number,
  options?: O,
): RuleDecorator<string | object, O> {
  return withRule(length('min', limit, options), options);
}

/** At most this many code points, items or entries. */
export function MaxLength<const O extends RuleOptions = RuleOptions>(
  limit: number,
  options?: O,
): RuleDecorator<string | object, O> {
  return withRule(length('max', limit, options), options);
}

/** Matches the expression somewhere; anchor it to match the whole. */
export function Pattern<const O extends RuleOptions = RuleOptions>(
  expression: RegExp | string,
  options?: O,
): RuleDecorator<string, O> {
  return withRule(pattern(expression, options), options);
}

/**
 * A string in one of JSON Schema's formats. `time` needs seconds and a zone. `hostname` does not check the bidi rule
 * of RFC 5893.
 */
export function Format<const O extends RuleOptions = RuleOptions>(
  name: FormatName,
  options?: O,
): RuleDecorator<string, O> {
  return withRule(format('Format', name, options), options);
}

/**
 * No two items are equal in content, or in what `by` gives for them.
 *
 * Content includes private fields. An item whose key is undefined repeats no other.
 */
export const Unique: BareRule<object, UniqueOptions> = bare((options?: UniqueOptions) =>
  withRule(unique(options), options, { ...RULE_OPTIONS, by: FUNCTION }),
);

/** An email address, by RFC 5321. */
export const Email: BareRule<string, AddressOptions> = bare((options?: AddressOptions) =>
  withRule(email(options), options, ADDRESS_OPTIONS),
);

/** A UUID of any version, in either case. */
export const Uuid: BareRule<string, RuleOptions> = bare((options?: RuleOptions) =>
  withRule(format('Uuid', 'uuid', options), options),
);

/**
 * A URL with a host: http or https, unless `protocols` says otherwise.
 *
 * It follows RFC 3986, needs a real host and port, and after the host also allows what browsers leave unescaped.
 */
export const Url: BareRule<string, UrlOptions> = bare((options?: UrlOptions) =>
  withRule(url(options), options, {
    ...ADDRESS_OPTIONS,
    protocols: ['a list of schemes', (value) => isList(value) && NAMES[1](value)],
  }),
);
