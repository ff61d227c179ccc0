import { ts } from 'ts-morph';
import type { ClassNode } from './heritage.js';
import { builtInName } from './origins.js';

/** A value that a literal type or an enum's member can have. */
export type Literal = string | number | boolean;
/** The kinds of shape that have no parts and no list of allowed values. */
export type Scalar = 'string' | 'number' | 'boolean' | 'bigint' | 'date' | 'buffer' | 'bytes' | 'file';

/** A TypeScript type, in the terms of the mapper's types. */
export type Shape = { readonly takesNull?: boolean } & (
  | { readonly kind: Scalar }
  | { readonly kind: 'values'; readonly values: readonly Literal[] }
  | { readonly kind: 'list' | 'set' | 'record'; readonly item: Shape }
  | { readonly kind: 'map'; readonly key: Shape; readonly item: Shape }
  | { readonly kind: 'tuple' | 'union'; readonly members: readonly Shape[] }
  | {
      readonly kind: 'class';
      readonly node: ClassNode;
      readonly symbol: ts.Symbol;
      readonly isGeneric: boolean;
    }
  /** An interface or another object type; `any` or `unknown`; and whatever the mapper has no word for. */
  | { readonly kind: 'object' | 'any' | 'opaque' }
);

const DEEPEST = 5;
const BUILT_IN = new Map<string, Scalar>([
  ['Date', 'date'],
  ['Buffer', 'buffer'],
  ['Uint8Array', 'bytes'],
  ['File', 'file'],
]);
const PRIMITIVES = [
  [ts.TypeFlags.StringLike, 'string'],
  [ts.TypeFlags.NumberLike, 'number'],
  [ts.TypeFlags.BigIntLike, 'bigint'],
] as const;

/** The members of a union, or else the type alone. */
export function alternativesOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

/** Whether the type names `undefined` or `void`. `any` and `unknown` do not count. */
export function takesUndefined(type: ts.Type): boolean {
  return alternativesOf(type).some(({ flags }) => flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Void));
}

function literalOf(type: ts.Type, checker: ts.TypeChecker): Literal | undefined {
  if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
  return type.flags & ts.TypeFlags.BooleanLiteral ? checker.typeToString(type) === 'true' : undefined;
}

/** Whether the symbol is an enum or a constant object, there at run time, with exactly these values. */
export function holdsExactly(
  symbol: ts.Symbol | undefined,
  values: readonly Literal[],
  checker: ts.TypeChecker,
): boolean {
  if (!symbol || !(symbol.flags & (ts.SymbolFlags.RegularEnum | ts.SymbolFlags.Variable))) return false;
  const held = checker
    .getTypeOfSymbol(symbol)
    .getProperties()
    .map((each) => literalOf(checker.getTypeOfSymbol(each), checker));
  return (
    held.every((value) => value !== undefined && values.includes(value)) &&
    values.every((value) => held.includes(value))
  );
}

function objectShape(type: ts.Type, checker: ts.TypeChecker, depth: number): Shape {
  const inner = (each: ts.Type | undefined): Shape =>
    each ? shapeOf(each, checker, depth + 1) : { kind: 'any' };
  const isReference = ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference) !== 0;
  const args = isReference ? checker.getTypeArguments(type as ts.TypeReference) : [];
  if (checker.isTupleType(type)) {
    const isFixed = (type as ts.TupleTypeReference).target.elementFlags.every(
      (flags) => flags & ts.ElementFlags.Required,
    );
    return isFixed ? { kind: 'tuple', members: args.map(inner) } : { kind: 'opaque' };
  }
  if (checker.isArrayLikeType(type)) return { kind: 'list', item: inner(type.getNumberIndexType()) };
  const symbol = type.getSymbol();
  const node = symbol?.declarations?.find(ts.isClassLike);
  const name = builtInName(symbol) ?? '';
  const scalar = BUILT_IN.get(name);
  if (scalar) return { kind: scalar };
  if (/^(?:Readonly)?Set$/.test(name)) return { kind: 'set', item: inner(args[0]) };
  if (/^(?:Readonly)?Map$/.test(name)) return { kind: 'map', key: inner(args[0]), item: inner(args[1]) };
  const isAmbient = symbol?.declarations?.every((each) => each.getSourceFile().isDeclarationFile);
  if (symbol && isAmbient && !node && symbol.flags & ts.SymbolFlags.Variable) return { kind: 'opaque' };
  if (symbol && node) return { kind: 'class', node, symbol, isGeneric: node.typeParameters !== undefined };
  const item = type.getStringIndexType();
  return item && type.getProperties().length === 0
    ? { kind: 'record', item: inner(item) }
    : { kind: 'object' };
}

