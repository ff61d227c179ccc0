import { ts } from 'ts-morph';
import { copy, decorator } from '../../edit/snippet.js';
import { isFalse, isTrue } from '../../syntax/decorators.js';
import { isFunctionNode, keyOf, resultOf, unwrapped } from '../../syntax/nodes.js';
import { alternativesOf } from '../../syntax/type-shape.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import type { OldRule } from '../draft/old-rules.js';
import type { SwaggerFacts } from './swagger-options.js';

/** Whether a converted field may be absent or null. */
export interface Presence {
  readonly isOptional: boolean;
  readonly takesNull: boolean;
}

/** The rules that an absent value, and null, pass. */
const PASS_ABSENT = new Set(['IsEmpty', 'IsNotIn', 'NotEquals', 'Allow', 'IsOptional', 'ValidateIf']);

/** Which of `null` and `undefined` a `@ValidateIf` lets past. Under any other condition, it lets any value past. */
function skippedBy({ args: [given] }: OldDecorator, draft: FieldDraft): string[] {
  const result = given && isFunctionNode(given) && !given.modifiers ? resultOf(given) : undefined;
  if (!given || !isFunctionNode(given) || !result) throw draft.unsure('presence');
  const [self, value] = given.parameters.map(({ name, initializer, dotDotDotToken }) =>
    (initializer ?? dotDotDotToken) ? undefined : keyOf(name),
  );
  const isValue = (node: ts.Expression): boolean =>
    ts.isPropertyAccessExpression(node)
      ? ts.isIdentifier(node.expression) && node.expression.text === self && node.name.text === draft.name
      : ts.isIdentifier(node) && node.text === value;
  const skips = (node: ts.Expression): string[] => {
    if (!ts.isBinaryExpression(node)) throw draft.unsure('presence');
    const [left, operator, right] = [
      unwrapped(node.left),
      node.operatorToken.getText(),
      unwrapped(node.right),
    ];
    if (operator === '&&') return [left, right].flatMap(skips);
    const absences = ['null', 'undefined'];
    if (!['!=', '!=='].includes(operator) || !isValue(left) || !absences.includes(right.getText()))
      throw draft.unsure('presence');
    return operator === '!=' ? absences : [right.getText()];
  };
  return skips(result);
}

const hasInitializer = ({ member }: FieldDraft): boolean =>
  ts.isPropertyDeclaration(member) && member.initializer !== undefined;

/** Nothing checked a property with no rule, so its presence is what its type and Swagger say. */
function described(
  { declared, mayBeAbsent }: FieldDraft,
  swagger: SwaggerFacts,
  isOptional: boolean,
): Presence {
  return {
    isOptional: isOptional || mayBeAbsent || isFalse(swagger.options.get('required')),
    takesNull: declared.takesNull === true || isTrue(swagger.options.get('nullable')),
  };
}

function demanded(draft: FieldDraft, rules: readonly OldRule[], skips: readonly string[]): Presence {
  const { partial } = draft.legacy;
  const namesAbsence = (argument: ts.Expression): boolean => {
    const type = draft.checker.getTypeAtLocation(argument);
    return alternativesOf(type.getNumberIndexType() ?? type).some(
      ({ flags }) => flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined),
    );
  };
  const demands = rules.filter(({ name }) => !PASS_ABSENT.has(name));
  if (draft.last('IsOptional') ?? (partial === 'nullable' || demands.length === 0)) {
    const isOpen =
      demands.length > 0 || rules.every(({ name }) => /^(?:Allow|IsOptional|ValidateIf)$/.test(name));
    if (isOpen) return { isOptional: true, takesNull: true };
  }
  const isUnclear =
    demands.every(({ name }) => name === '' || /^Validate(?!Nested)/.test(name)) ||
    rules.some(
      ({ name, args }) =>
        /^(?:Is(?:Not)?In|(?:Not)?Equals)$/.test(name) && args.slice(0, 1).some(namesAbsence),
    );
  const isOptional =
    demands.every(({ name }) => name === 'ValidateNested') ||
    partial !== undefined ||
    skips.includes('undefined');
  // An initializer let the key be absent only if its value passed the rules.
  if (isUnclear || (!isOptional && hasInitializer(draft))) throw draft.unsure('presence');
  return { isOptional, takesNull: skips.includes('null') };
}

/**
 * The `@ValidateIf` that `@RequiredIf` can stand for. Where its condition fails, the old rules let any value past and
 * ours only an absent one. So it must be in a class that only class-validator checks, to which the two are the same.
 */
function conditionOf(draft: FieldDraft): OldDecorator | undefined {
  const [old, second] = draft.all('ValidateIf', 'IsOptional', 'ValidateNested');
  const [given, options] = old?.name === 'ValidateIf' ? old.args : [];
  if (!given || !isFunctionNode(given) || given.parameters.length > 1 || options || second) return undefined;
  const isPlain = !draft.legacy.partial && !given.parameters[0]?.dotDotDotToken;
  return isPlain && draft.traits.isOnlyValidated ? old : undefined;
}

/** Adds the decorators that say whether the field may be absent or null. */
export function convertPresence(
  draft: FieldDraft,
  rules: readonly OldRule[],
  swagger: SwaggerFacts,
): Presence {
  const { optionalTakesNull } = draft.traits;
  const condition = conditionOf(draft);
  if (condition) {
    // This throws where the rules leave it unclear whether an absent value passed.
    if (demanded(draft, rules, []).takesNull) throw draft.unsure('presence');
    draft.add(condition, decorator('RequiredIf', ...condition.args.map(copy)));
    draft.differs('condition');
    return { isOptional: true, takesNull: false };
  }
  const isChecked = rules.length > 0;
  const skips = draft.all('ValidateIf').flatMap((old) => skippedBy(old, draft));
  const { isOptional, takesNull } = isChecked
    ? demanded(draft, rules, skips)
    : described(draft, swagger, draft.last('ApiPropertyOptional') !== undefined);
  if (isChecked && isOptional && !takesNull && optionalTakesNull) throw draft.unsure('presence');
  if (isChecked && hasInitializer(draft)) draft.differs('initializer');
  const origin = draft.last('IsOptional', 'ValidateIf');
  const isImplied = isOptional && optionalTakesNull;
  if (isOptional) draft.add(origin, decorator('Optional'));
  if (takesNull && (!isImplied || isTrue(swagger.options.get('nullable'))))
    draft.add(origin, decorator('Nullable'));
  draft.outcome.keepsNull = isImplied && (isChecked || takesNull);
  return { isOptional, takesNull };
}
