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
  /**
   * For an app that `migrate` has moved: `'sealing'` matters only once it is sealed, and `'kept'` is a disagreement
   * of a rule and a type that was kept so that the app behaves as it did.
   */
  readonly excuse?: 'sealing' | 'kept';
}

/** What a rule knows of the project. */
export interface CheckContext extends ProjectContext {
  /** `--all`: nothing is excused, and fixes follow the declared types even in a moved app. */
  readonly isThorough: boolean;
}

/** One kind of mistake that `check` looks for. Its name is shown with each finding, and is what `--skip` takes. */
export interface CheckRule {
  readonly name: string;
  /** All its findings are of the kind `'kept'`. */
  readonly findsKept?: boolean;
  /** Checks one field of a model. */
  field?(field: FieldFacts, context: CheckContext): Finding | undefined;
  /** Checks one class, whether or not it is a model. */
  class?(node: ClassNode, context: CheckContext): Finding[];
}
