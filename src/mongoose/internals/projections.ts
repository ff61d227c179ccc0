import { isObject, type Dictionary } from '../../core/internal.js';

/** Whether a query fetched a dotted stored path. */
export type Fetches = (path: string) => boolean;

const isNeutral = (value: unknown): boolean => isObject(value) && ('$slice' in value || '$meta' in value);

/** Which paths a projection fetches whole, or at least in part. Undefined where that is all of them. */
export function fetchesOf(
  projection: Dictionary | null | undefined,
  how: 'whole' | 'in part',
): Fetches | undefined {
  const entries = Object.entries(projection ?? {});
  if (entries.every(([, value]) => how === 'in part' && isNeutral(value))) return undefined;
  const included = entries.filter(([, value]) => value && !isNeutral(value));
  // Beside an exclusion, only `_id` and `$elemMatch` can be included. In doubt, a path is not taken for whole.
  const isInclusive = entries.some(([key, value]) => !value && key !== '_id')
    ? how === 'whole' && included.some(([key]) => key !== '_id')
    : included.length > 0;
  return (path) => {
    const own = entries.find(([key]) => `${path}.`.startsWith(`${key.replace(/\.\$$/, '')}.`));
    if (own)
      return how === 'in part'
        ? Boolean(own[1])
        : !own[0].endsWith('.$') && (own[1] === 1 || own[1] === true);
    if (path === '_id') return true;
    return entries.some(([key]) => key.startsWith(`${path}.`)) ? how === 'in part' : !isInclusive;
  };
}
