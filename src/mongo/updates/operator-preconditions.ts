/** The conditions for an operator whose result depends on the value that is stored. */
import { coreOf, echoOf, isList, isMap, isPlainObject, isSet, type Settings } from '../../core/internal.js';
import { itemOf, layoutsOf, mayBeStoredNull } from '../paths/layout.js';
import { isSameStored, tryDecode } from '../paths/stored-values.js';
import { defaultAt, type PathStep } from '../paths/walk.js';
import type { Change } from './changes.js';
import { EXISTS, IS_NOT_NULL, type Precondition } from './preconditions.js';

/** Whether a default is what MongoDB starts from where a key is absent. */
export function isEmpty(value: unknown): boolean {
  if (value === undefined || value === null) return true;
  if (isList(value) || isSet(value) || isMap(value)) return [...value].length === 0;
  return isPlainObject(value) ? Object.keys(value).length === 0 : /^0(?:\.0*)?$/.test(String(echoOf(value)));
}

/** Whether starting from nothing gives another result than starting from this default. */
function needsDefault({ operator, operand }: Change, step: PathStep, settings: Settings): boolean {
  const absent = defaultAt(step);
  if (operator !== '$min' && operator !== '$max') return !isEmpty(absent);
  const given = tryDecode(step.node, operand, settings);
  const lead =
    typeof given === 'symbol' ? NaN : (Number(given) - Number(absent)) * (operator === '$max' ? 1 : -1);
  return absent !== undefined && !(lead > 0 || isSameStored(given, absent));
}

/** Asks that a field is not null, on which the server refuses most operators. In a list, `$type` would also find one among the items. */
export function notNull({ node, keys, field }: PathStep, settings: Settings): Precondition[] {
  return field && mayBeStoredNull(field, settings) && !itemOf(node)?.takesNull
    ? [[keys.join('.'), IS_NOT_NULL]]
    : [];
}

/** Asks that an operator starts from what a read would show. MongoDB starts from nothing where a key is absent, but a read would have started from the default. */
export function startConditions(change: Change, step: PathStep, settings: Settings): Precondition[] {
  if (!step.field) return [];
  return [
    ...(needsDefault(change, step, settings) ? [[change.path, EXISTS] as const] : []),
    ...(change.operator === '$max' ? [] : notNull(step, settings)),
  ];
}

/** Keeps a sum or a product among the numbers that can be read back. The server itself refuses to overflow a Long. */
export function rangeConditions({ operator, path, operand }: Change, { node }: PathStep): Precondition[] {
  if ((operator !== '$inc' && operator !== '$mul') || typeof operand !== 'number') return [];
  const layouts = layoutsOf(coreOf(node));
  if (!layouts.every(({ kind }) => kind === 'number' || kind === 'unknown')) return [];
  const isWhole = layouts.every(({ builtIn }) => builtIn === 'int');
  const most = isWhole ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE;
  const size = Math.abs(operand);
  if (operator === '$mul') {
    // The quotient of the largest double may have been rounded up.
    const bound = isWhole ? Math.floor(most / size) : (most / size) * (1 - Number.EPSILON);
    return size > 1 ? [beyond(path, '$gt', bound), beyond(path, '$lt', -bound)] : [];
  }
  if (most - size === most) return [];
  return [operand > 0 ? beyond(path, '$gt', most - size) : beyond(path, '$lt', size - most)];
}

function beyond(path: string, comparison: string, bound: number): Precondition {
  return [path, { $not: { [comparison]: bound } }];
}
