import { ts } from 'ts-morph';
import { decorating } from '../../edit/placement.js';
import { decorator } from '../../edit/snippet.js';
import { hasDecorator } from '../../syntax/decorators.js';
import { nameOf, type Member } from '../../syntax/heritage.js';
import { findAll } from '../../syntax/nodes.js';
import { isKeyless } from '../fields/field-facts.js';
import type { CheckRule } from './rule.js';

/** Whether the class itself gives the property a value when the input has none. */
function isFilled(member: Member, checker: ts.TypeChecker): boolean {
  if (!ts.isPropertyDeclaration(member) || member.initializer) return true;
  if (hasDecorator(member.parent, ['Creator'], checker)) return true;
  return member.parent.members
    .filter(ts.isConstructorDeclaration)
    .flatMap((each) => findAll(each, ts.isBinaryExpression))
    .some(({ left }) => left.getText() === `this.${nameOf(member)}`);
}

/** Finds a field whose type and decorators disagree on whether it may be absent. */
export const optionalRule: CheckRule = {
  name: 'optional',
  findsKept: true,
  field(field, { checker, workspace }) {
    const { member: owner, mayBeAbsent, declared } = field;
    if (field.find('Rest', 'Source', 'CreatedAt', 'UpdatedAt')) return undefined;
    const optional = field.find('Optional', 'RequiredIf');
    if (mayBeAbsent && !optional) {
      const edits = [decorating(owner, [decorator('Optional')])];
      return {
        owner,
        problem: 'may be absent by its type, but is required',
        advice: 'Add @Optional().',
        edits,
      };
    }
    if (mayBeAbsent || !optional || !workspace.hasStrictNulls || declared.kind === 'any' || isKeyless(field))
      return undefined;
    if ((field.find('Optional')?.args.length ?? 0) > 0 || isFilled(owner, checker)) return undefined;
    // An id or a time that the server sets is absent only until it has.
    if (field.find('ReadOnly', 'ServerOnly', 'WritableBy')) return undefined;
    return {
      owner,
      problem: `has @${optional.name}, but its type says that it is always there`,
      advice: `Mark it with "?", give it a default, or remove @${optional.name}.`,
    };
  },
};
