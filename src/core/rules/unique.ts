import type { TypeNode } from '../types/node.js';
import { repeatsIn } from '../types/repeats.js';
import { isList, isSet } from '../values/shapes.js';
import type { Constraint, RuleOptions } from './rule.js';

export function unique(options: RuleOptions = {}, node?: TypeNode): Constraint {
  const repeats = (value: Iterable<unknown>): ReturnType<typeof repeatsIn> =>
    repeatsIn([...value], (index) => node?.item ?? node?.members?.(String(index))[0]?.node);
  return {
    ...options,
    stage: 'constrain',
    label: 'Unique',
    kinds: ['list', 'set'],
    on: (collection) => unique(options, collection),
    test: (value) => (isList(value) || isSet(value)) && repeats(value).next().done === true,
    report(value, walk) {
      if (!isList(value) && !isSet(value)) walk.wrongType('list', value);
      else
        for (const [index, firstIndex] of repeats(value))
          walk.reportAt([index], 'not_unique', { firstIndex }, options.message);
    },
    schema: (kind) => (kind === 'unknown' ? {} : { uniqueItems: true }),
  };
}
