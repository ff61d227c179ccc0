import { echoOf } from '../core/issues/received.js';
import { valueIfAbsent } from '../core/models/instantiate.js';
import type { Field, Model } from '../core/models/model.js';
import { notAllowed } from '../core/types/enum.js';
import { coreOf, isContainer, type Kind, type TypeNode } from '../core/types/node.js';
import { cached } from '../core/values/cache.js';
import { mapValues } from '../core/values/keys.js';
import { isList, isObject, isPlainObject, isSet, tagOf } from '../core/values/shapes.js';
import { Encoder } from '../core/walk/encoder.js';
import { IS_OBJECT, UPDATE_OPERATORS, type Changes, type UpdateOperator } from './changes.js';
import { ConditionWriter, itemCondition } from './conditions.js';
import { translateFilter } from './filter.js';
import { hasOperatorKeys, isOperators } from './operators.js';
import { dotted, eachTarget, pathOfStop, under, type Stop, type Target } from './stored-path.js';
import { itemOf, layoutsOf, mayHide, takesAnyKey } from './structure.js';

const COUNTABLE: readonly Kind[] = ['number', 'bigint', 'decimal'];
const isEmpty = (value: unknown): boolean =>
  value === undefined ||
  value === null ||
  (isList(value) || isSet(value) ? [...value].length === 0 : /^0(?:\.0*)?$/.test(String(echoOf(value))));

/** Turns the server's own changes, by property paths, into an update. */
export class Modifier {
  /** The objects that the changes go into, each with the fields that they give it. */
  private readonly entered: Map<
    string,
    { readonly stop: Stop; readonly model: Model; readonly given: Set<Field> }
  > = new Map();

  constructor(
    private readonly root: TypeNode,
    private readonly changes: Changes,
    private readonly encoder: Encoder,
  ) {}

  write(given: unknown): void {
    const { encoder, changes } = this;
    if (!isPlainObject(given)) {
      encoder.wrongType('object', given);
      return;
    }
    for (const [name, paths] of Object.entries(given)) {
      const operator = UPDATE_OPERATORS.find((known) => known === name);
      const encode = (): unknown => {
        if (operator === undefined) return encoder.unknownKey([], name, UPDATE_OPERATORS);
        if (!isObject(paths)) return encoder.wrongType('object', paths);
        eachTarget(
          this.root,
          paths,
          encoder,
          (target, operand) => this.change(operator, target, operand),
          true,
        );
        return undefined;
      };
      encoder.at(name, { encode }, paths);
    }
    for (const [path, { stop, model, given: fields }] of this.entered) {
      const isWhole = model.fields.every(
        (field) => fields.has(field) || (field.isOptional && !field.tagNames),
      );
      const isSure = stop.field
        ? !stop.field.isOptional && !stop.node.takesNull
        : stop.before === undefined || path.endsWith('$') || path.endsWith(']');
      const isHidden = stop.field && stop.owner && mayHide(stop.field, stop.owner);
      // A positional operator cannot stand in a filter.
      if (fields.size > 0 && !isSure && (!isWhole || isHidden) && !path.includes('$') && !stop.isSpread)
        changes.require(path, IS_OBJECT);
      if (!stop.isSpread && (fields.size > 0 || path === '')) changes.stamp(model, path, encoder.now);
    }
  }

  private change(operator: UpdateOperator, target: Target, given: unknown): unknown {
    const { encoder, changes } = this;
    const { path, stops } = target;
    if (stops.some(({ crossesList }) => crossesList))
      return encoder.report('custom', {}, 'goes through a list; say which items, with an index, $ or $[]');
    if (operator !== '$setOnInsert' && path.split('.')[0] === '_id') return encoder.report('read_only', {});
    if (changes.touches(path))
      return encoder.report(
        'custom',
        {},
        'is changed twice: another change is at this path, inside it or around it',
      );
    changes.add(operator, path, this.operand(operator, target, given));
    for (const { before, owner, field } of stops) {
      if (!before || !owner || !field) continue;
      const entry = cached(
        this.entered,
        before.isSpread ? `${pathOfStop(before)} ${owner.name}` : pathOfStop(before),
        () => ({ stop: before, model: owner, given: new Set<Field>() }),
      );
      // Taking something away makes no object.
      if (operator !== '$unset' && operator !== '$pull') entry.given.add(field);
    }
    return undefined;
  }

