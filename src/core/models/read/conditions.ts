import { isMet } from '../../rules/condition.js';
import type { Condition } from '../../rules/rule.js';
import { isDate, isList, isMap, isSet, type Dictionary } from '../../values/shapes.js';
import type { Walk } from '../../walk/walk.js';
import { draftOf, notSetBy } from '../instances/stand-ins.js';
import { issuePath, type Field, type LateRule, type Model } from '../model.js';

// The rules that look across the fields of one object. They run once each field has been through its own rules.

/** What became of an object's fields. */
export interface Outcome {
  /** By property. An absent field has none, unless it has a default. */
  readonly values: Dictionary;
  /** The properties that have an issue. Those that fail here are added. */
  readonly failed: string[];
  /** The value that the field's own rules have seen, if there was one. */
  given(field: Field): unknown;
  pathOf(field: Field): readonly string[];
  /** Whether the condition is to be asked. Default: yes. */
  asks?(field: Field, condition: Condition | undefined, isRequirement: boolean): boolean;
}

/** The items of a collection, each with its step in a path. */
export function itemsIn(collection: unknown): (readonly [string | number, unknown])[] {
  if (isList(collection) || isSet(collection)) return [...[...collection].entries()];
  if (!isMap(collection)) return Object.entries(collection as Dictionary);
  return [...collection].map(([key, item]) => [isDate(key) ? key.toJSON() : String(key), item]);
}

function holdRule({ each, rules }: LateRule, self: unknown, value: unknown, walk: Walk): boolean {
  if (!each) return rules.holdOf(self, value, walk);
  let passed = true;
  for (const [step, item] of itemsIn(value))
    if (item !== null && !walk.within([step], false, () => rules.holdOf(self, item, walk))) passed = false;
  return passed;
}

function holdField(field: Field, self: unknown, outcome: Outcome, walk: Walk): boolean {
  const { requiredIf = [], rules = [] } = field.conditions ?? {};
  const applies = (condition: Condition | undefined, isRequirement: boolean): boolean =>
    (outcome.asks?.(field, condition, isRequirement) ?? true) &&
    (condition === undefined || isMet(condition, self));
  const value = outcome.given(field);
  if (value === undefined || (value === null && field.node.isTacit)) {
    if (!requiredIf.some((condition) => applies(condition, true))) return true;
    walk.reportAt(issuePath(field, walk), 'missing', {}, field.docs?.message);
    return false;
  }
  let failedRank = Infinity;
  walk.within(outcome.pathOf(field), field.isSecret, () => {
    for (const rule of value === null ? [] : rules) {
      if (rule.rank > failedRank) break;
      if (applies(rule.when, false) && !holdRule(rule, self, value, walk)) failedRank = rule.rank;
    }
  });
  return failedRank === Infinity;
}

/**
 * Holds each field that has passed its own rules to its conditions.
 *
 * @param instance - The object itself, if there is one and all its fields have passed.
 */
export function meetsConditions(model: Model, instance: unknown, outcome: Outcome, walk: Walk): boolean {
  const { values, failed } = outcome;
  const self = instance ?? draftOf(model, values, [...failed, ...notSetBy(model, values)]);
  const refused = model.fields.filter(
    (field) => field.conditions && !failed.includes(field.property) && !holdField(field, self, outcome, walk),
  );
  failed.push(...refused.map(({ property }) => property));
  return refused.length === 0;
}

/** For an object that has failed: runs the checks of its class whose own fields have passed. */
export function runEagerChecks(model: Model, { values, failed }: Outcome, walk: Walk): void {
  const due =
    model.eagerChecks?.filter(({ needs }) => !needs.some((property) => failed.includes(property))) ?? [];
  if (due.length === 0 || walk.isQuiet) return;
  const draft = draftOf(model, values, failed);
  for (const { rules } of due) rules.holdOf(draft, draft, walk);
}
