/** What an update needs where a stored value may still stand under an old key, or be of a former type. The planner alone asks. */
import {
  isPlainObject,
  mainPath,
  modelOf,
  type Dictionary,
  type Field,
  type Model,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { tagConditions } from '../filters/filter.js';
import { allOf } from '../filters/equality.js';
import { presence } from '../filters/presence.js';
import { keyedFields, modelsOf } from '../paths/layout.js';
import { hasOldForms, holderOf, isOldKey, oldKeysAt, stepsFrom, waysOf } from '../paths/old-keys.js';
import { under } from '../paths/property-paths.js';
import { defaultAt, ownKeysOf, pathOf, stepsTo, type PathStep } from '../paths/walk.js';
import { OVERWRITING, type Change, type Changes } from './changes.js';
import { notFormer } from './former-types.js';
import { IS_OBJECT, OnObject, type Precondition } from './preconditions.js';

/** Removes the old keys of the fields that are written, and keeps a change to a part of a value from those that it would hide. */
export class OldForms {
  readonly preconditions: Precondition[] = [];
  /** The main paths that the preconditions keep to values under their main key. */
  readonly underMainKey: Set<string> = new Set();

  /** @param modelReadAt - Gives the case that the object at a path is known to be. */
  constructor(
    private readonly root: TypeNode,
    private readonly changes: Changes,
    private readonly settings: Settings,
    private readonly modelReadAt: (path: string) => Model | undefined,
  ) {}

  /** @param isStamp - The planner has added it, beside other changes to the same object. */
  note({ operator, path, operand }: Change, isStamp: boolean): void {
    if (operator === '$push' && isPlainObject(operand))
      this.requireSortKeys(path, operand.$sort, operand.$slice !== undefined);
    if (operator === '$setOnInsert' || !hasOldForms(this.root)) return;
    const isWhole = OVERWRITING.includes(operator) && operator !== '$rename';
    for (const step of waysOf(this.root, path).flat()) {
      const isLast = pathOf(step) === path;
      if (isStamp && !isLast) continue;
      this.write(step, isLast ? isWhole : this.isSetInParts(step), isLast && operator === '$unset');
      if (!isLast || !isWhole) this.requireTodaysType(step, operator);
    }
    // A `$rename` that finds no key writes nothing, so the old key of its target stays.
    for (const step of operator === '$rename' ? waysOf(this.root, String(operand)).flat() : []) {
      if (pathOf(step) === operand) continue;
      this.write(step, false, false);
      this.requireTodaysType(step, operator);
    }
  }

  /** MongoDB sorts items by what they store, so one with an old form in a key of the sort would be misplaced, and might be cut off. */
  private requireSortKeys(list: string, sort: unknown, isCut: boolean): void {
    const item = under(list, '$[]');
    const isInItem = ({ keys }: PathStep): boolean => keys.length > item.split('.').length;
    const require = (path: string, open: readonly Field[]): void => {
      for (const steps of waysOf(this.root, path)) {
        for (const step of steps.filter(isInItem)) {
          const old = oldKeysAt(step);
          const isShared = old.some((key) => !stepsFrom(holderOf(step), key).every(isOldKey));
          if (old.length > 0) this.exclude(step, old, isShared, true);
          this.requireTodaysType(step, '$sort');
          if (isCut) this.requireNoDefault(step);
        }
        // An object is compared by all of its fields.
        const end = steps.at(-1);
        const fields = end && pathOf(end) === path ? modelsOf(end.node).flatMap(keyedFields) : [];
        for (const field of fields.filter((each) => !open.includes(each)))
          require(under(path, mainPath(field).join('.')), [...open, field]);
      }
    };
    if (sort !== undefined)
      for (const key of isPlainObject(sort) ? Object.keys(sort) : [''])
        require(key ? under(item, key) : item, []);
  }

  /** Keeps the update from the objects that lack this key and so read as its default. An upsert goes without, as it cannot ask. */
  private requireNoDefault(step: PathStep): void {
    const { field } = step;
    if (!field || field.spread || isOldKey(step) || (defaultAt(step) ?? null) === null) return;
    const own = ownKeysOf(step);
    const owner = stepsTo(step)[stepsTo(holderOf(step)).length]?.owner;
    const filterAt = (at: string): Dictionary => {
      const tags = Object.fromEntries(owner?.isCase ? tagConditions([owner], at) : []);
      const lacks = presence(field, under(at, own.join('.')), false, this.settings);
      return { $nor: [allOf(tags, at === '' ? {} : { [at]: IS_OBJECT }, lacks)] };
    };
    this.preconditions.push([pathOf(step), new OnObject(own.length, filterAt, true)]);
  }

  private requireTodaysType(step: PathStep, operator: string): void {
    const { field } = step;
    if (field?.formerly && this.mayBeOfCase(step))
      this.preconditions.push(notFormer(step, field, operator, this.settings));
  }

  /** False where the object that has the step's field was read as another case. */
  private mayBeOfCase(step: PathStep): boolean {
    const read = this.modelReadAt(pathOf(holderOf(step)));
    return !read || stepsTo(step).some(({ owner }) => owner === read);
  }

  private write(step: PathStep, isWhole: boolean, isRemoved: boolean): void {
    const old = oldKeysAt(step);
    if (old.length === 0 || !this.mayBeOfCase(step)) return;
    const { changes } = this;
    const holder = holderOf(step);
    const read = this.modelReadAt(pathOf(holder));
    const isShared = (key: string): boolean => !read && !stepsFrom(holder, key).every(isOldKey);
    for (const key of old.filter((each) => !isShared(each)))
      if (!changes.touches(under(pathOf(holder), key))) changes.add('$unset', under(pathOf(holder), key), '');
    // Another case has a field of its own under that key, so it cannot be removed from them all.
    if (isRemoved && old.some(isShared)) this.exclude(step, old.filter(isShared), true, false);
    if (isWhole || (this.underMainKey.has(pathOf(step)) && !old.some(isShared))) return;
    this.underMainKey.add(pathOf(step));
    this.exclude(step, old, old.some(isShared), true);
  }

  /** Keeps the update from the objects that have a value under one of these old keys. */
  private exclude(step: PathStep, old: readonly string[], asksForCase: boolean, unlessMain: boolean): void {
    const own = ownKeysOf(step);
    const has = (at: string, key: string, isWanted: boolean): Dictionary =>
      presence(step.field as Field, under(at, key), isWanted, this.settings);
    const owner = asksForCase ? stepsTo(step)[stepsTo(holderOf(step)).length]?.owner : undefined;
    const filterAt = (at: string): Dictionary => {
      const tags = Object.fromEntries(owner ? tagConditions([owner], at) : []);
      const main = unlessMain ? has(at, own.join('.'), false) : {};
      return { $nor: old.map((key) => allOf(tags, main, has(at, key, true))) };
    };
    this.preconditions.push([pathOf(step), new OnObject(own.length, filterAt)]);
  }

  /** Whether the changes make the object at this step and give or remove each of its fields, as `update` does. */
  private isSetInParts(step: PathStep): boolean {
    const { changes } = this;
    const isGiven = (node: TypeNode, path: string): boolean => {
      const model = modelOf(node);
      const isWritten = (field: Field): boolean => {
        const inner = under(path, (field.paths[0] ?? []).join('.'));
        const { operator } = changes.at(inner) ?? {};
        if (field.timestamp)
          return field.timestamp === 'updated' || operator === '$min' || operator === '$set';
        return operator === '$set' || operator === '$unset' || isGiven(field.node, inner);
      };
      return (
        model !== undefined && !model.rest && changes.touches(path) && keyedFields(model).every(isWritten)
      );
    };
    const makes = ({ operator, path }: Change): boolean =>
      operator === '$set' && path.startsWith(`${pathOf(step)}.`);
    return oldKeysAt(step).length > 0 && isGiven(step.node, pathOf(step)) && changes.all.some(makes);
  }
}
