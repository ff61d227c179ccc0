import { ts } from 'ts-morph';
import { decorationsOf, isOurs } from '../../syntax/decorations.js';
import { baseOf, nameOf, type ClassNode } from '../../syntax/heritage.js';
import { hasModifier } from '../../syntax/nodes.js';
import type { CheckRule } from '../slip.js';

function constructorOf(node: ClassNode, checker: ts.TypeChecker): ts.ConstructorDeclaration | undefined {
  const base = baseOf(node, checker);
  return (
    node.members.findLast(ts.isConstructorDeclaration) ??
    (base?.kind === 'class' ? constructorOf(base.node, checker) : undefined)
  );
}

/** Finds a model whose constructor needs arguments, with no `@Creator` to supply them. */
export const missingCreator: CheckRule = {
  name: 'creator',
  class(node, { checker, isModel }) {
    if (!isModel(node) || hasModifier(node, ts.ModifierFlags.Abstract)) return [];
    if (
      decorationsOf(node, checker).some((each) => isOurs(each) && ['Creator', 'Subtypes'].includes(each.name))
    )
      return [];
    const parameters = constructorOf(node, checker)?.parameters ?? [];
    const needed = parameters.filter(
      (each) => !(each.questionToken ?? each.initializer ?? each.dotDotDotToken),
    );
    if (needed.length === 0) return [];
    const names = needed.map(({ name }) => (ts.isIdentifier(name) ? name.text : 'fields')).join(', ');
    const isByName = needed.every(({ name }) => checker.getTypeAtLocation(node).getProperty(name.getText()));
    const creator = isByName
      ? `({ ${names} }) => new ${nameOf(node)}(${names})`
      : `(fields) => new ${nameOf(node)}(…)`;
    return [
      {
        owner: node,
        fault: 'has a constructor with parameters, which would be called with none',
        advice: `Add @Creator(${creator}).`,
      },
    ];
  },
};
