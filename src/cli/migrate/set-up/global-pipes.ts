/** Finds where an app registers its global pipes, and which of them a `StrictJsonPipe` can replace. */
import { ts } from 'ts-morph';
import { cached } from '../../../core/internal.js';
import type { Workspace } from '../../project/workspace.js';
import { decoratorsOf, entriesOf, isFalse, type Entries } from '../../syntax/decorators.js';
import { lineageOf, nameOf, type ClassNode } from '../../syntax/heritage.js';
import { findAll, isFunctionNode, keyOf } from '../../syntax/nodes.js';
import { definitionOf, NEST_COMMON, packageAround, usesOf } from '../../syntax/origins.js';
import { routeArgumentsOf } from '../../syntax/route-arguments.js';

/** One global pipe. */
export interface GlobalPipe {
  /** The call of `useGlobalPipes`, or the `APP_PIPE` provider. */
  readonly site: ts.CallExpression | ts.ObjectLiteralExpression;
  /** What gives the pipe, or under `useClass` its class. */
  readonly node: ts.Expression;
  readonly isClass: boolean;
  /** The pipe's class and its bases below Nest's `ValidationPipe`. Undefined for a pipe of another kind. */
  readonly subclasses: readonly ClassNode[] | undefined;
  /** Undefined if they are known only at run time. */
  readonly options: Entries | undefined;
  /** Why this `ValidationPipe` has to stay, as a clause about it. */
  readonly obstacle: string | undefined;
}

/** The options that choose which rules run, or on what. A model has no such switches. */
const NOT_CARRIED = [
  ...['groups', 'expectedType', 'validatorPackage', 'transformerPackage'],
  ...['skipMissingProperties', 'skipUndefinedProperties', 'skipNullProperties'],
];

/** The methods that a `StrictJsonPipe` would not call for a model. */
const NOT_CALLED = ['transform', 'validate', 'toValidate', 'toEmptyIfNil'];

function subclassesOf(type: ts.Type, checker: ts.TypeChecker): ClassNode[] | undefined {
  const own = type.getSymbol()?.declarations?.find(ts.isClassLike);
  const lineage = own ? lineageOf(own, checker) : [];
  const index = lineage.findIndex(
    (node) =>
      nameOf(node) === 'ValidationPipe' && packageAround(node.getSourceFile().fileName) === NEST_COMMON,
  );
  return index < 0 ? undefined : lineage.slice(0, index);
}

/** What Nest's constructor is given, by the last subclass that has a constructor or else by the app. */
function optionsOf(
  made: ts.Node,
  subclasses: readonly ClassNode[],
  isClass: boolean,
  checker: ts.TypeChecker,
): Entries | undefined {
  const constructor = subclasses.flatMap(({ members }) => members.filter(ts.isConstructorDeclaration)).at(-1);
  if (!constructor)
    return isClass
      ? new Map()
      : ts.isNewExpression(made)
        ? entriesOf(made.arguments?.[0], checker)
        : undefined;
  const call = findAll(constructor, ts.isCallExpression).find(
    ({ expression }) => expression.kind === ts.SyntaxKind.SuperKeyword,
  );
  return call && entriesOf(call.arguments[0], checker);
}

function obstacleOf(
  subclasses: readonly ClassNode[],
  options: Entries | undefined,
  isClass: boolean,
): string | undefined {
  const members = subclasses.flatMap((node) => [...node.members]);
  const method = members.map(nameOf).find((name) => NOT_CALLED.includes(name));
  if (method !== undefined) return `overrides ${method}`;
  const isInjected = (member: ts.ClassElement): boolean =>
    ts.isConstructorDeclaration(member)
      ? member.parameters.length > 0
      : ts.canHaveDecorators(member) && ts.getDecorators(member) !== undefined;
  if (isClass && members.some(isInjected)) return 'has providers injected';
  const option = NOT_CARRIED.find((name) => options?.has(name) && !isFalse(options.get(name)));
  return option && `has the option ${option}`;
}

function pipeAt(
  site: GlobalPipe['site'],
  node: ts.Expression,
  isClass: boolean,
  checker: ts.TypeChecker,
): GlobalPipe {
  const made = definitionOf(node, checker);
  const type = checker.getTypeAtLocation(ts.isNewExpression(made) ? made : node);
  const subclasses = subclassesOf(type, checker);
  const options = subclasses && optionsOf(made, subclasses, isClass, checker);
  return {
    site,
    node,
    isClass,
    subclasses,
    options,
    obstacle: subclasses && obstacleOf(subclasses, options, isClass),
  };
}

