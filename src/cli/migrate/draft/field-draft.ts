import type { ts } from 'ts-morph';
import type { Snippet } from '../../edit/snippet.js';
import { entriesOf, isFalse, isTrue, type Entries } from '../../syntax/decorators.js';
import { nameOf, type Member } from '../../syntax/heritage.js';
import { shapeOf, takesUndefined, type Shape } from '../../syntax/type-shape.js';
import type { Analysis } from '../analysis/analyze-project.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import { Unsure, type Reason } from './borrowing.js';
import type { Difference } from './differences.js';
import type { OldProperty } from './inheritance.js';
import type { Traits } from './traits.js';

/** What converting a property gives, apart from its edits. */
export interface Outcome {
  readonly differences: Set<Difference>;
  /** What was dropped, and where it stood. */
  readonly notes: { readonly node: ts.Node; readonly text: string }[];
  /** Whether it took null as it took absence, which the option `nulls: 'optional'` keeps. */
  keepsNull: boolean;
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
  readonly outcome: Outcome = { differences: new Set(), notes: [], keepsNull: false, needsBridge: false };
  /** The field takes any value, so only the option `schema` can keep the type that Swagger showed. */
  isUntyped = false;
  /** The old rule that the field's type stands for. */
  typeRule: OldDecorator | undefined;

  constructor(
    readonly member: Member,
    readonly legacy: OldProperty,
    readonly traits: Traits,
    readonly analysis: Analysis,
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

  /** The error to throw where ours might not do what the old decorators did, so that the property borrows those. */
  unsure(reason: Reason): Unsure {
    return new Unsure(reason);
  }

  /** The value of an option that must be written as `true` or `false`, if at all. */
  flag(options: Entries, key: string): boolean {
    const value = options.get(key);
    if (!value || isTrue(value) || isFalse(value)) return isTrue(value);
    throw this.unsure('options');
  }

  /** @param known - The options that the caller deals with. Any other makes the property borrow. */
  optionsOf({ role }: OldDecorator, argument: ts.Expression | undefined, known?: readonly string[]): Entries {
    const entries = entriesOf(argument, this.checker);
    if (entries && (!known || [...entries.keys()].every((key) => known.includes(key)))) return entries;
    throw this.unsure(role === 'swagger' ? 'docs' : 'options');
  }
}
