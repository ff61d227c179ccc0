import { newFieldRecord, type FieldRecord } from '../metadata/records.js';
import { ownRecord } from '../metadata/store.js';
import type { Conditions, LateRule } from '../models/model.js';
import { lenient } from '../rules/condition.js';
import { RuleSet } from '../rules/rule-set.js';
import type { Rule } from '../rules/rule.js';
import { ruledNode } from '../rules/ruled-node.js';
import type { TypeNode } from '../types/node.js';
import { nullableNode } from '../types/nullable.js';
import { wordedNode } from '../types/worded.js';
import type { ModelScope } from './model-scope.js';
import { isStandIn } from './stand-in.js';

function checkRules(node: TypeNode, rules: readonly Rule[], scope: ModelScope): void {
  for (const rule of isStandIn(node) ? [] : rules) {
    const { label, kinds } = rule;
    const fits = (candidate: TypeNode | undefined): boolean =>
      candidate !== undefined &&
      (kinds === undefined || candidate.kind === 'unknown' || kinds.includes(candidate.kind));
    const problem = fits(node) ? rule.fault?.(node.kind) : `does not apply to ${node.name}`;
    if (problem === undefined) continue;
    const hint =
      !rule.each && fits(node.item)
        ? ' To apply it to the items, add { each: true }.'
        : /^M(in|ax)$/.test(label)
          ? ` For a length, use @${label}Length.`
          : '';
    scope.fault(`@${label} ${problem}.${fits(node) ? '' : hint || ' Remove it, or change the type.'}`);
  }
}

const RANKS: readonly Rule['stage'][] = ['constrain', 'check', 'checkAsync'];

/** The rules that wait for the other fields. Async checks wait with them, as they run only on what has passed all else. */
function lateIn({ rules }: FieldRecord): Rule[] {
  const looksAround = (rule: Rule): boolean => rule.when !== undefined || 'readsSelf' in rule;
  return rules.some(looksAround)
    ? rules.filter((rule) => looksAround(rule) || rule.stage === 'checkAsync')
    : [];
}

/** The node with the record's rules, less the late ones, and with null if it allows it. */
export function refine(
  base: TypeNode,
  record: FieldRecord,
  scope: ModelScope,
  late: readonly Rule[] = lateIn(record),
): TypeNode {
  const apply = (node: TypeNode, isForItems: boolean): TypeNode => {
    if (record.rules.length === 0) return node;
    const rules = record.rules.filter(({ each = false }) => each === isForItems);
    checkRules(node, rules, scope);
    const runs = scope.representation.constraints && !isStandIn(node);
    return runs
      ? ruledNode(
          node,
          rules.filter((rule) => !late.includes(rule)),
        )
      : node;
  };
  let node = base;
  if (record.rules.some(({ each }) => each) && !isStandIn(node)) {
    node =
      node.item && node.withItem
        ? node.withItem(apply(node.item, true))
        : scope.fault(
            `has a rule with "each", but ${node.name} is no list, set, map or record. Remove "each".`,
          );
  }
  const message = record.docs?.message;
  if (message !== undefined && !isStandIn(node)) node = wordedNode(node, message);
  node = apply(node, false);
  return record.nullable ? nullableNode(node) : node;
}

/** Whether the field has a `@RequiredIf`, or a rule that looks at the rest of its object. */
export function hasConditions(record: FieldRecord): boolean {
  return record.requiredIf.length + lateIn(record).length > 0;
}

/** What {@link refine} leaves out, to be run once the other fields have been read. */
export function conditionsOf(base: TypeNode, record: FieldRecord, scope: ModelScope): Conditions | undefined {
  if (!scope.representation.constraints || !hasConditions(record)) return undefined;
  const rules = lateIn(record).map((rule): LateRule => {
    const { when, each = false, stage } = rule;
    const ready = rule.stage === 'check' || rule.stage === 'checkAsync' ? lenient(rule) : rule;
    return {
      when,
      each,
      rank: RANKS.indexOf(stage),
      rules: new RuleSet([ready], (each ? base.item : base) ?? base, false),
    };
  });
  return { requiredIf: record.requiredIf, rules: rules.sort((a, b) => a.rank - b.rank) };
}

/** What these decorators record, when they are put on a property of no class. */
function recordFrom(decorators: readonly unknown[]): FieldRecord {
  const context = { kind: 'field', name: 'value', metadata: {}, addInitializer: (): void => undefined };
  for (const decorator of decorators.toReversed())
    Reflect.apply(decorator as () => unknown, undefined, [undefined, context]);
  return ownRecord(context.metadata)?.fields.get(context.name) ?? newFieldRecord();
}

/** The node of a `t.with`. */
export function ruledType(type: unknown, decorators: readonly unknown[], scope: ModelScope): TypeNode {
  const isRule = (decorator: unknown): boolean => {
    const { rules, coerce, faults } =
      typeof decorator === 'function' ? recordFrom([decorator]) : newFieldRecord();
    return rules.length + faults.length > 0 || coerce === true;
  };
  if (!decorators.every(isRule))
    return scope.fault(
      't.with takes only rules, such as Trim() and Email(), and Coerce(). Put other decorators on the field.',
    );
  const record = recordFrom(decorators);
  for (const fault of record.faults) scope.fault(fault);
  if (record.rules.some(({ when }) => when))
    return scope.fault('a rule in t.with has no object for "when" to ask about. Put that rule on the field.');
  const own = record.coerce ? scope.coercing() : scope;
  return refine(own.resolve(type), record, own, []);
}
