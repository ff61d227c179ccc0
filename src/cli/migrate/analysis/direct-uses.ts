import { ts } from 'ts-morph';
import { cached } from '../../../core/internal.js';
import type { Workspace } from '../../project/workspace.js';
import { mappedTypeOf, type ClassNode } from '../../syntax/heritage.js';
import { findAll, isFunctionNode, referencesIn } from '../../syntax/nodes.js';
import { classNamedBy, CORE, isExport, originOf, targetOf } from '../../syntax/origins.js';
import { classesIn, shapeOf } from '../../syntax/type-shape.js';
import { SkipReason } from './skip-reason.js';

type Call = ts.CallExpression | ts.NewExpression;

/** A place where the project itself hands something to the old packages, which would find no rules on a model. */
interface Use {
  readonly node: ts.Node;
  readonly name: string;
  readonly instead: string;
}

const INSTEAD: readonly (readonly [RegExp, string])[] = [
  [/^class-validator validate(?:Sync|OrReject)?$/, 'validate or deserialize from strict-mapper'],
  [
    /^class-transformer (?:plainTo|deserialize|instanceToInstance|classToClass)/,
    'deserialize from strict-mapper',
  ],
  [/^class-transformer (?:instanceToPlain|classToPlain|serialize)/, 'serialize from strict-mapper'],
  [/^@nestjs\/common ParseArrayPipe$/, 'new ParseAsPipe([Class])'],
];

/** The classes that must stay as they are because the project hands them to the old packages itself. */
export interface DirectUses {
  readonly blocked: ReadonlyMap<ClassNode, SkipReason>;
  /** Uses whose classes could not be found, as in a pipe of the project's own. */
  readonly untraced: readonly Use[];
}

function classesGiven(args: readonly ts.Expression[], checker: ts.TypeChecker): ClassNode[] {
  return args.flatMap((argument) => {
    const type = checker.getTypeAtLocation(argument);
    const names = referencesIn(argument).filter(({ parent }) => !ts.isTypeReferenceNode(parent));
    return [
      ...names.flatMap((name) => classNamedBy(name, checker) ?? []),
      ...classesIn(shapeOf(checker.getBaseConstraintOfType(type) ?? type, checker)),
    ];
  });
}

/** The declarations by which the code around a node is called: its functions, and the class of a method. */
function callablesAround(node: ts.Node): ts.Node[] {
  const around = ts.findAncestor(
    node.parent,
    (each) => isFunctionNode(each) || ts.isMethodDeclaration(each) || ts.isClassDeclaration(each),
  );
  return around
    ? [ts.isVariableDeclaration(around.parent) ? around.parent : around, ...callablesAround(around)]
    : [];
}

function isFromParameter(args: readonly ts.Node[], checker: ts.TypeChecker): boolean {
  return args
    .flatMap(referencesIn)
    .some((name) =>
      ts.findAncestor(targetOf(name, checker)?.valueDeclaration, (each) =>
        ts.isFunctionLike(each) ? 'quit' : ts.isParameter(each),
      ),
    );
}

/** Finds the classes that reach the old packages directly, or through functions that take a class. */
export function directUses(workspace: Workspace): DirectUses {
  const { files, checker } = workspace;
  const blocked = new Map<ClassNode, SkipReason>();
  const traced = new Set<Use>();
  const uses: Use[] = [];
  const wrappers = new Map<ts.Node, Use>();
  const follow = (call: Call, args: readonly ts.Expression[], use: Use): void => {
    const given = classesGiven(args, checker);
    if (given.length > 0) traced.add(use);
    const why = `is given to ${use.name} at ${workspace.placeOf(use.node)}, which knows nothing of models`;
    for (const node of given.filter((each) => !blocked.has(each)))
      blocked.set(node, new SkipReason(node, why, `Use ${use.instead} there, and run migrate again.`));
    if (given.length === 0 && (call === use.node || isFromParameter(args, checker))) addWrappers(call, use);
  };
  const addWrappers = (node: ts.Node, use: Use): void => {
    for (const callable of callablesAround(node)) if (!wrappers.has(callable)) wrappers.set(callable, use);
  };

  const callers = new Map<ts.Node | undefined, Call[]>();
  for (const call of files.flatMap((file) => findAll(file, ts.isCallOrNewExpression))) {
    const args = call.arguments ?? [];
    if (args.length === 0) continue;
    const { from = '', name = '' } = originOf(call.expression, checker) ?? {};
    const instead = INSTEAD.find(([pattern]) => pattern.test(`${from} ${name}`))?.[1];
    const mapped = mappedTypeOf({ from, name });
    // A call inside a @Transform is judged when that decorator is converted.
    const isTransform = (node: ts.Node): boolean =>
      ts.isCallExpression(node) && isExport(node.expression, 'class-transformer', 'Transform', checker);
    if (instead !== undefined && !ts.findAncestor(call, isTransform)) {
      const use = { node: call, name, instead };
      if (name !== 'ParseArrayPipe') uses.push(use);
      if (name !== 'ParseArrayPipe' || classesGiven(args, checker).length > 0)
        follow(call, args.slice(0, 1), use);
    } else if (
      ((mapped !== undefined && from !== CORE) || (from === 'class-transformer' && name === 'Type')) &&
      isFromParameter(args.slice(0, 1), checker)
    ) {
      addWrappers(call, { node: call, name, instead: mapped ?? 't.generic' });
    } else if (from === '') {
      const target = targetOf(call.expression, checker)?.valueDeclaration;
      cached(callers, target, () => []).push(call);
    }
  }
  // A map's loop also visits what is added to it on the way.
  for (const [callable, use] of wrappers)
    for (const call of callers.get(callable) ?? []) follow(call, call.arguments ?? [], use);
  const tracedPlaces = new Set(
    [...traced].flatMap(({ node }) => [node, ...callablesAround(node).slice(0, 1)]),
  );
  return {
    blocked,
    untraced: uses.filter(({ node }) => !tracedPlaces.has(callablesAround(node)[0] ?? node)),
  };
}
