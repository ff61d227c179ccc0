import {
  FAIL,
  isList,
  isPlainObject,
  isSet,
  tagOf,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { isListNode, itemOf, listCaseOf, takesAnyKey } from '../paths/layout.js';
import { allowsStep } from '../paths/property-paths.js';
import type { QueryEncoder } from '../paths/query-encoder.js';
import type { Each, Operators } from '../query-types.js';

const BRAND = Symbol.for('strict-mapper.operators');
const LOOKALIKE =
  'could be operators or a value. Wrap operators in operators(), from strict-mapper/mongo, and a value in { $eq: value }';

/** What {@link operators} gives. It is no plain object, since Mongoose's copy of one would lose the brand. */
class ExplicitOperators {
  readonly [BRAND] = true;
}

/**
 * Marks an object as operators. Needed only on `t.json`, `t.unknown`, records and maps, where an object that could be
 * a value is never taken for operators, since it may have come from a user.
 *
 * @example
 * mongo.filter(Event, { 'payload.retries': operators({ $gt: 3 }) });
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- fits a path of any type; the values are checked at run time
export function operators(given: Operators<any> | Each<any>): any {
  return Object.assign(new ExplicitOperators(), given);
}

/** Whether the value came from {@link operators}. */
export function isExplicit(value: unknown): value is Dictionary {
  return typeof value === 'object' && value !== null && BRAND in value;
}

/** Whether it is a plain object with a key that starts with `$`. It may still be data: see `isOperators`. */
export function hasOperatorKeys(value: unknown): value is Dictionary {
  return isPlainObject(value) && Object.keys(value).some((key) => key.startsWith('$'));
}

/** Whether an object stands for operators, and not for a value of this type. */
export function isOperators(node: TypeNode, given: unknown, encoder: QueryEncoder): given is Dictionary {
  if (isExplicit(given)) return true;
  if (!hasOperatorKeys(given)) return false;
  if (!takesAnyKey(node) || encoder.attempt(() => operandOf(node, given, encoder).value) === FAIL)
    return true;
  if (!encoder.refusesLookalikes) return false;
  if (Object.keys(given).join() === '$eq') return true;
  encoder.report('custom', {}, LOOKALIKE);
  return false;
}

/** A value to compare with, and its type. As in MongoDB, a list can also be compared with one item. */
export function operandOf(
  node: TypeNode,
  given: unknown,
  encoder: QueryEncoder,
): { readonly node: TypeNode; readonly value: unknown } {
  const as = (type: TypeNode): { node: TypeNode; value: unknown } => ({
    node: type,
    value: type.encode(given, encoder),
  });
  const item = listCaseOf(node)?.item ?? itemOf(node);
  if (item === undefined || item === node || (given === null && node.takesNull)) return as(node);
  const isSingle = !isList(given) && !isSet(given);
  if (isSingle && isListNode(node)) return as(item);
  // A union's other cases come before its list's items.
  const value = encoder.attempt(() => node.encode(given, encoder));
  if (value !== FAIL) return { node, value };
  const isItem = isSingle ? encoder.attempt(() => as(item).value) !== FAIL : itemOf(item) !== undefined;
  return as(isItem ? item : node);
}

/** Reports a value that MongoDB would take for an operator or a pattern, where it cannot be wrapped in `$eq`. */
export function staysValue(value: unknown, encoder: QueryEncoder): boolean {
  if (tagOf(value) === 'RegExp') {
    encoder.wrongType('value', value);
    return false;
  }
  return !hasOperatorKeys(value) || Object.keys(value).every((key) => allowsStep(key, encoder));
}
