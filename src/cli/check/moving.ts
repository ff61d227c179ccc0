/** What the module's options say of an app that `migrate` has moved, and so which findings matter to it yet. */
import { ts } from 'ts-morph';
import { closure } from '../../core/internal.js';
import type { ProjectContext } from '../edit/type-writer.js';
import { entriesOf, hasDecorator, isFalse, isTrue } from '../syntax/decorators.js';
import { baseOf, parentsOf, type ClassNode } from '../syntax/heritage.js';
import { definitionOf } from '../syntax/origins.js';
import { optionsGiven } from './given-options.js';

/** Whether the app keeps the behaviour of its old pipe, or of having none. */
export function isMoved(context: ProjectContext): boolean {
  return (
    optionsGiven('replaces', context).length > 0 ||
    optionsGiven('globalPipe', context).some(({ value }) => isFalse(value))
  );
}

/** Whether the app may be sealed. */
export function isSealed(context: ProjectContext): boolean {
  return optionsGiven('sealed', context).some(({ value }) => !isFalse(value));
}

/** Whether the replaced pipes are known to convert single query and route parameters. */
export function convertsSingles(context: ProjectContext): boolean {
  const { checker } = context;
  const pipes = optionsGiven('replaces', context).map(({ value }) => definitionOf(value, checker));
  return (
    pipes.length > 0 &&
    pipes.every(
      (pipe) => ts.isNewExpression(pipe) && isTrue(entriesOf(pipe.arguments?.[0], checker)?.get('transform')),
    )
  );
}

/** Whether an optional field takes null with no word of it in its type. */
export function hasOptionalNulls(context: ProjectContext): boolean {
  return optionsGiven('nulls', context).some(({ value }) => {
    const given = definitionOf(value, context.checker);
    return ts.isStringLiteralLike(given) && given.text === 'optional';
  });
}

/** Whether the class, or one that it extends or derives from, has `@borrow`. */
export function isBorrowing(node: ClassNode, checker: ts.TypeChecker): boolean {
  return closure([node], (each) => parentsOf(baseOf(each, checker))).some((each) =>
    hasDecorator(each, ['borrow'], checker),
  );
}
