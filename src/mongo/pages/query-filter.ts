/** Turns the `filter` of a list's query into one for MongoDB. It finds documents by what a read would show. */
import {
  cached,
  DefinitionError,
  FAIL,
  isList,
  isObject,
  isPlainObject,
  isSet,
  modelOf,
  valueIfAbsent,
  type Dictionary,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { storageError } from '../errors/storage-error.js';
import { ANY_BUT_NULL } from '../filters/conditions.js';
import { underEitherName } from '../filters/either-name.js';
import { allOf } from '../filters/equality.js';
import { LOGIC, tagConditions, translateFilter, UNDEFINED_IN_FILTER } from '../filters/filter.js';
import { operandOf, operators } from '../filters/operators.js';
import { givenPath } from '../paths/issue-paths.js';
import { isListNode, layoutsOf } from '../paths/layout.js';
import { QueryEncoder } from '../paths/query-encoder.js';
import { isSameStored } from '../paths/stored-values.js';
import type { Listing } from './listing.js';
import { compareStored } from './order.js';
import { Reach, type Gap } from './reach.js';

const BOUNDS: Readonly<Partial<Record<string, (order: number) => boolean>>> = {
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
};
const OPERATORS = ['eq', 'ne', 'in', 'nin', 'exists', ...Object.keys(BOUNDS)];
const OPPOSITES: Readonly<Partial<Record<string, string>>> = { eq: 'ne', ne: 'eq', in: 'nin', nin: 'in' };

/** A pattern that matches just this text. MongoDB takes the start of an index range from one with only these escapes. */
const literal = (text: string): string =>
  text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('\0', '\\x00');

function conditionFor({ takesNull }: TypeNode, operator: string, operand: unknown): unknown {
  // To a list's client, a null is no value, even where the field may hold one.
  if (operator === 'exists' && takesNull) return operators(operand ? ANY_BUT_NULL : { $not: ANY_BUT_NULL });
  if (OPERATORS.includes(operator)) return operators({ [`$${operator}`]: operand });
  if ((operator === 'prefix' || operator === 'contains') && typeof operand === 'string')
    return operators({ $regex: (operator === 'prefix' ? '^' : '') + literal(operand) });
  throw new DefinitionError(`A list's filter has no operator ${operator} for this value.`);
}

/** Whether MongoDB would match a document that has this stored value, or none. */
function matches(
  stored: unknown,
  operator: string,
  operand: unknown,
  encode: (given: unknown) => unknown,
): boolean {
  const values = [stored ?? null, ...(isList(stored) ? stored : [])];
  const has = (given: unknown): boolean => {
    const wanted = encode(given);
    return values.some((value) => compareStored(value, wanted) === 0 || isSameStored(value, wanted));
  };
  if (operator === 'exists') return (isList(stored) ? stored.length > 0 : values[0] !== null) === operand;
  if (operator === 'eq' || operator === 'ne') return has(operand) === (operator === 'eq');
  if (operator === 'in' || operator === 'nin')
    return (isList(operand) && operand.some(has)) === (operator === 'in');
  const isWithin = BOUNDS[operator];
  if (isWithin) return values.some((value) => isWithin(compareStored(value, encode(operand))));
  const method = operator === 'prefix' ? 'startsWith' : 'includes';
  return values.some((value) => typeof value === 'string' && value[method](String(operand)));
}

/** What stands at a path inside an instance value. Through a list, that is a list. */
function partOf(value: unknown, names: readonly string[]): unknown {
  const [name, ...rest] = names;
  if (name === undefined) return value;
  if (!isList(value) && !isSet(value)) return isObject(value) ? partOf(value[name], rest) : undefined;
  const parts = [...value].flatMap((item) => partOf(item, names) ?? []);
  return parts.length > 0 ? parts : undefined;
}

/** A filter on one stored path, for a value that stands at another. */
function moved(filter: Dictionary, from: string, to: string): Dictionary {
  const entries = Object.entries(filter).map(([key, condition]): [string, unknown] => {
    if (LOGIC.includes(key)) return [key, (condition as Dictionary[]).map((each) => moved(each, from, to))];
    if (`${key}.`.startsWith(`${from}.`)) return [to + key.slice(from.length), condition];
    throw new DefinitionError(`A list cannot compare the whole object at ${from}. Filter by its properties.`);
  });
  return Object.fromEntries(entries);
}

/** One condition in stored form. It holds for the documents in which a read would show such a value. */
function filterOn(
  listing: Listing,
  path: string,
  operator: string,
  operand: unknown,
  encoder: QueryEncoder,
): Dictionary {
  const { node: root, settings, models } = listing;
  const [target, { isByCase, gaps }] = [listing.targetOf(path), listing.courseOf(path)];
  const { node } = target;
  const translate = (name: string, given: unknown): Dictionary =>
    translateFilter(root, { [path]: conditionFor(node, name, given) }, encoder) as Dictionary;
  const plain = translate(operator, operand);
  if (encoder.findings.length > 0) return {};
  const countsItems = operator === 'exists' && layoutsOf(node).some(isListNode);
  if (!isByCase && !countsItems && gaps.length === 0) return underEitherName(root, plain, settings);

  const encode = (given: unknown): unknown =>
    given === null ? null : encoder.attempt(() => operandOf(node, given, encoder).value);
  const takesAbsent = matches(undefined, operator, operand, encode);
  // The defaults that the condition treats otherwise than it treats an absent key.
  const defaults = gaps.filter(({ field, owner, rest }) => {
    const value = partOf(valueIfAbsent(field, owner), rest);
    if (value === undefined) return false;
    const stored = isList(value) && encode(value) === FAIL ? value.map(encode) : encode(value);
    return matches(stored, operator, operand, encode) !== takesAbsent;
  });
  if (!isByCase && !countsItems && defaults.length === 0) return underEitherName(root, plain, settings);

  const isEverywhere =
    !isByCase &&
    !`${path}${target.path}`.includes('.') &&
    models.every((model) => defaults.some(({ owner }) => owner === model));
  // Null stands for an absent key here. An index serves a list of values in order, and an `$or` not always.
  if (isEverywhere && !takesAbsent && !node.takesNull && (operator === 'eq' || operator === 'in')) {
    const values = operator === 'eq' ? [operand] : (operand as unknown[]);
    return underEitherName(root, translate('in', [...values, null]), settings);
  }

  // A condition that an absent value meets is asked as the negation of one that needs a value.
  const opposite = OPPOSITES[operator];
  const asked = !takesAbsent ? plain : opposite ? translate(opposite, operand) : translate('exists', true);
  const isDefault = ({ field, rest }: Gap): boolean =>
    defaults.some((each) => each.field === field && each.rest.length === rest.length);
  const { filter } = new Reach(root, path, target, settings, {
    at: (at) => allOf(moved(asked, target.path, at), countsItems ? { [at]: { $not: { $size: 0 } } } : {}),
    takesDefault: isDefault,
  });
  return takesAbsent ? { $nor: [filter] } : filter;
}

const querying = new WeakMap<Settings, Settings>();

/** The stored filter for a query's conditions, and for the tag of a listed subtype. */
export function storedQueryFilter(listing: Listing, given: Readonly<Dictionary>): Dictionary {
  const { node, settings, type } = listing;
  const encoder = new QueryEncoder(
    cached(querying, settings, () => ({ ...settings, storage: false, nulls: 'absent' })),
  );
  const all = encoder.run(() =>
    Object.entries(given).flatMap(([path, conditions]) => {
      if (isPlainObject(conditions))
        return Object.entries(conditions).map(([operator, operand]) =>
          filterOn(listing, path, operator, operand, encoder),
        );
      if (conditions === undefined) encoder.reportAt([path], 'missing', {}, UNDEFINED_IN_FILTER);
      else encoder.at(path, { encode: () => encoder.wrongType('object', conditions) }, conditions);
      return [];
    }),
  ) as Dictionary[];
  if (encoder.findings.length > 0) throw storageError(encoder, type, ({ path }) => givenPath(node, path));
  return allOf(...all, Object.fromEntries(tagConditions([modelOf(node) ?? []].flat())));
}
