import { ts } from 'ts-morph';
import { cached, closure } from '../../../core/internal.js';
import { entriesOf } from '../../syntax/decorators.js';
import type { ClassNode } from '../../syntax/heritage.js';
import { findAll, isFunctionNode, referencesIn } from '../../syntax/nodes.js';
import { classNamedBy, definitionOf, originOf, targetOf } from '../../syntax/origins.js';
import { routeArgumentsOf } from '../../syntax/route-arguments.js';
import { leftToOldPipes } from '../set-up/global-pipes.js';
import type { Analysis } from './analyze-project.js';
import { reachableClasses } from './reachable-classes.js';

type Call = ts.CallExpression | ts.NewExpression;

/** What a call has the old packages do: make an instance, check one, do both as a pipe does, or write one. */
export type Work = 'makes' | 'validates' | 'reads' | 'writes';

/** A place where the project itself hands something to class-validator or class-transformer. */
export interface OldCall {
  readonly node: Call;
  readonly work: Work;
  readonly classes: readonly ClassNode[];
  /** Whether those are all the classes that it is given. */
  readonly isTraced: boolean;
}

type Trace = Pick<OldCall, 'classes' | 'isTraced'>;

const WORKS: readonly (readonly [RegExp, Work])[] = [
  [/^class-validator validate(?:Sync|OrReject)?$/, 'validates'],
  [/^class-transformer (?:plainTo|deserialize|instanceToInstance|classToClass)/, 'makes'],
  [/^class-transformer (?:instanceToPlain|classToPlain|serialize)/, 'writes'],
  [/^@nestjs\/common (?:ParseArrayPipe|SerializeOptions)$/, 'reads'],
];

function workOf({ expression }: Call, checker: ts.TypeChecker): Work | undefined {
  const { from = '', name = '' } = originOf(expression, checker) ?? {};
  return WORKS.find(([pattern]) => pattern.test(`${from} ${name}`))?.[1];
}

/** The classes that some code names as values. */
export function classesNamedIn(code: ts.Node, checker: ts.TypeChecker): ClassNode[] {
  return referencesIn(code)
    .filter(({ parent }) => !ts.isTypeReferenceNode(parent))
    .flatMap((name) => classNamedBy(name, checker) ?? []);
}

/** The class in whose member a `this` stands, unless the member declares another type for it. */
function classAround(self: ts.Node): ClassNode | undefined {
  const owner = ts.findAncestor(
    self,
    (each) => ts.isClassElement(each) || (ts.isFunctionLike(each) && !ts.isArrowFunction(each)),
  );
  if (!owner || (ts.isFunctionLike(owner) && owner.parameters[0]?.name.getText() === 'this'))
    return undefined;
  return ts.isClassLike(owner.parent) ? owner.parent : undefined;
}

/** Follows a value back to the classes that it may be, or be an instance of. */
class Tracer {
  private readonly callers = new Map<ts.Node | undefined, Call[]>();

  constructor(
    calls: readonly Call[],
    private readonly analysis: Analysis,
  ) {
    for (const call of calls.filter((each) => each.arguments?.length))
      cached(this.callers, targetOf(call.expression, analysis.checker)?.valueDeclaration, () => []).push(
        call,
      );
  }

  classesOf(type: ts.Type): ClassNode[] {
    const { checker, isModel } = this.analysis;
    return reachableClasses(checker.getBaseConstraintOfType(type) ?? type, isModel, this.analysis);
  }

  trace(value: ts.Expression | undefined, seen: readonly ts.Node[] = []): Trace {
    const { checker } = this.analysis;
    if (!value || seen.includes(value)) return { classes: [], isTraced: true };
    const definition = definitionOf(value, checker);
    if (ts.isClassLike(definition)) return { classes: [definition], isTraced: true };
    const further = (values: readonly (ts.Expression | undefined)[]): Trace => {
      const all = values.map((each) => this.trace(each, [...seen, value]));
      return {
        classes: all.flatMap(({ classes }) => classes),
        isTraced: all.every(({ isTraced }) => isTraced),
      };
    };
    if (ts.isCallExpression(definition) && workOf(definition, checker) === 'makes')
      return further([definition.arguments[0]]);
    if (ts.isConditionalExpression(definition)) return further([definition.whenTrue, definition.whenFalse]);
    const owner = definition.kind === ts.SyntaxKind.ThisKeyword ? classAround(definition) : undefined;
    if (owner) return { classes: closure([owner], this.analysis.children), isTraced: true };
    const passed = this.passedFor(definition);
    if (passed) return further(passed);
    const classes = this.classesOf(checker.getTypeAtLocation(value));
    return { classes, isTraced: classes.length > 0 };
  }

