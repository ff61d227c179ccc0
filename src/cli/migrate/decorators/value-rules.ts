import type { ts } from 'ts-morph';
import { call, copy, decorator, optionsOf, ours, snippet, type Snippet } from '../../edit/snippet.js';
import { BRIDGE } from '../../syntax/origins.js';
import { CONTROLS } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { isTypeRule, type OldRule } from '../draft/old-rules.js';
import type { FieldType } from '../types/field-type.js';
import { equivalentsOf } from './equivalent-rules.js';

/** Whether `@IsNotEmpty` adds nothing to the type and the other rules. */
function isImplied(rule: OldRule, kind: string, rules: readonly OldRule[], draft: FieldDraft): boolean {
  if (rule.name !== 'IsNotEmpty') return false;
  const isText = draft.declared.kind === 'union' || ['string', 'unknown', 'values'].includes(kind);
  const refusesBlank = ({ name, args, each }: OldRule): boolean =>
    each === rule.each &&
    (name === 'IsEmail' || (['MinLength', 'Length'].includes(name) && Number(args[0]?.getText()) >= 1));
  const hasNoBlank =
    kind === 'values' && draft.declared.kind === 'values' && !draft.declared.values.includes('');
  return !isText || hasNoBlank || (!rule.message && rules.some(refusesBlank));
}

/** A rule that a base class's file imported can be imported here too. */
function callOf({ old }: OldRule, draft: FieldDraft): Snippet {
  const isForeign = old.role === 'validator' && old.node.getSourceFile() !== draft.member.getSourceFile();
  return isForeign
    ? call(ours(old.name, 'class-validator'), ...old.args.map(copy))
    : copy(old.node.expression);
}

/** Adds our rule for each old one, or else `validatedBy`. Gives the message for a missing or wrongly typed value. */
export function convertRules(
  draft: FieldDraft,
  rules: readonly OldRule[],
  type: FieldType,
  when: Snippet | undefined,
): ts.Expression | undefined {
  const { item, isList, isClosed } = type;
  const withMessage: OldRule[] = [];
  for (const rule of rules) {
    const { old, name } = rule;
    if (name === 'ValidatePromise')
      throw draft.skipReason(old, 'and input holds no promises', 'Remove it, and run migrate again.');
    const each = rule.each && isList;
    const kind = isList && !each ? 'list' : item.kind;

    // Items of no known type may be null, unless a rule refuses that.
    const isCovered = CONTROLS.has(name) && !(name === 'IsDefined' && each && kind === 'unknown');
    if (isCovered || rule === item.membership || isTypeRule(rule) || isImplied(rule, kind, rules, draft)) {
      if (rule.message) withMessage.push(rule);
      continue;
    }
    const isOpen = rule.isPlain && !isClosed && (kind === 'list' || draft.declared.kind !== 'union');
    const equivalents = isOpen
      ? equivalentsOf(rule, { kind, itemKind: item.kind, checker: draft.checker })
      : undefined;

    if (!equivalents) {
      const condition = when && call(ours('ValidateIf', 'class-validator'), when);
      draft.add(old, snippet`@${call(ours('validatedBy', BRIDGE), condition, callOf(rule, draft))}`);
    }
    for (const equivalent of equivalents ?? []) {
      const options = {
        ...equivalent.options,
        each: each ? ['true'] : undefined,
        message: rule.message && copy(rule.message),
        when,
      };
      draft.add(old, decorator(equivalent.name, equivalent.limit, optionsOf(options)));
      if (equivalent.difference) draft.differs(equivalent.difference);
    }
  }
  const chosen = withMessage.find(({ isPlain, each }) => isPlain && !(each && isList));
  for (const { old } of withMessage.filter(
    ({ message }) => message?.getText() !== chosen?.message?.getText(),
  ))
    draft.note(
      old,
      `the message of @${old.label} is gone. A field has one plain text for a missing or wrongly typed value.`,
    );
  return chosen?.message;
}
