import { newFieldRecord, type FieldRecord, type RulesRecord } from '../metadata/records.js';
import { ownRecord } from '../metadata/store.js';
import type { Rule } from '../rules/rule.js';
import type { TypeNode } from '../types/node.js';
import { nullableNode } from '../types/nullable.js';
import { wordedNode } from '../types/worded.js';
import type { ModelScope } from './model-scope.js';
import { isStandIn } from './stand-in.js';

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
  scope: ModelScope,
  defers: boolean = true,
): TypeNode {
  const word = (node: TypeNode): TypeNode =>
    docs?.message === undefined || isStandIn(node) ? node : wordedNode(node, docs.message);
  const node = ruled ? ruled.ruling.withRules(base, ruled, scope, word, defers) : word(base);
  return nullable ? nullableNode(node) : node;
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
    const { ruled, coerce, faults } =
      typeof decorator === 'function' ? recordFrom([decorator]) : newFieldRecord();
    return (ruled?.rules.length ?? 0) + faults.length > 0 || coerce === true;
  };
  if (!decorators.every(isRule))
    return scope.fault(
      't.with takes only rules, such as Trim() and Email(), and Coerce(). Put other decorators on the field.',
    );
  const record = recordFrom(decorators);
  for (const fault of record.faults) scope.fault(fault);
  if (record.ruled?.rules.some(({ when }) => when))
    return scope.fault('a rule in t.with has no object for "when" to ask about. Put that rule on the field.');
  const own = record.coerce ? scope.coercing() : scope;
  return refine(own.resolve(type), record, own, false);
}
