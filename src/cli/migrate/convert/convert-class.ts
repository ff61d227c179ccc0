import { ts } from 'ts-morph';
import { inPlaceOf } from '../../edit/placement.js';
import { copy, decorator, optionsOf, type Edit } from '../../edit/snippet.js';
import { entriesOf } from '../../syntax/decorators.js';
import { baseOf, membersOf, nameOf, type ClassNode, type Member } from '../../syntax/heritage.js';
import { hasModifier } from '../../syntax/nodes.js';
import type { Analysis } from '../analysis/analyze-project.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import { SkipReason } from '../analysis/skip-reason.js';
import { traitsOf } from '../draft/class-traits.js';
import { FieldDraft, type Outcome } from '../draft/field-draft.js';
import { isMapped, oldPropertyOf, passedDown } from '../draft/inheritance.js';
import { convertMember } from './convert-member.js';
import { requireConvertible } from './preconditions.js';

/** The edits that make a class a model, with what they change and depend on. */
export interface Converted extends Outcome {
  readonly edits: readonly Edit[];
}

function convertClassDecorator(old: OldDecorator, checker: ts.TypeChecker): Edit {
  const options = entriesOf(old.args[0], checker);
  // A class's @Exclude() or @Expose() is converted on each of its properties.
  if (['Exclude', 'Expose'].includes(old.name) && options?.size === 0) return inPlaceOf(old.node, []);
  if (old.name !== 'ApiSchema' || !options)
    throw new SkipReason(
      old.node,
      `has @${old.label} on the class, in a form that has no equal`,
      'Write it for each field, or as a @Check on the class.',
    );
  const described = optionsOf(Object.fromEntries([...options].map(([key, value]) => [key, copy(value)])));
  return inPlaceOf(old.node, described ? [decorator('Describe', described)] : []);
}

/** Converts a class on the assumption that every class it touches is converted too. */
export function convertClass(node: ClassNode, analysis: Analysis): Converted | SkipReason {
  const { checker, decorators } = analysis;
  const outcome: Outcome = { differences: new Set(), notes: [], holds: new Set(), needsBridge: false };
  const traits = traitsOf(node, analysis);
  const convert = (member: Member): Edit[] => {
    const name = nameOf(member);
    const inherited = passedDown(baseOf(node, checker), name, analysis);
    if (decorators.on(member).length === 0) {
      if (
        ts.isPropertyDeclaration(member) &&
        hasModifier(member, ts.ModifierFlags.NonPublicAccessibilityModifier)
      )
        outcome.differences.add('private');
      const addsNothing = inherited.isDeclared && !(ts.isPropertyDeclaration(member) && member.initializer);
      if (addsNothing || !isMapped(member, analysis)) return [];
    }
    return convertMember(
      new FieldDraft(
        member,
        oldPropertyOf({ kind: 'class', node }, name, analysis),
        traits,
        analysis,
        outcome,
      ),
      inherited,
    );
  };
  try {
    requireConvertible(node, analysis);
    const edits = [
      ...decorators.on(node).map((old) => convertClassDecorator(old, checker)),
      ...membersOf(node).flatMap(convert),
    ];
    return { ...outcome, edits };
  } catch (error) {
    if (error instanceof SkipReason) return error;
    throw error;
  }
}
