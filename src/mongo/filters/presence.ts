/** Conditions on whether a field's key holds a value, as a read sees it. */
import { isList, type Dictionary, type Field, type Settings } from '../../core/internal.js';
import { itemOf, mayBeList } from '../paths/layout.js';
import { ANY_BUT_NULL } from './conditions.js';
import { hasOperatorKeys } from './operators.js';

const readsNull = ({ node, reader }: Field, { nulls }: Settings): boolean =>
  nulls !== 'absent' || (reader ?? node).takesNull === true;

/** As {@link presence} for a value that is wanted, in words that the server does not know for the opposite of its absence. */
export function presenceByType(field: Field, path: string, settings: Settings): Dictionary {
  return {
    [path]: { $type: [...(ANY_BUT_NULL.$type as string[]), ...(readsNull(field, settings) ? ['null'] : [])] },
  };
}

/** The condition that a read finds a value of this field at a path that crosses no list, or that it finds none. */
export function presence(field: Field, path: string, isWanted: boolean, settings: Settings): Dictionary {
  const { node } = field;
  if (readsNull(field, settings)) return { [path]: { $exists: isWanted } };
  // A comparison with null can use an index, but also looks at the other items of a list.
  const seesItems =
    /(?:^|\.)\d+\./.test(path) || (mayBeList(node) && (itemOf(node)?.takesNull ?? !itemOf(node)));
  if (seesItems) return { [path]: isWanted ? { ...ANY_BUT_NULL } : { $not: { ...ANY_BUT_NULL } } };
  return { [path]: isWanted ? { $ne: null } : { $eq: null } };
}

const isNull = (value: unknown): boolean => value === null || value === undefined;

/** Whether a stored condition may hold where there is no key, or a null. It errs towards yes. */
export function mayMatchAbsent(condition: unknown): boolean {
  if (!hasOperatorKeys(condition)) return isNull(condition);
  return Object.entries(condition).every(([operator, operand]) => {
    if (operator === '$ne') return !isNull(operand);
    if (operator === '$exists') return !operand;
    if (operator === '$type') return [operand].flat().some((type) => type === 'null' || type === 10);
    if (operator === '$in' || operator === '$all') return isList(operand) && operand.some(isNull);
    return operator === '$nin' || operator === '$not' || isNull(operand);
  });
}
