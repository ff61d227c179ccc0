import { isDoc, Raw, typeOf, TYPES, type Doc, type Value } from './bson.js';
import { compare, rankOf } from './compare.js';
import { fail, refuse } from './errors.js';
import { countOf, isNotANumber, isNumeric, isTruthy, toNumber } from './numbers.js';
import { follow, withElements, type Found } from './paths.js';
import { compileRegex } from './regex.js';
import { compileText } from './text.js';

/** Tests a document, and notes the list positions at which it matched. */
export type Filter = (document: Value, positions?: Set<number>) => boolean;
/** Tests all that one path leads to. */
type Condition = (found: Found[], positions?: Set<number>) => boolean;
type Test = (value: Value | undefined) => boolean;

const LOGICAL = ['$and', '$or', '$nor'];
const RANGES: Record<string, number[]> = { $gt: [1], $gte: [0, 1], $lt: [-1], $lte: [-1, 0] };

export const isRegex = (value: Value): boolean => typeOf(value) === 'regex';

/** The first key decides whether a document holds operators. A DBRef's keys are data. */
export function hasOperators(value: Value): boolean {
  return isDoc(value) && /^\$(?!(ref|id|db)$)/.test([...value.keys()][0] ?? '');
}

/** Whether an operand of `$elemMatch` or `$pull` tests the element itself, rather than its fields. */
export function testsElement(operand: Doc): boolean {
  return hasOperators(operand) && ![...LOGICAL, '$text'].includes([...operand.keys()][0] ?? '');
}

const not =
  (condition: Condition): Condition =>
  (found) =>
    !condition(found);
const all =
  (conditions: Condition[]): Condition =>
  (found, positions) =>
    conditions.every((each) => each(found, positions));
const equals =
  (operand: Value): Test =>
  (value) =>
    compare(value ?? null, operand) === 0;

function any(test: Test): Condition {
  return (found, positions) => {
    const match = found.flatMap(withElements).find(({ value }) => test(value));
    if (match?.position !== undefined) positions?.add(match.position);
    return match !== undefined;
  };
}

function searches(regex: Value, options: Value = ''): Test {
  const parts = regex instanceof Raw && isRegex(regex) ? regex.bytes.toString().split('\0') : [];
  const [pattern = regex, flags = ''] = parts;
  if (typeof pattern !== 'string' || typeof options !== 'string') fail(2, '$regex and $options take strings');
  if (flags && options) fail(51075, 'options set in both $regex and $options');
  const compiled = compileRegex(pattern, flags + options);
  const same = new Raw('regex', Buffer.from(`${pattern}\0${flags}${options}\0`));
  return (value) => (typeof value === 'string' ? compiled.test(value) : equals(same)(value));
}

/** A value that stands with no operator, or in `$in` or `$all`. Only there does a regex search. */
function matches(operand: Value): Test {
  if (hasOperators(operand)) fail(2, 'cannot nest $ under $in or $all');
  return isRegex(operand) ? searches(operand) : equals(operand);
}

function inRange(operand: Value, signs: number[]): Test {
  const spansTypes = ['minKey', 'maxKey'].includes(typeOf(operand));
  return (value = null) =>
    (spansTypes || (rankOf(value) === rankOf(operand) && isNotANumber(value) === isNotANumber(operand))) &&
    signs.includes(Math.sign(compare(value, operand)));
}

function hasType(wanted: Value): Test {
  if (wanted === 'number') return isNumeric;
  const [name] =
    Object.entries(TYPES).find(([alias, n]) =>
      isNumeric(wanted) ? toNumber(wanted) === (alias === 'minKey' ? -1 : n) : wanted === alias,
    ) ?? fail(2, 'Unknown type in $type');
  return (value) => value !== undefined && typeOf(value) === name;
}

