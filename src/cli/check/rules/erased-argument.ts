import { ts } from 'ts-morph';
import { decorating, inPlaceOf } from '../../edit/placement.js';
import { call, copy, optionsOf, ours, printed, snippet, type Snippet } from '../../edit/snippet.js';
import { TypeWriter, type ProjectContext } from '../../edit/type-writer.js';
import { isReflected } from '../../project/reflection.js';
import { decoratorsOf, hasDecorator } from '../../syntax/decorators.js';
import type { ClassNode } from '../../syntax/heritage.js';
import { definitionOf, isExport, NEST, NEST_COMMON } from '../../syntax/origins.js';
import { routeArgumentsOf, type RouteArgument } from '../../syntax/route-arguments.js';
import { classesIn, shapeOf, takesUndefined } from '../../syntax/type-shape.js';
import { isOptions } from '../fields/field-facts.js';
import { isMoved, isSealed } from '../moving.js';
import { uncheckedArgumentsOf } from '../routes/unchecked.js';
import type { CheckContext, CheckRule, Finding } from './rule.js';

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

const UNCHECKED = snippet`@${call(ours('Unchecked', NEST))}`;

function refusalOf({ parameter, use }: RouteArgument): Finding {
  const check =
    use.name === 'Headers' ? 'Read a model with @HeaderParams()' : 'Declare a model or name its type';
  return {
    owner: parameter,
    problem: 'is checked by nothing, which stops a sealed app',
    advice: `${check}, or mark the route @Unchecked().`,
  };
}

/** A type would refuse requests that a moved app answers, so its fix only marks the route, once. */
function findingsWhenMoved(node: ClassNode, context: CheckContext): Finding[] {
  const own = routeArgumentsOf(node, context.checker).filter(({ use }) => use.from === NEST);
  const unchecked = uncheckedArgumentsOf(node, context).map((argument, index, all): Finding => {
    const isFirst = all.findIndex(({ method }) => method === argument.method) === index;
    const edits = isFirst ? [decorating(argument.method, [UNCHECKED])] : [];
    return { ...refusalOf(argument), edits, excuse: 'sealing' };
  });
  return [...own.flatMap((each) => findingOf(each, context)), ...unchecked];
}

/** Finds a route argument that goes unchecked because its type is not known at run time, or that a sealed app refuses. */
export const erasedArgument: CheckRule = {
  name: 'argument',
  class(node, context) {
    if (!context.isThorough && isMoved(context)) return findingsWhenMoved(node, context);
    const erased = routeArgumentsOf(node, context.checker).flatMap((each) => findingOf(each, context));
    const refused = context.isThorough || isSealed(context) ? uncheckedArgumentsOf(node, context) : [];
    return [
      ...erased,
      ...refused.filter(({ parameter }) => !erased.some(({ owner }) => owner === parameter)).map(refusalOf),
    ];
  },
};
