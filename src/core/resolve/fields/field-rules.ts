import type { FieldRecord, RulesRecord } from '../../metadata/records.js';
import type { Rule } from '../../rules/rule.js';
import type { TypeNode } from '../../types/node.js';
import type { Scope } from '../../types/scope.js';
import { withCustomMessage } from '../../types/wrappers/custom-message.js';
import { nullableNode } from '../../types/wrappers/nullable.js';
import { isPlaceholder } from '../placeholder.js';

/** The rules that wait for the other fields. Async checks wait with them, as they run only on what has passed all else. */
export function lateIn({ rules }: RulesRecord): Rule[] {
  const looksAround = (rule: Rule): boolean => rule.when !== undefined || 'readsSelf' in rule;
  return rules.some(looksAround)
    ? rules.filter((rule) => looksAround(rule) || rule.stage === 'checkAsync')
    : [];
}

/** Whether the field has a `@RequiredIf`, or a rule that looks at the rest of its object. */
export function hasConditions(record: RulesRecord): boolean {
  return record.requiredIf.length + lateIn(record).length > 0;
}

/**
 * The node with the record's message and rules, and with null if it allows it.
 *
 * @param defers - Leave out the rules that wait for the other fields.
 */
export function refine(
  base: TypeNode,
  { docs, ruled, nullable }: FieldRecord,
  scope: Scope,
  defers: boolean = true,
): TypeNode {
  const word = (node: TypeNode): TypeNode =>
    docs?.message === undefined || isPlaceholder(node) ? node : withCustomMessage(node, docs.message);
  const node = ruled ? ruled.applier.withRules(base, ruled, scope, word, defers) : word(base);
  return nullable ? nullableNode(node) : node;
}
