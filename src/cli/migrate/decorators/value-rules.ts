import { ts } from 'ts-morph';
import {
  call,
  copy,
  decorator,
  joined,
  literal,
  optionsOf,
  ours,
  snippet,
  type Snippet,
} from '../../edit/snippet.js';
import { entriesOf, isFalse, isTrue } from '../../syntax/decorators.js';
import { BRIDGE, builtInName } from '../../syntax/origins.js';
import { CONTROLS } from '../analysis/old-decorators.js';
import type { Difference } from '../draft/differences.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { isGiven, isTypeRule, type OldRule } from '../draft/old-rules.js';
import type { FieldType } from '../types/field-type.js';
import { valuesOf } from './swagger-types.js';

/** One of our rules, with the arguments that make it accept what an old rule did. */
interface Equivalent {
  readonly name: string;
  readonly limit?: Snippet;
  readonly options?: Readonly<Record<string, Snippet | undefined>>;
  readonly difference?: Difference;
}

type Convert = (
  args: readonly ts.Expression[],
  draft: FieldDraft,
  item: FieldType['item'],
) => Equivalent[] | undefined;

const TRUE = ['true'];

function limited(name: string, difference?: Difference): Convert {
  return ([limit]) => limit && [{ name, limit: copy(limit), difference }];
}

/** The old rules that one of ours accepts the same values as, by the kind of value that they stand on. */
const EQUIVALENTS: Readonly<Record<string, Convert>> = {
  'string IsNotEmpty': () => [{ name: 'MinLength', limit: ['1'] }],
  'string MinLength': limited('MinLength', 'length'),
  'string MaxLength': limited('MaxLength', 'length'),
  'string Length': ([min, max]) =>
    min && [
      { name: 'MinLength', limit: copy(min), difference: 'length' },
      ...(isGiven(max) ? [{ name: 'MaxLength', limit: copy(max) }] : []),
    ],
  'string Matches': ([pattern, flags], { checker }) =>
    pattern && !isGiven(flags) && builtInName(checker.getTypeAtLocation(pattern).getSymbol()) === 'RegExp'
      ? [{ name: 'Pattern', limit: copy(pattern) }]
      : undefined,
  'string IsEmail': ([options]) =>
    isGiven(options)
      ? undefined
      : [{ name: 'Email', options: { international: TRUE, requireDot: TRUE }, difference: 'email' }],
  'string IsUUID': ([version]) =>
    version && ts.isStringLiteralLike(version) && version.text === 'loose' ? [{ name: 'Uuid' }] : undefined,
  'string IsUrl': ([given], { checker }) => {
    const options = entriesOf(given, checker);
    // Unless it is told otherwise, @IsUrl takes a host with no scheme.
    if (!options || !isTrue(options.get('require_protocol'))) return undefined;
    const [protocols, tld] = [options.get('protocols'), options.get('require_tld')];
    const isKnown = [...options.keys()].every((key) => /^(?:protocols|require_(?:protocol|tld))$/.test(key));
    if (!isKnown || (tld && !isTrue(tld) && !isFalse(tld))) return undefined;
    const schemes = protocols ? copy(protocols) : snippet`[${joined(['http', 'https', 'ftp'].map(literal))}]`;
    const requireDot = isFalse(tld) ? undefined : TRUE;
    return [
      { name: 'Url', options: { protocols: schemes, international: TRUE, requireDot }, difference: 'url' },
    ];
  },
  'number Min': limited('Min'),
  'number Max': limited('Max'),
  'number IsPositive': () => [{ name: 'Min', limit: ['0'], options: { exclusive: TRUE } }],
  'number IsNegative': () => [{ name: 'Max', limit: ['0'], options: { exclusive: TRUE } }],
  'date MinDate': limited('Min'),
  'date MaxDate': limited('Max'),
  'list ArrayNotEmpty': () => [{ name: 'MinLength', limit: ['1'] }],
  'list ArrayMinSize': limited('MinLength'),
  'list ArrayMaxSize': limited('MaxLength'),
  // class-validator compares objects by identity, and ours by content.
  'list ArrayUnique': ([by], _, { kind }) =>
    !isGiven(by) && ['string', 'number', 'boolean', 'values'].includes(kind)
      ? [{ name: 'Unique' }]
      : undefined,
};