function elementMatches(operand: Value): Condition {
  if (!isDoc(operand)) fail(2, '$elemMatch needs an Object');
  const condition = testsElement(operand) ? compileCondition(operand) : undefined;
  const filter = condition ? undefined : compileFilter(operand);
  const test = (value: Value): boolean => {
    if (condition) return condition([{ value, isElement: true }]);
    const fields = Array.isArray(value) ? new Map(value.map((each, index) => [String(index), each])) : value;
    return isDoc(fields) && filter?.(fields) === true;
  };
  return (found, positions) =>
    found.some(({ value, position }) => {
      const index = Array.isArray(value) ? value.findIndex(test) : -1;
      if (index >= 0) positions?.add(position ?? index);
      return index >= 0;
    });
}

function containsAll(operands: Value[]): Condition {
  const inner = operands.flatMap((each) => (isDoc(each) && each.has('$elemMatch') ? [each] : []));
  if (!operands.length) return () => false;
  return all(inner.length === operands.length ? inner.map(compileCondition) : operands.map(matches).map(any));
}

function compileOperator(name: string, operand: Value, siblings: Doc): Condition {
  const list = (): Value[] => (Array.isArray(operand) ? operand : fail(2, `${name} needs an array`));
  const anyOf = (tests: Test[]): Condition => any((value) => tests.some((test) => test(value)));
  const signs = name.startsWith('$') ? RANGES[name] : undefined;
  if ((signs || name === '$ne') && isRegex(operand)) fail(2, `Can't have a regex as the argument of ${name}`);
  if (signs) return any(inRange(operand, signs));
  switch (name) {
    case '$eq':
      return any(equals(operand));
    case '$ne':
      return not(any(equals(operand)));
    case '$in':
      return anyOf(list().map(matches));
    case '$nin':
      return not(anyOf(list().map(matches)));
    case '$exists':
      return isTruthy(operand)
        ? any((value) => value !== undefined)
        : not(any((value) => value !== undefined));
    case '$type':
      return anyOf([operand].flat().map(hasType));
    case '$all':
      return containsAll(list());
    case '$size': {
      const size = countOf(operand, name);
      return (found) => found.some(({ value }) => Array.isArray(value) && value.length === size);
    }
    case '$elemMatch':
      return elementMatches(operand);
    case '$regex':
      return any(searches(operand, siblings.get('$options')));
    case '$options':
      return siblings.has('$regex') ? () => true : fail(2, '$options needs a $regex');
    case '$not':
      if (!isRegex(operand) && !hasOperators(operand))
        fail(2, '$not needs a regex or a document of operators');
      return not(compileCondition(operand));
    default:
      return refuse(`the query operator ${name}`);
  }
}

export function compileCondition(operand: Value): Condition {
  if (!isDoc(operand) || !hasOperators(operand)) return any(matches(operand));
  return all([...operand].map(([name, each]) => compileOperator(name, each, operand)));
}

/** Checks the whole filter before any document is seen. `$text` is allowed only if `textPaths` is given. */
export function compileFilter(filter: Doc, textPaths?: readonly string[]): Filter {
  let searchCount = 0;
  const compile = (clauses: Doc, under?: string): Filter => {
    const filters = [...clauses].map(([key, operand]): Filter => {
      if (key === '$text') {
        if (under === '$or') refuse('$text under $or');
        if (under || !textPaths) fail(2, '$text is not allowed in this context');
        return ++searchCount > 1 ? fail(2, 'Too many text expressions') : compileText(operand, textPaths);
      }
      if (!key.startsWith('$')) {
        const [condition, steps] = [compileCondition(operand), key.split('.')];
        return (value, positions) => condition(follow({ value }, steps), positions);
      }
      if (!LOGICAL.includes(key)) refuse(`the top-level operator ${key}`);
      if (!Array.isArray(operand) || !operand.length || !operand.every(isDoc))
        fail(2, `${key} must be a nonempty array of objects`);
      const inner = operand.map((each) => compile(each, key === '$and' ? under : key));
      if (key === '$and') return (value, positions) => inner.every((each) => each(value, positions));
      return (value) => inner.some((each) => each(value)) === (key === '$or');
    });
    return (value, positions) => filters.every((each) => each(value, positions));
  };
  return compile(filter);
}
