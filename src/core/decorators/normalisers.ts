import { EACH_OPTION, type EachOption, type Normaliser } from '../rules/rule.js';
import { withRule, type BareRule } from './constraints.js';
import type { RuleDecorator } from './decorator-types.js';
import { bare } from './record-with.js';

function onText(label: string, change: (text: string) => string): BareRule<string, EachOption> {
  const guarded = (value: unknown): unknown => (typeof value === 'string' ? change(value) : value);
  const rule = { stage: 'normalise', label, kinds: ['string'], change: guarded } as const;
  return bare((options?: EachOption) => withRule({ ...options, ...rule }, options, EACH_OPTION));
}

/** Removes white space from both ends, before the constraints run. */
export const Trim: BareRule<string, EachOption> = onText('Trim', (text) => text.trim());

/** Makes the text lower case, before the constraints run. */
export const Lowercase: BareRule<string, EachOption> = onText('Lowercase', (text) => text.toLowerCase());

/**
 * Changes the value after its type is checked and before the constraints run. It must be pure: it may run more than once.
 * Do not hash a password with it, as the constraints would check the hash.
 */
export function Normalize<T, const O extends EachOption = EachOption>(
  change: (value: T) => T,
  options?: O,
): RuleDecorator<T, O> {
  const rule = { ...options, stage: 'normalise', label: 'Normalize', change } as Normaliser;
  return withRule(rule, options, EACH_OPTION);
}
