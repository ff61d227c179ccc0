import {
  allPaths,
  coreOf,
  FAIL,
  getPath,
  hasParts,
  isList,
  isObject,
  isPlainObject,
  mainPath,
  notAllowed,
  refuseUnlocked,
  shapeOf,
  tagOf,
  type Field,
  type Kind,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { ConditionWriter, itemCondition, type ItemFilter } from '../filters/conditions.js';
import { translateFilter } from '../filters/filter.js';
import { hasOperatorKeys, isOperators } from '../filters/operators.js';
import { itemOf, layoutsOf, modelsOf, tagsOf, takesAnyKey } from '../paths/layout.js';
import {
  dotted,
  mapTargets,
  pathOfStep,
  requireOwnKey,
  under,
  type Target,
} from '../paths/property-paths.js';
import type { QueryEncoder } from '../paths/query-encoder.js';
import type { PathStep } from '../paths/walk.js';
import { OVERWRITING, UPDATE_OPERATORS, type Changes, type UpdateOperator } from './changes.js';
import { setsLocked, wholeWriteError } from './locks.js';

const COUNTABLE: readonly Kind[] = ['number', 'bigint', 'decimal'];
const IS_TAG = 'is a tag, and each case has other fields; set the whole object, or use diff';
const CHANGED_TWICE = 'is changed twice: another change is at this path, inside it or around it';

/** Whether `$inc` and `$mul` apply to a type. Where it takes any value, the operand decides. */
function isCountable(node: TypeNode, given: unknown): boolean {
  const core = coreOf(node);
  if (takesAnyKey(node) && core.kind === 'unknown') return typeof given === 'number';
  return layoutsOf(core).every(({ kind }) => COUNTABLE.includes(kind));
}

/** Whether an operator can leave a value of this type. A tuple has a fixed length, and a set no item twice. */
export function appliesTo(operator: string, node: TypeNode, operand: unknown): boolean {
  if (OVERWRITING.includes(operator)) return true;
  if (operator === '$min' || operator === '$max') return !hasParts(coreOf(node).kind);
  if (operator === '$inc' || operator === '$mul') return isCountable(node, operand);
  if (operator === '$bit') return isCountable(node, 0);
  return (
    itemOf(node) !== undefined &&
    !(operator === '$push' && layoutsOf(node).some(({ kind }) => kind === 'set'))
  );
}

/** What to say of an operator that would not leave a value of this type. */
export function doesNotApply(operator: string, { name, kind }: TypeNode): string {
  const fix = operator === '$push' && kind === 'set' ? '; use $addToSet' : '';
  return `is ${name}, which this ${operator} does not apply to${fix}`;
}

/** A key of a plain object that is no property of its model would be dropped silently. */
export function refuseUnknownKeys(encoder: QueryEncoder): QueryEncoder['onObject'] {
  return (model, given) => {
    const { type, fields } = model as Model;
    const shape = type && isPlainObject(given) ? shapeOf(type) : undefined;
    const tags = fields.filter(({ isSynthetic }) => isSynthetic).map(({ property }) => property);
    const allowed = shape ? [...shape.stored, ...shape.computed, ...tags] : Object.keys(given);
    for (const key of Object.keys(given)) if (!allowed.includes(key)) encoder.unknownKey([key], key, allowed);
  };
}

/** Whether the path is a tag's, and the value is anything but a name of the one case that its object can be. */
function changesCase({ path, last: { before, field } }: Target, name: unknown): boolean {
  const cases = before ? modelsOf(before.node) : [];
  const isTag = cases
    .flatMap(tagsOf)
    .some((tag) => before && under(pathOfStep(before), mainPath(tag).join('.')) === path);
  return isTag && !(cases.length === 1 && field?.tagNames?.includes(name as string));
}

/** Turns the server's own changes, by property paths, into an update. */
export class Modifier {
  constructor(
    private readonly root: TypeNode,
    private readonly changes: Changes,
    private readonly encoder: QueryEncoder,
    private readonly itemFilterAt: (path: string) => ItemFilter = () => translateFilter,
  ) {}

  write(given: unknown): unknown {
    const { encoder } = this;
    if (!isPlainObject(given)) return encoder.wrongType('object', given);
    return Object.entries(given).map(([name, paths]) => {
      const operator = UPDATE_OPERATORS.find((known) => known === name);
      const encode = (): unknown => {
        if (operator === undefined) return encoder.unknownKey([], name, UPDATE_OPERATORS);
        if (!isObject(paths)) return encoder.wrongType('object', paths);
        for (const model of modelsOf(this.root)) refuseUnlocked(model, paths, encoder.settings.view);
        if (operator === '$set' && setsLocked(this.root, paths)) throw wholeWriteError(this.root.name);
        const change = (target: Target, operand: unknown): unknown => this.change(operator, target, operand);
        return mapTargets(this.root, paths, encoder, change, true);
      };
      return encoder.at(name, { encode }, paths);
    });
  }

  private change(operator: UpdateOperator, target: Target, given: unknown): unknown {
    const { encoder, changes } = this;
    const { path, steps, last } = target;
    if (steps.some(({ crossesList }) => crossesList))
      return encoder.report('custom', {}, 'goes through a list; say which items, with an index, $ or $[]');
    if (operator !== '$setOnInsert' && path.split('.')[0] === '_id') return encoder.report('read_only', {});
    if (operator === '$set' && setsLocked(target.node, given)) throw wholeWriteError(path);
    if (last.field?.spread) return this.spread(operator, target, last.field, given);
    if (changes.touches(path)) return encoder.report('custom', {}, CHANGED_TWICE);
    if (operator !== '$setOnInsert' && changesCase(target, given))
      return encoder.report('custom', {}, IS_TAG);
    changes.add(operator, path, this.operand(operator, target, given));
    return undefined;
  }

  /** A flattened model is set or taken away key by key. */
  private spread(operator: UpdateOperator, target: Target, field: Field, given: unknown): unknown {
    const { encoder, changes } = this;
    if (!['$set', '$unset', '$setOnInsert'].includes(operator))
      requireOwnKey(this.root, field.property, target.steps);
    const parts = this.operand(operator, target, given);
    for (const keys of parts === FAIL ? [] : allPaths(field)) {
      const value = getPath(parts, keys);
      const path = under(target.path, dotted(keys));
      if (changes.touches(path)) encoder.report('custom', {}, CHANGED_TWICE);
      if (value !== undefined) changes.add(operator, path, value);
      else if (operator !== '$setOnInsert') changes.add('$unset', path, '');
    }
    return undefined;
  }

  private operand(operator: UpdateOperator, target: Target, given: unknown): unknown {
    const { encoder } = this;
    const { node } = target;
    if (operator === '$set' || operator === '$setOnInsert') return node.encode(given, encoder);
    if (operator === '$unset') return this.unset(target.last, given);
    if (!appliesTo(operator, node, given)) return encoder.report('custom', {}, doesNotApply(operator, node));
    const item = itemOf(node) as TypeNode;
    if (operator === '$push' || operator === '$addToSet') return this.items(operator, item, given);
    if (operator === '$pull')
      return encoder.querying((walk) => pullCondition(item, given, walk, this.itemFilterAt(target.path)));
    if (given === null) return encoder.wrongType('value', given);
    // `$min` and `$max` may store their operand, so it must pass the field's rules. That of `$inc` need not.
    return operator === '$inc'
      ? encoder.querying((walk) => coreOf(node).encode(given, walk))
      : node.encode(given, encoder);
  }

  private unset({ field, isItem }: PathStep, given: unknown): unknown {
    const { encoder } = this;
    if (given !== true && given !== 1 && given !== '') return notAllowed(given, [true, 1, ''], encoder);
    if (isItem) return encoder.report('custom', {}, 'would leave null in the list; use $pull');
    if (field && (!field.isOptional || field.tagNames)) return encoder.report('missing', {});
    return '';
  }

  /** An item that looks like `$each` is wrapped in one, so that it stays an item. */
  private items(operator: UpdateOperator, item: TypeNode, given: unknown): unknown {
    const { encoder } = this;
    const isItem = takesAnyKey(item) && isPlainObject(given) && !('$each' in given);
    if (isItem || !isOperators(item, given, encoder)) {
      const value = item.encode(given, encoder);
      return hasOperatorKeys(value) ? { $each: [value] } : value;
    }
    const $each = (value: unknown): unknown =>
      isList(value) ? encoder.items(value, value, () => item) : encoder.wrongType('list', value);
    const integer = (value: unknown): unknown =>
      Number.isSafeInteger(value) ? value : encoder.wrongType('integer', value);
    return encoder.options(given, {
      $each,
      ...(operator === '$push' && { $position: integer, $slice: integer }),
    });
  }
}

/** A plain object for a model is a filter on its fields, as it is to MongoDB. An instance stands for the items that equal it. */
function pullCondition(
  item: TypeNode,
  given: unknown,
  encoder: QueryEncoder,
  itemFilter: ItemFilter,
): unknown {
  if (item.kind === 'object' && isPlainObject(given)) {
    // To MongoDB, no condition means every item.
    return Object.keys(given).length === 0
      ? encoder.report('too_small', { minimum: 1, unit: 'items', length: 0 })
      : itemCondition(item, given, encoder, itemFilter);
  }
  const writer = new ConditionWriter({ path: '', node: item, steps: [] }, encoder, itemFilter);
  const condition = writer.filter(given);
  const { $eq: value } = condition;
  const isScalar =
    Object.keys(condition).join() === '$eq' &&
    !isObject(value) &&
    !isList(value) &&
    tagOf(value) !== 'RegExp';
  return isScalar ? value : condition;
}
