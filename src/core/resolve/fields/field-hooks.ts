import type { ClassRecord, FieldRecord } from '../../metadata/records.js';
import type { Field, Hooks } from '../../models/model.js';
import { modelOf } from '../../models/object-node.js';
import type { Omission } from '../../rules/condition.js';
import { coreOf, reachable, type TypeNode } from '../../types/node.js';
import { nullableNode } from '../../types/wrappers/nullable.js';
import { processWide } from '../../values/cache.js';
import { peek } from '../../values/keys.js';
import { accessorOf } from '../../values/lineage.js';
import { gather } from '../../values/lists.js';
import type { Class } from '../../values/shapes.js';
import { membersIn } from '../../values/source-text.js';
import type { ModelScope } from '../model-scope.js';
import { applicable, type Representation } from '../representation.js';

const originals = processWide('originals.1', () => new WeakMap<object, unknown>());

/** Notes the user's function that a wrapper runs. */
export function standsFor<F extends object>(wrapper: F, given: unknown): F {
  originals.set(wrapper, originals.get(given as object) ?? given);
  return wrapper;
}

/** The words in these functions, and in the getters and methods of the class that they name. */
function wordsIn(functions: readonly object[], type: Class): Set<string> {
  const wordsOf = (code: unknown): string[] => membersIn(code, /([\w$]+)/g);
  const words = new Set(functions.flatMap((each) => wordsOf(originals.get(each) ?? each)));
  for (const word of words) {
    const member = accessorOf(type, word)?.get ?? peek(type.prototype as object, word);
    if (member !== type) for (const inner of wordsOf(member)) words.add(inner);
  }
  return words;
}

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
  type: Class,
  record: Pick<FieldRecord, 'outputs' | 'omitIf'>,
  ofClass: readonly Omission[],
  representation: Representation,
): Hooks | undefined {
  if (representation.storage) return undefined;
  const run = applicable(record.outputs, representation, 'api')[0]?.run;
  const omitIf = [...applicable(record.omitIf, representation, 'api'), ...ofClass];
  if (run === undefined && omitIf.length === 0) return undefined;
  return {
    omitIf,
    isOwnOmission: omitIf.length > ofClass.length,
    output: run && ((self, context) => run(self, context)),
    mentions: wordsIn(run ? [run, ...omitIf] : omitIf, type),
  };
}

/** Whether a value of this type may have keys that no model declares. */
const isOpen = (node: TypeNode): boolean =>
  reachable(node).some(({ kind }) => kind === 'unknown' || kind === 'dictionary');

/**
 * The field's hooks, and the type of its output.
 *
 * @param own - The field's type, without its rules: those are for input.
 */
export function fieldHooks(
  { type, omissions }: { readonly type: Class; readonly omissions: readonly Omission[] },
  record: FieldRecord,
  own: TypeNode,
  scope: ModelScope,
): Pick<Field, 'hooks' | 'outputNode'> {
  if (record.outputs.length + record.omitIf.length + omissions.length === 0) return {};
  const { representation } = scope;
  const [output, ...others] = applicable(record.outputs, representation, 'api');
  if (representation.storage && (output ?? applicable(record.omitIf, representation, 'api')[0]))
    scope.fault(
      'has @Output or @OmitIf for storage, where they never run. To convert a stored value, use t.codec.',
    );
  if (others.length > 0)
    scope.fault('has two @Output for one representation. Scope them with { in }, or join them.');
  const hooks = hooksFrom(type, record, omissions, representation);
  if (hooks === undefined || output === undefined) return { hooks };
  const node = output.type ? scope.resolve(output.type.given) : withoutRules(own);
  const { run, hiding } = output;
  let isGuarded: boolean | undefined;
  // `{ ...self }` fits an open type, so while the function runs, the models do not list their hidden properties.
  const guarded: Hooks['output'] = (self, context, view) => {
    isGuarded ??= isOpen(node);
    return isGuarded ? hiding(self, view, scope, () => run(self, context)) : run(self, context);
  };
  return { hooks: { ...hooks, output: guarded }, outputNode: record.nullable ? nullableNode(node) : node };
}

/** The type without the rules that a `t.with` put into it. Those are for input, and an output need not keep them. */
function withoutRules(node: TypeNode): TypeNode {
  const core = coreOf(node);
  if (modelOf(core)) return node;
  const bare = core.item && core.withItem ? core.withItem(withoutRules(core.item)) : core;
  return node.takesNull && !bare.takesNull ? nullableNode(bare) : bare;
}
