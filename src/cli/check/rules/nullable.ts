import { decorating } from '../../edit/placement.js';
import { decorator } from '../../edit/snippet.js';
import { isKeyless } from '../fields/field-facts.js';
import { isOpenEnded } from '../fields/type-agreement.js';
import { hasOptionalNulls, isBorrowing } from '../moving.js';
import type { CheckRule } from './rule.js';

/** Finds a field whose type and decorators disagree on whether it may be null. */
export const nullableRule: CheckRule = {
  name: 'nullable',
  findsKept: true,
  field(field, context) {
    const { workspace } = context;
    const { member: owner, declared, given } = field;
    if (isKeyless(field) || field.find('Flatten') || isOpenEnded(declared)) return undefined;
    const isOpen = given !== undefined && isOpenEnded(given);
    const takesNull = field.find('Nullable') !== undefined || (!isOpen && given?.takesNull === true);
    if (declared.takesNull && !takesNull && !isOpen) {
      if (field.find('Optional') && (hasOptionalNulls(context) || isBorrowing(owner.parent, context.checker)))
        return undefined;
      const edits = [decorating(owner, [decorator('Nullable')])];
      return {
        owner,
        problem: 'may be null by its type, but null is refused',
        advice: 'Add @Nullable().',
        edits,
      };
    }
    if (declared.takesNull || !takesNull || !workspace.hasStrictNulls) return undefined;
    return {
      owner,
      problem: 'accepts null, but its type does not say so',
      advice: `Add "| null" to the type, or remove ${field.find('Nullable') ? '@Nullable' : 'the null from its decorator'}.`,
    };
  },
};
