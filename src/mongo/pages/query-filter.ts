/** Turns the `filter` of a list's query into one for MongoDB. It finds documents by what a read would show. */
import {
  allPaths,
  cached,
  DefinitionError,
  FAIL,
  isList,
  isObject,
  isSet,
  mainPath,
  modelOf,
  type Dictionary,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { storageError } from '../errors/storage-error.js';
import { ANY_BUT_NULL } from '../filters/conditions.js';
import { underEitherName } from '../filters/either-name.js';
import { allOf } from '../filters/equality.js';
import { tagConditions, translateFilter } from '../filters/filter.js';
import { operandOf, operators } from '../filters/operators.js';
import { givenPath } from '../paths/issue-paths.js';
import { QueryEncoder } from '../paths/query-encoder.js';
import { isSameStored } from '../paths/stored-values.js';
import { defaultAt, stepsTo, type PathStep } from '../paths/walk.js';
import type { Listing } from './listing.js';
import { compareStored } from './order.js';

const BOUNDS: Readonly<Partial<Record<string, (order: number) => boolean>>> = {
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
};
const OPERATORS = ['eq', 'ne', 'in', 'nin', 'exists', ...Object.keys(BOUNDS)];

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
  if (operator === 'exists') return (stored !== undefined && stored !== null) === operand;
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

/** The stored filter for the documents that have the object for this step's field, and no value for it. */
function lacking(step: PathStep): Dictionary {
  const steps = stepsTo(step);
  const filterFrom = (start: number): Dictionary => {
    const skipped = start === 0 ? 0 : (steps[start]?.before?.keys.length ?? 0);
    const at = (keys: readonly string[]): string => keys.slice(skipped).join('.');
    const inList = steps.findIndex(({ crossesList }, index) => crossesList === true && index > start);
    const parts = steps.slice(start, inList < 0 ? undefined : inList).flatMap((each): Dictionary[] => {
      const { field, owner, keys, isSpread } = each;
      if (!field || !owner) return [];
      const holder = isSpread ? keys : keys.slice(0, keys.length - mainPath(field).length);
      const paths = allPaths(field).map((own) => at([...holder, ...own]));
      const absent = field.node.takesNull ? { $exists: false } : { $eq: null };
      return [
        Object.fromEntries(tagConditions([owner], at(holder))),
        isSpread && field.isOptional ? { $or: paths.map((path) => ({ [path]: { $ne: null } })) } : {},
        each === step && at(holder) !== '' ? { [at(holder)]: { $type: 'object' } } : {},
        each === step ? Object.fromEntries(paths.map((path) => [path, absent])) : {},
      ];
    });
    const list = steps[inList]?.before;
    return allOf(...parts, list ? { [at(list.keys)]: { $elemMatch: filterFrom(inList) } } : {});
  };
  return filterFrom(0);
}

/** One condition in stored form, corrected for the documents that are read with a default in place of a key. */
function filterOn(
  listing: Listing,
  path: string,
  operator: string,
  operand: unknown,
  encoder: QueryEncoder,
): Dictionary {
  const { node } = listing.targetOf(path);
  const translate = (name: string, given: unknown): Dictionary =>
    underEitherName(
      listing.node,
      translateFilter(listing.node, { [path]: conditionFor(node, name, given) }, encoder) as Dictionary,
      listing.settings,
    );
  const encode = (given: unknown): unknown =>
    given === null ? null : encoder.attempt(() => operandOf(node, given, encoder).value);
  const optionals = listing.optionalSteps(path);
  const isWanted = optionals.length > 0 && !matches(undefined, operator, operand, encode);
  // The defaults that the condition treats otherwise than it treats an absent key.
  const steps = optionals.filter((step) => {
    const value = partOf(defaultAt(step), path.split('.').slice(step.depth));
    if (value === undefined) return false;
    const stored = isList(value) && encode(value) === FAIL ? value.map(encode) : encode(value);
    return matches(stored, operator, operand, encode) === isWanted;
  });
  if (steps.length === 0) return translate(operator, operand);
  const isEverywhere =
    !path.includes('.') &&
    steps.length === listing.models.length &&
    steps.every(({ keys }) => keys.length === 1);
  // Null stands for an absent key here. An index serves a list of values in order, and an `$or` not always.
  if (isEverywhere && isWanted && !node.takesNull && (operator === 'eq' || operator === 'in'))
    return translate('in', [...(operator === 'eq' ? [operand] : (operand as unknown[])), null]);
  const [filter, absent] = [translate(operator, operand), steps.map(lacking)];
  return isWanted ? { $or: [filter, ...absent] } : allOf(filter, { $nor: absent });
}

const querying = new WeakMap<Settings, Settings>();

/** The stored filter for a query's conditions, and for the tag of a listed subtype. */
export function storedQueryFilter(listing: Listing, given: Readonly<Dictionary>): Dictionary {
  const { node, settings, type } = listing;
  const encoder = new QueryEncoder(
    cached(querying, settings, () => ({ ...settings, storage: false, nulls: 'absent' })),
  );
  const all = encoder.run(() =>
    Object.entries(given).flatMap(([path, conditions]) =>
      Object.entries(conditions ?? {}).map(([operator, operand]) =>
        filterOn(listing, path, operator, operand, encoder),
      ),
    ),
  ) as Dictionary[];
  if (encoder.findings.length > 0) throw storageError(encoder, type, ({ path }) => givenPath(node, path));
  return allOf(...all, Object.fromEntries(tagConditions([modelOf(node) ?? []].flat())));
}