  /** What the project's calls give for a parameter. Undefined for any other name, or if none calls its function. */
  private passedFor(name: ts.Node): (ts.Expression | undefined)[] | undefined {
    const parameter = ts.isIdentifier(name)
      ? targetOf(name, this.analysis.checker)?.valueDeclaration
      : undefined;
    if (!parameter || !ts.isParameter(parameter) || parameter.dotDotDotToken) return undefined;
    const { parent: owner } = parameter;
    const isNamedOutside =
      ts.isConstructorDeclaration(owner) || (isFunctionNode(owner) && ts.isVariableDeclaration(owner.parent));
    const named = ts.getNameOfDeclaration((isNamedOutside ? owner.parent : owner) as ts.Declaration);
    // An overloaded function is known by its first signature.
    return (named && this.callers.get(targetOf(named, this.analysis.checker)?.valueDeclaration))?.map(
      (call) => call.arguments?.[owner.parameters.indexOf(parameter)] ?? parameter.initializer,
    );
  }
}

/** The routes that a decorator stands on: its method, that of its parameter, or all of its class. */
function routesUnder(node: ts.Node): ts.MethodDeclaration[] | undefined {
  const owner = ts.findAncestor(node, ts.isDecorator)?.parent;
  if (!owner) return undefined;
  if (ts.isClassLike(owner)) return owner.members.filter(ts.isMethodDeclaration);
  const method = ts.findAncestor(owner, ts.isMethodDeclaration);
  return method && [method];
}

function serialization(node: Call, tracer: Tracer, { checker }: Analysis): OldCall {
  const type = entriesOf(node.arguments?.[0], checker)?.get('type');
  if (type) return { node, work: 'makes', ...tracer.trace(type) };
  const results = (routesUnder(node) ?? [])
    .flatMap((method) => checker.getSignatureFromDeclaration(method)?.getReturnType() ?? [])
    .map((result) => checker.getAwaitedType(result) ?? result);
  return {
    node,
    work: 'writes',
    classes: results.flatMap((result) => tracer.classesOf(result)),
    isTraced:
      results.length > 0 && !results.some(({ flags }) => flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)),
  };
}

/** The classes that a `ValidationPipe` on a controller, a route or an argument reads, or a global one that stays. */
export function readByOwnPipes({ usage, checker, classes, workspace }: Analysis): ts.ParameterDeclaration[] {
  const own = usage.pipes.flatMap(({ node }) =>
    (routesUnder(node) ?? []).flatMap((route) =>
      ts.isClassLike(route.parent)
        ? routeArgumentsOf(route.parent, checker)
            .filter(({ method }) => method === route)
            .map(({ parameter }) => parameter)
        : [],
    ),
  );
  return [...own, ...leftToOldPipes(classes, workspace)];
}

/** Finds the project's own calls of the old packages, and the classes that each is given, also through functions. */
export function oldCallsIn(analysis: Analysis): OldCall[] {
  const { workspace, checker } = analysis;
  const calls = workspace.files.flatMap((file) => findAll(file, ts.isCallOrNewExpression));
  const tracer = new Tracer(calls, analysis);
  return calls.flatMap((node) => {
    const work = node.arguments?.length ? workOf(node, checker) : undefined;
    const [first] = node.arguments ?? [];
    if (!work) return [];
    if (work !== 'reads') return [{ node, work, ...tracer.trace(first) }];
    if (ts.isCallExpression(node)) return [serialization(node, tracer, analysis)];
    const options = entriesOf(first, checker);
    return [{ node, work, ...tracer.trace(options ? options.get('items') : first) }];
  });
}
