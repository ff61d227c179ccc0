import { ts } from 'ts-morph';
import { gapBefore, indentOf, startsLine } from '../../edit/placement.js';
import {
  copy,
  decorator,
  literal,
  optionsOf,
  snippet,
  typeNamed,
  valueNamed,
  type Snippet,
} from '../../edit/snippet.js';
import { hasModifier, isFunctionNode, type FunctionNode } from '../../syntax/nodes.js';
import { definitionOf } from '../../syntax/origins.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import type { Conversion } from '../types/item-type.js';
import { directionsOf } from './exposure.js';
import type { SwaggerFacts } from './swagger-options.js';
import { idiomOf, valueReads, type Idiom } from './transform-idioms.js';

const NORMALISERS: Readonly<Record<string, Snippet>> = {
  trim: decorator('Trim'),
  toLowerCase: decorator('Lowercase'),
  toUpperCase: decorator('Normalize', ['(text: string) => text.toUpperCase()']),
};

const ADVICE =
  'Write @Normalize(fn) to change a value of the right type, t.codec(wire, { decode, encode }) for another type, or @Output(fn) for output alone.';

function conversionOf(old: OldDecorator, idiom: Idiom, draft: FieldDraft): Conversion | undefined {
  const { isQuery } = draft.traits;
  if ('methods' in idiom) {
    for (const method of idiom.methods) draft.add(old, NORMALISERS[method] ?? []);
    draft.differs('normalisers');
    return { changesText: true };
  }
  if ('className' in idiom) {
    draft.differs('jsonText');
    return isQuery && draft.last('Type')?.args[0]?.getText().endsWith(` ${idiom.className}`) ? {} : undefined;
  }
  // In JSON, the fallback would also replace a zero.
  return idiom.fallback && !isQuery ? undefined : { ...idiom, origin: old };
}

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
  return snippet`{${[gap]}if (${copy(value)} === undefined) return undefined;${[{ is: 'copy', node: body, from: 1 }]}`;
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
function convertOutput(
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
  if (!isInline || !local || !valueReads(transform, checker) || !owner.name)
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

/**
 * Adds the decorators that stand for each `@Transform`, and gives what is left for the field's type to do.
 * Throws a `SkipReason` where a transform's meaning is not certain, or depends on its order.
 */
export function convertTransforms(draft: FieldDraft, swagger: SwaggerFacts): Conversion {
  let conversion: Conversion = {};
  let outputs = 0;
  for (const old of draft.all('Transform')) {
    const { isRead } = directionsOf(old, old.args[1], draft);
    const transform = old.args[0] && definitionOf(old.args[0], draft.checker);
    const unsupported = draft.skipReason(old, 'and what its function does is not certain', ADVICE);
    if (!transform || !isFunctionNode(transform) || (!isRead && outputs++ > 0)) throw unsupported;
    if (!isRead) {
      convertOutput(old, transform, draft, swagger);
      continue;
    }
    const idiom = idiomOf(transform, draft.checker);
    const next = idiom && conversionOf(old, idiom, draft);
    // Two that change the type, or one beside a change of text, depend on their order.
    if (!next || conversion.origin || (next.origin && conversion.changesText)) throw unsupported;
    conversion = { ...conversion, ...next };
  }
  return conversion;
}
