import {
  coreOf,
  FAIL,
  getPath,
  isCodec,
  isList,
  isObject,
  isPlainObject,
  setPath,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { mayBeList } from '../../mongo/paths/layout.js';
import { allowsStep, type Target } from '../../mongo/paths/property-paths.js';
import type { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { defaultAt } from '../../mongo/paths/walk.js';
import { UPDATE_OPERATORS } from '../../mongo/updates/changes.js';
import { appliesTo, doesNotApply } from '../../mongo/updates/modify.js';
import { unstoredOf, type Binding } from '../binding/binding.js';
import {
  findStored,
  isStoredPath,
  storedPathOf,
  targetOf,
  toStored,
  type SchemaScope,
} from '../binding/paths.js';
import { leavesOf } from '../instances/patches.js';
import { noteNamedItems, type NamedItems } from './array-filters.js';
import { storedSort } from './sort-and-projection.js';

const NO_FACTOR = 'is stored through a codec, which cannot convert a factor; read it, and set the product';
const ADDING = ['$push', '$addToSet'];

function removes({ node, last: { field, isItem } }: Target, value: unknown): boolean {
  return value === null && !node.takesNull && !isItem && (field?.isOptional ?? true);
}

/** Sorts the changes into those that `modify` translates, and those that get at most a stored path. */
export class UpdateSorter {
  readonly ours: Dictionary = {};
  readonly others: Dictionary = {};
  /** The keys to unset that neither the model nor the schema has, and that Mongoose would drop from the update. */
  readonly undeclared: string[] = [];
  readonly named: NamedItems = new Map();

  constructor(
    private readonly binding: Binding,
    private readonly scope: SchemaScope,
    private readonly encoder: QueryEncoder,
  ) {}

  /** A key with no operator is a part of a merge patch. */
  patch(path: string, change: unknown): void {
    const { binding, encoder } = this;
    const { node, model } = binding;
    if (change === undefined) return;
    const item = model.rest && coreOf(model.rest.node).item;
    if (item && path === model.rest.property && isObject(change)) {
      for (const [key, value] of Object.entries(change))
        if (model.reserved.has(key) || key === '_id') encoder.reportAt([path, key], 'read_only', {});
        else if (!allowsStep(key, encoder, [path, key])) continue;
        else if (value === null) setPath(this.others, ['$unset', key], '');
        else setPath(this.others, ['$set', key], encoder.at(key, item, value));
      return;
    }
    // Mongoose takes the object for a new subdocument, and has given it the time of its creation.
    for (const [leaf, value] of leavesOf(targetOf(node, path)?.node, path, change, encoder))
      if (leaf === path || findStored(node, toStored(node, leaf))?.field?.timestamp !== 'created')
        this.change(value === undefined ? '$unset' : '$set', leaf, value);
  }

  change(operator: string, path: string, operand: unknown): void {
    const { binding, scope, encoder } = this;
    const target = targetOf(binding.node, path);
    const isSet = operator === '$set' || operator === '$setOnInsert';
    if (isSet && (operand === undefined || (!target && unstoredOf(binding).includes(path)))) return;
    noteNamedItems(this.named, target?.last ?? findStored(binding.node, toStored(binding.node, path)));
    const isKnown =
      UPDATE_OPERATORS.some((known) => known === operator) && !(isPlainObject(operand) && '$sort' in operand);
    const item = target?.node.item;
    if (target && operator === '$set' && removes(target, operand)) this.remove(target, path);
    // As in Mongoose, a list stands for its items, where an item cannot be one.
    else if (ADDING.includes(operator) && isList(operand) && item && !mayBeList(item))
      this.change(operator, path, { $each: operand });
    // MongoDB's `$pullAll` would miss an object whose keys are stored in another order.
    else if (operator === '$pullAll' && item?.kind === 'object')
      this.change('$pull', path, { $in: this.withDefaults(item, operand) });
    else if (operator === '$pull' && getPath(this.ours, [operator, path]) !== undefined)
      encoder.reportAt([path], 'custom', {}, 'is changed twice, by $pull and by $pullAll');
    else if (target && isKnown && target.path !== '_id')
      setPath(this.ours, [operator, path], operator === '$unset' ? true : operand);
    else if (operator === '$unset' && !target && !isStoredPath(scope, toStored(binding.node, path)))
      this.undeclared.push(storedPathOf({ ...scope, isLoose: true }, path, encoder));
    else if (operator === '$rename')
      setPath(this.others, [operator, this.pathOf(path)], this.pathOf(String(operand)));
    else if (!target) setPath(this.others, [operator, this.pathOf(path)], operand);
    else setPath(this.others, [operator, target.path], this.operand(operator, target, operand));
  }

  /** The items that are stored have their defaults, so those to compare them with get theirs. */
  private withDefaults(item: TypeNode, given: unknown): unknown {
    const { storage } = this.binding;
    const completed = (each: unknown): unknown => {
      const stored = isPlainObject(each) ? storage.tryEncode(item, each) : FAIL;
      const instance = stored === FAIL ? FAIL : storage.tryDecode(item, stored);
      return instance === FAIL ? each : instance;
    };
    return isList(given) ? given.map(completed) : given;
  }

  private pathOf(path: string): string {
    return storedPathOf(this.scope, path, this.encoder);
  }

  /** A read gives the default, so that is stored, for filters to find. */
  private remove({ last }: Target, path: string): void {
    const absent = defaultAt(last);
    if (absent === undefined) setPath(this.ours, ['$unset', path], true);
    else setPath(this.ours, ['$set', path], absent);
  }

  private operand(operator: string, { node, path }: Target, operand: unknown): unknown {
    const { encoder } = this;
    const { item } = node;
    const items = (list: unknown): unknown =>
      item && isList(list) ? encoder.items(list, list, () => item) : list;
    if (path === '_id') return encoder.at(path, node, operand);
    if (operator === '$pullAll') return items(operand);
    if (operator === '$mul' && isCodec(coreOf(node)))
      return encoder.reportAt([path], 'custom', {}, NO_FACTOR);
    if (operator === '$mul')
      return appliesTo(operator, node, operand)
        ? encoder.at(path, coreOf(node), operand)
        : encoder.reportAt([path], 'custom', {}, doesNotApply(operator, node));
    if (operator !== '$push' || !isPlainObject(operand) || !item) return operand;
    const { $sort: sort, $each: each } = operand;
    const $sort = isPlainObject(sort) ? storedSort({ node: item, schema: undefined }, sort, encoder) : sort;
    return { ...operand, $each: items(each), $sort };
  }
}
