import { modelOf } from '../core/models/object-node.js';
import { coreOf, type TypeNode } from '../core/types/node.js';
import { setKey } from '../core/values/keys.js';
import { isList, isObject, isPlainObject, isSet, tagOf, type Dictionary } from '../core/values/shapes.js';
import type { Encoder } from '../core/walk/encoder.js';
import { FAIL } from '../core/walk/fail.js';
import type { Operators } from './query-types.js';
import { allowsStep, dotted, storedPath } from './stored-path.js';

const MARK = Symbol.for('strict-mapper.operators');
const LOGIC = ['$and', '$or', '$nor'];

/**
 * Marks an object as operators. Needed only on `t.json`, records and maps, where an object that could be a
 * value is always taken as one, since it may have come from a user.
 *
 * @example
 * mongo.filter(Event, { 'payload.retries': operators({ $gt: 3 }) });
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- fits a path of any type; the values are checked at run time
export function operators(given: Operators<any>): any {
  return { ...given, [MARK]: true };
}

type Operator = (node: TypeNode, operand: unknown, encoder: Encoder) => unknown;

const hasOperatorKeys = (value: unknown): value is Dictionary =>
  isPlainObject(value) && Object.keys(value).some((key) => key.startsWith('$'));
const isRegExp = (value: unknown): boolean => tagOf(value) === 'RegExp';

function itemOf(node: TypeNode): TypeNode | undefined {
  return node.kind === 'list' || node.kind === 'set'
    ? node.item
    : node.kind === 'unknown' && takesAnyKey(node)
      ? node
      : undefined;
}

function takesAnyKey(node: TypeNode): boolean {
  return (node.members?.('$') ?? []).length > 0;
}

/** A value to compare with. As in MongoDB, a list can also be compared with one item. */
const value: Operator = (node, operand, encoder) => {
  const item = itemOf(node);
  if (item === undefined || item === node || (operand === null && node.takesNull))
    return node.encode(operand, encoder);
  if (!isList(operand) && !isSet(operand)) return item.encode(operand, encoder);
  const whole = encoder.attempt(() => node.encode(operand, encoder));
  return whole === FAIL ? (itemOf(item) ? item : node).encode(operand, encoder) : whole;
};

/** A list cannot wrap its items in `$eq`, so an item that MongoDB would take for an operator is refused. */
const values: Operator = (node, operand, encoder) => {
  if (!isList(operand)) return encoder.wrongType('list', operand);
  const encode = (each: unknown): unknown => {
    const encoded = value(node, each, encoder);
    return hasOperatorKeys(encoded) && !Object.keys(encoded).every((key) => allowsStep(key, encoder))
      ? FAIL
      : encoded;
  };
  return encoder.items(operand, operand, () => ({ encode }));
};

function onLists(operator: Operator): Operator {
  return (node, operand, encoder) => {
    const item = itemOf(node);
    return item
      ? operator(item, operand, encoder)
      : encoder.report('custom', {}, `applies to lists, not to ${node.name}`);
  };
}

const OPERATORS: ReadonlyMap<string, Operator> = new Map<string, Operator>(
  Object.entries({
    ...{
      $eq: value,
      $ne: value,
      $gt: value,
      $gte: value,
      $lt: value,
      $lte: value,
      $in: values,
      $nin: values,
    },
    $exists: (_, operand, encoder) =>
      typeof operand === 'boolean' ? operand : encoder.wrongType('boolean', operand),
    $all: onLists(values),
    $size: onLists((_, operand, encoder) =>
      Number.isSafeInteger(operand) && Number(operand) >= 0
        ? operand
        : encoder.wrongType('whole number', operand),
    ),
    $elemMatch: onLists((item, operand, encoder) => {
      const isOnItem = isPlainObject(operand) && Object.keys(operand).some((key) => OPERATORS.has(key));
      return isOnItem ? translateOperators(item, operand, encoder) : translateFilter(item, operand, encoder);
    }),
    $regex(node, operand, encoder) {
      const target = coreOf(itemOf(node) ?? node);
      const isText = target.takesAnyText === true || target.name === 'Enum';
      if (!isText) return encoder.report('custom', {}, `applies to strings, not to ${node.name}`);
      return typeof operand === 'string' || isRegExp(operand)
        ? operand
        : encoder.wrongType('string or RegExp', operand);
    },
    $options: (_, operand, encoder) =>
      typeof operand === 'string' && /^[imsxu]*$/.test(operand)
        ? operand
        : encoder.wrongType('string of flags', operand),
    $not: (node, operand, encoder) =>
      isRegExp(operand)
        ? OPERATORS.get('$regex')?.(node, operand, encoder)
        : translateOperators(node, operand, encoder),
  } satisfies Record<string, Operator>),
);

