import { ts } from 'ts-morph';
import { inPlaceOf } from '../edit/placement.js';
import { call, copy, optionsOf, ours, snippet, type Edit } from '../edit/snippet.js';
import { TypeWriter } from '../edit/type-writer.js';
import { decorationsOf, entriesOf, type Decoration } from '../syntax/decorators.js';
import type { ClassNode } from '../syntax/heritage.js';
import { NEST, NEST_COMMON } from '../syntax/origins.js';
import { classesIn, outlineOf, takesUndefined } from '../syntax/type-shape.js';
import type { Census } from './analysis/analyze-project.js';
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
  { node, args }: Decoration,
  result: ts.Type,
  census: Census,
  isModel: (node: ClassNode) => boolean,
): Edit | undefined {
  const { checker } = census;
  const options = entriesOf(args[0], checker);
  const outline = outlineOf(result, checker);
  const isKnown =
    options &&
    [...options.keys()].every((key) => key === 'groups') &&
    !takesUndefined(result) &&
    classesIn(outline).length > 0;
  const groups = options?.get('groups');
  const type = isKnown ? new TypeWriter(node, { ...census, isModel }).nullable(outline) : undefined;
  if (!type || (groups && !ts.findAncestor(groups, (each) => each === node))) return undefined;
  return inPlaceOf(node, [
    snippet`@${call(ours('Returns', NEST), type, optionsOf({ view: groups && copy(groups) }))}`,
  ]);
}

/** Finds each `@SerializeOptions` that may bear on a converted class. One with no edit is left to the user. */
export function serializations(census: Census, converted: ReadonlySet<ClassNode>): Serialization[] {
  const { checker } = census;
  const isModel = (node: ClassNode): boolean =>
    converted.has(node) || (census.wasModel(node) && !census.candidates.has(node));
  const owners = census.classes.flatMap((node) => [node, ...node.members]);
  return owners.flatMap((owner) =>
    decorationsOf(owner, checker)
      .filter(({ name, from }) => name === 'SerializeOptions' && from === NEST_COMMON)
      .flatMap((decoration) => {
        const result = ts.isMethodDeclaration(owner) ? resultOf(owner, checker) : undefined;
        const reached = result ? reachableClasses(result, census.isModel, census) : [];
        // Where only old classes come back, it still does its job.
        if (converted.size === 0 || (reached.length > 0 && !reached.some((node) => converted.has(node))))
          return [];
        return [{ node: decoration.node, edit: result && returnsFor(decoration, result, census, isModel) }];
      }),
  );
}
