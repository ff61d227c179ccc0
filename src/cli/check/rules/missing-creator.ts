import { ts } from 'ts-morph';
import { hasDecorator } from '../../syntax/decorators.js';
import { lineageOf, nameOf } from '../../syntax/heritage.js';
import { hasModifier } from '../../syntax/nodes.js';
import type { CheckRule } from './rule.js';

/** Finds a model whose constructor needs arguments, with no `@Creator` to supply them. */
export const missingCreator: CheckRule = {
  name: 'creator',
  findsKept: true,
  class(node, { checker, isModel }) {
    if (!isModel(node) || hasModifier(node, ts.ModifierFlags.Abstract)) return [];
    if (hasDecorator(node, ['Creator', 'Subtypes'], checker)) return [];
    const [nearest] = lineageOf(node, checker).flatMap(
      ({ members }) => members.findLast(ts.isConstructorDeclaration) ?? [],
    );
    const needed = (nearest?.parameters ?? []).filter(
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
        problem: 'has a constructor with parameters, which would be called with none',
        advice: `Add @Creator(${creator}).`,
      },
    ];
  },
};
