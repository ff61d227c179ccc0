import { ts } from 'ts-morph';
import { keyOf, referencesIn, resultOf, type FunctionNode } from '../../syntax/nodes.js';
import { originOf, targetOf } from '../../syntax/origins.js';
import type { Conversion } from '../types/item-type.js';

/** What a `@Transform` that many projects write is meant to do: call string methods, parse JSON into a class, or change the type. */
export type Idiom = { readonly methods: readonly string[] } | { readonly className: string } | Conversion;

/** The places where a transform reads the value, or undefined if it also reads something else that it is given. */
export function valueReads(transform: FunctionNode, checker: ts.TypeChecker): ts.Node[] | undefined {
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
const WELL_KNOWN =
  /^(?:typescript|class-validator|class-transformer|@nestjs\/common|@types\/(?:node|lodash|lodash-es))$/;
const IF_TEXT = /^(?:typeof§===?'string'|isString\(§\))\?(.+):§$/;
const IF_SENT = /^§\?(.+):(?:§|undefined)$/;

/** Recognises a transform by the form of its one expression. Undefined for any other, whatever it does. */
export function idiomOf(transform: FunctionNode, checker: ts.TypeChecker): Idiom | undefined {
  const [reads, result] = [valueReads(transform, checker), resultOf(transform)];
  if (!reads || !result) return undefined;
  // The forms below go by names, and a `Number` or an `isString` of the project's own may do anything.
  const isKnown = (name: ts.Identifier): boolean => {
    if (reads.includes(name) || reads.includes(name.parent) || name.text === 'undefined') return true;
    // The class that `plainToInstance` is given.
    if (ts.isCallExpression(name.parent) && name.parent.arguments[0] === name) return true;
    const { from = '', name: exported } = originOf(name, checker) ?? {};
    return ts.isTypeNode(name.parent) || (exported === name.text && WELL_KNOWN.test(from));
  };
  if (!referencesIn(result).every(isKnown)) return undefined;
  const whole = skeleton(result, reads).replaceAll(',)', ')');
  const text = IF_TEXT.exec(whole)?.[1] ?? whole;
  if (/^§(?:\.(?:trim|toLowerCase|toUpperCase)\(\))+$/.test(text))
    return { methods: text.match(/\w+/g) ?? [] };
  if (text === "§.split(',')") return { splits: true };
  if (/^(?:§==='true'(?:\|\|§===true)?|§===true\|\|§==='true')$/.test(text)) return { into: 'boolean' };
  const [, defaulted, fallback] = /^§\?(.+):(\d+)$/.exec(text) ?? [];
  const core = defaulted ?? IF_SENT.exec(text)?.[1] ?? text;
  if (/^(?:\+§|Number\(§\)|(?:Number\.)?parse(?:Float\(§\)|Int\(§(?:,10)?\)))$/.test(core))
    return {
      into: core.includes('parseInt') ? 'int' : 'number',
      fallback: fallback ? [fallback] : undefined,
    };
  if (fallback !== undefined) return undefined;
  if (core === 'newDate(§)') return { into: 'date' };
  const className = /^plainTo(?:Instance|Class)\(([\w$]+),JSON\.parse\(§\)\)$/.exec(core)?.[1];
  return className === undefined ? undefined : { className };
}