/** Whether a rule adds nothing to the type and the other rules. */
function isImplied(
  rule: OldRule,
  kind: string,
  item: FieldType['item'],
  rules: readonly OldRule[],
  draft: FieldDraft,
): boolean {
  if (rule.name === 'IsNumber') {
    const isInteger = rules.some(({ name, each }) => name === 'IsInt' && each === rule.each);
    const options = entriesOf(rule.args[0], draft.checker);
    const addsNothing = ([key, value]: [string, ts.Expression]): boolean =>
      key === 'maxDecimalPlaces' ? isInteger && ts.isNumericLiteral(value) : isFalse(value);
    return options !== undefined && [...options].every(addsNothing);
  }
  // class-validator compares by identity, and each item of a nested class is a new instance.
  if (rule.name === 'ArrayUnique')
    return !isGiven(rule.args[0]) && draft.last('ValidateNested') !== undefined;
  if (rule.name !== 'IsNotEmpty') return false;
  const isText = draft.declared.kind === 'union' || ['string', 'unknown', 'values'].includes(kind);
  const refusesBlank = ({ name, args, each }: OldRule): boolean =>
    each === rule.each &&
    (name === 'IsEmail' || (['MinLength', 'Length'].includes(name) && Number(args[0]?.getText()) >= 1));
  const [listed] = item.values && item.rule?.name !== 'Equals' ? (item.rule?.args ?? []) : [];
  const hasNoBlank = kind === 'values' && listed && valuesOf(listed, draft.checker)?.includes('') === false;
  return !isText || hasNoBlank === true || (!rule.message && rules.some(refusesBlank));
}

/** Adds our rule for each old one, or else `validatedBy`. Gives the message for a missing or wrongly typed value. */
export function convertRules(
  draft: FieldDraft,
  rules: readonly OldRule[],
  type: FieldType,
): ts.Expression | undefined {
  const { item, isList } = type;
  const absorbed: OldRule[] = [];
  for (const rule of rules) {
    const { old, name } = rule;
    if (name === 'ValidatePromise') throw draft.unsure('options');
    const each = rule.each && isList;
    const kind = isList && !each ? 'list' : item.kind;

    // Items of no known type may be null, unless a rule refuses that.
    const isCovered = CONTROLS.has(name) && !(name === 'IsDefined' && each && kind === 'unknown');
    if (isCovered || rule === item.rule || isTypeRule(rule) || isImplied(rule, kind, item, rules, draft)) {
      if (rule.message ?? (name === 'IsDefined' || !CONTROLS.has(name))) absorbed.push(rule);
      continue;
    }
    const isOpen = rule.isPlain && (kind === 'list' || draft.declared.kind !== 'union');
    const equivalents = isOpen ? EQUIVALENTS[`${kind} ${name}`]?.(rule.args, draft, item) : undefined;

    if (!equivalents)
      draft.add(old, snippet`@${call(ours('validatedBy', BRIDGE), copy(old.node.expression))}`);
    for (const equivalent of equivalents ?? []) {
      const options = {
        ...equivalent.options,
        each: each ? ['true'] : undefined,
        message: rule.message && copy(rule.message),
      };
      draft.add(old, decorator(equivalent.name, equivalent.limit, optionsOf(options)));
      if (equivalent.difference) draft.differs(equivalent.difference);
    }
  }
  if (absorbed.every(({ message }) => !message)) return undefined;
  // A field has one plain text for a missing or wrongly typed value, so all the rules that its type stands for must share it.
  const chosen = absorbed.find(
    (rule) => rule.isPlain && !(rule.each && isList) && (rule === item.rule || isTypeRule(rule)),
  )?.message;
  if (!chosen || absorbed.some(({ message }) => message?.getText() !== chosen.getText()))
    throw draft.unsure('options');
  return chosen;
}
