import { ts } from 'ts-morph';
import { closure } from '../../core/internal.js';
import { isMoved } from '../check/moving.js';
import {
  baseOf,
  membersOf,
  nameOf,
  parentsOf,
  partsOf,
  type ClassNode,
  type Derivation,
  type Member,
} from '../syntax/heritage.js';
import type { Analysis } from './analysis/analyze-project.js';
import { isUntraceable } from './analysis/old-decorators.js';
import type { Reach } from './analysis/reach.js';
import { SkipReason } from './analysis/skip-reason.js';
import { convertClass, type Converted } from './convert/convert-class.js';
import { allowsNull, oldPropertyOf } from './draft/inheritance.js';
import { isOpenedByPartial } from './draft/swagger-partials.js';
import { needsSetUp } from './set-up/needs.js';

/** What becomes of each class. */
export interface Settlement {
  readonly converted: ReadonlyMap<ClassNode, Converted>;
  /** The classes that stay as they are, and why. Where a route reads one, the module needs a `fallback`. */
  readonly skipped: ReadonlyMap<ClassNode, SkipReason>;
  /** The converted classes that have or inherit `@borrow()`, and so still need the app's serializer. */
  readonly borrowing: ReadonlySet<ClassNode>;
  /** The calls of Nest's mapped types that become ours. */
  readonly derivations: readonly Derivation[];
  /** Whether optional fields must take null, as under `@IsOptional()`: the module's `nulls: 'optional'`. */
  readonly keepsNull: boolean;
  /** Whether the classes were converted for that option, so that it lets in no null that they refused. */
  readonly optionalTakesNull: boolean;
}

/** What the compiler has ruled out so far. */
export interface Exclusions {
  readonly uncompilable: Set<ts.Node>;
  readonly skipped: Map<ClassNode, SkipReason>;
}

/** Whether one of our mapped types can stand for this one, whatever becomes of its classes. */
function hasEqual(derivation: Derivation, { isSelected, isModel }: Analysis): boolean {
  return partsOf(derivation).every((part) =>
    part.kind === 'derived'
      ? isSelected(part.node) && part.from !== '@nestjs/graphql'
      : part.kind === 'class' && isModel(part.node),
  );
}

function obstacleOf(node: ClassNode, reach: Reach, analysis: Analysis): SkipReason | undefined {
  if (!analysis.isSelected(node))
    return new SkipReason(node, 'is outside the paths', 'Add its file to them.');
  const base = baseOf(node, analysis.checker);
  if (base?.kind !== 'derived' || !analysis.derivations.some((each) => each.node === base.node))
    return undefined;
  const opened = closure(analysis.parents(node), analysis.parents)
    .flatMap(membersOf)
    .map(nameOf)
    .find((name) => isOpenedByPartial(node, name, reach, analysis));
  if (opened !== undefined)
    return new SkipReason(
      base.node,
      `may read ${opened}, which has no rule, because Swagger's PartialType makes it optional`,
      'Give that property a rule, and convert the class by hand.',
    );
  if (hasEqual(base, analysis)) return undefined;
  return new SkipReason(
    base.node,
    `extends a ${base.node.expression.getText()} that is GraphQL's, or is given what is no model`,
    'Convert it by hand.',
  );
}

/** Nest's mapped types copy the rules of a converted class in a form that only the old pipe runs, in subclasses too. */
function skipHeirs(
  skipped: Map<ClassNode, SkipReason>,
  { children, parents, candidates, checker }: Analysis,
): void {
  const isDerived = (node: ClassNode): boolean => (baseOf(node, checker)?.kind ?? 'class') !== 'class';
  const mustStay = (node: ClassNode): boolean =>
    candidates.has(node) && !skipped.has(node) && closure([node], parents).some(isDerived);
  // A map's loop also visits what is added to it on the way.
  for (const cause of skipped.keys())
    for (const node of closure([cause], children).filter(mustStay))
      skipped.set(
        node,
        new SkipReason(
          node,
          `derives from ${nameOf(cause)}, which stays`,
          `It can move when ${nameOf(cause)} does.`,
        ),
      );
}

