import { ts } from 'ts-morph';
import { copy, decorator, snippet, valueNamed, type Snippet } from '../../edit/snippet.js';
import { isFalse, isTrue } from '../../syntax/decorators.js';
import { isFunctionNode, referencesIn, resultOf } from '../../syntax/nodes.js';
import { alternativesOf } from '../../syntax/type-shape.js';
import { CONTROLS, type OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import type { OldRule } from '../draft/old-rules.js';
import type { SwaggerFacts } from './swagger-options.js';

/** Whether a converted field may be absent or null. One that is required only under a condition counts as optional. */
export interface Presence {
  /** The condition under which the rules apply. */
  readonly when: Snippet | undefined;
  readonly isOptional: boolean;
  readonly takesNull: boolean;
}

/** The rules that an absent value, and null, pass. */
const PASS_ABSENT = new Set(['IsEmpty', 'IsNotIn', 'NotEquals', 'Allow', 'IsOptional', 'ValidateIf']);
/** The rules that an empty string, an empty list and zero pass. */
const PASS_EMPTY =
  /^(?:Is(?:String|Number|Int|Boolean|Array|Defined|Object)|Max\w*|ArrayMaxSize|ArrayUnique|ValidateNested|Allow)$/;

type Condition = { readonly skips: readonly string[] } | { readonly when: Snippet };

function conditionOf(old: OldDecorator, draft: FieldDraft): Condition {
  const [given] = old.args;
  const result = given && isFunctionNode(given) ? resultOf(given) : undefined;
  const unsupported = draft.skipReason(
    old,
    'whose condition is more than one expression about the object',
    'Write @RequiredIf((self) => …), and { when } on its rules.',
  );
  if (!given || !isFunctionNode(given) || !result) throw unsupported;
  const [self, value] = given.parameters.map(({ name }) => name);
  const subjects = [value?.getText(), `${self?.getText() ?? ''}.${draft.name}`];
  const skips = result
    .getText()
    .split('&&')
    .map((part) => {
      const [, subject = '', operator, absence = ''] =
        /^\s*([\w$.]+)\s*(!==?)\s*(null|undefined)\s*$/.exec(part) ?? [];
      return !subjects.includes(subject) ? [] : operator === '!=' ? ['null', 'undefined'] : [absence];
    });
  if (skips.every((each) => each.length > 0)) return { skips: skips.flat() };
  const owner = draft.member.parent;
  const usesValue = value && referencesIn(result).some(({ text }) => text === value.getText());
  if (!self || usesValue || !owner.name) throw unsupported;
  const isBoolean = (draft.checker.getTypeAtLocation(result).flags & ts.TypeFlags.BooleanLike) !== 0;
  return {
    when: snippet`(${copy(self)}: ${valueNamed(owner.name)}) => ${isBoolean ? copy(result) : snippet`Boolean(${copy(result)})`}`,
  };
}

/** Whether an initializer let the key be absent. class-validator held the initializer to the rules, and we do not. */
function passesByDefault(draft: FieldDraft, rules: readonly OldRule[]): boolean {
  const initializer = ts.isPropertyDeclaration(draft.member)
    ? draft.member.initializer?.getText()
    : undefined;
  if (initializer === undefined || /^(?:undefined|null)\b/.test(initializer)) return false;
  const isPassed = ({ name, args, each }: OldRule): boolean =>
    PASS_EMPTY.test(name) ||
    PASS_ABSENT.has(name) ||
    each ||
    (name === 'Min' && args[0]?.getText() === '0') ||
    (initializer === '0' && ['IsNotEmpty', 'IsEnum'].includes(name));
  const mayFail = /^(?:''|""|``|\[\]|0|-1)$/.test(initializer)
    ? rules.find((rule) => !isPassed(rule))
    : undefined;
  if (!mayFail) {
    if (!rules.every(isPassed)) draft.differs('initializer');
    return true;
  }
  if (
    /^(?:IsNotEmpty|IsEmail|IsUUID|IsUrl|ArrayNotEmpty|IsPositive)$/.test(mayFail.name) &&
    initializer !== '[]'
  )
    return false;
  throw draft.skipReason(
    mayFail.old,
    `which its initializer ${initializer} may not pass`,
    'Remove the initializer if the field is required, or add @IsOptional().',
  );
}

/** Whether absence and null are allowed, for a property whose rules, if it has any, let it be absent. */
function withoutDemands(draft: FieldDraft, swagger: SwaggerFacts): [isOptional: boolean, takesNull: boolean] {
  const { traits, declared, mayBeAbsent, analysis } = draft;
  if (traits.isInput || traits.isAssembled || !analysis.workspace.hasStrictNulls) return [true, true];
  draft.differs('output');
  const isOptional =
    mayBeAbsent ||
    isFalse(swagger.options.get('required')) ||
    draft.last('ApiPropertyOptional') !== undefined;
  return [isOptional, declared.takesNull === true || isTrue(swagger.options.get('nullable'))];
}

function demanded(
  draft: FieldDraft,
  rules: readonly OldRule[],
  swagger: SwaggerFacts,
): [isOptional: boolean, takesNull: boolean] {
  const namesAbsence = (argument: ts.Expression): boolean => {
    const type = draft.checker.getTypeAtLocation(argument);
    return alternativesOf(type.getNumberIndexType() ?? type).some(
      ({ flags }) => flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined),
    );
  };
  const naming = rules.find(
    ({ name, args }) =>
      ['IsNotIn', 'NotEquals', 'IsIn', 'Equals'].includes(name) && args.slice(0, 1).some(namesAbsence),
  );
  if (naming)
    throw draft.skipReason(
      naming.old,
      'which names null or undefined',
      'Say that with @Optional() and @Nullable().',
    );
  const demands = rules.filter(({ name }) => !PASS_ABSENT.has(name));
  if (demands.length === 0) return withoutDemands(draft, swagger);
  if (demands.every(({ name }) => name === 'ValidateNested')) return [true, false];
  const isUnknown = demands.every(({ name }) => name === '' || name.startsWith('Validate'));
  if (isUnknown && (draft.mayBeAbsent || draft.declared.takesNull))
    throw draft.skipReason(
      demands[0]?.old,
      'which alone decides whether the value may be absent',
      'Add @IsOptional() if it may, or write @RequiredIf or a @Check on the class.',
    );
  return [false, false];
}

