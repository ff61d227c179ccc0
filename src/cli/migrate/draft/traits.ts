import type { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { baseOf, membersOf, nameOf, type ClassNode, type Member } from '../../syntax/heritage.js';
import type { Analysis } from '../analysis/analyze-project.js';
import { isRule } from '../analysis/old-decorators.js';
import type { Reach, Use } from '../analysis/reach.js';
import { oldPropertyOf } from './inheritance.js';
import { isOpenedByPartial } from './swagger-partials.js';

/** What the app does with a property, in its class or in those that inherit it. */
export interface Traits {
  /** A request may hold it, or class-validator may check it. */
  readonly isInput: boolean;
  /** Every route that reads it does so from a query, and nothing else does. */
  readonly isQuery: boolean;
  /** The app hands its class to class-validator, no route reads it, and no class inherits it. */
  readonly isOnlyValidated: boolean;
  /** class-transformer makes the instances. */
  readonly isMade: boolean;
  /** It has `@borrow()`, so code that is out of sight may hand it to the old packages. */
  readonly isKept: boolean;
  /** Somewhere it is hidden unless it has `@Expose`. */
  readonly needsExpose: boolean;
  /** It is so everywhere, as each of those classes has `@Exclude()`. */
  readonly isClosed: boolean;
  /** A `PartialType` makes it optional in a derived class. */
  readonly isPartial: boolean;
  /** It has no rule, and Swagger's `PartialType` lets it into a request all the same. */
  readonly isOpenedByPartial: boolean;
  /** A subclass gives it other decorators. */
  readonly isRedeclared: boolean;
  /** The app's optional fields take null. */
  readonly optionalTakesNull: boolean;
}

/** What is decided for the whole project before a class is converted. */
export interface Setting {
  readonly reach: Reach;
  readonly optionalTakesNull: boolean;
  /** The app's options will tell `check` that it was migrated. */
  readonly hasSetUp: boolean;
  /** The properties on which our decorators did not compile. */
  readonly uncompilable: ReadonlySet<ts.Node>;
}

/** Whether the class itself has `@Exclude()` and no `@Expose()`, so that only exposed properties pass. */
export function excludesAll(node: ts.Node, { decorators }: Analysis): boolean {
  const own = decorators.on(node);
  const names = own.map(({ name }) => name);
  return names.includes('Exclude') && !names.includes('Expose');
}

/** Judges a property together with the subclasses and derived classes that have it. */
export function traitsOf(member: Member, { reach, optionalTakesNull }: Setting, analysis: Analysis): Traits {
  const { decorators, usage, checker, parents, children } = analysis;
  const name = nameOf(member);
  const inherits = (node: ClassNode): boolean => {
    const base = baseOf(node, checker);
    return base?.kind !== 'derived' || oldPropertyOf(base, name, analysis).isDeclared;
  };
  const heirs = closure([member.parent], (node) => children(node).filter(inherits));
  const has = (use: Use): boolean => heirs.some((node) => reach.has(node, use));
  const hasRules = (node: ClassNode): boolean =>
    membersOf(node).some((each) => decorators.on(each).some(isRule));
  const readers = heirs.flatMap((each) => usage.readBy.get(each) ?? []);
  return {
    // A class with rules may be read by a route that is out of sight.
    isInput: has('requested') || (has('validated') ? closure(heirs, parents) : heirs).some(hasRules),
    isQuery: readers.length > 0 && readers.every((each) => each.startsWith('Query')) && !has('made'),
    isOnlyValidated: heirs.length === 1 && has('validated') && !has('requested'),
    isMade: has('made'),
    isKept: has('kept'),
    needsExpose:
      has('exposesOnly') ||
      usage.readsOnlyExposed ||
      heirs.some((node) => excludesAll(node, analysis) || decorators.all(node).some(({ name: own }) => !own)),
    isClosed: heirs.every((node) => excludesAll(node, analysis)),
    isPartial: heirs.some(
      (node) => oldPropertyOf(baseOf(node, checker), name, analysis).partial !== undefined,
    ),
    isOpenedByPartial: heirs.some((node) => isOpenedByPartial(node, name, reach, analysis)),
    isRedeclared: heirs
      .slice(1)
      .flatMap(membersOf)
      .some((each) => nameOf(each) === name && decorators.on(each).length > 0),
    optionalTakesNull,
  };
}
