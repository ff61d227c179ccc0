import { ts } from 'ts-morph';

/** The node, and everything inside it, that passes the test. */
export function findAll<T extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is T): T[] {
  const found: T[] = [];
  const visit = (node: ts.Node): void => {
    if (test(node)) found.push(node);
    ts.forEachChild(node, visit);
  };
  visit(root);
  return found;
}

/** The expression without parentheses and type assertions. */
export function unwrapped(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node);
  return isWrapper ? unwrapped(node.expression) : node;
}

/** The identifiers that stand for a variable, a type or an import, rather than for a key. */
export function referencesIn(root: ts.Node): ts.Identifier[] {
  return findAll(root, ts.isIdentifier).filter((node) => {
    const { parent } = node;
    if (ts.isQualifiedName(parent)) return parent.left === node;
    if (ts.isBindingElement(parent)) return parent.propertyName !== node;
    const hasKey =
      ts.isPropertyAccessExpression(parent) ||
      ts.isPropertyAssignment(parent) ||
      ts.isClassElement(parent) ||
      ts.isTypeElement(parent) ||
      ts.isEnumMember(parent);
    return !hasKey || parent.name !== node;
  });
}

/** Whether the node is a name, such as `Date` or `validator.IsString`. */
export function isName(node: ts.Node): node is ts.Identifier | ts.PropertyAccessExpression {
  return ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
}

/** The text of an identifier, or of a string or number literal. Undefined for anything else, such as a computed key. */
export function keyOf(name: ts.Node | undefined): string | undefined {
  return name && (ts.isIdentifier(name) || ts.isStringLiteralLike(name) || ts.isNumericLiteral(name))
    ? name.text
    : undefined;
}

/** Whether the declaration has at least one of these modifiers. */
export function hasModifier(node: ts.Declaration, flags: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node) & flags) !== 0;
}

/** A function that stands on its own, unlike a method, an accessor or a constructor. */
export type FunctionNode = ts.ArrowFunction | ts.FunctionExpression | ts.FunctionDeclaration;

/** Narrower than `ts.isFunctionLike`, which also takes methods, accessors and signatures. */
export function isFunctionNode(node: ts.Node): node is FunctionNode {
  return ts.isArrowFunction(node) || ts.isFunctionExpression(node) || ts.isFunctionDeclaration(node);
}

/** What a function gives, if it does nothing else. */
export function resultOf({ body }: FunctionNode): ts.Expression | undefined {
  if (!body || !ts.isBlock(body)) return body && unwrapped(body);
  const [only, ...others] = body.statements;
  return only && others.length === 0 && ts.isReturnStatement(only) && only.expression
    ? unwrapped(only.expression)
    : undefined;
}
