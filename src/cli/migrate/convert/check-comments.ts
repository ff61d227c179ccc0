import { indentOf, startsLine } from '../../edit/placement.js';
import type { Snippet } from '../../edit/snippet.js';
import type { Presence } from '../decorators/presence.js';
import type { FieldDraft } from '../draft/field-draft.js';

/**
 * Comments for a field whose old rules asked for more than its declared type does. Where no set-up tells `check` that
 * the project was migrated, `--fix` takes the type for right, and would let in what the rules refused.
 */
export function checkComments(
  { member, declared, mayBeAbsent }: FieldDraft,
  { isOptional, takesNull }: Presence,
): Snippet {
  const reasons = [
    ...(mayBeAbsent && !isOptional ? ['optional: input must have it'] : []),
    ...(declared.takesNull && !takesNull ? ['nullable: input must not be null'] : []),
  ];
  const line = `\n${indentOf(member)}`;
  const comments = reasons.map((reason) => `// strict-mapper-ignore ${reason}${line}`);
  return comments.length === 0 || startsLine(member) ? comments : [line, ...comments];
}
