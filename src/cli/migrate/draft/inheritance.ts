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
import { hasModifier, referencesIn } from '../../syntax/nodes.js';
import { targetOf, unaliased } from '../../syntax/origins.js';
import type { Census } from '../analysis/analyze-project.js';
import { isRule, STEERING, type Old } from '../analysis/old-decorators.js';
import { Obstacle } from '../analysis/skip-reason.js';

/** What the old packages know of one property of one class. */
export interface Legacy {
  readonly olds: readonly Old[];
  /** What `PartialType` added: as `@IsOptional`, or for absence alone. */
  readonly partial: 'nullable' | 'optional' | undefined;
  readonly isDeclared: boolean;
}

const NOTHING: Legacy = { olds: [], partial: undefined, isDeclared: false };

/** A subclass's decorators replace the inherited ones of their group. For class-validator, all plain rules are one group. */
function groupOf({ name, role }: Old): string {
  if (role === 'transformer' || name === 'ApiHideProperty') return name;
  if (name === 'IsOptional' || name === 'ValidateIf') return 'condition';
  return role === 'swagger' ? 'docs' : STEERING.has(name) ? name : 'rule';
}

/** The names that some code uses and does not declare. */
function outerNames(code: ts.Node, checker: ts.TypeChecker): ts.Identifier[] {
  return referencesIn(code).filter(
    (name) => !ts.findAncestor(targetOf(name, checker)?.valueDeclaration, (each) => each === code),
  );
}

/** Whether a list has this decorator already: written alike, and with names that stand for the same things. */
function repeats(olds: readonly Old[], { node }: Old, checker: ts.TypeChecker): boolean {
  const meanings = (code: ts.Node): unknown[] =>
    outerNames(code, checker).map((name) => targetOf(name, checker));
  const own = meanings(node);
  return olds.some(
    (old) =>
      old.node.getText() === node.getText() && meanings(old.node).every((each, index) => each === own[index]),
  );
}

function overlay(inherited: Legacy, own: readonly Old[], checker: ts.TypeChecker): Legacy {
  const groups = new Set(own.map(groupOf));
  const survives = (old: Old): boolean => {
    // class-transformer runs the transforms of every class, and Swagger merges its options.
    if (!['Transform', 'Exclude', 'docs'].includes(groupOf(old))) return !groups.has(groupOf(old));
    return !repeats(own, old, checker);
  };
  return {
    olds: [...inherited.olds.filter(survives), ...own],
    partial: groups.has('condition') ? undefined : inherited.partial,
    isDeclared: true,
  };
}

/** Whether a member becomes a field, or is marked as none. */
export function isMapped(member: Member, { olds, checker }: Census): boolean {
  return (
    olds.on(member).length > 0 ||
    (isPublicData(member, checker) && !hasModifier(member, ts.ModifierFlags.Abstract))
  );
}

function ownIn(node: ClassNode, property: string, census: Census): Old[] | undefined {
  const { olds } = census;
  const members = membersOf(node).filter((member) => nameOf(member) === property && isMapped(member, census));
  return members.length === 0 ? undefined : members.flatMap((member) => olds.on(member));
}

/** `PartialType` allows null, unless it is told not to. */
export function allowsNull({ how, node }: Derivation, checker: ts.TypeChecker): boolean {
  return how === 'partialOf' && !isFalse(entriesOf(node.arguments[1], checker)?.get('skipNullProperties'));
}

function merged(all: readonly Legacy[]): Legacy {
  return {
    olds: all.flatMap(({ olds }) => olds),
    partial: all.find(({ partial }) => partial)?.partial,
    isDeclared: all.some(({ isDeclared }) => isDeclared),
  };
}

/** What a class has of a property. */
export function legacyOf(base: Base | undefined, property: string, census: Census): Legacy {
  if (base?.kind === 'class') {
    const own = ownIn(base.node, property, census);
    const inherited = passedDown(baseOf(base.node, census.checker), property, census);
    return own ? overlay(inherited, own, census.checker) : inherited;
  }
  if (base?.kind !== 'derived' || !keeps(base, property)) return NOTHING;
  const legacy = merged(base.sources.map((source) => legacyOf(source, property, census)));
  if (base.how !== 'partialOf' || !legacy.olds.some(isRule)) return legacy;
  return {
    ...legacy,
    partial: legacy.partial ?? (allowsNull(base, census.checker) ? 'nullable' : 'optional'),
  };
}

/** What a subclass starts from. class-validator gives it the rules of every ancestor, also those that a nearer one replaced. */
export function passedDown(base: Base | undefined, property: string, census: Census): Legacy {
  const legacy = legacyOf(base, property, census);
  if (base?.kind !== 'class') return legacy;
  const earlier = passedDown(baseOf(base.node, census.checker), property, census);
  const isNew = (old: Old): boolean => isRule(old) && !repeats(legacy.olds, old, census.checker);
  return {
    ...legacy,
    olds: [...earlier.olds.filter(isNew), ...legacy.olds],
    partial: legacy.partial ?? earlier.partial,
  };
}

/** Refuses to copy code from a base class's file that names something which this file lacks. */
export function requirePortable(code: ts.Node, member: Member, checker: ts.TypeChecker): void {
  if (code.getSourceFile() === member.getSourceFile()) return;
  const kinds = ts.SymbolFlags.Value | ts.SymbolFlags.Type | ts.SymbolFlags.Alias;
  const meaning = (name: string, at: ts.Node): unknown =>
    unaliased(checker.resolveName(name, at, kinds, false), checker);
  const stranger = outerNames(code, checker).find(
    (name) => meaning(name.text, name) !== meaning(name.text, member),
  );
  if (!stranger) return;
  throw new Obstacle(
    member.name,
    `declares ${nameOf(member)} again, and inherits a decorator that uses ${stranger.text}, which this file lacks`,
    `Import ${stranger.text} here, and run migrate again.`,
  );
}
