import type { ts } from 'ts-morph';
import type { Snippet } from '../../edit/snippet.js';
import { entriesOf, isFalse, isTrue, type Entries } from '../../syntax/decorators.js';
import { nameOf, type ClassNode, type Member } from '../../syntax/heritage.js';
import { outlineOf, takesUndefined, type Outline } from '../../syntax/type-shape.js';
import type { Census } from '../analysis/analyze-project.js';
import type { Old } from '../analysis/old-decorators.js';
import { Obstacle } from '../analysis/skip-reason.js';
import type { ClassTraits } from './class-traits.js';
import type { Difference } from './differences.js';
import type { Legacy } from './inheritance.js';

/** What converting a class gives, apart from its edits. */
export interface Outcome {
  readonly differences: Set<Difference>;
  /** What was dropped, and where it stood. */
  readonly notes: { readonly node: ts.Node; readonly text: string }[];
  /** The classes that its fields hold, which must be models too. */
  readonly holds: Set<ClassNode>;
  /** Whether class-transformer must heed the new decorators until the app's serializer has been replaced. */
  needsBridge: boolean;
}

/** One property on its way: what it had, and the decorators that it has been given so far. */
export class FieldDraft {
  readonly name: string;
  readonly checker: ts.TypeChecker;
  readonly declared: Outline;
  readonly mayBeAbsent: boolean;
  /** Each goes where the old decorator that it stands for was. */
  readonly added: { readonly origin: Old | undefined; readonly code: Snippet }[] = [];

  constructor(
    readonly member: Member,
    readonly legacy: Legacy,
    readonly traits: ClassTraits,
    readonly census: Census,
    readonly outcome: Outcome,
  ) {
    this.name = nameOf(member);
    this.checker = census.checker;
    const type = this.checker.getTypeAtLocation(member);
    this.declared = outlineOf(type, this.checker);
    this.mayBeAbsent = member.questionToken !== undefined || takesUndefined(type);
  }

  /** The old packages' own decorators of these names. */
  all(...names: string[]): Old[] {
    return this.legacy.olds.filter(({ name }) => names.includes(name));
  }

  last(...names: string[]): Old | undefined {
    return this.all(...names).at(-1);
  }

  add(origin: Old | undefined, code: Snippet): void {
    this.added.push({ origin, code });
  }

  differs(difference: Difference): void {
    this.outcome.differences.add(difference);
  }

  note(old: Old, text: string): void {
    if (old.node.parent === this.member)
      this.outcome.notes.push({ node: old.node, text: `${this.name}: ${text}` });
  }

  obstacle(old: Old | undefined, why: string, advice: string): Obstacle {
    return new Obstacle(
      old?.node ?? this.member.name,
      `has ${old ? `@${old.label} on ` : 'the property '}${this.name}, ${why}`,
      advice,
    );
  }

  /** The value of an option that must be written as `true` or `false`, if at all. */
  flag(old: Old, options: Entries, key: string): boolean {
    const value = options.get(key);
    if (!value || isTrue(value) || isFalse(value)) return isTrue(value);
    throw this.obstacle(
      old,
      `whose "${key}" is known only at run time`,
      'Write it out, and run migrate again.',
    );
  }

  /** @param known - The options that the caller deals with. Any other is an obstacle. */
  optionsOf(old: Old, argument: ts.Expression | undefined, known?: readonly string[]): Entries {
    const entries = entriesOf(argument, this.checker);
    if (!entries)
      throw this.obstacle(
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
    throw this.obstacle(old, `whose option "${other}" has no equal`, advice);
  }
}
