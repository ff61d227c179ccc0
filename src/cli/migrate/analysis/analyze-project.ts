import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { CommandError } from '../../command-error.js';
import type { ProjectContext } from '../../edit/type-writer.js';
import type { Workspace } from '../../project/workspace.js';
import {
  baseIn,
  baseOf,
  hasFixedName,
  isPublicData,
  membersOf,
  partsOf,
  type Base,
  type ClassNode,
  type Derivation,
} from '../../syntax/heritage.js';
import { LoadOrder } from '../../syntax/load-order.js';
import { modelTest, type ModelTest } from '../../syntax/model-test.js';
import { findAll } from '../../syntax/nodes.js';
import { CORE, definitionOf, packageAround } from '../../syntax/origins.js';
import { usageOf, type AppUsage } from './app-usage.js';
import { classesNamedIn } from './old-calls.js';
import { OldDecorators, type OldDecorator } from './old-decorators.js';

/** What is known of the whole project before any class is converted. */
export interface Analysis extends ProjectContext {
  /** Whether a node is within the paths on the command line. With no paths, every node is. */
  readonly isSelected: (node: ts.Node) => boolean;
  readonly decorators: OldDecorators;
  readonly usage: AppUsage;
  readonly classes: readonly ClassNode[];
  /** The classes with old decorators and their subclasses, and the bases whose properties they read from input. */
  readonly candidates: ReadonlySet<ClassNode>;
  /** Every call of Nest's mapped types. */
  readonly derivations: readonly Derivation[];
  /** Whether a class was a model before this run. `isModel` also counts the candidates. */
  readonly wasModel: ModelTest;
  readonly parents: (node: ClassNode) => readonly ClassNode[];
  readonly children: (node: ClassNode) => readonly ClassNode[];
}

/** The classes that a base is. A mixin stands for those that it is given, and those that it declares. */
function classesBehind(base: Base, checker: ts.TypeChecker): ClassNode[] {
  if (base.kind !== 'unknown') return base.kind === 'class' ? [base.node] : [];
  return findAll(definitionOf(base.node, checker), ts.isCallExpression).flatMap((call) => [
    ...findAll(definitionOf(call.expression, checker), ts.isClassLike),
    ...call.arguments.flatMap((argument) => classesNamedIn(argument, checker)),
  ]);
}

/**
 * Finds the classes to convert and how they are related and used.
 * Throws a `CommandError` if the project imports class-validator or class-transformer and the compiler cannot find it.
 */
export function analyzeProject(workspace: Workspace, isSelected: Analysis['isSelected']): Analysis {
  const { files, checker } = workspace;
  // An import that the compiler cannot follow could hide a decorator, a base class or a model.
  const missing = workspace.unresolvedImport('class-validator', 'class-transformer');
  if (missing)
    throw new CommandError(
      `${workspace.placeOf(missing)} The compiler cannot find ${missing.getText()}. Install the project's packages first.`,
    );
  const target = workspace.resolve(CORE);
  if (target !== undefined && packageAround(target) !== CORE)
    throw new CommandError(
      `An import of ${CORE} leads to a file of this project, so the converted classes would not get its decorators. Rename that path alias first.`,
    );
  const decorators = new OldDecorators(checker);
  const classes = files.flatMap((file) => findAll(file, ts.isClassLike));
  const parentLists = new Map(
    classes.map((node) => [
      node,
      partsOf(baseOf(node, checker)).flatMap((part) => classesBehind(part, checker)),
    ]),
  );
  const childLists = new Map(classes.map((node) => [node, [] as ClassNode[]]));
  for (const [node, list] of parentLists) for (const parent of list) childLists.get(parent)?.push(node);
  const parents = (node: ClassNode): ClassNode[] => parentLists.get(node) ?? [];
  const children = (node: ClassNode): ClassNode[] => childLists.get(node) ?? [];
  const wasModel = modelTest(files, checker);

  const decorated = classes.filter((node, index) => {
    workspace.progress('Reading classes', index, classes.length);
    // A converted class keeps the old decorators of what can be no field, and the one that Swagger's plugin looks for.
    const owners = wasModel(node)
      ? membersOf(node).filter((each) => hasFixedName(each, checker))
      : node.members;
    const isPending = ({ name }: OldDecorator): boolean => name !== 'ApiHideProperty' || !wasModel(node);
    return [node, ...owners].some((owner) => decorators.on(owner).some(isPending));
  });
  const hasData = (node: ClassNode): boolean =>
    membersOf(node).some((member) => isPublicData(member, checker));
  const usage = usageOf(workspace, classes);
  const heirs = closure(decorated, (node) => children(node).filter((each) => !wasModel(each)));
  // Without `whitelist`, the properties of a plain base class were read too, so they must become fields.
  const read = usage.whitelists ? [] : heirs.filter((node) => usage.readBy.has(node));
  const bases = closure(read, parents).filter((node) => hasData(node) && !wasModel(node));
  const candidates = new Set([...heirs, ...bases]);
  const derivations = files
    .flatMap((file) => findAll(file, ts.isCallExpression))
    .map((call) => baseIn(call, checker))
    .filter((base): base is Derivation => base.kind === 'derived' && base.from !== CORE);
  return {
    ...{ workspace, checker, isSelected, decorators, classes, derivations, wasModel, parents, children },
    candidates: new Set(classes.filter((node) => candidates.has(node))),
    usage,
    order: new LoadOrder(checker),
    isModel: (node) => candidates.has(node) || wasModel(node),
  };
}
