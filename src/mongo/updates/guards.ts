import { isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { allOf } from '../filters/equality.js';
import { isSameStored } from '../paths/layout.js';

/** What a stored document must have at a path, for an update to lose nothing and leave it readable. */
export type Guard = readonly [path: string, condition: unknown];

const POSITIONAL = /^(.+?)\.(\$|\$\[\w*\])(?:\.(.+))?$/;

/** A positional operator cannot stand in a filter, so the condition is put to every item. */
function forEveryItem([path, condition]: Guard): Dictionary {
  const [, list, , rest] = POSITIONAL.exec(path) ?? [];
  if (list === undefined) return { [path]: condition };
  return rest === undefined
    ? {}
    : { [list]: { $not: { $elemMatch: { $nor: [forEveryItem([rest, condition])] } } } };
}

/** The filter, with the guard added to the condition that picks the item for `$`. Undefined if there is no one such. */
function forPickedItem(filter: Dictionary, [path, condition]: Guard): Dictionary | undefined {
  const [, list = '', operator, rest] = POSITIONAL.exec(path) ?? [];
  const [key, other] = Object.keys(filter).filter((each) => each === list || each.startsWith(`${list}.`));
  if (operator !== '$' || rest === undefined || key === undefined || other !== undefined) return undefined;
  const { [key]: given, ...others } = filter;
  const picks =
    key === list ? isPlainObject(given) && given.$elemMatch : { [key.slice(list.length + 1)]: given };
  if (!isPlainObject(picks)) return undefined;
  const own = { $elemMatch: allOf(picks, forEveryItem([rest, condition])) };
  return { ...others, [list]: key === list ? { ...(given as Dictionary), ...own } : own };
}

/**
 * The filter, narrowed to documents that meet the guards. A guard that it already has is not repeated.
 * One whose path ends in a positional operator cannot stand in a filter, and is left out.
 */
export function withGuards(given: Dictionary, guards: readonly Guard[]): Dictionary {
  let filter = given;
  const parts: Dictionary[] = [];
  for (const guard of guards) {
    const picked = forPickedItem(filter, guard);
    const part = forEveryItem(guard);
    const isIn = (other: Dictionary): boolean =>
      Object.entries(part).every(
        ([key, value]) => Object.hasOwn(other, key) && isSameStored(other[key], value),
      );
    if (picked) filter = picked;
    else if (!isIn(filter) && !parts.some(isIn)) parts.push(part);
  }
  return allOf(filter, ...parts);
}
