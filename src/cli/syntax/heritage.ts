import { ts } from 'ts-morph';
import { closure } from '../../core/internal.js';
import { stringsIn } from './decorators.js';
import { hasModifier, keyOf, unwrapped } from './nodes.js';
import { CORE, definitionOf, isExport, originOf, type Origin } from './origins.js';

/** A class declaration or a class expression. */
export type ClassNode = ts.ClassLikeDeclaration;
/** A part of a class that can be a field. */
export type Member = ts.PropertyDeclaration | (ts.AccessorDeclaration & { readonly parent: ClassNode });

/** For each of Nest's mapped types, the name of ours that replaces it. */
const MAPPED_TYPES: ReadonlyMap<string, string> = new Map([
  ['PartialType', 'partialOf'],
  ['PickType', 'pickOf'],
  ['OmitType', 'omitOf'],
  ['IntersectionType', 'intersectionOf'],
]);

/** Our name for a mapped type of Nest's or of ours. Another package's `PartialType` is none. */
export function mappedTypeOf({ from, name }: Origin): string | undefined {
  if (from === CORE) return [...MAPPED_TYPES.values()].find((each) => each === name);
  return /^@nestjs\/(?:mapped-types|swagger|graphql)$/.test(from) ? MAPPED_TYPES.get(name) : undefined;
}

/** What a class extends. */
export type Base =
  | { readonly kind: 'class'; readonly node: ClassNode }
  | { readonly kind: 'unknown'; readonly node: ts.Expression }
  | Derivation;

/** A call of `PartialType`, `partialOf` or another mapped type. */
export interface Derivation {
  readonly kind: 'derived';
  readonly node: ts.CallExpression;
  /** Our name for it, whichever package it is from. */
  readonly how: string;
  readonly from: string;
  readonly sources: readonly Base[];
  /** What is picked or omitted, if the compiler knows. */
  readonly keys: readonly string[] | undefined;
}

/**
 * What an expression stands for as a base class, following constants and mapped types.
 *
 * @param around - The calls that are already being followed, so that a cycle ends as unknown.
 */
export function baseIn(
  expression: ts.Expression,
  checker: ts.TypeChecker,
  around: readonly ts.Node[] = [],
): Base {
  const node = definitionOf(expression, checker);
  if (ts.isClassLike(node)) return { kind: 'class', node };
  const origin = ts.isCallExpression(node) ? originOf(node.expression, checker) : undefined;
  const how = origin && mappedTypeOf(origin);
  if (!ts.isCallExpression(node) || !origin || how === undefined || around.includes(node))
    return { kind: 'unknown', node: unwrapped(expression) };
  const sources = node.arguments
    .slice(0, how === 'intersectionOf' ? undefined : 1)
    .map((each) => baseIn(each, checker, [...around, node]));
  return {
    kind: 'derived',
    node,
    how,
    from: origin.from,
    sources,
    keys: stringsIn(node.arguments[1], checker),
  };
}

function extended({ heritageClauses }: ClassNode): ts.Expression | undefined {
  return heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0]?.expression;
}

/** A base that leads back to its own class is unknown, so that nothing follows it for ever. */
export function baseOf(node: ClassNode, checker: ts.TypeChecker): Base | undefined {
  const expression = extended(node);
  if (!expression) return undefined;
  const base = baseIn(expression, checker);
  const ancestors = closure(parentsOf(base), (ancestor) => {
    const next = extended(ancestor);
    return parentsOf(next && baseIn(next, checker));
  });
  return ancestors.includes(node) ? { kind: 'unknown', node: expression } : base;
}

/** The class and those that it extends, nearest first, up to a base that is no plain class. */
export function lineageOf(node: ClassNode, checker: ts.TypeChecker): ClassNode[] {
  const base = baseOf(node, checker);
  return base?.kind === 'class' ? [node, ...lineageOf(base.node, checker)] : [node];
}

/** Whether the class extends one that `queryOf` made. */
export function extendsQuery(node: ClassNode, checker: ts.TypeChecker): boolean {
  const base = baseOf(lineageOf(node, checker).at(-1) ?? node, checker);
  const made = base?.kind === 'unknown' ? definitionOf(base.node, checker) : undefined;
  return (
    made !== undefined && ts.isCallExpression(made) && isExport(made.expression, CORE, 'queryOf', checker)
  );
}

/** The base and, if it is derived, everything that it is derived from. */
export function partsOf(base: Base | undefined): Base[] {
  return !base ? [] : base.kind === 'derived' ? [base, ...base.sources.flatMap(partsOf)] : [base];
}

/** The classes that a base is made of, through any mapped types, but not their own ancestors. */
export function parentsOf(base: Base | undefined): ClassNode[] {
  return partsOf(base).flatMap((part) => (part.kind === 'class' ? [part.node] : []));
}

/** Whether a mapped type passes the property on. Where its keys are not known, it is taken to. */
export function keeps({ how, keys }: Derivation, property: string): boolean {
  if (keys === undefined) return true;
  return how === 'pickOf' ? keys.includes(property) : how !== 'omitOf' || !keys.includes(property);
}

/** The properties and accessors of the instances. */
export function membersOf(node: ClassNode): Member[] {
  return node.members
    .filter((member): member is Member => ts.isPropertyDeclaration(member) || ts.isAccessor(member))
    .filter(
      (member) => !hasModifier(member, ts.ModifierFlags.Static) && !ts.isPrivateIdentifier(member.name),
    );
}

/** A name for messages and comparisons: without quotes, as written if computed, and `(unnamed)` if there is none. */
export function nameOf(node: ClassNode | ts.ClassElement): string {
  return keyOf(node.name) ?? node.name?.getText() ?? '(unnamed)';
}

/** Whether a member's key is a text that the compiler knows. */
export function hasFixedName({ name }: Member, checker: ts.TypeChecker): boolean {
  return !ts.isComputedPropertyName(name) || checker.getTypeAtLocation(name.expression).isStringLiteral();
}

/** A public property that holds data, rather than a function. */
export function isPublicData(member: Member, checker: ts.TypeChecker): boolean {
  return (
    ts.isPropertyDeclaration(member) &&
    keyOf(member.name) !== undefined &&
    !hasModifier(member, ts.ModifierFlags.NonPublicAccessibilityModifier) &&
    checker.getTypeAtLocation(member).getNonNullableType().getCallSignatures().length === 0
  );
}
