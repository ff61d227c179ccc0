import {
  bsonTypeOf,
  coreOf,
  FAIL,
  isBytes,
  isList,
  isPlainObject,
  tagOf,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { isListNode, itemOf } from '../paths/layout.js';
import { pathOfStep, type Target } from '../paths/property-paths.js';
import type { QueryEncoder } from '../paths/query-encoder.js';
import type { PathStep } from '../paths/walk.js';
import { allOf, conditionAt, dependsOnOrder, equalTo } from './equality.js';
import { isExplicit, isOperators, operandOf, staysValue } from './operators.js';
import { toPcre } from './pcre.js';

/** What a condition is on: a path, or with an empty path the item inside `$elemMatch`. */
export type Operand = Pick<Target, 'path' | 'node' | 'steps'>;

/** Translates a filter on the fields of a list's items. */
export type ItemFilter = (item: TypeNode, filter: unknown, encoder: QueryEncoder) => unknown;

const COMPARISONS = ['$eq', '$ne', '$gt', '$gte', '$lt', '$lte'];
/** The operators allowed in a condition on one path. `$and` and others that join filters are not among them. */
const OPERATORS: readonly string[] = [
  ...COMPARISONS,
  ...'$in $nin $exists $type $all $size $elemMatch $regex $options $not'.split(' '),
];

/** The names of BSON's types, each at its number. */
const TYPES =
  ',double,string,object,array,binData,,objectId,bool,date,null,regex,,javascript,,,int,timestamp,long,decimal'.split(
    ',',
  );
/** Asks for a value. A comparison with null would look at the items of a list too, even where the path has an index. */
export const ANY_BUT_NULL: Dictionary = { $type: TYPES.filter((name) => name !== '' && name !== 'null') };
const isRegExp = (value: unknown): value is RegExp => tagOf(value) === 'RegExp';
const isType = (type: unknown): boolean =>
  typeof type === 'number'
    ? Boolean(TYPES[type])
    : type !== '' && [...TYPES, 'number', 'minKey', 'maxKey'].some((name) => name === type);

/** Translates the condition on one path. Faults are reported, and leave `FAIL` somewhere inside. */
export class ConditionWriter {
  /** The operators that stand on the path itself, and the filters that had to be spelt out beside them. */
  private readonly own: Dictionary = {};
  private readonly beside: Dictionary[] = [];

  constructor(
    private readonly on: Operand,
    private readonly encoder: QueryEncoder,
    private readonly itemFilter: ItemFilter,
  ) {}

  filter(given: unknown): Dictionary {
    if (isOperators(this.on.node, given, this.encoder)) return this.operators(given);
    if (this.encoder.isForMongoose && isRegExp(given)) return this.operators({ $regex: given });
    const { node, value } = this.operand(given);
    return this.isSpeltOut(node, value)
      ? this.equal(node, value)
      : this.at(isPlainObject(value) || isRegExp(value) || this.on.path === '' ? { $eq: value } : value);
  }

  operators(given: unknown): Dictionary {
    const { encoder, own } = this;
    if (!(isPlainObject(given) || isExplicit(given)) || Object.keys(given).length === 0) {
      encoder.wrongType('object with operators', given);
      return {};
    }
    encoder.descend();
    // `$regex` and `$exists` may add to what the other operators have written, so they come last.
    const isLate = ([key]: [string, unknown]): boolean =>
      key === '$regex' || (key === '$exists' && this.nullIsAbsent);
    const entries = Object.entries(given);
    for (const [key, operand] of [...entries.filter((entry) => !isLate(entry)), ...entries.filter(isLate)])
      encoder.at(key, { encode: () => this.operator(key, operand) }, operand);
    return allOf(...(Object.keys(own).length > 0 ? [this.at(own)] : []), ...this.beside);
  }

  /** Under `nulls: 'absent'`, reads do not tell a stored null from no key, and so neither do filters. */
  private get nullIsAbsent(): boolean {
    return (
      this.encoder.settings.nulls === 'absent' &&
      this.on.steps.at(-1)?.field !== undefined &&
      !this.on.node.takesNull
    );
  }

  private get lastList(): PathStep | undefined {
    return this.on.steps.findLast(({ crossesList }) => crossesList)?.before;
  }

  private at(condition: unknown): Dictionary {
    return conditionAt(this.on.path, condition);
  }

  private operand(given: unknown): ReturnType<typeof operandOf> {
    const { encoder } = this;
    const { node } = this.on;
    if (given === null && this.nullIsAbsent) return { node, value: null };
    const isDrivers = bsonTypeOf(given) !== undefined || isBytes(given) || isRegExp(given);
    const passes =
      encoder.isForMongoose &&
      isDrivers &&
      encoder.attempt(() => operandOf(node, given, encoder).value) === FAIL;
    return passes ? { node, value: given } : operandOf(node, given, encoder);
  }

  /** An `_id` is only ever written whole, and only a whole one can use its index. */
  private isSpeltOut(node: TypeNode, value: unknown): boolean {
    return this.on.path !== '_id' && dependsOnOrder(node, value, this.encoder.settings);
  }

  /** All the parts of the value must be found in one item of a list, not each in any. */
  private equal(node: TypeNode, value: unknown): Dictionary {
    const { on, encoder, lastList } = this;
    if (!this.isSpeltOut(node, value)) return this.at({ $eq: value });
    if (node !== on.node) return this.at({ $elemMatch: equalTo(node, value, '', encoder.settings) });
    if (lastList === undefined) return equalTo(node, value, on.path, encoder.settings);
    const list = pathOfStep(lastList);
    return { [list]: { $elemMatch: equalTo(node, value, on.path.slice(list.length + 1), encoder.settings) } };
  }

  private operator(key: string, given: unknown): unknown {
    const { encoder, own, on } = this;
    if (COMPARISONS.includes(key)) return this.comparison(key, given);
    const item = itemOf(on.node);
    if (item === undefined && (key === '$size' || key === '$elemMatch' || (key === '$all' && !this.lastList)))
      return encoder.report('custom', {}, `applies to lists, not to ${on.node.name}`);
    switch (key) {
      case '$in':
        return this.several(key, '$or', given);
      case '$nin':
        return this.several(key, '$nor', given);
      case '$all':
        return this.all(item, given);
      case '$exists':
        if (encoder.isForMongoose && (given === 0 || given === 1)) return this.exists(given === 1);
        return typeof given === 'boolean' ? this.exists(given) : encoder.wrongType('boolean', given);
      case '$type':
        return [given].flat().every(isType) && String(given) !== ''
          ? (own[key] = given)
          : encoder.wrongType('BSON type', given);
      case '$size':
        return Number.isSafeInteger(given) && Number(given) >= 0
          ? (own[key] = given)
          : encoder.wrongType('whole number', given);
      case '$elemMatch':
        return (own[key] = itemCondition(item as TypeNode, given, encoder, this.itemFilter));
      case '$regex':
        return this.regex(given);
      case '$options':
        return typeof given === 'string' && /^[imsxu]*$/.test(given)
          ? (own[key] = given)
          : encoder.wrongType('string of flags', given);
      case '$not':
        return this.not(given);
      default:
        return encoder.isForMongoose && key.startsWith('$') && given !== undefined
          ? (own[key] = given)
          : encoder.unknownKey([], key, OPERATORS);
    }
  }

  private comparison(key: string, given: unknown): unknown {
    const isBound = key !== '$eq' && key !== '$ne' && typeof given === 'number' && !Number.isNaN(given);
    const core = coreOf(itemOf(this.on.node) ?? this.on.node);
    // A bound need not be a value that could be stored.
    if (isBound && this.encoder.isForMongoose && core.kind === 'number' && !core.children && !core.hasValue)
      return (this.own[key] = given);
    const { node, value } = this.operand(given);
    if ((key !== '$eq' && key !== '$ne') || !this.isSpeltOut(node, value)) return (this.own[key] = value);
    const equal = this.equal(node, value);
    return this.beside.push(key === '$eq' ? equal : { $nor: [equal] });
  }

  /** `$all` takes either values or `$elemMatch` conditions. */
  private all(item: TypeNode | undefined, given: unknown): unknown {
    const { encoder, on, itemFilter } = this;
    const isElemMatch = (each: unknown): boolean =>
      item !== undefined && isOperators(item, each, encoder) && '$elemMatch' in each;
    if (!isList(given) || given.length === 0 || !given.every(isElemMatch))
      return this.several('$all', '$and', given);
    const encode = (each: unknown): unknown => new ConditionWriter(on, encoder, itemFilter).operators(each);
    return this.beside.push({ $and: encoder.items(given, given, () => ({ encode })) });
  }

  private several(key: string, logic: string, given: unknown): unknown {
    const { encoder } = this;
    if (!isList(given)) return encoder.wrongType('list', given);
    const operands: ReturnType<typeof operandOf>[] = [];
    const encode = (each: unknown): unknown => {
      const operand = this.operand(each);
      operands.push(operand);
      return (encoder.isForMongoose && isRegExp(each)) || staysValue(operand.value, encoder)
        ? operand.value
        : FAIL;
    };
    const values = encoder.items(given, given, () => ({ encode }));
    if (!operands.some(({ node, value }) => this.isSpeltOut(node, value))) return (this.own[key] = values);
    return this.beside.push({ [logic]: operands.map(({ node, value }) => this.equal(node, value)) });
  }

  private exists(isWanted: boolean): unknown {
    const { own } = this;
    if (!this.nullIsAbsent || (isWanted && this.encoder.isForIndex)) return (own.$exists = isWanted);
    const condition = this.hasValue(isWanted);
    return Object.keys(condition).some((key) => key in own)
      ? this.beside.push(this.at(condition))
      : Object.assign(own, condition);
  }

  /** The condition that there is a value other than null, or that there is none. */
  private hasValue(isWanted: boolean): Dictionary {
    const isInList = this.on.steps.some(({ crossesList, isItem }) => crossesList === true || isItem === true);
    if (!isInList && !isListNode(this.on.node)) return isWanted ? { $ne: null } : { $eq: null };
    return isWanted ? ANY_BUT_NULL : { $not: ANY_BUT_NULL };
  }

  /** The driver keeps only the flags `i` and `m`, and writes `g` as `s`, so any other expression goes as text. */
  private regex(given: unknown): unknown {
    const { encoder, own, on } = this;
    const target = coreOf(itemOf(on.node) ?? on.node);
    if (
      target.takesAnyText !== true &&
      target.builtIn !== 'enum' &&
      !(encoder.isForMongoose && isRegExp(given))
    )
      return encoder.report('custom', {}, `applies to strings, not to ${on.node.name}`);
    if (typeof given === 'string') return (own.$regex = encoder.text(given));
    if (!isRegExp(given)) return encoder.wrongType('string or RegExp', given);
    if (/[yv]/.test(given.flags))
      return encoder.report('custom', {}, 'has the flag y or v, which MongoDB lacks');
    const source = toPcre(given.source, given.unicode) ?? given.source;
    if (source === given.source && /^i?m?$/.test(given.flags) && !('$options' in own))
      return (own.$regex = given);
    const flags = new Set(
      given.flags.replace(/[^ims]/g, '') + (typeof own.$options === 'string' ? own.$options : ''),
    );
    return Object.assign(own, { $regex: source, $options: [...flags].sort().join('') });
  }

  private not(given: unknown): unknown {
    const inner = new ConditionWriter(this.on, this.encoder, this.itemFilter);
    if (isRegExp(given)) {
      inner.regex(given);
      return (this.own.$not = inner.own.$regex === given ? given : inner.own);
    }
    const filter = this.encoder.negating(() => inner.operators(given));
    return inner.beside.length > 0 ? this.beside.push({ $nor: [filter] }) : (this.own.$not = inner.own);
  }
}

/** What one item of a list must be: operators on the item itself, or a filter on its fields. */
export function itemCondition(
  item: TypeNode,
  given: unknown,
  encoder: QueryEncoder,
  itemFilter: ItemFilter,
): unknown {
  const isOnItem =
    isExplicit(given) || (isPlainObject(given) && Object.keys(given).some((key) => OPERATORS.includes(key)));
  return isOnItem
    ? new ConditionWriter({ path: '', node: item, steps: [] }, encoder, itemFilter).operators(given)
    : itemFilter(item, given, encoder);
}
