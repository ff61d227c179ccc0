import type { Schema, SchemaType } from 'mongoose';
import { DefinitionError } from '../../core/issues/errors.js';
import { mainPath, type Model } from '../../core/models/model.js';
import { coreOf, type TypeNode } from '../../core/types/node.js';
import { cached } from '../../core/values/cache.js';
import { getKey, mapValues, setKey } from '../../core/values/keys.js';
import { isList, isObject, isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import { keyedFields } from '../../mongo/paths/layout.js';
import type { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { allowsStep, type Target } from '../../mongo/paths/stored-path.js';
import { Changes, IS_NOT_NULL, UPDATE_OPERATORS } from '../../mongo/updates/changes.js';
import { isCountable, Modifier } from '../../mongo/updates/modify.js';
import { leavesOf } from '../documents/patches.js';
import { unstoredOf, type Binding } from '../internals/binding.js';
import { storedPathOf } from '../internals/paths.js';
import { forPath, isStorable, newEncoder, targetOf, translating } from '../internals/values.js';
import { storedFilter } from './filters.js';
import { requireWholeUpsert } from './whole-documents.js';

type Operators = Map<string, Dictionary>;

/** The parts of an update that are translated together, since a change may add conditions to the filter. */
export interface Update {
  readonly filter: Dictionary;
  readonly update: Dictionary;
  readonly arrayFilters: unknown;
}

/** Mongoose keeps up the document's own timestamps, and knows when it is told not to. */
class QueryChanges extends Changes {
  constructor(private readonly isUpsert: boolean) {
    super();
  }

  /** An upsert that a condition keeps from matching would insert a second document. On a null, the server refuses instead. */
  override require(path: readonly string[] | string, condition: unknown): void {
    if (!this.isUpsert) super.require(path, condition);
    else if (condition !== IS_NOT_NULL)
      throw new DefinitionError(
        `This upsert depends on what is stored at ${[path].flat().join('.')}, so it could insert a second or an unreadable document. Set that whole with $set, or update without upsert.`,
      );
  }

  override stamp(model: Model, prefix: string, now: Date): void {
    if (prefix !== '') super.stamp(model, prefix, now);
  }
}

function put(operators: Operators, operator: string, path: string, operand: unknown): void {
  setKey(
    cached(operators, operator, () => ({})),
    path,
    operand,
  );
}

function removes({ node, stops }: Target, value: unknown): boolean {
  const { field, isItem } = stops.at(-1) ?? {};
  return value === null && !node.takesNull && !isItem && (field?.isOptional ?? true);
}

/** A time that is no whole day and no whole second. */
const ANY_TIME = new Date(123_456_789);

/** Whether an operator that `modify` does not know leaves a value of this type. */
function appliesTo(operator: string, node: TypeNode, operand: unknown): boolean {
  if (operator === '$mul') return isCountable(node, operand);
  const isTimestamp = isPlainObject(operand) && operand.$type === 'timestamp';
  return operator !== '$currentDate' || (!isTimestamp && isStorable(coreOf(node), ANY_TIME));
}

/** Sorts the changes into those that `modify` translates, and those that get at most a stored path. */
class UpdateSorter {
  readonly ours: Operators = new Map();
  readonly others: Operators = new Map();
  /** The type of the items that each name in `$[name]` stands for. */
  readonly named: Map<string, TypeNode> = new Map();

  constructor(
    private readonly binding: Binding,
    private readonly schema: Schema,
    private readonly encoder: QueryEncoder,
  ) {}

  /** A key with no operator is a part of a merge patch. */
  patch(path: string, change: unknown): void {
    const {
      binding: { node, model },
      encoder,
    } = this;
    const item = model.rest && coreOf(model.rest.node).item;
    if (item && path === model.rest.property && isObject(change)) {
      for (const [key, value] of Object.entries(change))
        if (model.reserved.has(key) || key === '_id') encoder.reportAt([path, key], 'read_only', {});
        else if (allowsStep(key, encoder, [path, key]))
          put(
            this.others,
            value === null ? '$unset' : '$set',
            key,
            value === null ? '' : encoder.at(key, item, value),
          );
      return;
    }
    for (const [leaf, value] of leavesOf(targetOf(node, path)?.node, path, change, encoder))
      this.change('$set', leaf, value);
  }

  change(operator: string, path: string, operand: unknown): void {
    const { binding, schema, encoder } = this;
    const scope = { node: binding.node, schema };
    const target = targetOf(binding.node, path);
    const isSet = operator === '$set' || operator === '$setOnInsert';
    if (isSet && (operand === undefined || (!target && unstoredOf(binding).includes(path)))) return;
    for (const { keys, node, isItem } of target?.stops ?? [])
      if (isItem) this.named.set(keys.at(-1)?.slice(2, -1) ?? '', node);
    const isKnown =
      UPDATE_OPERATORS.some((known) => known === operator) && !(isPlainObject(operand) && '$sort' in operand);
    if (target && operator === '$set' && removes(target, operand)) put(this.ours, '$unset', path, true);
    // MongoDB's `$pullAll` would miss an object whose keys are stored in another order.
    else if (operator === '$pullAll' && target?.node.item?.kind === 'object')
      this.change('$pull', path, { $in: operand });
    else if (operator === '$pull' && getKey(this.ours.get(operator) ?? {}, path) !== undefined)
      encoder.reportAt([path], 'custom', {}, 'is changed twice, by $pull and by $pullAll');
    else if (target && isKnown && target.path !== '_id')
      put(this.ours, operator, path, operator === '$unset' ? true : operand);
    else if (operator === '$rename')
      put(
        this.others,
        operator,
        storedPathOf(scope, path, encoder),
        storedPathOf(scope, String(operand), encoder),
      );
    else
      put(
        this.others,
        operator,
        storedPathOf(scope, path, encoder),
        target ? this.operand(operator, target, operand) : operand,
      );
  }

  private operand(operator: string, { node, path }: Target, operand: unknown): unknown {
    const { encoder } = this;
    const { item } = node;
    const items = (list: unknown): unknown =>
      item && isList(list) ? encoder.items(list, list, () => item) : list;
    if (path === '_id') return encoder.at(path, node, operand);
    if (operator === '$pullAll') return items(operand);
    if (!appliesTo(operator, node, operand))
      return encoder.reportAt(
        [path],
        'custom',
        {},
        `is ${node.name}, which this ${operator} does not apply to`,
      );
    if (operator === '$mul') return encoder.at(path, coreOf(node), operand);
    if (operator !== '$push' || !isPlainObject(operand) || !item) return operand;
    const { $sort: sort, $each: each } = operand;
    const byPath = Object.entries(isPlainObject(sort) ? sort : {}).map(
      ([key, direction]) =>
        [storedPathOf({ node: item, schema: undefined }, key, encoder), direction] as const,
    );
    return { ...operand, $each: items(each), $sort: byPath.length > 0 ? Object.fromEntries(byPath) : sort };
  }
}

/** The update with its whole objects marked as stored, so that no subdocument translates them again. */
export function withMarks(schema: Schema, update: Dictionary): Dictionary {
  const typeAt = (path: string): SchemaType | undefined =>
    schema.path(path.replace(/\.(?:\d+|\$(?:\[\w*\])?)$/, ''));
  const mark = (operand: unknown, path: string): unknown =>
    isPlainObject(operand) && isList(operand.$each)
      ? { ...operand, $each: forPath(typeAt(path), operand.$each) }
      : forPath(typeAt(path)?.instance === 'Map' ? schema.path(path) : typeAt(path), operand);
  // Mongoose reads a lone item back through the list's getter, which gives an id as text.
  const markAdded = (operand: unknown, path: string): unknown =>
    mark(
      typeAt(path)?.instance === 'Array' && !isList(operand) && !hasOperatorKeys(operand)
        ? { $each: [operand] }
        : operand,
      path,
    );
  return mapValues(update, (changes, operator) => {
    if (!isPlainObject(changes)) return changes;
    if (operator === '$push' || operator === '$addToSet') return mapValues(changes, markAdded);
    return operator === '$set' || operator === '$setOnInsert' ? mapValues(changes, mark) : changes;
  });
}

/** Mongoose's timestamps add a `$setOnInsert` for a path that the update may set as well, which MongoDB refuses. */
export function withoutConflict(update: Dictionary): Dictionary {
  const { $set: set, $setOnInsert: inserted, ...others } = update;
  if (!isPlainObject(set) || !isPlainObject(inserted)) return update;
  const kept = Object.entries(inserted).filter(([path]) => !Object.hasOwn(set, path));
  return { $set: set, ...others, ...(kept.length > 0 && { $setOnInsert: Object.fromEntries(kept) }) };
}

/** @param given - Its filter has stored names already, and gains the conditions that the changes need. */
export function storedUpdate(binding: Binding, schema: Schema, given: Update, isUpsert: boolean): Update {
  const encoder = newEncoder();
  return translating(encoder, () => {
    const sorter = new UpdateSorter(binding, schema, encoder);
    for (const [key, body] of Object.entries(withoutConflict(given.update))) {
      if (!key.startsWith('$')) sorter.patch(key, body);
      else if (!isObject(body))
        encoder.reportAt([key], 'invalid_type', { expected: 'object', received: typeof body });
      else for (const [path, operand] of Object.entries(body)) sorter.change(key, path, operand);
    }
    const changes = new QueryChanges(isUpsert);
    new Modifier(binding.node, changes, encoder).write(Object.fromEntries(sorter.ours));
    const stamps = keyedFields(binding.model).flatMap((field) =>
      field.timestamp ? mainPath(field).join('.') : [],
    );
    for (const path of [...sorter.others.values()].flatMap(Object.keys))
      if (changes.touches(path) && !stamps.includes(path) && !/(?:^|\.)(?:crea|upda)tedAt$/.test(path))
        encoder.reportAt([path], 'custom', {}, 'is changed twice, under its stored name and as a property');
    const { filter, update } = changes.finish(given.filter);
    for (const [operator, others] of sorter.others)
      update[operator] = { ...(update[operator] as Dictionary | undefined), ...others };
    // Mongoose leaves out its own time where `$currentDate` has the stored name, but does not know the property's.
    for (const path of Object.keys(sorter.others.get('$currentDate') ?? {}))
      if (stamps.includes(path)) Reflect.deleteProperty(update.$set ?? {}, path);
    if (isUpsert && encoder.findings.length === 0) requireWholeUpsert(binding, filter, update, encoder);
    const items = {
      ...binding.node,
      members: (name: string) =>
        [sorter.named.get(name) ?? []].flat().map((node) => ({ keys: [name], node })),
    };
    const translate = (each: unknown): unknown =>
      isPlainObject(each) &&
      Object.keys(each).some((key) => key.startsWith('$') || sorter.named.has(key.split('.')[0] ?? ''))
        ? storedFilter({ node: items, schema: undefined }, each, encoder)
        : each;
    const { arrayFilters } = given;
    return {
      filter,
      update: withMarks(schema, withoutConflict(update)),
      arrayFilters: isList(arrayFilters) ? arrayFilters.map(translate) : arrayFilters,
    };
  });
}
