import { isList, isPlainObject, type Dictionary } from '../../core/internal.js';
import { allOf } from '../filters/equality.js';
import { isSameStored } from '../paths/stored-values.js';

/**
 * What a stored document must have at a path, for an update to lose nothing and leave it readable.
 * A filter that asks for `instead` needs no such precondition.
 */
export type Precondition = readonly [path: string, condition: unknown, instead?: Precondition];

/** The precondition for setting part of an object that MongoDB must not make afresh, since it could be incomplete. */
export const IS_OBJECT = { $type: 'object' };
/** The precondition for a change that the server would refuse on a null. An absent key passes it. */
export const IS_NOT_NULL = { $not: { $type: 'null' } };
/** The precondition for a key that must be stored. */
export const EXISTS = { $exists: true };

/** Only for `instead`: a filter has this condition if it asks for a `$size` of at least so many items. */
export class LeastSize {
  constructor(readonly size: number) {}
}

/** In place of a condition: a filter on the object that has the last keys of the precondition's path. */
export class OnObject {
  /** @param isEnforced - Without it, the server would refuse the change, and so an upsert can do without. */
  constructor(
    private readonly keyCount: number,
    private readonly filterAt: (object: string) => Dictionary,
    readonly isEnforced: boolean = false,
  ) {}

  filterFor(path: string): Dictionary {
    return this.filterAt(path.split('.').slice(0, -this.keyCount).join('.'));
  }
}

const POSITIONAL = /^(.+?)\.(\$|\$\[\w*\])(?:\.(.+))?$/;

/** A positional operator cannot stand in a filter, so the condition is put to every item. */
function forEveryItem([path, condition]: Precondition): Dictionary {
  const [, list, , rest] = POSITIONAL.exec(path) ?? [];
  if (list === undefined)
    return condition instanceof OnObject ? condition.filterFor(path) : { [path]: condition };
  return rest === undefined
    ? {}
    : { [list]: { $not: { $elemMatch: { $nor: [forEveryItem([rest, condition])] } } } };
}

/** The filter, with the precondition added to the condition that picks the item for `$`. Undefined if there is no one such. */
function forPickedItem(filter: Dictionary, [path, condition]: Precondition): Dictionary | undefined {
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

/** Whether every document that the filter matches meets each condition of this part. It errs towards no. */
function asksFor(filter: Dictionary, part: Dictionary): boolean {
  const inner = isList(filter.$and) ? filter.$and.filter(isPlainObject) : [];
  return Object.entries(part).every(
    ([key, condition]) =>
      (Object.hasOwn(filter, key) && implies(filter[key], condition)) ||
      inner.some((each) => asksFor(each, { [key]: condition })),
  );
}

function implies(given: unknown, wanted: unknown): boolean {
  if (wanted instanceof LeastSize) return isPlainObject(given) && Number(given.$size) >= wanted.size;
  if (isSameStored(given, wanted)) return true;
  if (!isPlainObject(wanted))
    return isPlainObject(given) && '$eq' in given && isSameStored(given.$eq, wanted);
  if (isList(wanted.$in) && wanted.$in.some((each) => implies(given, each))) return true;
  if (!isPlainObject(given)) return false;
  if (isPlainObject(given.$elemMatch) && isPlainObject(wanted.$elemMatch))
    return asksFor(given.$elemMatch, wanted.$elemMatch);
  return Object.entries(wanted).every(([key, operand]) => key in given && isSameStored(given[key], operand));
}

/** Whether the filter has this precondition already, as one from `mongoMapper` may. */
export function hasPrecondition(filter: Dictionary, precondition: Precondition): boolean {
  const [, list = '', operator, rest] = POSITIONAL.exec(precondition[0]) ?? [];
  const picked = operator === '$' && rest !== undefined && forEveryItem([rest, precondition[1]]);
  if (precondition[2] && hasPrecondition(filter, precondition[2])) return true;
  return (
    asksFor(filter, forEveryItem(precondition)) ||
    (picked && asksFor(filter, { [list]: { $elemMatch: picked } }))
  );
}

/**
 * The filter, narrowed to documents that meet the preconditions. A precondition that it already has is not repeated.
 * One whose path ends in a positional operator cannot stand in a filter, and is left out.
 */
export function withPreconditions(given: Dictionary, preconditions: readonly Precondition[]): Dictionary {
  let filter = given;
  const parts: Dictionary[] = [];
  for (const precondition of preconditions) {
    if (hasPrecondition(filter, precondition) || parts.some((part) => hasPrecondition(part, precondition)))
      continue;
    const picked = forPickedItem(filter, precondition);
    if (picked) filter = picked;
    else parts.push(forEveryItem(precondition));
  }
  return parts.length === 0 ? filter : allOf(filter, ...parts);
}