  private operand(operator: UpdateOperator, target: Target, given: unknown): unknown {
    const { encoder } = this;
    const { node } = target;
    if (operator === '$set' || operator === '$setOnInsert') return node.encode(given, encoder);
    if (operator === '$unset') return this.unset(target, given);
    this.requireStored(operator, target);
    const core = coreOf(node);
    const isOpen = takesAnyKey(node) && core.kind === 'unknown';
    if (operator === '$inc' || operator === '$min' || operator === '$max') {
      const isNumeric = isOpen
        ? typeof given === 'number'
        : layoutsOf(core).every(({ kind }) => COUNTABLE.includes(kind));
      if (operator === '$inc' ? !isNumeric : isContainer(core.kind))
        return encoder.report('custom', {}, `is ${node.name}, which ${operator} does not apply to`);
      if (given === null) return encoder.wrongType('value', given);
      return operator === '$inc'
        ? this.querying((walk) => core.encode(given, walk))
        : node.encode(given, encoder);
    }
    const item = itemOf(node);
    if (item === undefined)
      return encoder.report('custom', {}, `is ${node.name}, and ${operator} needs a list`);
    if (operator === '$push' && node.kind === 'set')
      return encoder.report('custom', {}, 'is a set, so use $addToSet');
    return operator === '$pull'
      ? this.querying((walk) => pullCondition(item, given, walk))
      : this.items(operator, item, given);
  }

  /** Encodes what is not stored as it is, and so is held to its type and to no rule. */
  private querying(step: (encoder: Encoder) => unknown): unknown {
    const { settings, path, secret } = this.encoder;
    const walk = Object.assign(new Encoder({ ...settings, storage: false }), { secret });
    walk.path.push(...path);
    const result = walk.run(() => step(walk));
    for (const finding of walk.findings) this.encoder.add(finding);
    return result;
  }

  private unset({ stops }: Target, given: unknown): unknown {
    const { encoder, changes } = this;
    const { field, before, isItem } = stops.at(-1) as Stop;
    if (given !== true && given !== 1 && given !== '') return notAllowed(given, [true, 1, ''], encoder);
    if (isItem) return encoder.report('custom', {}, 'would leave null in the list; use $pull');
    if (field && (!field.isOptional || field.tagNames)) return encoder.report('missing', {});
    for (const alias of field?.paths.slice(1) ?? [])
      changes.add('$unset', under(before ? pathOfStop(before) : '', dotted(alias)), '');
    return '';
  }

  /** MongoDB starts from nothing where a key is absent, but a read would have started from the default or an alias. */
  private requireStored(operator: UpdateOperator, { path, stops }: Target): void {
    const { field, owner, before } = stops.at(-1) as Stop;
    if (!field || !owner || path.includes('$')) return;
    const absent = valueIfAbsent(field, owner);
    if (operator === '$min' || operator === '$max' ? absent !== undefined : !isEmpty(absent))
      this.changes.require(path, { $exists: true });
    for (const alias of field.paths.slice(1))
      this.changes.require([...(before?.keys ?? []), ...alias], { $exists: false });
  }

  /** An item that looks like `$each` is wrapped in one, so that it stays an item. */
  private items(operator: UpdateOperator, item: TypeNode, given: unknown): unknown {
    const { encoder } = this;
    if (!isOperators(item, given, encoder)) {
      const value = item.encode(given, encoder);
      return hasOperatorKeys(value) ? { $each: [value] } : value;
    }
    const known = operator === '$push' ? ['$each', '$position', '$slice'] : ['$each'];
    const encodeAt =
      (key: string) =>
      (value: unknown): unknown => {
        if (!known.includes(key)) return encoder.unknownKey([], key, known);
        if (key !== '$each') return Number.isSafeInteger(value) ? value : encoder.wrongType('integer', value);
        return isList(value) ? encoder.items(value, value, () => item) : encoder.wrongType('list', value);
      };
    return mapValues<unknown, unknown>({ $each: undefined, ...given }, (value, key) =>
      encoder.at(key, { encode: encodeAt(key) }, value),
    );
  }
}

/** A plain object for a model is a filter on its fields, as it is to MongoDB. An instance stands for the items that equal it. */
function pullCondition(item: TypeNode, given: unknown, encoder: Encoder): unknown {
  if (item.kind === 'object' && isPlainObject(given)) {
    // To MongoDB, no condition means every item.
    return Object.keys(given).length === 0
      ? encoder.report('too_small', { minimum: 1, unit: 'items', length: 0 })
      : itemCondition(item, given, encoder, translateFilter);
  }
  const condition = new ConditionWriter({ path: '', node: item, stops: [] }, encoder, translateFilter).filter(
    given,
  );
  const isScalar =
    Object.keys(condition).join() === '$eq' &&
    !isObject(condition.$eq) &&
    !isList(condition.$eq) &&
    tagOf(condition.$eq) !== 'RegExp';
  return isScalar ? condition.$eq : condition;
}
