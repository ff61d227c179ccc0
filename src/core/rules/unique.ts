import { DefinitionError } from '../issues/errors.js';
import { differAtOnce, repeatsIn } from '../types/collections/duplicates.js';
import type { TypeNode } from '../types/node.js';
import { dropsPromise, isList, isSet } from '../values/shapes.js';
import type { Constraint, RuleOptions } from './rule.js';

/** Options of `@Unique`. */
export interface UniqueOptions extends RuleOptions {
  /** What must differ between the items. An item whose key is undefined repeats no other. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the item's type is whatever the callback says
  readonly by?: (item: any) => unknown;
}

type Repeats = ReturnType<typeof repeatsIn>;

function* repeatedKeys(items: readonly unknown[], by: (item: unknown) => unknown): Repeats {
  const keys = items.map((item) => (item === null ? null : by(item)));
  if (keys.filter(dropsPromise).length > 0)
    throw new DefinitionError('The "by" of @Unique returned a promise. It must be synchronous.');
  const keyed = [...keys.keys()].filter((index) => keys[index] !== undefined);
  const repeats = repeatsIn(
    keyed.map((index) => keys[index]),
    () => undefined,
  );
  for (const [index, first] of repeats) yield [keyed[index] as number, keyed[first] as number];
}

/** The rule of `@Unique`. Once `node` is known, its item type helps to compare instances that have private fields. */
export function unique(options: UniqueOptions = {}, node?: TypeNode): Constraint {
  const { by } = options;
  const repeats = (value: Iterable<unknown>): Repeats =>
    by
      ? repeatedKeys([...value], by)
      : repeatsIn([...value], (index) => node?.item ?? node?.members?.(String(index))[0]?.node);
  return {
    ...options,
    stage: 'constrain',
    label: 'Unique',
    kinds: ['list', 'set'],
    on: (collection) => unique(options, collection),
    test: (value) =>
      (!by && isList(value) && differAtOnce(value)) ||
      ((isList(value) || isSet(value)) && repeats(value).next().done === true),
    report(value, walk) {
      if (!isList(value) && !isSet(value)) walk.wrongType('list', value);
      else
        for (const [index, firstIndex] of repeats(value))
          walk.reportAt([index], 'not_unique', { firstIndex }, options.message);
    },
    schema: (kind) => (kind === 'unknown' || by ? {} : { uniqueItems: true }),
  };
}
