import { ts } from 'ts-morph';
import { copy, decorator } from '../../edit/snippet.js';
import { isFalse, isTrue } from '../../syntax/decorators.js';
import { isFunctionNode, resultOf } from '../../syntax/nodes.js';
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
/** The rules that an empty string, an empty list and zero pass. */
const PASS_EMPTY =
  /^(?:Is(?:String|Number|Int|Boolean|Array|Defined|Object)|Max\w*|ArrayMaxSize|ArrayUnique|ValidateNested|Allow)$/;

/** Which of `null` and `undefined` a `@ValidateIf` lets past. Under any other condition, it lets any value past. */
function skippedBy({ args: [given] }: OldDecorator, draft: FieldDraft): string[] {
  const result = given && isFunctionNode(given) ? resultOf(given) : undefined;
  if (!given || !isFunctionNode(given) || !result) throw draft.unsure('presence');
  const [self, value] = given.parameters.map(({ name }) => name.getText());
  return result
    .getText()
    .split('&&')
    .flatMap((part) => {
      const [, subject = '', operator, absence = ''] =
        /^\s*([\w$.]+)\s*(!==?)\s*(null|undefined)\s*$/.exec(part) ?? [];
      if (![value, `${self ?? ''}.${draft.name}`].includes(subject)) throw draft.unsure('presence');
      return operator === '!=' ? ['null', 'undefined'] : [absence];
    });
}

/** Whether an initializer let the key be absent. class-validator held the initializer to the rules, and we do not. */
function passesByDefault(draft: FieldDraft, rules: readonly OldRule[]): boolean {
  const initializer = ts.isPropertyDeclaration(draft.member)
    ? draft.member.initializer?.getText()
    : undefined;
  if (initializer === undefined || /^(?:undefined|null)\b/.test(initializer)) return false;
  const isPassed = ({ name, args, each }: OldRule): boolean =>
    PASS_EMPTY.test(name) || PASS_ABSENT.has(name) || each || (name === 'Min' && args[0]?.getText() === '0');
  if (rules.every(isPassed)) return true;
  if (/^(?:''|""|``|\[\]|0|-1)$/.test(initializer)) throw draft.unsure('presence');
  draft.differs('initializer');
  return true;
}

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
  if (isUnclear) throw draft.unsure('presence');
  return {
    isOptional:
      demands.every(({ name }) => name === 'ValidateNested') ||
      partial !== undefined ||
      skips.includes('undefined') ||
      passesByDefault(draft, rules),
    takesNull: skips.includes('null'),
  };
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
  const origin = draft.last('IsOptional', 'ValidateIf');
  const isImplied = isOptional && optionalTakesNull;
  if (isOptional) draft.add(origin, decorator('Optional'));
  if (takesNull && (!isImplied || isTrue(swagger.options.get('nullable'))))
    draft.add(origin, decorator('Nullable'));
  draft.outcome.keepsNull = isImplied && (isChecked || takesNull);
  return { isOptional, takesNull };
}
