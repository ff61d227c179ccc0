import type { ts } from 'ts-morph';
import type { Snippet } from '../../edit/snippet.js';
import { entriesOf, isFalse, isTrue, type Entries } from '../../syntax/decorators.js';
import { nameOf, type ClassNode, type Member } from '../../syntax/heritage.js';
import { shapeOf, takesUndefined, type Shape } from '../../syntax/type-shape.js';
import type { Analysis } from '../analysis/analyze-project.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import { SkipReason } from '../analysis/skip-reason.js';
import type { ClassTraits } from './class-traits.js';
import type { Difference } from './differences.js';
import type { OldProperty } from './inheritance.js';

/** What converting a class gives, apart from its edits. */
export interface Outcome {
  readonly differences: Set<Difference>;
  /** What was dropped, and where it stood. */
  readonly notes: { readonly node: ts.Node; readonly text: string }[];
  /** The classes that its fields hold, which must be models too. */
  readonly holds: Set<ClassNode>;
  /** Whether class-transformer must obey the new decorators until the app's serializer has been replaced. */
  needsBridge: boolean;
}

/** A property that is being converted: its old decorators, and the new ones that it has been given so far. */
export class FieldDraft {
  readonly name: string;
  readonly checker: ts.TypeChecker;
  readonly declared: Shape;
  readonly mayBeAbsent: boolean;
  /** The new decorators. Each goes in the place of the old one that it replaces. */
  readonly added: { readonly origin: OldDecorator | undefined; readonly code: Snippet }[] = [];

  constructor(
    readonly member: Member,
    readonly legacy: OldProperty,
    readonly traits: ClassTraits,
    readonly analysis: Analysis,
    readonly outcome: Outcome,
  ) {
    this.name = nameOf(member);
    this.checker = analysis.checker;
    const type = this.checker.getTypeAtLocation(member);
    this.declared = shapeOf(type, this.checker);
    this.mayBeAbsent = member.questionToken !== undefined || takesUndefined(type);
  }

  /** The old packages' own decorators of these names. */
  all(...names: string[]): OldDecorator[] {
    return this.legacy.decorators.filter(({ name }) => names.includes(name));
  }

  last(...names: string[]): OldDecorator | undefined {
    return this.all(...names).at(-1);
  }

  add(origin: OldDecorator | undefined, code: Snippet): void {
    this.added.push({ origin, code });
  }

  differs(difference: Difference): void {
    this.outcome.differences.add(difference);
  }

  note(old: OldDecorator, text: string): void {
    if (old.node.parent === this.member)
      this.outcome.notes.push({ node: old.node, text: `${this.name}: ${text}` });
  }

  skipReason(old: OldDecorator | undefined, why: string, advice: string): SkipReason {
    return new SkipReason(
      old?.node ?? this.member.name,
      `has ${old ? `@${old.label} on ` : 'the property '}${this.name}, ${why}`,
      advice,
    );
  }

  /** The value of an option that must be written as `true` or `false`, if at all. */
  flag(old: OldDecorator, options: Entries, key: string): boolean {
    const value = options.get(key);
    if (!value || isTrue(value) || isFalse(value)) return isTrue(value);
    throw this.skipReason(
      old,
      `whose "${key}" is known only at run time`,
      'Write it out, and run migrate again.',
    );
  }

  /** @param known - The options that the caller deals with. Any other skips the class. */
  optionsOf(old: OldDecorator, argument: ts.Expression | undefined, known?: readonly string[]): Entries {
    const entries = entriesOf(argument, this.checker);
    if (!entries)
      throw this.skipReason(
        old,
        'whose options are known only at run time',
        'Write them out, and run migrate again.',
      );
    const other = known && [...entries.keys()].find((key) => !known.includes(key));
    if (other === undefined) return entries;
    const advice =
      other === 'groups'
        ? 'Derive a class for each group, with pickOf, omitOf or partialOf.'
        : 'Write a class for each case, or a @Check.';
    throw this.skipReason(old, `whose option "${other}" has no equal`, advice);
  }
}
