import type { ClassRecord, FieldRecord } from '../../metadata/records.js';
import type { Field, Hooks } from '../../models/model.js';
import { isObjectNode } from '../../models/object-node.js';
import type { Omission } from '../../rules/condition.js';
import { coreOf, type TypeNode } from '../../types/node.js';
import { nullableNode } from '../../types/wrappers/nullable.js';
import { gather } from '../../values/lists.js';
import type { ModelScope } from '../model-scope.js';
import { applicable, type Representation } from '../representation.js';

/** The `@OmitIf` of a class and its ancestors. */
export function omissionsOf(records: readonly ClassRecord[], representation: Representation): Omission[] {
  return gather(records, ({ omitIf }) => applicable(omitIf, representation, 'api'));
}

/**
 * The `@Output` and `@OmitIf` that apply to a field, if any do. Storage has none.
 *
 * @param ofClass - The tests that the class has for each of its fields.
 */
export function hooksFrom(
  record: Pick<FieldRecord, 'outputs' | 'omitIf'>,
  ofClass: readonly Omission[],
  representation: Representation,
): Hooks | undefined {
  if (representation.storage) return undefined;
  const [output] = applicable(record.outputs, representation, 'api');
  const omitIf = [...applicable(record.omitIf, representation, 'api'), ...ofClass];
  if (output === undefined && omitIf.length === 0) return undefined;
  return {
    omitIf,
    isOwnOmission: omitIf.length > ofClass.length,
    output,
    takesContext: output?.takesContext,
  };
}

/**
 * The field's hooks, and the type of its output.
 *
 * @param own - The field's type, without its rules: those are for input.
 */
export function fieldHooks(
  omissions: readonly Omission[],
  record: FieldRecord,
  own: TypeNode,
  scope: ModelScope,
): Pick<Field, 'hooks' | 'outputNode'> {
  if (record.outputs.length + record.omitIf.length + omissions.length === 0) return {};
  const { representation } = scope;
  const [output, ...others] = applicable(record.outputs, representation, 'api');
  if (representation.keepsAll) return {};
  if (representation.storage && (output ?? applicable(record.omitIf, representation, 'api')[0]))
    scope.fault(
      'has @Output or @OmitIf for storage, where they never run. To convert a stored value, use t.codec.',
    );
  if (others.length > 0)
    scope.fault('has two @Output for one representation. Scope them with { in }, or join them.');
  const hooks = hooksFrom(record, omissions, representation);
  if (hooks === undefined || output === undefined) return { hooks };
  const node = output.type ? scope.resolve(output.type.given) : withoutRules(own);
  return { hooks, outputNode: record.nullable ? nullableNode(node) : node };
}

/** The type without the rules that a `t.with` put into it. Those are for input, and an output need not keep them. */
function withoutRules(node: TypeNode): TypeNode {
  const core = coreOf(node);
  if (isObjectNode(core)) return node;
  const bare = core.item && core.withItem ? core.withItem(withoutRules(core.item)) : core;
  return node.takesNull && !bare.takesNull ? nullableNode(bare) : bare;
}
