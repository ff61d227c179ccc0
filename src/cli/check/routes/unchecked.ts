/** Which arguments a sealed start-up refuses. It follows `nest/requests/plan`, by the types that the compiler will emit. */
import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import type { ProjectContext } from '../../edit/type-writer.js';
import { globalPipesIn } from '../../migrate/set-up/global-pipes.js';
import { isReflected, reflectedName } from '../../project/reflection.js';
import { decoratorsOf, hasDecorator, type DecoratorUse } from '../../syntax/decorators.js';
import { baseOf, lineageOf, parentsOf, type ClassNode } from '../../syntax/heritage.js';
import { keyOf } from '../../syntax/nodes.js';
import { definitionOf, isExport, NEST, NEST_COMMON, originOf } from '../../syntax/origins.js';
import { routeArgumentsOf, type RouteArgument } from '../../syntax/route-arguments.js';
import { shapeOf, type Shape } from '../../syntax/type-shape.js';
import { optionsGiven } from '../given-options.js';
import { convertsSingles, isMoved } from '../moving.js';

const SINGLES = ['string', 'number', 'boolean'];
/** Nest runs no pipe on these. */
const UNPIPED = ['Headers', 'HostParam'];

/** What the metadata says of a parameter. `?` adds no `undefined` there, and an enum is its kind of value. */
function emittedFor(
  { type }: ts.ParameterDeclaration,
  { checker, workspace }: ProjectContext,
): Shape | undefined {
  const shape = type && shapeOf(checker.getTypeFromTypeNode(type), checker);
  if (!shape || !isReflected(type, shape, [...SINGLES, 'date', 'buffer', 'values'], workspace))
    return undefined;
  const name = reflectedName(type, workspace.hasStrictNulls)?.typeName;
  const declaration = name && checker.getSymbolAtLocation(name)?.declarations?.[0];
  if (shape.kind === 'class' && declaration && ts.isTypeOnlyImportDeclaration(declaration)) return undefined;
  if (shape.kind !== 'values') return shape;
  // A compiler that sees one file at a time does not know what an imported name stands for.
  const [kind, other] = new Set(shape.values.map((value) => typeof value));
  return other || workspace.config.options.isolatedModules ? undefined : ({ kind } as Shape);
}

/** Whether class-validator may find a rule on the class. A decorator of the project's own is taken for one. */
function hasRules(node: ClassNode, checker: ts.TypeChecker): boolean {
  return closure([node], (each) => parentsOf(baseOf(each, checker)))
    .flatMap(({ members }) => members.flatMap((member) => decoratorsOf(member, checker)))
    .some(({ from }) => from === undefined || from === 'class-validator');
}

/** Whether a pipe is there to check the argument. `DefaultValuePipe` is not, and `ValidationPipe` only has rules to go by. */
function isChecking(pipe: ts.Expression, checker: ts.TypeChecker): boolean {
  const made = definitionOf(pipe, checker);
  const origin = originOf(ts.isNewExpression(made) ? made.expression : pipe, checker);
  if (origin?.from === NEST && origin.name === 'StrictJsonPipe') return false;
  const own = checker.getTypeAtLocation(pipe).getSymbol()?.declarations?.find(ts.isClassLike);
  return !(own ? lineageOf(own, checker) : []).some(
    (each) =>
      each.getSourceFile().isDeclarationFile &&
      /^(?:Validation|DefaultValue)Pipe$/.test(each.name?.text ?? ''),
  );
}

const pipesOn = (owner: ts.Node, checker: ts.TypeChecker): ts.Expression[] =>
  decoratorsOf(owner, checker).flatMap(({ from, name, args }) =>
    from === NEST_COMMON && name === 'UsePipes' ? args : [],
  );

/** A pipe of the controller or the app is trusted with a class, since that may bring a schema of its own. */
function hasGeneralPipe(controller: ts.Node, context: ProjectContext): boolean {
  const { checker, workspace } = context;
  return [
    ...pipesOn(controller, checker),
    ...globalPipesIn(workspace).map(({ node }) => node),
    ...optionsGiven('fallback', context).flatMap(({ value }) => (isText(value, checker) ? [] : value)),
  ].some((pipe) => isChecking(pipe, checker));
}

