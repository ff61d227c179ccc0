import { ts } from 'ts-morph';
import { cached } from '../../core/internal.js';
import { decoratorsOf, isOurs } from './decorators.js';
import { baseOf, extendsQuery, type Base, type ClassNode } from './heritage.js';
import { classNamedBy, CORE, NEST, usesOf } from './origins.js';

/** Says whether the mapper treats a class as a model. */
export type ModelTest = (node: ClassNode) => boolean;

/** Recognises models: classes with our decorators, those given to `decorate` or made by `queryOf`, and what extends or derives from any of these. */
export function modelTest(files: readonly ts.SourceFile[], checker: ts.TypeChecker): ModelTest {
  const known = new Map<ClassNode, boolean>();
  for (const { parent } of usesOf(CORE, 'decorate', files, checker)) {
    const first = ts.isCallExpression(parent) ? parent.arguments[0] : undefined;
    const node = first && classNamedBy(first, checker);
    if (node) known.set(node, true);
  }
  const isDecorated = (owner: ts.Node): boolean =>
    decoratorsOf(owner, checker).some((use) => isOurs(use) && use.from !== NEST);
  const givesFields = (base: Base | undefined): boolean =>
    base?.kind === 'class' ? isModel(base.node) : base?.kind === 'derived' && base.from === CORE;
  const isModel: ModelTest = (node) =>
    cached(
      known,
      node,
      () =>
        [node, ...node.members].some(isDecorated) ||
        givesFields(baseOf(node, checker)) ||
        extendsQuery(node, checker),
    );
  return isModel;
}
