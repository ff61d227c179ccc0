import { js } from '../compile/code.js';
import type { Kind } from '../types/node.js';
import { isBytes, isList, isMap, isPlainObject, isSet } from '../values/shapes.js';
import { countCodePoints } from '../values/text.js';
import type { Constraint, RuleOptions } from './rule.js';

const KEYWORDS: Partial<Record<Kind, string>> = {
  string: 'Length',
  list: 'Items',
  set: 'Items',
  dictionary: 'Properties',
};

function lengthOf(value: unknown): number {
  if (typeof value === 'string') return countCodePoints(value);
  if (isList(value) || isBytes(value)) return value.length;
  if (isSet(value) || isMap(value)) return value.size;
  return isPlainObject(value) ? Object.keys(value).length : NaN;
}

/** The rule of `@MinLength` or `@MaxLength`. */
export function length(side: 'min' | 'max', limit: number, options: RuleOptions = {}): Constraint {
  // A code point is one or two code units, so most strings need no counting.
  const test =
    side === 'min'
      ? (value: unknown): boolean =>
          (typeof value === 'string' && value.length >= 2 * limit - 1) || lengthOf(value) >= limit
      : (value: unknown): boolean =>
          (typeof value === 'string' && value.length <= limit) || lengthOf(value) <= limit;
  return {
    ...options,
    stage: 'constrain',
    label: side === 'min' ? 'MinLength' : 'MaxLength',
    kinds: ['string', 'list', 'set', 'dictionary', 'bytes'],
    fault: () =>
      Number.isSafeInteger(limit) && limit >= 0 ? undefined : 'needs a whole number as its limit',
    test,
    report(value, walk) {
      const params = {
        unit: typeof value === 'string' ? 'characters' : 'items',
        length: lengthOf(value),
      } as const;
      if (Number.isNaN(params.length)) walk.wrongType('string or list', value);
      else if (side === 'min') walk.report('too_small', { minimum: limit, ...params }, options.message);
      else walk.report('too_big', { maximum: limit, ...params }, options.message);
    },
    schema: (kind) => (KEYWORDS[kind] === undefined ? {} : { [side + KEYWORDS[kind]]: limit }),
    emit(emitter, value, kind) {
      if (kind === 'list')
        return side === 'min' ? js`${value}.length >= ${limit}` : js`${value}.length <= ${limit}`;
      if (kind !== 'string') return undefined;
      const isClear =
        side === 'min' ? js`${value}.length >= ${2 * limit - 1}` : js`${value}.length <= ${limit}`;
      return js`${isClear} || ${emitter.constant(test)}(${value})`;
    },
  };
}
