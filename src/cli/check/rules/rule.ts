import type { ts } from 'ts-morph';
import type { Edit } from '../../edit/snippet.js';
import type { ProjectContext } from '../../edit/type-writer.js';
import type { ClassNode } from '../../syntax/heritage.js';
import type { FieldFacts } from '../fields/field-facts.js';

/** Something that a rule found. */
export interface Finding {
  /** The declaration that the finding is about. An ignore comment there suppresses it. */
  readonly owner: ts.NamedDeclaration;
  readonly problem: string;
  readonly advice: string;
  /** The fix, only where there is one right answer. */
  readonly edits?: readonly Edit[];
}

/** One kind of mistake that `check` looks for. Its name is shown with each finding, and is what `--skip` takes. */
export interface CheckRule {
  readonly name: string;
  /** Checks one field of a model. */
  field?(field: FieldFacts, context: ProjectContext): Finding | undefined;
  /** Checks one class, whether or not it is a model. */
  class?(node: ClassNode, context: ProjectContext): Finding[];
}
