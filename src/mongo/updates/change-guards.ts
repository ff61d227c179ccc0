import { echoOf } from '../../core/issues/received.js';
import { valueIfAbsent } from '../../core/models/instantiate.js';
import { mainPath, type Field, type Model } from '../../core/models/model.js';
import { modelOf } from '../../core/models/object-node.js';
import { cached } from '../../core/values/cache.js';
import { isList, isSet } from '../../core/values/shapes.js';
import type { Encoder } from '../../core/walk/encoder.js';
import { FAIL } from '../../core/walk/fail.js';
import { itemOf, layoutsOf, mayBeStoredNull, mayHide } from '../paths/layout.js';
import { dotted, pathOfStop, under, type Stop, type Target } from '../paths/stored-path.js';
import { IS_NOT_NULL, IS_OBJECT, type Changes, type UpdateOperator } from './changes.js';

/** An object that changes go into, with the fields that they give it. */
interface Entered {
  readonly stop: Stop;
  readonly model: Model;
  readonly given: Set<Field>;
}

const isEmpty = (value: unknown): boolean =>
  value === undefined ||
  value === null ||
  (isList(value) || isSet(value) ? [...value].length === 0 : /^0(?:\.0*)?$/.test(String(echoOf(value))));

const casesOf = ({ node }: Stop): Model[] => layoutsOf(node).flatMap((layout) => modelOf(layout) ?? []);

/** Whether starting from nothing, as MongoDB does where a key is absent, gives another result than starting from this default. */
function needsDefault(operator: UpdateOperator, absent: unknown, given: unknown): boolean {
  if (operator !== '$min' && operator !== '$max') return !isEmpty(absent);
  const lead = (Number(given) - Number(absent)) * (operator === '$max' ? 1 : -1);
  return absent !== undefined && !(lead > 0 || given === absent);
}

/** Works out what a stored document must have, so that the changes of `modify` leave it readable. */
export class ChangeGuards {
  private readonly entered: Map<string, Entered> = new Map();

  constructor(
    private readonly changes: Changes,
    private readonly encoder: Encoder,
  ) {}

  isTag({ path, stops }: Target): boolean {
    const { before } = stops.at(-1) as Stop;
    const tags = (before ? casesOf(before) : []).flatMap(({ fields }) =>
      fields.filter(({ tagNames }) => tagNames),
    );
    return (
      before !== undefined && tags.some((tag) => under(pathOfStop(before), mainPath(tag).join('.')) === path)
    );
  }

  /** Whether a tag is only given a name of the one case that its object can be. */
  keepsCase({ stops }: Target, name: unknown): boolean {
    const { before, field } = stops.at(-1) as Stop;
    return (
      before !== undefined &&
      casesOf(before).length === 1 &&
      field?.tagNames?.includes(name as string) === true
    );
  }

  note(operator: UpdateOperator, target: Target, given: unknown): void {
    // Taking something away makes no object.
    const makes = operator !== '$unset' && operator !== '$pull';
    for (const stop of target.stops) {
      const { before, owner, field } = stop;
      const isLast = stop === target.stops.at(-1);
      // MongoDB would fill a list up with nulls, or make an object of an absent one.
      if (makes && stop.isItem && /^\d+$/.test(stop.keys.at(-1) ?? ''))
        this.changes.require(pathOfStop(stop), { $exists: true });
      if (makes && !isLast && field && !modelOf(stop.node) && mayBeStoredNull(field, this.encoder.settings))
        this.requireNotNull(stop);
      if (!before || !owner || !field) continue;
      if (makes) this.requireCase(before, field, isLast && operator === '$set' ? given : undefined);
      const id = before.isSpread ? `${pathOfStop(before)} ${owner.name}` : pathOfStop(before);
      const entry = cached(this.entered, id, () => ({ stop: before, model: owner, given: new Set<Field>() }));
      if (makes) entry.given.add(field);
    }
    if (operator !== '$set' && operator !== '$setOnInsert' && operator !== '$unset')
      this.requireStored(operator, target, given);
  }

  finish(): void {
    const { changes, encoder } = this;
    for (const { stop, model, given } of this.entered.values()) {
      const path = pathOfStop(stop);
      const { field, owner } = stop;
      const lacking = model.fields.filter((each) => !given.has(each) && (!each.isOptional || each.tagNames));
      const mayBeAbsent = field
        ? field.isOptional || stop.node.takesNull === true
        : stop.before !== undefined && !stop.isItem;
      const isHidden = field !== undefined && owner !== undefined && mayHide(field, owner);
      if (given.size > 0 && mayBeAbsent) {
        if (stop.isSpread)
          for (const part of lacking) changes.require(under(path, dotted(mainPath(part))), { $exists: true });
        else if (lacking.length > 0 || isHidden) changes.require(path, IS_OBJECT);
        else if (field && mayBeStoredNull(field, encoder.settings)) changes.require(path, IS_NOT_NULL);
      }
      if (!stop.isSpread && (given.size > 0 || path === '')) changes.stamp(model, path, encoder.now);
    }
  }

  /** Keeps the change to the cases that have this field, and whose field takes the value if one is set. */
  private requireCase(parent: Stop, { property }: Field, value: unknown): void {
    const { encoder } = this;
    const cases = casesOf(parent);
    const takes = ({ node }: Field): boolean =>
      value === undefined || encoder.attempt(() => node.encode(value, encoder)) !== FAIL;
    const fitting =
      cases.length < 2
        ? cases
        : cases.filter(({ fields }) => fields.some((field) => field.property === property && takes(field)));
    if (fitting.length < cases.length) this.changes.requireCase(fitting, pathOfStop(parent));
  }

  /** The server refuses most operators on a null. In a list, `$type` would also find one among the items. */
  private requireNotNull(stop: Stop): void {
    if (!itemOf(stop.node)?.takesNull) this.changes.require(pathOfStop(stop), IS_NOT_NULL);
  }

  /** MongoDB starts from nothing where a key is absent, but a read would have started from the default or an alias. */
  private requireStored(operator: UpdateOperator, { path, stops }: Target, given: unknown): void {
    const stop = stops.at(-1) as Stop;
    const { field, owner, before } = stop;
    if (!field || !owner || !before) return;
    if (needsDefault(operator, valueIfAbsent(field, owner), given))
      this.changes.require(path, { $exists: true });
    if (operator !== '$max' && mayBeStoredNull(field, this.encoder.settings)) this.requireNotNull(stop);
    for (const alias of field.paths.slice(1))
      this.changes.require(under(pathOfStop(before), dotted(alias)), { $exists: false });
  }
}
