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

/** A base whose rules are out of sight matters only to a class that is validated. */
function requireVisibleBase(node: ClassNode, base: Base, analysis: Analysis): void {
  const { checker, classes, usage, children } = analysis;
  if (base.kind === 'derived') {
    requireDisjointSources(node, base, analysis);
    return;
  }
  const isParameter =
    base.kind === 'unknown' &&
    ts.findAncestor(checker.getSymbolAtLocation(base.node)?.valueDeclaration, ts.isParameter) !== undefined;
  const isVisible =
    base.kind === 'class' ? classes.includes(base.node) : isParameter || isOwnMixin(base.node, analysis);
  const isRead = closure([node], children).some((each) => usage.readBy.has(each));
  if (isVisible || (base.kind === 'class' && !isRead)) return;
  throw new SkipReason(
    node,
    `extends ${base.kind === 'class' ? nameOf(base.node) : base.node.getText()}, whose decorators are out of sight`,
    `Extend a class of the project or a mapped type, ${AGAIN}`,
  );
}

/** A property that is declared again repeats the old decorators that it inherits, so those must be known. */
function requireKnownInheritance(node: ClassNode, analysis: Analysis): void {
  const { checker, parents, wasModel, decorators } = analysis;
  const isUnclear = (base: Base): boolean =>
    base.kind === 'unknown' || (base.kind === 'derived' && /^(?:pick|omit)Of$/.test(base.how) && !base.keys);
  const ancestors = closure(parents(node), parents);
  const hasUnclear = [node, ...ancestors].some((each) => partsOf(baseOf(each, checker)).some(isUnclear));
  const unknown = ancestors
    .flatMap(membersOf)
    .filter((member) =>
      wasModel(member.parent)
        ? decoratorsOf(member, checker).some(isOurs)
        : hasUnclear && decorators.on(member).length > 0,
    )
    .map(nameOf);
  const again = membersOf(node).find((member) => unknown.includes(nameOf(member)));
  if (again)
    throw new SkipReason(
      again.name,
      `declares ${nameOf(again)} again, and what it inherits from a model, a mixin or unknown keys is not known`,
      'Convert it by hand, keeping what the base class hides.',
    );
}

function requirePlainMembers(node: ClassNode, { decorators, checker }: Analysis): void {
  const members: readonly ts.Node[] = membersOf(node);
  for (const member of node.members) {
    const [old] = decorators.all(member).filter(({ role }) => role !== 'opaque');
    const { name } = member;
    const hasKey =
      name &&
      (!ts.isComputedPropertyName(name) || checker.getTypeAtLocation(name.expression).isStringLiteral());
    if (old && (!members.includes(member) || !hasKey))
      throw new SkipReason(
        old.node,
        `has @${old.label} on a method, or a member that is static or has no fixed name`,
        `Write it as a property or a getter, ${AGAIN}`,
      );
    const mixed = decoratorsOf(member, checker).find(isOurs);
    if (mixed)
      throw new SkipReason(
        mixed.node,
        'has decorators of both kinds',
        'Finish it by hand: strict-mapper check lists what is left.',
      );
  }
}

/** Throws a `SkipReason` if the class has old decorators that can be neither converted nor borrowed. */
export function requireConvertible(node: ClassNode, analysis: Analysis): void {
  for (const base of partsOf(baseOf(node, analysis.checker))) requireVisibleBase(node, base, analysis);
  requirePlainMembers(node, analysis);
  requireKnownInheritance(node, analysis);
}