/**
 * Adds the decorators that say whether the field may be absent or null.
 *
 * @param fallback - The default that a transform gave.
 */
export function convertPresence(
  draft: FieldDraft,
  rules: readonly OldRule[],
  swagger: SwaggerFacts,
  fallback: Snippet | undefined,
): Presence {
  const conditions = draft.all('ValidateIf').map((old) => ({ old, ...conditionOf(old, draft) }));
  const skips = conditions.flatMap((each) => ('skips' in each ? each.skips : []));
  const [conditional, second] = conditions.flatMap((each) => ('when' in each ? [each] : []));
  if (second)
    throw draft.skipReason(
      second.old,
      'which has two conditions',
      'Join them into one, and run migrate again.',
    );
  const { partial } = draft.legacy;
  const isFree = draft.last('IsOptional') !== undefined || partial === 'nullable';
  const [mayLack, mayBeNull] = isFree ? [true, true] : demanded(draft, rules, swagger);
  const takesNull = mayBeNull || skips.includes('null');
  const isOptional =
    mayLack || partial !== undefined || skips.includes('undefined') || passesByDefault(draft, rules);
  const origin =
    draft.last('IsOptional') ?? conditions[0]?.old ?? rules.find(({ name }) => CONTROLS.has(name))?.old;

  if (isOptional) draft.add(origin, decorator('Optional', fallback));
  else if (conditional) draft.add(conditional.old, decorator('RequiredIf', conditional.when));
  if (takesNull) draft.add(origin, decorator('Nullable'));
  if (conditional) draft.differs('condition');
  if (isOptional && fallback) draft.differs('fallback');
  return { when: conditional?.when, isOptional: isOptional || conditional !== undefined, takesNull };
}
