import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { decoratorsOf, isOurs } from '../../syntax/decorators.js';
import {
  baseOf,
  isPublicData,
  membersOf,
  nameOf,
  partsOf,
  type Base,
  type ClassNode,
  type Derivation,
  type Member,
} from '../../syntax/heritage.js';
import { keyOf } from '../../syntax/nodes.js';
import type { Analysis } from '../analysis/analyze-project.js';
import { isUntraceable } from '../analysis/old-decorators.js';
import { SkipReason } from '../analysis/skip-reason.js';
import { excludesAll } from '../draft/class-traits.js';
import { isMapped, oldPropertyOf, passedDown, repeats, type OldProperty } from '../draft/inheritance.js';

const AGAIN = 'and run migrate again.';

/** `IntersectionType` ran the rules of both classes on a property that they share. */
function requireDisjointSources(node: ClassNode, base: Derivation, analysis: Analysis): void {
  const { checker } = analysis;
  const differs = (a: OldProperty, b: OldProperty): boolean =>
    a.partial !== b.partial || !a.decorators.every((old) => repeats(b.decorators, old, checker));
  const isShared = ({ name }: ts.Symbol): boolean => {
    const all = base.sources
      .map((each) => oldPropertyOf(each, name, analysis))
      .filter((each) => each.isDeclared);
    return all.some((a) => all.some((b) => differs(a, b)));
  };
  const shared = checker.getTypeAtLocation(node).getProperties().find(isShared)?.name;
  if (shared !== undefined)
    throw new SkipReason(
      base.node,
      `joins two classes that both declare ${shared}`,
      `Leave it out of one of them with OmitType, ${AGAIN}`,
    );
}

/** A property that is declared again inherits the rules of its source only if the mapped type kept it. */
function requireKnownKeys(node: ClassNode, base: Derivation, analysis: Analysis): void {
  if (base.keys !== undefined || !['pickOf', 'omitOf'].includes(base.how)) return;
  const again = membersOf(node).find((member) => oldPropertyOf(base, nameOf(member), analysis).isDeclared);
  if (again)
    throw new SkipReason(
      base.node,
      `declares ${nameOf(again)} again, under a mapped type whose keys are known only at run time`,
      `Write them out, ${AGAIN}`,
    );
}

function requireSameExclusion(node: ClassNode, parent: ClassNode, analysis: Analysis): void {
  if (analysis.candidates.has(parent) && excludesAll(parent, analysis) !== excludesAll(node, analysis))
    throw new SkipReason(
      node,
      `and ${nameOf(parent)} differ in their @Exclude() on the class`,
      `Put it on both, or on each property to hide, ${AGAIN}`,
    );
}

/** The properties of a class from a package cannot be given decorators. */
function requireEditableParent(node: ClassNode, parent: ClassNode, { classes, checker }: Analysis): void {
  if (classes.includes(parent)) return;
  const holdsData = ({ valueDeclaration: each }: ts.Symbol): boolean =>
    each !== undefined && ts.isPropertyDeclaration(each) && isPublicData(each, checker);
  if (checker.getTypeAtLocation(parent).getProperties().some(holdsData))
    throw new SkipReason(
      node,
      `extends ${nameOf(parent)}, whose properties are declared outside the project`,
      'Declare them as fields by hand, or with decorate().',
    );
}

function requireKnownBase(node: ClassNode, base: Base, analysis: Analysis): void {
  if (base.kind === 'unknown')
    throw new SkipReason(
      base.node,
      `extends ${base.node.getText()}, whose fields are known only at run time`,
      `Extend a class or a mapped type, ${AGAIN}`,
    );
  if (base.kind === 'derived') {
    requireKnownKeys(node, base, analysis);
    requireDisjointSources(node, base, analysis);
  } else {
    requireSameExclusion(node, base.node, analysis);
    requireEditableParent(node, base.node, analysis);
  }
}

