import { ts } from 'ts-morph';
import { keyOf } from './nodes.js';
import { CORE, definitionOf, originOf } from './origins.js';

/** One use of a decorator. */
export interface DecoratorUse {
  readonly node: ts.Decorator;
  readonly callee: ts.Expression;
  readonly args: readonly ts.Expression[];
  /** The decorator's name in its package, whatever the file calls it. Empty for the project's own, whose names mean nothing. */
  readonly name: string;
  readonly from: string | undefined;
}

/** A node's decorators in source order, each traced to its package. Inherited ones are not included. */
export function decoratorsOf(owner: ts.Node, checker: ts.TypeChecker): DecoratorUse[] {
  const decorators = ts.canHaveDecorators(owner) ? (ts.getDecorators(owner) ?? []) : [];
  return decorators.map((node) => {
    const call = ts.isCallExpression(node.expression) ? node.expression : undefined;
    const callee = call?.expression ?? node.expression;
    return {
      node,
      callee,
      args: call?.arguments ?? [],
      name: '',
      from: undefined,
      ...originOf(callee, checker),
    };
  });
}

/** Whether the decorator comes from any entry point of this package. */
export function isOurs({ from }: DecoratorUse): boolean {
  return from === CORE || from?.startsWith(`${CORE}/`) === true;
}

/** Whether the node has one of these decorators of this package. */
export function hasDecorator(owner: ts.Node, names: readonly string[], checker: ts.TypeChecker): boolean {
  return decoratorsOf(owner, checker).some((each) => isOurs(each) && names.includes(each.name));
}

/** Each key of an options object, with its value. */
export type Entries = ReadonlyMap<string, ts.Expression>;

/** The options in an object literal, or in a constant that holds one. Undefined if they are known only at run time. */
export function entriesOf(node: ts.Expression | undefined, checker: ts.TypeChecker): Entries | undefined {
  if (node === undefined || node.getText() === 'undefined') return new Map();
  const object = definitionOf(node, checker);
  if (!ts.isObjectLiteralExpression(object)) return undefined;
  const entries = new Map<string, ts.Expression>();
  for (const property of object.properties) {
    const key = keyOf(property.name);
    const spread = ts.isSpreadAssignment(property) ? entriesOf(property.expression, checker) : undefined;
    if (spread) for (const [name, value] of spread) entries.set(name, value);
    else if (key === undefined) return undefined;
    else if (ts.isPropertyAssignment(property)) entries.set(key, property.initializer);
    else entries.set(key, property.name as ts.Identifier);
  }
  return entries;
}

/** The texts in a list of string literals, or in a constant that holds one. Undefined for any other list. */
export function stringsIn(list: ts.Expression | undefined, checker: ts.TypeChecker): string[] | undefined {
  const literal = list && definitionOf(list, checker);
  if (!literal || !ts.isArrayLiteralExpression(literal)) return undefined;
  const keys = literal.elements.filter(ts.isStringLiteralLike).map(({ text }) => text);
  return keys.length === literal.elements.length ? keys : undefined;
}

/** Whether the node is the keyword `true` itself. A constant that holds it does not count. */
export function isTrue(node: ts.Node | undefined): boolean {
  return node?.kind === ts.SyntaxKind.TrueKeyword;
}

/** Whether the node is the keyword `false` itself. An absent or computed value is neither this nor `isTrue`. */
export function isFalse(node: ts.Node | undefined): boolean {
  return node?.kind === ts.SyntaxKind.FalseKeyword;
}
