import { ts } from 'ts-morph';
import { inPlaceOf } from '../edit/placement.js';
import { call, copy, optionsOf, ours, snippet, type Edit } from '../edit/snippet.js';
import { TypeWriter } from '../edit/type-writer.js';
import { decoratorsOf, entriesOf, type DecoratorUse } from '../syntax/decorators.js';
import type { ClassNode } from '../syntax/heritage.js';
import { NEST, NEST_COMMON } from '../syntax/origins.js';
import { classesIn, shapeOf, takesUndefined } from '../syntax/type-shape.js';
import type { Analysis } from './analysis/analyze-project.js';
import { reachableClasses } from './analysis/reachable-classes.js';

/** A `@SerializeOptions` that bears on a converted class, and the `@Returns` for it if the route's type gives one. */
export interface Serialization {
  readonly node: ts.Decorator;
  readonly edit: Edit | undefined;
}

function resultOf(method: ts.MethodDeclaration, checker: ts.TypeChecker): ts.Type | undefined {
  const type = checker.getSignatureFromDeclaration(method)?.getReturnType();
  return type && checker.getAwaitedType(type);
}

function returnsFor(
  { node, args }: DecoratorUse,
  result: ts.Type,
  analysis: Analysis,
  isModel: (node: ClassNode) => boolean,
): Edit | undefined {
  const { checker } = analysis;
  const options = entriesOf(args[0], checker);
  const shape = shapeOf(result, checker);
  const isKnown =
    options &&
    [...options.keys()].every((key) => key === 'groups') &&
    !takesUndefined(result) &&
    classesIn(shape).length > 0;
  const groups = options?.get('groups');
  const type = isKnown ? new TypeWriter(node, { ...analysis, isModel }).nullable(shape) : undefined;
  if (!type || !analysis.isSelected(node) || (groups && !ts.findAncestor(groups, (each) => each === node)))
    return undefined;
  return inPlaceOf(node, [
    snippet`@${call(ours('Returns', NEST), type, optionsOf({ view: groups && copy(groups) }))}`,
  ]);
}

/** Finds each `@SerializeOptions` that may bear on a converted class. One with no edit is left to the user. */
export function serializations(analysis: Analysis, converted: ReadonlySet<ClassNode>): Serialization[] {
  const { checker } = analysis;
  const isModel = (node: ClassNode): boolean =>
    converted.has(node) || (analysis.wasModel(node) && !analysis.candidates.has(node));
  const owners = analysis.classes.flatMap((node) => [node, ...node.members]);
  return owners.flatMap((owner) =>
    decoratorsOf(owner, checker)
      .filter(({ name, from }) => name === 'SerializeOptions' && from === NEST_COMMON)
      .flatMap((use) => {
        const result = ts.isMethodDeclaration(owner) ? resultOf(owner, checker) : undefined;
        const reached = result ? reachableClasses(result, analysis.isModel, analysis) : [];
        // Where only old classes come back, it still does its job.
        if (converted.size === 0 || (reached.length > 0 && !reached.some((node) => converted.has(node))))
          return [];
        return [{ node: use.node, edit: result && returnsFor(use, result, analysis, isModel) }];
      }),
  );
}