function returnedBy(factory: ts.Node): ts.Expression[] {
  const body = isFunctionNode(factory) || ts.isMethodDeclaration(factory) ? factory.body : undefined;
  if (!body || !ts.isBlock(body)) return body ? [body] : [];
  return findAll(body, ts.isReturnStatement)
    .filter((each) => ts.findAncestor(each, ts.isFunctionLike) === factory)
    .flatMap(({ expression }) => expression ?? []);
}

function providedBy(site: ts.ObjectLiteralExpression, checker: ts.TypeChecker): GlobalPipe[] {
  return site.properties.flatMap((property) => {
    const key = keyOf(property.name);
    const value = ts.isPropertyAssignment(property) ? property.initializer : undefined;
    if (key === 'useFactory')
      return returnedBy(value ? definitionOf(value, checker) : property).map((node) =>
        pipeAt(site, node, false, checker),
      );
    if (!value || !key?.startsWith('use')) return [];
    const pipe = pipeAt(site, value, key !== 'useValue', checker);
    return key === 'useExisting' ? { ...pipe, obstacle: pipe.subclasses && 'is another provider' } : pipe;
  });
}

const found = new WeakMap<Workspace, GlobalPipe[]>();

/** Every pipe that is given to `useGlobalPipes` or provided as `APP_PIPE`, in tests too. */
export function globalPipesIn(workspace: Workspace): GlobalPipe[] {
  const { files, checker } = workspace;
  return cached(found, workspace, () => [
    ...files
      .filter(({ text }) => text.includes('useGlobalPipes'))
      .flatMap((file) => findAll(file, ts.isCallExpression))
      .filter(
        ({ expression }) =>
          ts.isPropertyAccessExpression(expression) && expression.name.text === 'useGlobalPipes',
      )
      .flatMap((site) =>
        site.arguments
          .flatMap((node) => {
            const list = ts.isSpreadElement(node) ? definitionOf(node.expression, checker) : undefined;
            return list && ts.isArrayLiteralExpression(list) ? [...list.elements] : [node];
          })
          .map((node) => {
            const pipe = pipeAt(site, node, false, checker);
            return ts.isSpreadElement(node) ? { ...pipe, subclasses: undefined, obstacle: undefined } : pipe;
          }),
      ),
    ...usesOf('@nestjs/core', 'APP_PIPE', files, checker).flatMap(({ parent }) =>
      ts.isPropertyAssignment(parent) && keyOf(parent.name) === 'provide'
        ? providedBy(parent.parent, checker)
        : [],
    ),
  ]);
}

/** Whether a `StrictJsonPipe` can do this pipe's work. */
export function isReplaceable({ subclasses, obstacle }: GlobalPipe): boolean {
  return subclasses !== undefined && obstacle === undefined;
}

/** Whether an old global pipe will go on reading every request. */
export function keepsOldPipe(workspace: Workspace): boolean {
  const pipes = globalPipesIn(workspace);
  return pipes.some(({ obstacle }) => obstacle) || (pipes.length > 0 && !pipes.some(isReplaceable));
}

/** The parameters that an old global pipe will go on reading, so that their classes must still work with it. */
export function leftToOldPipes(
  classes: readonly ClassNode[],
  workspace: Workspace,
): ts.ParameterDeclaration[] {
  const { checker } = workspace;
  const pipes = globalPipesIn(workspace);
  const readsCustom = pipes.some(
    ({ subclasses, options }) =>
      subclasses &&
      (!options ||
        (options.has('validateCustomDecorators') && !isFalse(options.get('validateCustomDecorators')))),
  );
  const custom = classes
    .flatMap(({ members }) => (readsCustom ? members.filter(ts.isMethodDeclaration) : []))
    .flatMap(({ parameters }) =>
      parameters.filter((each) => decoratorsOf(each, checker).some(({ from }) => from === undefined)),
    );
  return [
    ...custom,
    ...(keepsOldPipe(workspace)
      ? classes.flatMap((node) => routeArgumentsOf(node, checker).map(({ parameter }) => parameter))
      : []),
  ];
}