const isText = (node: ts.Expression, checker: ts.TypeChecker): boolean =>
  (checker.getTypeAtLocation(node).flags & (ts.TypeFlags.StringLike | ts.TypeFlags.EnumLike)) !== 0;

/** Express gives the wildcard of a path as a list. */
function isWildcard({ method, use }: RouteArgument, checker: ts.TypeChecker): boolean {
  const wildcard = new RegExp(`\\*${(keyOf(use.args[0]) ?? '').replace(/\W/g, '')}\\b`);
  return decoratorsOf(method, checker).some(
    ({ from, args }) => from === NEST_COMMON && wildcard.test(args[0]?.getText() ?? ''),
  );
}

function isRefused(argument: RouteArgument, context: ProjectContext): boolean {
  const { method, parameter, use } = argument;
  const { checker, isModel } = context;
  if (
    [method, ...lineageOf(method.parent as ClassNode, checker)].some((each) =>
      hasDecorator(each, ['Unchecked'], checker),
    )
  )
    return false;
  const isKeyed = use.args[0] !== undefined && isText(use.args[0], checker);
  const emitted = emittedFor(parameter, context);
  const kind = emitted?.kind ?? 'erased';
  if (UNPIPED.includes(use.name)) return !(isKeyed && kind === 'string');
  const pipes = [...use.args.slice(isKeyed ? 1 : 0), ...pipesOn(method, checker)];
  if (pipes.some((pipe) => isChecking(pipe, checker))) return false;
  if (emitted?.kind === 'class')
    return isModel(emitted.node)
      ? use.name === 'Cookies' || (isKeyed && use.name === 'Param')
      : !hasRules(emitted.node, checker) && !hasGeneralPipe(method.parent, context);
  if (isKeyed && use.name === 'Param' && kind === 'string')
    return pipes.length === 0 && isWildcard(argument, checker);
  const isBody = !['Query', 'Param', 'Cookies'].includes(use.name);
  if (isMoved(context))
    return !(
      isKeyed &&
      !isBody &&
      use.name !== 'Cookies' &&
      SINGLES.includes(kind) &&
      convertsSingles(context)
    );
  if (kind === 'string') return !isKeyed && !isBody;
  return use.name === 'Cookies' || kind === 'erased' || (kind === 'buffer' && !isBody);
}

/** A custom decorator is trusted to give the server's own data, unless it is given a `StrictJsonPipe`, which cannot read it. */
function asksInVain({ from, args }: DecoratorUse, checker: ts.TypeChecker): boolean {
  const isOurPipe = (pipe: ts.Expression): boolean => {
    const made = definitionOf(pipe, checker);
    return isExport(ts.isNewExpression(made) ? made.expression : pipe, NEST, 'StrictJsonPipe', checker);
  };
  return (
    from === undefined &&
    args.some(isOurPipe) &&
    args.every((each) => isOurPipe(each) || isText(each, checker))
  );
}

/** The arguments of a class's routes that nothing checks, and that so stop a sealed app. */
export function uncheckedArgumentsOf(node: ClassNode, context: ProjectContext): RouteArgument[] {
  const { checker } = context;
  const others = node.members
    .filter(ts.isMethodDeclaration)
    .flatMap((method) =>
      method.parameters.flatMap((parameter) =>
        decoratorsOf(parameter, checker).map((use) => ({ method, parameter, use })),
      ),
    );
  const nests = [
    ...routeArgumentsOf(node, checker).filter(({ use }) => use.from !== NEST),
    ...others.filter(({ use }) => use.from === NEST_COMMON && [...UNPIPED, 'Cookies'].includes(use.name)),
  ];
  return [
    ...nests.filter((each) => isRefused(each, context)),
    ...others.filter(
      ({ use, method }) =>
        asksInVain(use, checker) &&
        ![method, node].some((each) => hasDecorator(each, ['Unchecked'], checker)),
    ),
  ];
}
