import { ts } from 'ts-morph';
import { gapBefore, indentOf, startsLine } from '../../edit/placement.js';
import {
  copy,
  decorator,
  literal,
  optionsOf,
  restOfBlock,
  snippet,
  typeNamed,
  valueNamed,
  type Snippet,
} from '../../edit/snippet.js';
import { hasModifier, type FunctionNode } from '../../syntax/nodes.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import type { SwaggerFacts } from './swagger-options.js';
import { valueReads } from './transform-idioms.js';

/** class-transformer skipped a key that the instance lacked, and `@Output` does not. */
function mayLackKey({ member, analysis, legacy }: FieldDraft): boolean {
  const { useDefineForClassFields, target = ts.ScriptTarget.Latest } = analysis.workspace.config.options;
  const isDefined = useDefineForClassFields ?? target >= ts.ScriptTarget.ES2022;
  const isExposed = legacy.decorators.some(({ name }) => name === 'Expose');
  return !isDefined && !isExposed && ts.isPropertyDeclaration(member) && !member.initializer;
}

function guarded(body: ts.ConciseBody, value: ts.Node): Snippet {
  if (!ts.isBlock(body)) return snippet`(${copy(value)} === undefined ? undefined : ${copy(body)})`;
  const gap = body.statements[0] ? gapBefore(body.statements[0]) : ' ';
  return snippet`{${[gap]}if (${copy(value)} === undefined) return undefined;${restOfBlock(body)}`;
}

/** Whether what the transform gives is of the field's own type, by the compiler or else by Swagger's word. */
function keepsType(
  transform: FunctionNode,
  { checker, member, declared }: FieldDraft,
  swagger: SwaggerFacts,
): boolean {
  const given = checker.getTypeAtLocation(transform).getCallSignatures()[0]?.getReturnType();
  const result = given && checker.getAwaitedType(given);
  if (result && !(result.flags & ts.TypeFlags.Any))
    return checker.isTypeAssignableTo(result, checker.getTypeAtLocation(member));
  return swagger.options.get('type')?.getText().toLowerCase() === declared.kind;
}

/** A transform for output alone that reads nothing but the value keeps its body, as an `@Output`. */
export function convertOutput(
  old: OldDecorator,
  transform: FunctionNode,
  draft: FieldDraft,
  swagger: SwaggerFacts,
): void {
  const { checker, member } = draft;
  const owner = member.parent;
  const pattern = transform.parameters[0]?.name;
  const local = pattern && ts.isObjectBindingPattern(pattern) ? pattern.elements[0]?.name : undefined;
  const isInline = transform === old.args[0] && ts.isArrowFunction(transform);
  if (!isInline || !local || !valueReads(transform, checker) || !ts.isClassLike(owner) || !owner.name)
    throw draft.skipReason(
      old,
      'which is not an arrow function of ({ value }) alone',
      'Write @Output((self) => …).',
    );

  const key = ts.isIdentifier(member.name) ? copy(member.name) : literal(draft.name);
  const head = hasModifier(transform, ts.ModifierFlags.Async) ? ['async '] : [];
  const body = mayLackKey(draft) ? guarded(transform.body, local) : copy(transform.body);
  const output = snippet`${head}({ ${key}: ${copy(local)} }: ${valueNamed(owner.name)}) => ${body}`;
  const options = optionsOf({
    type: keepsType(transform, draft, swagger) ? undefined : typeNamed('unknown'),
  });
  const line = `\n${indentOf(transform)}`;
  const stacked = [line, ...output, ...(options ? [`,${line}`, ...options] : []), `,\n${indentOf(old.node)}`];
  draft.add(old, startsLine(transform) ? decorator('Output', stacked) : decorator('Output', output, options));
  draft.outcome.needsBridge = true;
}
