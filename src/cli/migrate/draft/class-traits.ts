import { ts } from 'ts-morph';
import { closure } from '../../syntax/closure.js';
import { decorationsOf } from '../../syntax/decorators.js';
import type { ClassNode } from '../../syntax/heritage.js';
import type { Census } from '../analysis/analyze-project.js';
import { isRule, type Old } from '../analysis/old-decorators.js';

/** What the app does with a class. */
export interface ClassTraits {
  /** It, or one of its kin, is validated. */
  readonly isInput: boolean;
  /** Every route that reads it does so from a query. */
  readonly isQuery: boolean;
  /** Its instances are filled in one property after another, so the compiler does not see to it that each is there. */
  readonly isAssembled: boolean;
  /** `@Exclude()` on the class. */
  readonly excludesAll: boolean;
}

/** Whether the class itself has `@Exclude()` and no `@Expose()`, so that only exposed properties pass. */
export function excludesAll(node: ClassNode, { olds }: Census): boolean {
  const names = olds.on(node).map(({ name }) => name);
  return names.includes('Exclude') && !names.includes('Expose');
}

/** Judges a class together with its subclasses and their bases, since they share fields. */
export function traitsOf(node: ClassNode, census: Census): ClassTraits {
  const { olds, habits, checker } = census;
  const heirs = [...closure([node], census.children)];
  const kin = [...closure(heirs, census.parents)];
  const has = (test: (old: Old) => boolean): boolean =>
    kin.some(({ members }) => members.some((member) => olds.on(member).some(test)));
  const readers = heirs.flatMap((each) => habits.readBy.get(each) ?? []);
  const isEntity = (each: ClassNode): boolean =>
    decorationsOf(each, checker).length > olds.on(each).length ||
    each.members.some(ts.isConstructorDeclaration);
  return {
    isInput: readers.length > 0 || has(isRule),
    isQuery: readers.length > 0 && readers.every((name) => name.startsWith('Query')),
    isAssembled:
      heirs.some((each) => habits.constructed.has(each) || isEntity(each)) ||
      has(({ role }) => role === 'transformer'),
    excludesAll: excludesAll(node, census),
  };
}
