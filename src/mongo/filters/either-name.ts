/**
 * The one place that has a stored filter find a value under a field's old keys, as a read would. It runs last, on stored
 * names and values, so Mongoose never casts what it adds.
 */
import {
  cached,
  isList,
  isPlainObject,
  mapValues,
  type Dictionary,
  type Field,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { itemOf } from '../paths/layout.js';
import { hasOldKeys, isOldKey, oldKeysAt, waysOf } from '../paths/old-keys.js';
import { under } from '../paths/property-paths.js';
import { shapesAt, type Shape } from '../paths/shapes.js';
import { fingerprintOf } from '../paths/stored-values.js';
import { byStoredKeys, ownKeysOf, stepsTo, type PathStep } from '../paths/walk.js';
import { allOf } from './equality.js';
import { LOGIC, tagConditions } from './filter.js';
import { hasOperatorKeys } from './operators.js';
import { mayMatchAbsent, presence, presenceByType } from './presence.js';

/** A path that is being followed: the step that it has come to, and where that step's value stands in this branch. */
interface Place {
  readonly step: PathStep;
  readonly at: string;
}

const NO_PATHS: ReadonlySet<string> = new Set();

const anyOf = (filters: readonly Dictionary[]): Dictionary =>
  filters.length === 1 ? (filters[0] as Dictionary) : { $or: filters };

const filtersIn = (list: unknown): Dictionary[] => (isList(list) ? list.filter(isPlainObject) : []);

const conditionsIn = (filter: Dictionary): [string, unknown][] => [
  ...Object.entries(filter).filter(([key]) => !key.startsWith('$')),
  ...filtersIn(filter.$and).flatMap(conditionsIn),
];

/** Whether a condition holds only where its key is stored. */
const needsKey = (condition: unknown): boolean =>
  !mayMatchAbsent(condition) || (hasOperatorKeys(condition) && '$type' in condition);

/** A filter that asks for these parts too, and whose own conditions stay where they are. */
function beside(filter: Dictionary, parts: readonly Dictionary[]): Dictionary {
  const added = allOf(...parts);
  if (Object.keys(added).every((key) => !Object.hasOwn(filter, key))) return { ...filter, ...added };
  return { ...filter, $and: [...(isList(filter.$and) ? filter.$and : []), ...parts] };
}

/**
 * The main paths that a filter names beside an old key of the same field. It then speaks of the keys, and not of the value.
 *
 * @param counts - Tests the condition on the old key.
 */
export function namedTwice(
  root: TypeNode,
  filter: Dictionary,
  counts: (condition: unknown) => boolean = () => true,
): string[] {
  const all = conditionsIn(filter).map(([key, condition]) => ({
    steps: waysOf(root, key).flat(),
    condition,
  }));
  const named = new Set(all.flatMap(({ steps }) => steps.map(({ keys }) => keys.join('.'))));
  return all
    .flatMap(({ steps, condition }) => (counts(condition) ? steps.filter(isOldKey) : []))
    .map(({ before, field }) => [...(before?.keys ?? []), ...(field?.paths[0] ?? [])].join('.'))
    .filter((main) => named.has(main));
}

/** A condition as a filter of conditions that each hold if any one item of a list meets them. */
function byItems(condition: unknown, anyItem: (condition: unknown) => Dictionary): Dictionary {
  if (!hasOperatorKeys(condition)) return anyItem(condition);
  const none = (each: unknown): Dictionary => ({ $nor: [byItems(each, anyItem)] });
  const { $options, ...operators } = condition;
  const parts = Object.entries(operators).flatMap<Dictionary>(([operator, operand]) => {
    if (operator === '$ne') return none({ $eq: operand });
    if (operator === '$nin') return none({ $in: operand });
    if (operator === '$not') return none(operand);
    if (operator === '$exists' && !operand) return none({ $exists: true });
    if (operator === '$all' && isList(operand) && operand.length > 0)
      return operand.map((each) => anyItem(each));
    return anyItem({
      [operator]: operand,
      ...(operator === '$regex' && $options !== undefined && { $options }),
    });
  });
  return allOf(...parts);
}

/** Rewrites the condition on one stored path. */
class PathRewriter {
  constructor(
    private readonly segments: readonly string[],
    private readonly settings: Settings,
    private readonly asStored: ReadonlySet<string>,
  ) {}

  filter(place: Place, condition: unknown): Dictionary {
    const { step, at } = place;
    if (!hasOldKeys(step.node)) return this.literal(place, condition);
    if (step.depth >= this.segments.length) return { [at]: onList(step.node, condition, this.settings) };
    const ends = byStoredKeys([step], this.segments);
    const firstOf = (end: PathStep): PathStep => stepsTo(end)[stepsTo(step).length] ?? end;
    const inObject = (each: unknown): Dictionary =>
      this.inObject(
        place,
        ends.filter((end) => !firstOf(end).crossesList),
        firstOf,
        each,
      );
    const item = at === '' ? undefined : ends.map(firstOf).find(({ crossesList }) => crossesList);
    const inItem = (each: unknown): Dictionary => this.filter({ step: item ?? step, at: '' }, each);
    if (!item || this.isLiteral({ step: item, at: '' }, condition, inItem(condition)))
      return inObject(condition);
    const isPositional = this.asStored.has(under(step.keys.join('.'), '$'));
    return byItems(condition, (each) => {
      const inList = { [at]: { $elemMatch: inItem(each) } };
      const needsList = isPositional || (shapesAt(step).length === 0 && !mayMatchAbsent(each));
      return needsList
        ? inList
        : anyOf([inList, allOf({ [at]: { $not: { $type: 'array' } } }, inObject(each))]);
    });
  }

  private literal({ step, at }: Place, condition: unknown): Dictionary {
    return { [under(at, this.segments.slice(step.depth).join('.'))]: condition };
  }

  private isLiteral(place: Place, condition: unknown, filter: Dictionary): boolean {
    return fingerprintOf(filter) === fingerprintOf(this.literal(place, condition));
  }

  /** Where the cases of a type differ in their old keys, each is asked for its tag. */
  private inObject(
    place: Place,
    ends: readonly PathStep[],
    firstOf: (end: PathStep) => PathStep,
    condition: unknown,
  ): Dictionary {
    const shapes = shapesAt(place.step);
    const groups = new Map<string, { readonly filter: Dictionary; readonly cases: Shape[] }>();
    for (const shape of shapes.length > 0 ? shapes : [undefined]) {
      const owned = ends.find((end) => firstOf(end).owner === shape);
      // An item, an entry and a key of `@Rest` have no owner.
      const end = owned ?? ends.find((each) => firstOf(each).owner === undefined);
      const filter = end ? this.inField(place, end, condition) : this.literal(place, condition);
      cached(groups, fingerprintOf(filter), () => ({ filter, cases: [] })).cases.push(
        ...(shape ? [shape] : []),
      );
    }
    const branches = Array.from(groups.values(), ({ filter, cases }) => ({
      filter,
      tags: tagConditions(cases, place.at),
    }));
    const untagged = branches.filter(({ tags }) => tags.length === 0);
    // Without tags, only a read can tell the cases apart. One that has old keys covers the main key too.
    if (untagged.length > 1)
      return anyOf(
        branches.map(({ filter }) => filter).filter((each) => !this.isLiteral(place, condition, each)),
      );
    // One branch takes all other objects: a fallback, and one that is absent.
    const last = untagged[0] ?? branches.at(-1);
    const tagged = branches.filter((each) => each !== last);
    const $nor = tagged.map(({ tags }) => Object.fromEntries(tags));
    return anyOf([
      ...tagged.map(({ filter, tags }) => allOf(Object.fromEntries(tags), filter)),
      allOf($nor.length > 0 ? { $nor } : {}, last?.filter ?? {}),
    ]);
  }

  /** One branch for each key of the field, which holds if that is the key that a read takes. */
  private inField({ at }: Place, step: PathStep, condition: unknown): Dictionary {
    const main = under(at, ownKeysOf(step).join('.'));
    const inside = (path: string): Dictionary => this.filter({ step, at: path }, condition);
    const old = this.asStored.has(step.keys.join('.')) ? [] : oldKeysAt(step).map((key) => under(at, key));
    if (old.length === 0) return inside(main);
    const field = step.field as Field;
    const has = (path: string, isWanted: boolean): Dictionary =>
      presence(field, path, isWanted, this.settings);
    const paths = [main, ...old];
    const lacks = (count: number): Dictionary[] => paths.slice(0, count).map((path) => has(path, false));
    const takesAbsent = mayMatchAbsent(condition);
    const branches = paths.map((path, index) => {
      const filter = inside(path);
      // A branch names its old key outright, by which it is known if it comes here again.
      const isAsked = takesAbsent || (index > 0 && Object.keys(filter).some((key) => key.startsWith('$')));
      // MongoDB 8 misses documents where it can tell that an `$or` always holds, as that for `$nin: []` does.
      const isThere =
        takesAbsent && index === old.length ? presenceByType(field, path, this.settings) : has(path, true);
      return allOf(...lacks(index), isAsked ? isThere : {}, filter);
    });
    return anyOf(takesAbsent ? [...branches, allOf(...lacks(paths.length), inside(main))] : branches);
  }
}

/** The operators on a value, with the filters on its items rewritten. */
function onList(node: TypeNode, condition: unknown, settings: Settings): unknown {
  const item = itemOf(node);
  if (!item || !hasOperatorKeys(condition)) return condition;
  return mapValues(condition, (operand, operator) => {
    if (operator === '$all' && isList(operand)) return operand.map((each) => onList(node, each, settings));
    if (operator === '$not') return onList(node, operand, settings);
    return operator === '$elemMatch' ? itemUnderEitherName(item, operand, settings) : operand;
  });
}

/** As {@link underEitherName}, for what `$elemMatch` or `$pull` asks of one item: operators on it, or a filter on its fields. */
export function itemUnderEitherName(item: TypeNode, condition: unknown, settings: Settings): unknown {
  if (!isPlainObject(condition)) return condition;
  const isOnItem = Object.keys(condition).some((key) => key.startsWith('$') && !LOGIC.includes(key));
  return isOnItem ? onList(item, condition, settings) : underEitherName(item, condition, settings);
}

/**
 * A stored filter that finds each value under whichever of its field's keys a read would take. It is the filter itself
 * for a type with no alias. Conditions that name a main key and its old key together stay, so a second run finds the same.
 *
 * @param asStored - The main paths whose old keys need no look, and `list.$` for a list whose item the filter must pick.
 */
export function underEitherName(
  root: TypeNode,
  filter: Dictionary,
  settings: Settings,
  asStored: ReadonlySet<string> = NO_PATHS,
): Dictionary {
  if (!hasOldKeys(root)) return filter;
  const start: PathStep = { keys: [], node: root, before: undefined, depth: 0 };
  const own = new Set([...asStored, ...namedTwice(root, filter)]);
  const parts = Object.entries(filter).map(([key, condition]): Dictionary => {
    if (LOGIC.includes(key) && isList(condition)) {
      // An `$or` that has a branch for a value under the old key has been through here, or needs no help.
      const asksForValue = (each: Dictionary): string[] => namedTwice(root, each, needsKey);
      const inner = new Set([...own, ...(key === '$or' ? filtersIn(condition).flatMap(asksForValue) : [])]);
      const rewrite = (each: unknown): unknown =>
        isPlainObject(each) ? underEitherName(root, each, settings, inner) : each;
      return { [key]: condition.map(rewrite) };
    }
    // MongoDB takes no `$near` inside an `$or`.
    const isNear = hasOperatorKeys(condition) && ('$near' in condition || '$nearSphere' in condition);
    if (key.startsWith('$') || isNear) return { [key]: condition };
    return new PathRewriter(key.split('.'), settings, own).filter({ step: start, at: '' }, condition);
  });
  const keys = Object.keys(filter);
  const stays = (part: Dictionary, index: number): boolean => Object.keys(part).join() === keys[index];
  return beside(
    allOf(...parts.filter(stays)),
    parts.filter((part, index) => !stays(part, index)),
  );
}
