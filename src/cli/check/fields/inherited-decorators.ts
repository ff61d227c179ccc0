import { ts } from 'ts-morph';
import { decoratorsOf, isOurs, type DecoratorUse } from '../../syntax/decorators.js';
import {
  baseOf,
  keeps,
  membersOf,
  nameOf,
  type Base,
  type ClassNode,
  type Member,
} from '../../syntax/heritage.js';

function heldBy(base: Base | undefined, property: string, checker: ts.TypeChecker): DecoratorUse[] {
  if (base?.kind === 'derived')
    return keeps(base, property) ? base.sources.flatMap((each) => heldBy(each, property, checker)) : [];
  if (base?.kind !== 'class') return [];
  const own = membersOf(base.node)
    .filter((member) => nameOf(member) === property)
    .flatMap((member) => decoratorsOf(member, checker).filter(isOurs));
  return own.some(({ name }) => name === 'Field')
    ? own
    : [...own, ...inheritedDecorators(base.node, property, checker)];
}

/** Our decorators on a property in the base classes, back to the last `@Field`, which starts afresh. */
export function inheritedDecorators(
  node: ClassNode,
  property: string,
  checker: ts.TypeChecker,
): DecoratorUse[] {
  return heldBy(baseOf(node, checker), property, checker);
}

/** Whether a base class already has one of our decorators on this property. */
export function isRedeclared(member: Member, checker: ts.TypeChecker): boolean {
  return inheritedDecorators(member.parent, nameOf(member), checker).length > 0;
}