function translateOperators(node: TypeNode, given: unknown, encoder: Encoder): unknown {
  if (!isPlainObject(given) || Object.keys(given).length === 0)
    return encoder.wrongType('object with operators', given);
  encoder.descend();
  const result: Dictionary = {};
  for (const [key, operand] of Object.entries(given)) {
    const operator = OPERATORS.get(key);
    const encode = (): unknown =>
      operator ? operator(node, operand, encoder) : encoder.unknownKey([], key, [...OPERATORS.keys()]);
    setKey(result, key, encoder.at(key, { encode }, operand));
  }
  return result;
}

function translateCondition(node: TypeNode, condition: unknown, encoder: Encoder): unknown {
  if (hasOperatorKeys(condition) || (isPlainObject(condition) && MARK in condition)) {
    const couldBeValue =
      !(MARK in condition) &&
      takesAnyKey(node) &&
      encoder.attempt(() => value(node, condition, encoder)) !== FAIL;
    if (!couldBeValue) return translateOperators(node, condition, encoder);
  }
  const encoded = value(node, condition, encoder);
  return isPlainObject(encoded) ? { $eq: encoded } : encoded;
}

/** The filter with stored names and BSON values. Faults are reported, and leave `FAIL` somewhere inside. */
function translateFilter(node: TypeNode, filter: unknown, encoder: Encoder): unknown {
  if (!isObject(filter)) return encoder.wrongType('object', filter);
  encoder.descend();
  const result: Dictionary = {};
  for (const [key, given] of Object.entries(filter)) {
    const encode = (): unknown => {
      if (LOGIC.includes(key)) {
        if (!isList(given)) return encoder.wrongType('list', given);
        if (given.length === 0) return encoder.report('too_small', { minimum: 1, unit: 'items', length: 0 });
        return (result[key] = encoder.items(given, given, () => ({
          encode: (each) => translateFilter(node, each, encoder),
        })));
      }
      if (key.startsWith('$')) return encoder.unknownKey([], key, LOGIC);
      const target = storedPath(node, key, encoder);
      if (target === FAIL) return FAIL;
      const { secret } = encoder;
      encoder.secret ||= target.isSecret;
      setKey(result, target.path, translateCondition(target.node, given, encoder));
      encoder.secret = secret;
      return undefined;
    };
    encoder.at(key, { encode }, given);
  }
  return result;
}

/** A filter that asks for both. */
export function allOf(filter: Dictionary, more: Dictionary): Dictionary {
  return Object.keys(more).some((key) => Object.hasOwn(filter, key))
    ? { $and: [filter, more] }
    : { ...filter, ...more };
}

/** As `translateFilter`. For a subtype it also asks for its tag, so that it cannot reach the other cases in the collection. */
export function buildFilter(node: TypeNode, filter: unknown, encoder: Encoder): unknown {
  const translated = translateFilter(node, filter, encoder);
  const tags = (modelOf(node)?.fields ?? []).flatMap(({ paths: [path], tagNames }) =>
    tagNames && path
      ? [[dotted(path), tagNames.length === 1 ? tagNames[0] : { $in: tagNames }] as const]
      : [],
  );
  return isObject(translated) ? allOf(translated, Object.fromEntries(tags)) : FAIL;
}
