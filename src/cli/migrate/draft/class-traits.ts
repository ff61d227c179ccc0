import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { decoratorsOf } from '../../syntax/decorators.js';
import type { ClassNode } from '../../syntax/heritage.js';
import type { Analysis } from '../analysis/analyze-project.js';
import { isRule, type OldDecorator } from '../analysis/old-decorators.js';

/** What the app does with a class. */
export interface ClassTraits {
  /** The class, a base or a subclass is validated. */
  readonly isInput: boolean;
  /** Every route that reads the class does so from a query. */
  readonly isQuery: boolean;
  /** Instances are filled in one property after another, so the compiler does not ensure that each is set. */
  readonly isAssembled: boolean;
}

/** Whether the class itself has `@Exclude()` and no `@Expose()`, so that only exposed properties pass. */
export function excludesAll(node: ts.Node, { decorators }: Analysis): boolean {
  const names = decorators.on(node).map(({ name }) => name);
  return names.includes('Exclude') && !names.includes('Expose');
}

/** Judges a class together with its subclasses and their bases, since they share fields. */
export function traitsOf(node: ClassNode, analysis: Analysis): ClassTraits {
  const { decorators, usage, checker } = analysis;
  const subclasses = closure([node], analysis.children);
  const family = closure(subclasses, analysis.parents);
  const has = (test: (old: OldDecorator) => boolean): boolean =>
    family.some(({ members }) => members.some((member) => decorators.on(member).some(test)));
  const readers = subclasses.flatMap((each) => usage.readBy.get(each) ?? []);
  const isEntity = (each: ClassNode): boolean =>
    decoratorsOf(each, checker).length > decorators.on(each).length ||
    each.members.some(ts.isConstructorDeclaration);
  return {
    isInput: readers.length > 0 || has(isRule),
    isQuery: readers.length > 0 && readers.every((name) => name.startsWith('Query')),
    isAssembled:
      subclasses.some((each) => usage.constructed.has(each) || isEntity(each)) ||
      has(({ role }) => role === 'transformer'),
  };
}
