import { ts } from 'ts-morph';
import { inPlaceOf } from '../../edit/placement.js';
import { call, copy, optionsOf, ours, printed, snippet, type Snippet } from '../../edit/snippet.js';
import { TypeWriter, type ProjectContext } from '../../edit/type-writer.js';
import { isReflected } from '../../project/reflection.js';
import { decoratorsOf, hasDecorator } from '../../syntax/decorators.js';
import { definitionOf, isExport, NEST, NEST_COMMON } from '../../syntax/origins.js';
import { routeArgumentsOf, type RouteArgument } from '../../syntax/route-arguments.js';
import { classesIn, shapeOf, takesUndefined } from '../../syntax/type-shape.js';
import { isOptions } from '../fields/field-facts.js';
import type { CheckRule, Finding } from './rule.js';

const WHOLE = new Map([
  ['Body', 'JsonBody'],
  ['Query', 'QueryParams'],
]);

const REFLECTED = ['string', 'number', 'boolean', 'date', 'buffer'];

/** Whether the argument has a type or a pipe of its own, or its route says that it needs none. */
function isChecked({ use, method }: RouteArgument, checker: ts.TypeChecker): boolean {
  if ([method, method.parent].some((each) => hasDecorator(each, ['Unchecked'], checker))) return true;
  if (decoratorsOf(method, checker).some(({ from, name }) => from === NEST_COMMON && name === 'UsePipes'))
    return true;
  if (use.from === NEST) return use.args.some((each) => !isOptions(each, checker));
  const checksNothing = (node: ts.Expression): boolean => {
    const value = definitionOf(node, checker);
    return ts.isNewExpression(value)
      ? isExport(value.expression, NEST_COMMON, 'DefaultValuePipe', checker)
      : (checker.getTypeAtLocation(node).flags & ts.TypeFlags.StringLike) !== 0;
  };
  return !use.args.every(checksNothing);
}

function replacementFor(
  { use: { name, from, args, callee } }: RouteArgument,
  type: Snippet,
  isOptional: boolean,
): Snippet {
  const options = optionsOf({ optional: isOptional ? ['true'] : undefined });
  const bodyOptions = name.endsWith('Body') && name !== 'FormBody' ? options : undefined;
  if (from === NEST) return snippet`@${call(copy(callee), type, args[0] ? copy(args[0]) : bodyOptions)}`;
  const whole = args.length === 0 ? WHOLE.get(name) : undefined;
  if (whole !== undefined) return snippet`@${call(ours(whole, NEST), type, bodyOptions)}`;
  return snippet`@${call(copy(callee), ...args.map(copy), snippet`new ${call(ours('ParseAsPipe', NEST), type, options)}`)}`;
}

function findingOf(argument: RouteArgument, context: ProjectContext): Finding[] {
  const { parameter: owner, use } = argument;
  const { checker, isModel, workspace } = context;
  const declared = checker.getTypeAtLocation(owner);
  const shape = shapeOf(declared, checker);
  if (isChecked(argument, checker) || isReflected(owner.type, shape, REFLECTED, workspace)) return [];
  const type = shape.kind === 'any' ? undefined : new TypeWriter(owner, context).nullable(shape);
  const written = owner.type?.getText().replace(/\s+/g, ' ');
  const cause =
    written === undefined ? 'has no declared type' : `is declared as ${written}, which is gone at run time`;
  const problem = `${cause}, so nothing checks it`;
  if (!type) {
    const first = classesIn(shape).some((each) => !isModel(each))
      ? 'Make its class a model and name'
      : 'Name';
    const example = printed(replacementFor(argument, ['type'], false));
    return [
      { owner, problem, advice: `${first} its type, as in ${example}, or mark the route @Unchecked().` },
    ];
  }
  const isOptional = (owner.questionToken ?? owner.initializer) !== undefined || takesUndefined(declared);
  // Without strict null checks, a type does not say whether a query parameter may be left out.
  const isKnown = workspace.hasStrictNulls || isOptional || use.name !== 'Query' || use.args.length === 0;
  const fixed = replacementFor(argument, type, isOptional);
  return [
    {
      owner,
      problem,
      advice: `Write ${printed(fixed)}.`,
      edits: isKnown ? [inPlaceOf(use.node, [fixed])] : undefined,
    },
  ];
}

/** Finds a route argument that goes unchecked because its type is not known at run time. */
export const erasedArgument: CheckRule = {
  name: 'argument',
  class: (node, context) =>
    routeArgumentsOf(node, context.checker).flatMap((each) => findingOf(each, context)),
};