function requirePlainMembers(node: ClassNode, { decorators, checker }: Analysis): void {
  const members: readonly ts.Node[] = membersOf(node);
  for (const member of node.members) {
    const [old] = decorators.on(member);
    const name = keyOf(member.name);
    const hasSetter =
      ts.isAccessor(member) &&
      node.members.some((each) => ts.isSetAccessor(each) && keyOf(each.name) === name);
    if (old && (!members.includes(member) || name === undefined || hasSetter))
      throw new SkipReason(
        old.node,
        `has @${old.label} on a method, a setter, or a static or computed member`,
        'Write it as a property or a getter with @Field.',
      );
    const property = ts.isConstructorDeclaration(member)
      ? member.parameters.find((each) => ts.isParameterPropertyDeclaration(each, member))
      : undefined;
    if (property)
      throw new SkipReason(
        property,
        'declares properties in its constructor',
        'Declare them in the class, and give it a @Creator.',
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

/** A subclass of a subclass got the rules of both its bases, where a model has only the nearer one's. */
function requireSingleRules(node: ClassNode, inherited: readonly Member[], analysis: Analysis): void {
  const base = baseOf(node, analysis.checker);
  const own = membersOf(node).filter((member) => analysis.decorators.on(member).length > 0);
  const isInheritedTwice = (name: string): boolean =>
    !own.some((member) => nameOf(member) === name) &&
    passedDown(base, name, analysis).decorators.length >
      oldPropertyOf(base, name, analysis).decorators.length;
  const twice = inherited.map(nameOf).find(isInheritedTwice);
  if (twice !== undefined)
    throw new SkipReason(
      node,
      `inherits rules for ${twice} from two base classes`,
      `Declare ${twice} here with the rules that it should have, ${AGAIN}`,
    );
}

/** A class with no field would be no model, and would be written whole. */
function requireFieldIfAllHidden(node: ClassNode, inherited: readonly Member[], analysis: Analysis): void {
  const hasFields = [...membersOf(node), ...inherited].some((member) => isMapped(member, analysis));
  if (!hasFields && excludesAll(node, analysis))
    throw new SkipReason(
      node,
      'hides everything, and has no field that would make it a model',
      'Give it @IgnoreUnknown() in place of @Exclude().',
    );
}

function requireNoModelFieldAgain(node: ClassNode, inherited: readonly Member[], analysis: Analysis): void {
  const modelFields = inherited.filter(({ parent }) => analysis.wasModel(parent)).map(nameOf);
  const again = membersOf(node).find((member) => modelFields.includes(nameOf(member)));
  if (again)
    throw new SkipReason(
      again.name,
      `declares ${nameOf(again)} again, which its base class has as a model's field`,
      'Convert it by hand, keeping what the base class hides.',
    );
}

const TRANSFORMERS = ['Type', 'Transform', 'Expose', 'Exclude'];

function requireTraceableDecorators(node: ClassNode, { decorators }: Analysis): void {
  for (const owner of [node, ...node.members]) {
    const old = decorators
      .all(owner)
      .find(
        ({ role, name }) => isUntraceable(role) || (role === 'transformer' && !TRANSFORMERS.includes(name)),
      );
    if (old)
      throw new SkipReason(
        old.node,
        `has @${old.label} on ${owner === node ? 'the class' : nameOf(owner)}, which may be built on the old packages, and cannot be followed`,
        `Write out the decorators that it stands for, ${AGAIN}`,
      );
  }
}

/** Throws a `SkipReason` if the class's bases, members or decorators rule out converting it. */
export function requireConvertible(node: ClassNode, analysis: Analysis): void {
  const inherited = closure(analysis.parents(node), analysis.parents).flatMap(membersOf);
  for (const base of partsOf(baseOf(node, analysis.checker))) requireKnownBase(node, base, analysis);
  requirePlainMembers(node, analysis);
  requireSingleRules(node, inherited, analysis);
  requireFieldIfAllHidden(node, inherited, analysis);
  requireNoModelFieldAgain(node, inherited, analysis);
  requireTraceableDecorators(node, analysis);
}