/** Adds to the reach the classes that old decorators lead into: those of a class that stays, and borrowed ones. */
function reachFromOld(
  converted: ReadonlyMap<ClassNode, Converted>,
  skipped: readonly ClassNode[],
  reach: Reach,
  analysis: Analysis,
): void {
  const borrowed = [...converted.values()]
    .flatMap(({ members }) => members)
    .flatMap(({ member, outcome }) => (typeof outcome === 'string' ? [member] : []));
  for (const member of [...borrowed, ...skipped.flatMap(membersOf)]) {
    const { decorators } = oldPropertyOf({ kind: 'class', node: member.parent }, nameOf(member), analysis);
    const has = (wanted: string): boolean =>
      decorators.some(({ name, role }) => name === wanted || isUntraceable(role));
    if (has('Type') || analysis.usage.convertsImplicitly) reach.add(reach.heldBy(member), 'made');
    if (has('ValidateNested')) reach.add(reach.heldBy(member), 'validated');
  }
  reach.add(skipped.flatMap(analysis.parents), 'made', 'validated');
  reach.add(
    [...converted].flatMap(([node, { mustBorrow }]) => (mustBorrow ? [node] : [])),
    'kept',
  );
}

/** `PartialType` kept initializers, which `partialOf` does only for a class with `@borrow()`. */
function keepsInitializers(derivation: Derivation, analysis: Analysis): boolean {
  const isKept = (member: Member): boolean =>
    ts.isPropertyDeclaration(member) &&
    member.initializer !== undefined &&
    oldPropertyOf(derivation, nameOf(member), analysis).isDeclared;
  return (
    derivation.how === 'partialOf' &&
    closure(parentsOf(derivation), analysis.parents).flatMap(membersOf).some(isKept)
  );
}

/** Whether the app lets null stand for an absent value anywhere. */
function takesNullAsAbsent({ candidates, decorators, derivations, checker }: Analysis): boolean {
  return (
    derivations.some((each) => allowsNull(each, checker)) ||
    [...candidates]
      .flatMap(membersOf)
      .some((member) => decorators.on(member).some(({ name }) => name === 'IsOptional'))
  );
}

/** Converts each class by itself, and again for as long as that hands more classes to the old packages. */
export function settleClasses(reach: Reach, exclusions: Exclusions, analysis: Analysis): Settlement {
  const { workspace, candidates, checker, wasModel, classes } = analysis;
  // The option would also let null into the models that the app already has, and into a partial class that refused it.
  const refusesNull =
    classes.some(wasModel) ||
    analysis.derivations.some((each) => each.how === 'partialOf' && !allowsNull(each, checker));
  const optionalTakesNull =
    analysis.usage.keepsNull || (!refusesNull && (needsSetUp(workspace) || takesNullAsAbsent(analysis)));
  const hasSetUp = needsSetUp(workspace) || isMoved(analysis);
  const skipped = new Map(exclusions.skipped);
  for (;;) {
    const sizes = [reach.size, skipped.size].join();
    const isModel = (node: ClassNode): boolean => analysis.isModel(node) && !skipped.has(node);
    const setting = { reach, optionalTakesNull, hasSetUp, uncompilable: exclusions.uncompilable };
    const current = { ...analysis, isModel };
    const converted = new Map<ClassNode, Converted>();
    for (const [index, node] of [...candidates].filter(isModel).entries()) {
      workspace.progress('Converting classes', index, candidates.size);
      const outcome = obstacleOf(node, reach, analysis) ?? convertClass(node, setting, current);
      if (outcome instanceof SkipReason) skipped.set(node, outcome);
      else converted.set(node, outcome);
    }
    skipHeirs(skipped, analysis);
    const staying = [...skipped.keys()]
      .flatMap((node) => partsOf(baseOf(node, checker)))
      .map(({ node }) => node);
    const isConverted = (each: Derivation): boolean =>
      hasEqual(each, current) && !staying.includes(each.node);
    const derivations = analysis.derivations.filter(isConverted);
    reach.add(derivations.filter((each) => keepsInitializers(each, analysis)).flatMap(parentsOf), 'kept');
    reachFromOld(converted, [...skipped.keys()], reach, analysis);
    reach.add(
      analysis.derivations.filter((each) => !isConverted(each)).flatMap(parentsOf),
      'made',
      'validated',
    );
    if (sizes !== [reach.size, skipped.size].join()) continue;

    const keepsNull =
      optionalTakesNull &&
      (derivations.some((each) => allowsNull(each, checker)) ||
        [...converted.values()].some(({ members }) =>
          members.some(({ outcome }) => typeof outcome !== 'string' && outcome.keepsNull),
        ));
    const marked = [...converted.keys()].filter((node) => reach.has(node, 'kept'));
    const borrowing = new Set(closure(marked, analysis.children).filter((node) => converted.has(node)));
    return { converted, skipped, borrowing, derivations, keepsNull, optionalTakesNull };
  }
}
