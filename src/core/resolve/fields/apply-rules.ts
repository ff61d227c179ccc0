import { suggest } from '../../issues/suggest.js';
import type { FieldRecord, RuleApplier, RulesRecord } from '../../metadata/records.js';
import { anyHasConditions, type EagerCheck, type LateRule } from '../../models/model.js';
import { CROSS_FIELD_RULES } from '../../models/nodes/cross-field-rules.js';
import { lenient } from '../../rules/condition.js';
import { RuleSet } from '../../rules/rule-set.js';
import type { Rule } from '../../rules/rule.js';
import { ruledNode } from '../../rules/ruled-node.js';
import type { TypeNode } from '../../types/node.js';
import type { Scope } from '../../types/scope.js';
import type { Class } from '../../values/shapes.js';
import { quote } from '../../values/text.js';
import { isPlaceholder } from '../placeholder.js';
import { classChecksOf, fieldRecordsOf, kinOf } from '../read-metadata.js';
import { hasConditions, lateIn } from './field-rules.js';

function checkRules(node: TypeNode, rules: readonly Rule[], scope: Scope): void {
  for (const rule of isPlaceholder(node) ? [] : rules) {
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

/** The checks that name their fields. Those of a class that this one was derived from may name one that it lacks. */
function eagerChecksOf(type: Class, node: TypeNode, scope: Scope): EagerCheck[] {
  return classChecksOf(type).flatMap((check) => {
    const known = kinOf(type).flatMap((each) => [...fieldRecordsOf(each).keys()]);
    const { needs } = check;
    for (const property of needs?.filter((each) => !known.includes(each)) ?? []) {
      const near = suggest(property, known);
      scope.fault(
        `a @${check.label} needs ${quote(property)}, which is no field. ${near ? `Did you mean "${near}"?` : 'Name properties, not keys.'}`,
      );
    }
    return needs && scope.runsRules ? [{ needs, rules: new RuleSet([lenient(check)], node, true) }] : [];
  });
}

/** What stays on a field's node of a rule that waits for the other fields. */
const keywordsOnly = (rule: Rule): Rule[] =>
  rule.stage === 'checkAsync' && rule.schema ? [{ ...rule, stage: 'check', run: () => true }] : [];

const RANKS: readonly Rule['stage'][] = ['constrain', 'check', 'checkAsync'];

/** The code that applies rules. Rule decorators carry it, so that bundlers can drop it when unused. */
export const RULE_APPLIER: RuleApplier = {
  withRules(base, record, scope, word, defers) {
    const late = defers ? lateIn(record) : [];
    const apply = (node: TypeNode, isForItems: boolean): TypeNode => {
      const rules = record.rules.filter(({ each = false }) => each === isForItems);
      checkRules(node, rules, scope);
      if (!scope.runsRules || isPlaceholder(node)) return node;
      return ruledNode(
        node,
        late.length === 0
          ? rules
          : rules.flatMap((rule) => (late.includes(rule) ? keywordsOnly(rule) : rule)),
      );
    };
    let node = base;
    if (record.rules.some(({ each }) => each) && !isPlaceholder(node)) {
      node =
        node.item && node.withItem
          ? node.withItem(apply(node.item, true))
          : scope.fault(
              `has a rule with "each", but ${node.name} is no list, set, map or record. Remove "each".`,
            );
    }
    return apply(word(node), false);
  },

  conditionsOf(base, record) {
    if (!hasConditions(record)) return undefined;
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
  },

  withChecks: (node, checks) => ruledNode(node, checks, true),

  crossFieldRulesOf(type, node, fields, scope) {
    const eagerChecks = eagerChecksOf(type, node, scope);
    const isCrossField = eagerChecks.length > 0 || anyHasConditions(fields);
    return {
      checks: scope.runsRules ? classChecksOf(type) : [],
      eagerChecks,
      crossField: isCrossField ? CROSS_FIELD_RULES : undefined,
    };
  },
};

/** The rules of a property, for a decorator to add to. */
export function openRules(record: FieldRecord): RulesRecord {
  return (record.ruled ??= { applier: RULE_APPLIER, rules: [], requiredIf: [] });
}
