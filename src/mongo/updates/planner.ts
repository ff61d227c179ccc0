/** The one place that decides the conditions and the timestamps of an update, whoever wrote its changes. */
import {
  allPaths,
  cached,
  gather,
  mainPath,
  type Dictionary,
  type Field,
  type Model,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { underEitherName } from '../filters/either-name.js';
import { tagConditions } from '../filters/filter.js';
import { lostEqualities } from '../filters/upserts.js';
import { mayBeStoredNull, reads, tagsOf, timestampFields } from '../paths/layout.js';
import { hasOldKeys } from '../paths/old-keys.js';
import { dotted, under } from '../paths/property-paths.js';
import { hasAlternatives, shapesAt, type Shape } from '../paths/shapes.js';
import { defaultAt, pathOf, resolveStored, stepsTo, type PathStep } from '../paths/walk.js';
import { preconditionsOf } from './assumptions.js';
import { OVERWRITING, type Assumption, type Change, type Changes } from './changes.js';
import { OldForms } from './old-forms.js';
import { isEmpty, notNull, rangeConditions, startConditions } from './operator-preconditions.js';
import { EXISTS, IS_NOT_NULL, IS_OBJECT, LeastSize, type Precondition } from './preconditions.js';

/** Which objects get their timestamps. Mongoose keeps up those of the document itself. */
type Stamping = 'all' | 'nested' | 'none';

/** An object that changes go into. */
interface Entered {
  readonly step: PathStep;
  /** The cases that it can be, given the changes. */
  shapes: readonly Shape[];
  /** The properties that are given a value, and those that are changed in any way. */
  readonly given: Set<string>;
  readonly touched: Set<string>;
}

/** The operators that make no key, and so no object on the way to one. */
const MAKE_NOTHING = ['$unset', '$pull', '$pullAll', '$pop', '$setOnInsert', '$rename'];

/** Adds the timestamps to an update's changes, and gives their conditions. */
export class Planner {
  /** What a stored document must have for the changes to lose nothing and leave it readable. */
  readonly preconditions: Precondition[] = [];
  /** The preconditions that keep a number in range. */
  readonly ranges: Precondition[] = [];
  private readonly entered: Map<string, Entered> = new Map();
  private readonly assumptions: Map<string, Assumption>;
  private readonly oldForms: OldForms;

  constructor(
    private readonly root: TypeNode,
    private readonly changes: Changes,
    private readonly settings: Settings,
  ) {
    this.assumptions = new Map(changes.assumptions.map((each) => [`${each.kind} ${each.path}`, each]));
    this.oldForms = new OldForms(root, changes, settings, (path) => this.modelReadAt(path));
  }

  plan(stamping: Stamping, now: Date): this {
    const { changes, preconditions, oldForms } = this;
    for (const assumption of changes.assumptions)
      preconditions.push(...preconditionsOf(assumption, this.settings));
    for (const change of changes.all) this.note(change);
    for (const change of changes.all) oldForms.note(change, false);
    for (const { kind, path } of changes.assumptions)
      if (kind === 'entered') this.goTo(resolveStored(this.root, path), true);
    for (const object of stamping === 'none' ? [] : [...this.entered.values()])
      if (stamping === 'all' || object.step.before) this.stamp(object, now);
    for (const object of this.entered.values()) if (object.given.size > 0) this.requireObject(object);
    const document = this.modelReadAt('');
    if (document) preconditions.push(...tagConditions([document]));
    preconditions.push(...oldForms.preconditions);
    return this;
  }

  /**
   * The caller's stored filter for the planned update, which finds a value under its old keys too.
   *
   * @param mayInsert - MongoDB copies no equality out of an `$or`, so the changes gain those for an upsert.
   * @param asStored - As for `underEitherName`.
   */
  find(filter: Dictionary, mayInsert: boolean, asStored: Iterable<string> = []): Dictionary {
    const { root, changes } = this;
    if (!hasOldKeys(root)) return filter;
    const picked = changes.all.flatMap(({ path }) => /^.+?\.\$(?=\.|$)/.exec(path) ?? []);
    const found = underEitherName(
      root,
      filter,
      this.settings,
      new Set([...this.oldForms.underMainKey, ...picked, ...asStored]),
    );
    for (const [path, value] of mayInsert ? lostEqualities(root, filter, found) : [])
      if (!changes.touches(path)) changes.add('$setOnInsert', path, value);
    return found;
  }

  private modelReadAt(path: string): Model | undefined {
    const assumption = this.assumptions.get(`read ${path}`);
    return assumption?.kind === 'read' ? assumption.model : undefined;
  }

  private note(change: Change): void {
    const { operator, path, operand } = change;
    const { settings, preconditions } = this;
    if (operator === '$rename') this.goTo(resolveStored(this.root, String(operand)), true);
    const all = resolveStored(this.root, path);
    const fitting =
      operator === '$set' && all.length > 1 ? all.filter(({ node }) => reads(node, operand, settings)) : all;
    const ends = fitting.length > 0 ? fitting : all;
    this.goTo(ends, !MAKE_NOTHING.includes(operator));
    const [end] = ends;
    if (operator === '$unset' && end && all.length === 1) this.removeWhole(end);
    if (end === undefined || OVERWRITING.includes(operator)) return;
    const ranges = rangeConditions(change, end);
    preconditions.push(...startConditions(change, end, settings), ...ranges);
    this.ranges.push(...ranges);
  }

  /** A flattened model that loses a required key goes whole, with the keys that another writer has given it since. */
  private removeWhole({ field, before, keys }: PathStep): void {
    if (!field || field.isOptional || !before?.isSpread || !before.field) return;
    const isMain = field.spread !== undefined || keys.at(-1) === mainPath(field).at(-1);
    if (!isMain) return;
    for (const own of before.field.isOptional ? allPaths(before.field) : []) {
      const path = under(pathOf(before), dotted(own));
      if (!this.changes.touches(path)) this.changes.add('$unset', path, '');
    }
    this.removeWhole(before);
  }

  /**
   * Enters the objects on the way to a path.
   *
   * @param ends - The path's end in each case that takes the change.
   * @param makes - MongoDB makes the objects that are not there.
   */
  private goTo(ends: readonly PathStep[], makes: boolean): void {
    const ways = ends.map(stepsTo);
    const [steps = []] = ways;
    const owners: unknown[] = gather(ways, (way) => way.map(({ owner }) => owner));
    for (const step of steps) {
      if (makes) this.requireContainer(step, step === steps.at(-1));
      const { before, field } = step;
      if (!before || !field) continue;
      const id = `${pathOf(before)} ${before.isSpread ? (before.field?.property ?? '') : ''}`;
      const object = cached(this.entered, id, () => this.enter(before));
      object.touched.add(field.property);
      if (!makes) continue;
      object.given.add(field.property);
      const shapes = object.shapes.filter((shape) => owners.includes(shape));
      // No case has all the fields, so these preconditions keep any document from matching.
      if (shapes.length === 0)
        for (const each of [object.shapes, [step.owner as Shape]])
          this.preconditions.push(...tagConditions(each, pathOf(before)));
      else object.shapes = shapes;
    }
  }

  /** An object is of the case that the changes name, or else of the one that was read. */
  private enter(step: PathStep): Entered {
    const all = shapesAt(step);
    const read = step.isSpread ? undefined : this.modelReadAt(pathOf(step));
    const named = all.filter((shape) => this.setsTag(step, shape));
    const shapes = named.length > 0 ? named : all.filter((shape) => shape === read);
    return { step, shapes: shapes.length > 0 ? shapes : all, given: new Set(), touched: new Set() };
  }

  private setsTag(step: PathStep, shape: Shape): boolean {
    const [tag] = tagsOf(shape);
    const change = tag && this.changes.at(under(pathOf(step), mainPath(tag).join('.')));
    return change?.operator === '$set' && tag?.tagNames?.includes(change.operand as string) === true;
  }

  /** The conditions for going through a list or a dictionary. */
  private requireContainer(step: PathStep, isLast: boolean): void {
    const { preconditions, settings } = this;
    const { before, field } = step;
    // MongoDB would fill a list up with nulls, or make an object of an absent one.
    const isIndex = step.isItem === true && /^\d+$/.test(step.keys.at(-1) ?? '');
    if (isIndex && before && !this.assumptions.has(`length ${pathOf(before)}`))
      preconditions.push([pathOf(step), EXISTS, [pathOf(before), this.sizeFor(pathOf(before), step)]]);
    if (isLast || !field || shapesAt(step).length > 0) return;
    if (!isEmpty(defaultAt(step)) && step.node.kind === 'dictionary')
      preconditions.push([pathOf(step), IS_OBJECT]);
    else if (!this.isKnown(step)) preconditions.push(...notNull(step, settings));
  }

  /** How long a list must be for a change at an index to leave no gap. Items that are set whole may follow its end. */
  private sizeFor(list: string, { keys }: PathStep): LeastSize {
    let size = Number(keys.at(-1)) + 1;
    while (this.changes.at(under(list, String(size - 1)))?.operator === '$set') size--;
    return new LeastSize(size);
  }

  private isKnown(step: PathStep): boolean {
    return this.assumptions.has(`entered ${pathOf(step)}`) || this.modelReadAt(pathOf(step)) !== undefined;
  }

  /** Keeps up the timestamps of an object that is being changed, unless the changes say what they are. */
  private stamp({ step, shapes: [shape], given }: Entered, now: Date): void {
    const { changes } = this;
    const isDocument = !step.before;
    // Taking something away must not make the object.
    if (!shape || step.isSpread || !(isDocument || given.size > 0 || this.isKnown(step))) return;
    for (const [, field] of timestampFields(shape as Model)) {
      const path = under(pathOf(step), dotted(mainPath(field)));
      // The time at which a known object was made may stand under an old key, which a new one would hide.
      const isMade =
        field.timestamp === 'created' && field.paths.length > 1 && !isDocument && this.isKnown(step);
      if (changes.touches(path) || isMade) continue;
      // A nested object can be made by any update, and `$min` sets a key that is absent.
      const operator = field.timestamp === 'updated' ? '$set' : isDocument ? '$setOnInsert' : '$min';
      changes.add(operator, path, new Date(now));
      this.oldForms.note({ operator, path, operand: now }, true);
      this.goTo(resolveStored(this.root, path), operator !== '$setOnInsert');
    }
  }

  private requireObject({ step, shapes, given, touched }: Entered): void {
    const { preconditions, settings } = this;
    const { field, before } = step;
    const [shape = { fields: [] }] = shapes;
    const path = pathOf(step);
    const stored = shape.fields.filter(({ isRead }) => isRead);
    const required = stored.filter(
      (each) => (!each.isOptional || each.tagNames) && (before !== undefined || mainPath(each)[0] !== '_id'),
    );
    const lacking = required.filter(({ property }) => !given.has(property));
    const exist = (fields: readonly Field[]): Precondition[] =>
      fields
        .filter((each) => allPaths(each).length > 0)
        .map((each) => [under(path, dotted(mainPath(each))), EXISTS]);
    const read = step.isSpread ? undefined : this.modelReadAt(path);
    const becomesCase = this.setsTag(step, shape) && (lacking.length === 0 || read !== undefined);
    const cases = tagConditions(read ? [read] : shapes, path);
    if (read?.isCase && cases.length > 0) {
      preconditions.push(...cases);
      return;
    }
    if (shapes.length < shapesAt(step).length && cases.length > 0 && !becomesCase)
      preconditions.push(...cases);
    else if (before && hasAlternatives(step) && tagsOf(shape).length === 0 && shapes.length === 1)
      preconditions.push(...(required.length > 0 ? exist(required) : [[path, IS_OBJECT] as const]));

    const mayBeAbsent = field ? field.isOptional || step.node.takesNull === true : before !== undefined;
    if (!mayBeAbsent || (step.isItem && !read)) return;
    // Where absence is read as a default, an absent key is not an empty start.
    const isHidden = defaultAt(step) !== undefined && stored.some(({ property }) => !touched.has(property));
    if (step.isSpread) preconditions.push(...exist(lacking));
    else if (lacking.length > 0 || isHidden || this.isKnown(step)) preconditions.push([path, IS_OBJECT]);
    else if (field && mayBeStoredNull(field, settings)) preconditions.push([path, IS_NOT_NULL]);
  }
}
