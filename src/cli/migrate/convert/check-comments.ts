import { indentOf, startsLine } from '../../edit/placement.js';
import type { Snippet } from '../../edit/snippet.js';
import { isRule } from '../survey/old-decorators.js';
import type { FieldDraft } from './field-draft.js';
import type { Legacy } from './inheritance.js';
import type { Presence } from './presence.js';

/**
 * Comments for the places where the old rules said something else than the declared type or the base class.
 * `check --fix` takes those for right, and would undo what the conversion kept.
 */
export function checkComments(
  draft: FieldDraft,
  { isOptional, takesNull }: Presence,
  inherited: Legacy,
): Snippet {
  const { member, declared, mayBeAbsent, legacy, census } = draft;
  const opens =
    inherited.isDeclared &&
    !inherited.olds.some(isRule) &&
    legacy.olds.some(isRule) &&
    census.habits.whitelists;
  const reasons = [
    ...(mayBeAbsent && !isOptional ? ['optional: input must have it'] : []),
    ...(declared.takesNull && !takesNull ? ['nullable: input must not be null'] : []),
    ...(opens ? ['uncovered: this class reads it from input'] : []),
  ];
  const line = `\n${indentOf(member)}`;
  const comments = reasons.map((reason) => `// strict-mapper-ignore ${reason}${line}`);
  return comments.length === 0 || startsLine(member) ? comments : [line, ...comments];
}
