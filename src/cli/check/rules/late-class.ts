import { ts } from 'ts-morph';
import { inserting, snippet, valueNamed, wrappingInRef, type Edit } from '../../edit/snippet.js';
import { reflectedClass } from '../../project/reflection.js';
import { nameOf } from '../../syntax/heritage.js';
import { isFunctionNode, referencesIn } from '../../syntax/nodes.js';
import { classNamedBy } from '../../syntax/origins.js';
import { settingType } from '../fields/field-facts.js';
import type { CheckRule } from './rule.js';

/** Finds a field that uses a class before it may exist: one declared later, or reached through an import cycle. */
export const lateClass: CheckRule = {
  name: 'ref',
  field(field, { checker, order, workspace }) {
    const { member: owner, typeArgument } = field;
    const whyLate = (name: ts.Identifier): string | undefined => {
      const target = classNamedBy(name, checker);
      const why = target && order.lateness(target, owner);
      return target && why && `${nameOf(target)}, which ${why}`;
    };
    const isEager = (name: ts.Node): boolean =>
      !ts.findAncestor(name, (node) =>
        node === owner ? 'quit' : isFunctionNode(node) || ts.isTypeNode(node),
      );
    const eager = (typeArgument ? referencesIn(typeArgument) : []).filter(
      (name) => isEager(name) && whyLate(name),
    );
    const named = reflectedClass(owner.type, workspace);
    const reflected = named && whyLate(named) ? named : undefined;
    const lateName = reflected ?? eager[0];
    if (!lateName) return undefined;

    const edits: Edit[] = [];
    if (typeArgument && eager.length > 0) edits.push(inserting(typeArgument.getStart(), ['() => ']));
    if (reflected) {
      edits.push(...wrappingInRef(reflected.parent));
      if (!typeArgument) edits.push(settingType(field, snippet`() => ${valueNamed(reflected)}`));
    }
    const steps = [
      ...(!typeArgument || eager.length > 0
        ? [`write @Field(() => ${typeArgument?.getText() ?? lateName.text})`]
        : []),
      ...(reflected ? [`declare it as Ref<${reflected.text}>`] : []),
    ].join(', and ');
    const advice = `${steps.charAt(0).toUpperCase()}${steps.slice(1)}.`;
    return { owner, problem: `uses ${whyLate(lateName) ?? ''}`, advice, edits };
  },
};