function singleShape(type: ts.Type, checker: ts.TypeChecker, depth: number): Shape {
  if (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return { kind: 'any' };
  // A branded primitive is an intersection.
  const parts = type.isIntersection() ? type.types : [type];
  const primitive = PRIMITIVES.find(([flags]) => parts.some((part) => part.flags & flags));
  if (primitive) return { kind: primitive[1] };
  if (type.flags & ts.TypeFlags.Object) return objectShape(type, checker, depth);
  return {
    kind:
      type.flags & ts.TypeFlags.NonPrimitive || parts.every(({ flags }) => flags & ts.TypeFlags.Object)
        ? 'object'
        : 'opaque',
  };
}

/**
 * Describes a type, leaving out `undefined` and noting null in `takesNull`.
 * What is nested deeper than `DEEPEST` becomes `any`, so that a recursive type ends.
 */
export function shapeOf(type: ts.Type, checker: ts.TypeChecker, depth: number = 0): Shape {
  if (depth > DEEPEST) return { kind: 'any' };
  const all = alternativesOf(type);
  const takesNull = all.some(({ flags }) => flags & ts.TypeFlags.Null);
  const present = all.filter(
    ({ flags }) => !(flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Void)),
  );
  const flags = present.filter((each) => each.flags & ts.TypeFlags.BooleanLiteral);
  const rest = flags.length === 2 ? present.filter((each) => !flags.includes(each)) : present;
  const literals = rest.filter((each) => literalOf(each, checker) !== undefined);
  const members = rest
    .filter((each) => !literals.includes(each))
    .map((each) => singleShape(each, checker, depth));
  if (flags.length === 2) members.push({ kind: 'boolean' });
  const values = literals
    .flatMap((each) => literalOf(each, checker) ?? [])
    .filter((value) => !members.some(({ kind }) => kind === typeof value));
  if (values.length > 0) members.unshift({ kind: 'values', values });
  const distinct = members.filter(
    (member, index) =>
      !PRIMITIVES.some(([, kind]) => kind === member.kind) ||
      members.findIndex(({ kind }) => kind === member.kind) === index,
  );
  const [only = { kind: 'opaque' }] = distinct;
  return { ...(distinct.length > 1 ? { kind: 'union', members: distinct } : only), takesNull };
}

/** The members of a union, or else the shape alone. */
export function choicesOf(shape: Shape): readonly Shape[] {
  return shape.kind === 'union' ? shape.members : [shape];
}

/** The kinds of value that a shape allows. Fixed values count as strings, numbers or booleans. */
export function kindsOf(shape: Shape): string[] {
  return choicesOf(shape).flatMap((each) =>
    each.kind === 'values' ? each.values.map((value) => typeof value) : [each.kind],
  );
}

/** The shape, and every shape inside it. */
export function within(shape: Shape): Shape[] {
  const inner =
    'members' in shape
      ? shape.members
      : 'item' in shape
        ? [...('key' in shape ? [shape.key] : []), shape.item]
        : [];
  return [shape, ...inner.flatMap(within)];
}

/** The classes that a shape names, also in collections and unions, but not those in the classes' own fields. */
export function classesIn(shape: Shape): ClassNode[] {
  return within(shape).flatMap((each) => (each.kind === 'class' ? [each.node] : []));
}
