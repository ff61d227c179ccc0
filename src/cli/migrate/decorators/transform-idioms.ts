import { ts } from 'ts-morph';
import { isFunctionNode, keyOf, referencesIn, resultOf, type FunctionNode } from '../../syntax/nodes.js';
import { definitionOf, originOf, targetOf } from '../../syntax/origins.js';

/** What a `@Transform` that many projects write does: call string methods, or make a number, perhaps only of some values. */
export type Idiom =
  { readonly methods: readonly string[] } | { readonly into: 'number'; readonly isGuarded: boolean };

/** The places where a transform reads the value, or undefined if it also reads something else that it is given. */
function valueReads(transform: FunctionNode, checker: ts.TypeChecker): ts.Node[] | undefined {
  const [parameter, other] = transform.parameters;
  if (!parameter || other || !transform.body) return undefined;
  const { name } = parameter;
  const [element, more] = ts.isObjectBindingPattern(name) ? name.elements : [];
  const isValue =
    element &&
    !more &&
    !element.initializer &&
    !element.dotDotDotToken &&
    keyOf(element.propertyName ?? element.name) === 'value';
  const uses = referencesIn(transform.body).filter(
    (each) => targetOf(each, checker)?.valueDeclaration === (element ?? parameter),
  );
  if (!ts.isIdentifier(name)) return isValue && ts.isIdentifier(element.name) ? uses : undefined;
  const reads = uses.map(({ parent }) => parent);
  return reads.every((each) => ts.isPropertyAccessExpression(each) && each.name.text === 'value')
    ? reads
    : undefined;
}

/** The expression's tokens with no spaces or comments, `§` for the value, and single quotes. */
function skeleton(node: ts.Node, reads: readonly ts.Node[]): string {
  if (reads.includes(node)) return '§';
  if (ts.isStringLiteralLike(node)) return `'${node.text}'`;
  if (ts.isAssertionExpression(node) || ts.isNonNullExpression(node)) return skeleton(node.expression, reads);
  const children = node.getChildren();
  const text = children.length > 0 ? children.map((each) => skeleton(each, reads)).join('') : node.getText();
  return text === '(§)' && ts.isParenthesizedExpression(node) ? '§' : text === '?.' ? '.' : text;
}

/** The packages whose functions the idioms may call. The standard library is TypeScript's. */
const WELL_KNOWN = /^(?:typescript|class-validator|@nestjs\/common|@types\/(?:node|lodash|lodash-es))$/;
const IF_TEXT = /^(?:typeof§===?'string'|isString\(§\))\?(.+):§$/;
const IF_NUMERIC = /^(?:§|isNumberString\(§\))\?(.+):(?:§|undefined)$/;

/** Recognises a transform by the form of its one expression, or of the function that it gives the value to. */
export function idiomOf(transform: FunctionNode, checker: ts.TypeChecker): Idiom | undefined {
  const [reads, result] = [valueReads(transform, checker), resultOf(transform)];
  if (!reads || !result) return undefined;
  const passesOn =
    ts.isCallExpression(result) && result.arguments.length === 1 && reads[0] === result.arguments[0];
  const helper = passesOn ? definitionOf(result.expression, checker) : undefined;
  const inner = helper && isFunctionNode(helper) ? resultOf(helper) : undefined;
  if (!helper || !isFunctionNode(helper) || !inner) return idiomIn(result, reads, checker);
  const [parameter] = helper.parameters;
  if (!parameter || parameter.initializer) return undefined;
  const uses = referencesIn(inner).filter((each) => targetOf(each, checker)?.valueDeclaration === parameter);
  return idiomIn(inner, uses, checker);
}

function idiomIn(
  result: ts.Expression,
  reads: readonly ts.Node[],
  checker: ts.TypeChecker,
): Idiom | undefined {
  // The forms below go by names, and a `Number` or an `isString` of the project's own may do anything.
  const isKnown = (name: ts.Identifier): boolean => {
    if (reads.includes(name) || reads.includes(name.parent) || name.text === 'undefined') return true;
    const { from = '', name: exported } = originOf(name, checker) ?? {};
    return ts.isTypeNode(name.parent) || (exported === name.text && WELL_KNOWN.test(from));
  };
  if (!referencesIn(result).every(isKnown)) return undefined;
  const whole = skeleton(result, reads).replaceAll(',)', ')');
  const text = IF_TEXT.exec(whole)?.[1] ?? whole;
  if (/^§(?:\.(?:trim|toLowerCase|toUpperCase)\(\))+$/.test(text))
    return { methods: text.match(/\w+/g) ?? [] };
  const core = IF_NUMERIC.exec(text)?.[1] ?? text;
  return /^(?:\+§|Number\(§\))$/.test(core) ? { into: 'number', isGuarded: core !== whole } : undefined;
}
