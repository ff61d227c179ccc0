import { ts } from 'ts-morph';
import { cached, closure } from '../../../core/internal.js';
import { decoratorsOf } from '../../syntax/decorators.js';
import { mappedTypeOf, membersOf, nameOf, type ClassNode, type Member } from '../../syntax/heritage.js';
import { findAll, referencesIn } from '../../syntax/nodes.js';
import { classNamedBy, CORE, definitionOf, NEST_COMMON, originOf } from '../../syntax/origins.js';
import { classesIn, shapeOf } from '../../syntax/type-shape.js';
import { keepsOldPipe } from '../set-up/global-pipes.js';
import type { Analysis } from './analyze-project.js';
import { classesNamedIn, oldCallsIn, readByOwnPipes, type OldCall, type Work } from './old-calls.js';
import { isRule, isUntraceable } from './old-decorators.js';
import { reachableClasses } from './reachable-classes.js';

/**
 * What may be done with a class. A route's argument is `requested`. The rest is done by the old packages, and so needs
 * `@borrow()` on the class: instances that the app makes are `kept` as they are, class-transformer has `made` them,
 * class-validator has `validated` them, and an option that `exposesOnly` hides each property with no `@Expose`.
 */
export type Use = 'requested' | 'kept' | 'made' | 'validated' | 'exposesOnly';

const USES: Readonly<Record<Work, readonly Use[]>> = {
  makes: ['made'],
  validates: ['validated'],
  reads: ['made', 'validated'],
  writes: ['kept'],
};

/** The classes that each use reaches, with those that they hold. */
export class Reach {
  private readonly reached = new Map<Use, Set<ClassNode>>();
  private readonly nested = new Map<ts.Node, ClassNode[]>();

  constructor(private readonly analysis: Analysis) {}

  /** Grows with each class that a use reaches for the first time. */
  get size(): number {
    return [...this.reached.values()].reduce((sum, { size }) => sum + size, 0);
  }

  has(node: ClassNode, use: Use): boolean {
    return this.reached.get(use)?.has(node) === true;
  }

  add(nodes: readonly ClassNode[], ...uses: readonly Use[]): void {
    const { parents, children, decorators } = this.analysis;
    // Rules and `whitelist` go into a nested class only by `@ValidateNested`, which a subclass may add or inherit.
    const inside = (node: ClassNode, use: Use): ClassNode[] => {
      const members = closure([node], parents).flatMap(membersOf);
      const validated = members
        .filter((each) =>
          decorators.all(each).some(({ name, role }) => name === 'ValidateNested' || isUntraceable(role)),
        )
        .map(nameOf);
      return members
        .filter((each) => (use !== 'requested' && use !== 'validated') || validated.includes(nameOf(each)))
        .flatMap((each) => this.heldBy(each));
    };
    for (const use of uses) {
      const known = cached(this.reached, use, () => new Set<ClassNode>());
      // Subclasses inherit `@borrow()`, so what they hold is sent by the old packages too.
      const next = (node: ClassNode): ClassNode[] =>
        known.has(node) ? [] : [...inside(node, use), ...(use === 'kept' ? children(node) : [])];
      for (const node of closure(nodes, next)) known.add(node);
    }
    if (uses.some((use) => use !== 'kept' && use !== 'requested')) this.add(nodes, 'kept');
  }

  /** The classes that a member's type or its decorators name. Swagger's only describe. */
  heldBy(member: Member): ClassNode[] {
    const { checker, decorators, isModel } = this.analysis;
    return cached(this.nested, member, () => [
      ...reachableClasses(checker.getTypeAtLocation(member), isModel, this.analysis),
      ...decorators
        .all(member)
        .filter(({ role }) => role !== 'swagger')
        .flatMap(({ node }) => classesNamedIn(node, checker))
        .filter(isModel),
    ]);
  }
}

/** Whether a class's name stands where nothing is made of it, or only by what `migrate` converts. */
function isHarmless(name: ts.Identifier, { checker, decorators }: Analysis): boolean {
  const { parent } = name;
  if (ts.isNewExpression(parent) && parent.expression === name) return false;
  // A static method may make an instance of `this`.
  if (ts.isPropertyAccessExpression(parent))
    return (
      parent.name.text !== 'prototype' && checker.getTypeAtLocation(parent).getCallSignatures().length === 0
    );
  if (ts.isClassLike(parent) || ts.isExportSpecifier(parent) || ts.isExportAssignment(parent)) return true;
  if (ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.InstanceOfKeyword)
    return true;
  if (ts.isTypeNode(parent) || ts.isQualifiedName(parent)) return true;
  const call = ts.findAncestor(name, (each) => (ts.isStatement(each) ? 'quit' : ts.isCallExpression(each)));
  const origin = call && originOf((call as ts.CallExpression).expression, checker);
  if (origin && (mappedTypeOf(origin) ?? (origin.from === '@nestjs/swagger' || origin.from.startsWith(CORE))))
    return true;
  const around = ts.findAncestor(name, ts.isDecorator);
  return (
    around !== undefined && decorators.on(around.parent).some(({ node, name: own }) => node === around && own)
  );
}

/** The classes that are called with `new`, or handed to code that may do anything with them. */
function escaping(analysis: Analysis): ClassNode[] {
  const { workspace, checker, candidates } = analysis;
  const names = new Set([...candidates].map(nameOf));
  return workspace.files.flatMap((file) => {
    const renamed = findAll(file, ts.isImportDeclaration)
      .flatMap(referencesIn)
      .map(({ text }) => text);
    return file.statements
      .filter((statement) => !ts.isImportDeclaration(statement))
      .flatMap((statement) => [
        ...referencesIn(statement).filter(({ text }) => names.has(text) || renamed.includes(text)),
        ...findAll(statement, ts.isPropertyAccessExpression).filter(({ name }) => names.has(name.text)),
      ])
      .flatMap((name) => {
        const node = classNamedBy(name, checker);
        return node && candidates.has(node) && !(ts.isIdentifier(name) && isHarmless(name, analysis))
          ? node
          : [];
      });
  });
}

