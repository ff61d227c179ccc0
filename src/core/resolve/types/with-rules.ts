import { newFieldRecord, type FieldRecord } from '../../metadata/records.js';
import { ownRecord } from '../../metadata/store.js';
import type { TypeNode } from '../../types/node.js';
import type { Scope } from '../../types/scope.js';
import { defineType, type Infer, type Type, type TypeLike } from '../../types/type.js';
import { refine } from '../fields/field-rules.js';

/** What these decorators record, when they are put on a property of no class. */
function recordFrom(decorators: readonly unknown[]): FieldRecord {
  const context = { kind: 'field', name: 'value', metadata: {}, addInitializer: (): void => undefined };
  for (const decorator of decorators.toReversed())
    Reflect.apply(decorator as () => unknown, undefined, [undefined, context]);
  return ownRecord(context.metadata)?.fields.get(context.name) ?? newFieldRecord();
}

/** The node of a `t.with`. */
function ruledType(type: unknown, decorators: readonly unknown[], scope: Scope): TypeNode {
  const isRule = (decorator: unknown): boolean => {
    if (typeof decorator !== 'function') return false;
    const { ruled, coerce, faults } = recordFrom([decorator]);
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

/** Makes `t.with`. */
export function withRules<const S extends TypeLike>(
  type: S,
  ...rules: readonly ((...args: never[]) => unknown)[]
): Type<Infer<S>> {
  return defineType((scope) => ruledType(type, rules, scope));
}
