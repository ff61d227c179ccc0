import type { ts } from 'ts-morph';
import type { Edit } from '../../edit/snippet.js';
import type { Surroundings } from '../../edit/type-writer.js';
import type { ClassNode } from '../../syntax/heritage.js';
import type { FieldFacts } from '../fields/field-facts.js';

/** Something that a rule found. */
export interface Slip {
  /** The declaration that it is about. A comment there can silence it. */
  readonly owner: ts.NamedDeclaration;
  readonly fault: string;
  readonly advice: string;
  /** Only where there is one right answer. */
  readonly edits?: readonly Edit[];
}

/** One kind of mistake that `check` looks for. Its name is shown with each finding, and is what `--skip` takes. */
export interface CheckRule {
  readonly name: string;
  /** Asked for each field of a model. */
  field?(field: FieldFacts, survey: Surroundings): Slip | undefined;
  /** Asked for every class, model or not. */
  class?(node: ClassNode, survey: Surroundings): Slip[];
}
