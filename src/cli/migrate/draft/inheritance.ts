import { ts } from 'ts-morph';
import { entriesOf, isFalse } from '../../syntax/decorators.js';
import {
  baseOf,
  isPublicData,
  keeps,
  membersOf,
  nameOf,
  type Base,
  type ClassNode,
  type Derivation,
  type Member,
} from '../../syntax/heritage.js';
import { hasModifier } from '../../syntax/nodes.js';
import { outerNames, targetOf } from '../../syntax/origins.js';
import type { Analysis } from '../analysis/analyze-project.js';
import {
  CONTROLS,
  isRule,
  isUntraceable,
  mayValidate,
  type OldDecorator,
} from '../analysis/old-decorators.js';

/** What the old packages know of one property of one class. */
export interface OldProperty {
  readonly decorators: readonly OldDecorator[];
  /** What `PartialType` added: as `@IsOptional`, or for absence alone. */
  readonly partial: 'nullable' | 'optional' | undefined;
  readonly isDeclared: boolean;
}

const NOTHING: OldProperty = { decorators: [], partial: undefined, isDeclared: false };

/** A subclass's decorators replace the inherited ones of their group. For class-validator, all plain rules are one group. */
function groupOf({ name, role }: OldDecorator): string {
  // What a composed decorator replaces is not known, so it stays, and replaces none.
  if (isUntraceable(role)) return 'composed';
  if (role === 'transformer' || name === 'ApiHideProperty') return name;
  if (name === 'IsOptional' || name === 'ValidateIf') return 'condition';
  return role === 'swagger' ? 'docs' : CONTROLS.has(name) ? name : 'rule';
}

/** Whether a list has this decorator already: written alike, and with names that stand for the same things. */
export function repeats(
  decorators: readonly OldDecorator[],
  { node }: OldDecorator,
  checker: ts.TypeChecker,
): boolean {
  const meanings = (code: ts.Node): unknown[] =>
    outerNames(code, checker).map((name) => targetOf(name, checker));
  const own = meanings(node);
  return decorators.some(
    (old) =>
      old.node.getText() === node.getText() && meanings(old.node).every((each, index) => each === own[index]),
  );
}

function overlay(inherited: OldProperty, own: readonly OldDecorator[], checker: ts.TypeChecker): OldProperty {
  const groups = new Set(own.map(groupOf));
  const survives = (old: OldDecorator): boolean => {
    // class-transformer runs the transforms of every class, and Swagger merges its options.
    if (!['Transform', 'Exclude', 'docs', 'composed'].includes(groupOf(old)))
      return !groups.has(groupOf(old));
    return !repeats(own, old, checker);
  };
  return {
    decorators: [...inherited.decorators.filter(survives), ...own],
    partial: groups.has('condition') ? undefined : inherited.partial,
    isDeclared: true,
  };
}

/** Whether a member becomes a field, or is marked as none. */
export function isMapped(member: Member, { decorators, checker }: Analysis): boolean {
  return (
    decorators.on(member).length > 0 ||
    (isPublicData(member, checker) && !hasModifier(member, ts.ModifierFlags.Abstract))
  );
}

function ownIn(node: ClassNode, property: string, analysis: Analysis): OldDecorator[] | undefined {
  const { decorators } = analysis;
  const members = membersOf(node).filter(
    (member) => nameOf(member) === property && isMapped(member, analysis),
  );
  return members.length === 0 ? undefined : members.flatMap((member) => decorators.on(member));
}

/** `PartialType` allows null, unless it is told not to. */
export function allowsNull({ how, node }: Derivation, checker: ts.TypeChecker): boolean {
  return how === 'partialOf' && !isFalse(entriesOf(node.arguments[1], checker)?.get('skipNullProperties'));
}

function merged(all: readonly OldProperty[]): OldProperty {
  return {
    decorators: all.flatMap(({ decorators }) => decorators),
    partial: all.find(({ partial }) => partial)?.partial,
    isDeclared: all.some(({ isDeclared }) => isDeclared),
  };
}

/** The old decorators that apply to a property of a class, with those that it inherits. */
export function oldPropertyOf(base: Base | undefined, property: string, analysis: Analysis): OldProperty {
  if (base?.kind === 'class') {
    const own = ownIn(base.node, property, analysis);
    const inherited = passedDown(baseOf(base.node, analysis.checker), property, analysis);
    return own ? overlay(inherited, own, analysis.checker) : inherited;
  }
  if (base?.kind !== 'derived' || !keeps(base, property)) return NOTHING;
  const legacy = merged(base.sources.map((source) => oldPropertyOf(source, property, analysis)));
  if (base.how !== 'partialOf' || !legacy.decorators.some(mayValidate)) return legacy;
  return {
    ...legacy,
    partial: legacy.partial ?? (allowsNull(base, analysis.checker) ? 'nullable' : 'optional'),
  };
}

/** The old decorators that a subclass inherits. class-validator gives it the rules of every ancestor, also those that a nearer one replaced. */
export function passedDown(base: Base | undefined, property: string, analysis: Analysis): OldProperty {
  const legacy = oldPropertyOf(base, property, analysis);
  if (base?.kind !== 'class') return legacy;
  const earlier = passedDown(baseOf(base.node, analysis.checker), property, analysis);
  const isNew = (old: OldDecorator): boolean =>
    isRule(old) && !repeats(legacy.decorators, old, analysis.checker);
  return {
    ...legacy,
    decorators: [...earlier.decorators.filter(isNew), ...legacy.decorators],
    partial: legacy.partial ?? earlier.partial,
  };
}
