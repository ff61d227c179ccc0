import { ts } from 'ts-morph';
import { inPlaceOf } from '../../edit/placement.js';
import { call, copy, optionsOf, ours, printed, snippet, type Snippet } from '../../edit/snippet.js';
import { TypeWriter } from '../../edit/type-writer.js';
import { decorationsOf } from '../../syntax/decorations.js';
import { NEST, targetOf } from '../../syntax/origins.js';
import { classesIn, outlineOf, takesUndefined, type Outline } from '../../syntax/outline.js';
import { routeArgumentsOf, type RouteArgument } from '../../syntax/route-arguments.js';
import type { CheckRule, Slip, Survey } from '../slip.js';

const WHOLE = new Map([
  ['Body', 'JsonBody'],
  ['Query', 'QueryParams'],
]);

/** Whether the compiler's metadata tells the pipe all that the type says. */
function survives(
  { type }: ts.ParameterDeclaration,
  outline: Outline,
  { checker, workspace }: Survey,
): boolean {
  if (!type || !workspace.emitsMetadata) return false;
  if (workspace.hasStrictNulls && (outline.takesNull || takesUndefined(checker.getTypeFromTypeNode(type))))
    return false;
  if (outline.kind !== 'class')
    return ['string', 'number', 'boolean', 'date', 'buffer'].includes(outline.kind);
  const named = ts.isUnionTypeNode(type) ? type.types.find(ts.isTypeReferenceNode) : type;
  return (
    named !== undefined &&
    ts.isTypeReferenceNode(named) &&
    targetOf(named.typeName, checker) === outline.symbol
  );
}

/** Whether the argument has a type or a pipe of its own, or its route says that it needs none. */
function isSettled({ decoration, method }: RouteArgument, checker: ts.TypeChecker): boolean {
  const around = [method, method.parent].flatMap((each) => decorationsOf(each, checker));
  if (
    around.some(({ name, node }) => name === 'Unchecked' || (name === 'UsePipes' && node.parent === method))
  )
    return true;
  const isKey = (node: ts.Expression): boolean =>
    (checker.getTypeAtLocation(node).flags & ts.TypeFlags.StringLike) !== 0;
  if (decoration.from === NEST) return decoration.args.some((each) => !ts.isObjectLiteralExpression(each));
  return decoration.args.some((each) => !isKey(each) && !/\bDefaultValuePipe\b/.test(each.getText()));
}

function remedy(
  { decoration: { name, from, args, callee } }: RouteArgument,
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

function slipOf(argument: RouteArgument, survey: Survey): Slip[] {
  const { parameter: owner, decoration } = argument;
  const { checker, isModel, workspace } = survey;
  const declared = checker.getTypeAtLocation(owner);
  const outline = outlineOf(declared, checker);
  if (isSettled(argument, checker) || survives(owner, outline, survey)) return [];
  const type = outline.kind === 'any' ? undefined : new TypeWriter(owner, survey).nullable(outline);
  const written = owner.type?.getText().replace(/\s+/g, ' ');
  const cause =
    written === undefined ? 'has no declared type' : `is declared as ${written}, which is gone at run time`;
  const fault = `${cause}, so nothing checks it`;
  if (!type) {
    const first = classesIn(outline).some((each) => !isModel(each))
      ? 'Make its class a model and name'
      : 'Name';
    const example = printed(remedy(argument, ['type'], false));
    return [{ owner, fault, advice: `${first} its type, as in ${example}, or mark the route @Unchecked().` }];
  }
  const isOptional = (owner.questionToken ?? owner.initializer) !== undefined || takesUndefined(declared);
  // Without strict null checks, a type does not say whether a query parameter may be left out.
  const isKnown =
    workspace.hasStrictNulls || isOptional || decoration.name !== 'Query' || decoration.args.length === 0;
  const mended = remedy(argument, type, isOptional);
  return [
    {
      owner,
      fault,
      advice: `Write ${printed(mended)}.`,
      edits: isKnown ? [inPlaceOf(decoration.node, [mended])] : undefined,
    },
  ];
}

/** Finds a route argument that goes unchecked because its type is not known at run time. */
export const erasedArgument: CheckRule = {
  name: 'argument',
  class: (node, survey) => routeArgumentsOf(node, survey.checker).flatMap((each) => slipOf(each, survey)),
};