/** A class with decorators of an ORM or another framework, which makes its instances or documents. */
export function isEntity(node: ClassNode, { checker, decorators }: Analysis): boolean {
  return [node, ...membersOf(node)].some((owner) =>
    decoratorsOf(owner, checker).some(
      ({ from, node: own }) =>
        from !== '@nestjs/swagger' &&
        !from?.startsWith(CORE) &&
        !decorators.on(owner).some((old) => old.node === own),
    ),
  );
}

/** Nest gives the arguments with these decorators to no pipe. */
const NOT_PIPED = /^(?:Req|Request|Res|Response|Next|Session|Headers|Ip|HostParam)$/;

/** The classes that a global pipe may read a parameter as. It sees no class behind an interface or a type argument. */
function pipedClasses(parameter: ts.ParameterDeclaration, { checker }: Analysis): ClassNode[] {
  const isPiped = decoratorsOf(parameter, checker).some(
    ({ from, name }) => from !== NEST_COMMON || !NOT_PIPED.test(name),
  );
  return isPiped ? classesIn(shapeOf(checker.getTypeAtLocation(parameter), checker)) : [];
}

/** The options that stand in a call, or in a constant that it names. */
function optionsOf({ node }: OldCall, options: readonly ts.Node[], checker: ts.TypeChecker): ts.Node[] {
  const places = [
    node,
    ...(node.arguments ?? []).flatMap(referencesIn).map((name) => definitionOf(name, checker)),
  ];
  return options.filter((option) =>
    ts.findAncestor(option, (each) => places.includes(each) && (each === node || ts.isExpression(each))),
  );
}

/** Finds what the project does with each class. Where a call's class cannot be traced, it is any that it may be. */
export function reachOf(analysis: Analysis): Reach {
  const { checker, usage, candidates, classes, decorators, parents, isModel } = analysis;
  const reach = new Reach(analysis);
  const typesOf = (parameters: readonly ts.ParameterDeclaration[]): ClassNode[] =>
    parameters.flatMap((each) => reachableClasses(checker.getTypeAtLocation(each), isModel, analysis));
  const methods = classes.flatMap(({ members }) => members.filter(ts.isMethodDeclaration));
  const parameters = methods.flatMap((method) => method.parameters.filter((each) => ts.getDecorators(each)));
  const requested = parameters.flatMap((each) => pipedClasses(each, analysis)).filter(isModel);
  const returned = methods
    .flatMap(
      (method) =>
        (ts.getDecorators(method) && checker.getSignatureFromDeclaration(method)?.getReturnType()) ?? [],
    )
    .flatMap((type) => reachableClasses(type, isModel, analysis));
  const handedOut = escaping(analysis);
  const lineageDecorators = (node: ClassNode): ReturnType<typeof decorators.on> =>
    closure([node], parents)
      .flatMap(membersOf)
      .flatMap((member) => decorators.on(member));
  // With no @Expose at all, such a class would be left with nothing to validate.
  const isOnlyInput = (node: ClassNode): boolean =>
    reach.has(node, 'requested') &&
    lineageDecorators(node).some(isRule) &&
    !lineageDecorators(node).some(({ name }) => name === 'Expose') &&
    !handedOut.includes(node);
  const hasPrefix = (node: ClassNode): boolean =>
    membersOf(node).some((member) =>
      usage.hiddenPrefixes.some((prefix) => nameOf(member).startsWith(prefix)),
    );

  reach.add(requested, 'requested');
  reach.add(
    [...handedOut, ...[...candidates].filter((node) => isEntity(node, analysis) || hasPrefix(node))],
    'kept',
  );
  // A handler may change its argument before it sends that back.
  reach.add(
    returned.filter((node) => reach.has(node, 'requested')),
    'kept',
  );
  reach.add(typesOf(readByOwnPipes(analysis)), ...USES.reads);
  // A pipe that stays will also read the routes that are added later.
  if (keepsOldPipe(analysis.workspace))
    reach.add(
      [...candidates].filter((node) =>
        lineageDecorators(node).some((old) => isRule(old) || isUntraceable(old.role)),
      ),
      ...USES.reads,
    );
  // A pipe of the project's own gets its class from the compiler's metadata, and may hand it to any file.
  const readsMetadata = analysis.workspace.files.some(({ text }) => /metatype|paramtypes/i.test(text));
  const loose = new Set(usage.exposesOnly);
  for (const call of oldCallsIn(analysis)) {
    const takesArguments = call.work !== 'makes' || readsMetadata;
    const guessed = call.isTraced ? [] : [...handedOut, ...(takesArguments ? typesOf(parameters) : [])];
    reach.add([...call.classes, ...guessed], ...USES[call.work]);
    const options = optionsOf(call, usage.exposesOnly, checker);
    for (const option of options) loose.delete(option);
    if (options.length === 0) continue;
    const given = call.work === 'writes' ? closure(call.classes, analysis.children) : call.classes;
    reach.add([...given, ...guessed.filter((node) => !isOnlyInput(node))], 'exposesOnly');
  }
  if (loose.size > 0)
    reach.add(
      [...candidates].filter((node) => !isOnlyInput(node)),
      'exposesOnly',
    );
  return reach;
}
