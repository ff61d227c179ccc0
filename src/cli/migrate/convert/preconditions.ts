import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { decoratorsOf, isOurs } from '../../syntax/decorators.js';
import {
  baseIn,
  baseOf,
  membersOf,
  nameOf,
  partsOf,
  type Base,
  type ClassNode,
  type Derivation,
} from '../../syntax/heritage.js';
import { findAll } from '../../syntax/nodes.js';
import { definitionOf } from '../../syntax/origins.js';
import type { Analysis } from '../analysis/analyze-project.js';
import { classesNamedIn } from '../analysis/old-calls.js';
import { SkipReason } from '../analysis/skip-reason.js';
import { oldPropertyOf, repeats, type OldProperty } from '../draft/inheritance.js';

const AGAIN = 'and run migrate again.';

/** `IntersectionType` ran the rules of both classes on a property that they share. */
function requireDisjointSources(node: ClassNode, base: Derivation, analysis: Analysis): void {
  const { checker, decorators } = analysis;
  const differs = (a: OldProperty, b: OldProperty): boolean =>
    a.partial !== b.partial ||
    !a.decorators.every((old) => old.role === 'swagger' || repeats(b.decorators, old, checker));
  const isShared = ({ name }: ts.Symbol): boolean => {
    const all = base.sources
      .map((each) => oldPropertyOf(each, name, analysis))
      .filter((each) => each.isDeclared);
    const isOwn = membersOf(node).some((each) => nameOf(each) === name && decorators.on(each).length > 0);
    // What a model's field was is no longer known.
    const isUnknown = all.length > 1 && analysis.parents(node).some(analysis.wasModel);
    return isUnknown || (!isOwn && all.some((a) => all.some((b) => differs(a, b))));
  };
  const shared = checker.getTypeAtLocation(node).getProperties().find(isShared)?.name;
  if (shared !== undefined)
    throw new SkipReason(
      base.node,
      `joins two classes that both declare ${shared}`,
      `Leave it out of one of them with OmitType, ${AGAIN}`,
    );
}

/** Whether a mixin makes a class in the project's own code, whose decorators are then converted where they stand. */
function isOwnMixin(expression: ts.Expression, { checker }: Analysis): boolean {
  const call = definitionOf(expression, checker);
  if (!ts.isCallExpression(call)) return false;
  const maker = definitionOf(call.expression, checker);
  const derives = findAll(maker, ts.isCallExpression).some(
    (each) => baseIn(each, checker).kind === 'derived',
  );
  return findAll(maker, ts.isClassLike).length > 0 && !derives;
}

/** A function that derives a class from a converted one may copy its rules, which would then be lost. */
function requireSafeMixin(
  node: ClassNode,
  { node: expression }: Base & { kind: 'unknown' },
  analysis: Analysis,
): void {
  const { checker, isModel } = analysis;
  const given = classesNamedIn(definitionOf(expression, checker), checker);
  if (given.some(isModel) && !isOwnMixin(expression, analysis))
    throw new SkipReason(
      node,
      `extends ${expression.getText()}, which may copy the decorators of what it is given`,
      `Extend a class or a mapped type, ${AGAIN}`,
    );
}

/** A property that is declared again repeats the old decorators that it inherits, so those must be known. */
function requireKnownInheritance(node: ClassNode, analysis: Analysis): void {
  const { checker, parents, wasModel, isModel, decorators } = analysis;
  const isUnclear = (base: Base): boolean =>
    base.kind === 'unknown' || (base.kind === 'derived' && /^(?:pick|omit)Of$/.test(base.how) && !base.keys);
  const ancestors = closure(parents(node), parents);
  const hasUnclear = [node, ...ancestors].some((each) => partsOf(baseOf(each, checker)).some(isUnclear));
  const unknown = ancestors
    .flatMap(membersOf)
    .filter((member) =>
      wasModel(member.parent)
        ? decoratorsOf(member, checker).some(isOurs)
        : (hasUnclear || !isModel(member.parent)) && decorators.on(member).length > 0,
    )
    .map(nameOf);
  const again = membersOf(node).find((member) => unknown.includes(nameOf(member)));
  if (again)
    throw new SkipReason(
      again.name,
      `declares ${nameOf(again)} again, and inherits it from a model, a class that stays, a mixin or unknown keys`,
      'Convert it by hand, keeping what the base class hides.',
    );
}

/** Throws a `SkipReason` if the class has old decorators that can be neither converted nor borrowed. */
export function requireConvertible(node: ClassNode, analysis: Analysis): void {
  const { checker } = analysis;
  for (const base of partsOf(baseOf(node, checker))) {
    if (base.kind === 'derived') requireDisjointSources(node, base, analysis);
    if (base.kind === 'unknown') requireSafeMixin(node, base, analysis);
  }
  const mixed = node.members.flatMap((member) => decoratorsOf(member, checker)).find(isOurs);
  if (mixed)
    throw new SkipReason(
      mixed.node,
      'has decorators of both kinds',
      'Finish it by hand: strict-mapper check lists what is left.',
    );
  requireKnownInheritance(node, analysis);
}
