/** Runs a transform on a kind of input, through the project's functions and fixed options. */
import { ts } from 'ts-morph';
import { isFunctionNode, isName, keyOf, unwrapped, type FunctionNode } from '../../syntax/nodes.js';
import { definitionOf, NEST_COMMON, originOf, targetOf } from '../../syntax/origins.js';

/**
 * What is known of a value. `text` is an input that is a string and not empty, after these methods. `other` is an
 * input that is neither a string nor null, and `number` is what `Number` makes of the input.
 */
export type Value =
  | { readonly is: 'text'; readonly methods: readonly string[]; readonly isNumeric: boolean }
  | { readonly is: 'other'; readonly isTruthy: boolean }
  | { readonly is: 'number' | 'typeOfOther' | 'thrown' }
  | { readonly is: 'fixed'; readonly value: string | boolean | null | undefined }
  | { readonly is: 'object'; readonly entries: ReadonlyMap<string, Value>; readonly isWhole: boolean }
  | { readonly is: 'function'; readonly node: FunctionNode; readonly scopes: Scopes }
  | { readonly is: 'decorator'; readonly transform: Value };

/** The variables of each function that is running, by their declarations, innermost first. */
type Scopes = readonly [Map<ts.Node | undefined, Value>, ...Map<ts.Node | undefined, Value>[]];

/** The code does something that is not followed here. */
class Lost extends Error {}

/** The code calls a method of strings on what is none. */
class Thrown extends Error {}

const MOST_CALLS = 50;
const METHODS = ['trim', 'toLowerCase', 'toUpperCase'];
/** The packages whose `isString` is `typeof value === 'string'`, for all that JSON can hold. */
const HAVE_IS_STRING = /^(?:class-validator|@nestjs\/common|@types\/(?:node|lodash|lodash-es))$/;

/** A value that is known exactly. */
export const fixed = (value?: string | boolean | null): Value => ({ is: 'fixed', value });
const isAbsent = (value: Value): boolean => value.is === 'fixed' && value.value === undefined;
/** Whether the value is null or undefined. */
export const isNullish = (value: Value): boolean => value.is === 'fixed' && (value.value ?? null) === null;

function lost(): never {
  throw new Lost();
}

function holds(value: Value): boolean {
  if (value.is === 'text') return !value.methods.includes('trim') || lost();
  if (value.is === 'other') return value.isTruthy;
  return value.is === 'fixed' ? Boolean(value.value) : value.is === 'object' || lost();
}

function typeOf(value: Value): Value {
  if (value.is === 'fixed') return fixed(typeof value.value);
  return value.is === 'text' ? fixed('string') : value.is === 'other' ? { is: 'typeOfOther' } : lost();
}

function numberOf(value: Value): Value {
  const isInput = value.is === 'text' ? value.methods.length === 0 : value.is === 'other';
  return isInput || isNullish(value) || (value.is === 'fixed' && value.value === '')
    ? { is: 'number' }
    : lost();
}

function methodResult(owner: Value, method: string): Value {
  if (owner.is === 'text') return { ...owner, methods: [...owner.methods, method] };
  if (owner.is === 'other' || isNullish(owner)) throw new Thrown();
  return owner.is === 'fixed' && owner.value === '' ? owner : lost();
}

function entryOf(owner: Value, key: string | undefined): Value {
  if (owner.is !== 'object' || key === undefined || key in Object.prototype) return lost();
  return owner.entries.get(key) ?? (owner.isWhole ? fixed() : lost());
}

function areEqual(left: Value, right: Value, isStrict: boolean): boolean {
  const has = (test: (value: Value) => boolean): boolean => [left, right].some(test);
  if (has(isNullish) && (!isStrict || has(({ is }) => is !== 'fixed'))) return [left, right].every(isNullish);
  if (left.is === 'fixed' && right.is === 'fixed')
    return isStrict || typeof left.value === typeof right.value ? left.value === right.value : lost();
  const asksForText = has((each) => each.is === 'fixed' && each.value === 'string');
  return asksForText && has(({ is }) => is === 'typeOfOther') ? false : lost();
}

class Evaluator {
  private calls = 0;

  constructor(private readonly checker: ts.TypeChecker) {}

  evaluate(given: ts.Expression, scopes: Scopes): Value {
    const node = unwrapped(given);
    const of = (each: ts.Expression): Value => this.evaluate(each, scopes);
    if (ts.isStringLiteralLike(node)) return fixed(node.text);
    if (node.kind === ts.SyntaxKind.TrueKeyword) return fixed(true);
    if (node.kind === ts.SyntaxKind.FalseKeyword) return fixed(false);
    if (node.kind === ts.SyntaxKind.NullKeyword) return fixed(null);
    if (isFunctionNode(node)) return { is: 'function', node, scopes };
    if (ts.isIdentifier(node)) return this.named(node, scopes);
    if (ts.isCallExpression(node)) return this.called(node, scopes);
    if (ts.isConditionalExpression(node))
      return of(holds(of(node.condition)) ? node.whenTrue : node.whenFalse);
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken)
      return fixed(!holds(of(node.operand)));
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.PlusToken)
      return numberOf(of(node.operand));
    if (ts.isPropertyAccessExpression(node)) {
      const owner = of(node.expression);
      return node.questionDotToken && isNullish(owner) ? fixed() : entryOf(owner, node.name.text);
    }
    if (ts.isTypeOfExpression(node)) return typeOf(of(node.expression));
    if (ts.isObjectLiteralExpression(node)) {
      const entries = node.properties.map((each): [string, Value] =>
        ts.isPropertyAssignment(each) ? [keyOf(each.name) ?? lost(), of(each.initializer)] : lost(),
      );
      return { is: 'object', entries: new Map(entries), isWhole: true };
    }
    return ts.isBinaryExpression(node) ? this.operated(node, scopes) : lost();
  }

  apply(callee: Value, args: readonly Value[]): Value {
    if (callee.is !== 'function' || this.calls++ > MOST_CALLS) return lost();
    const { parameters, body, asteriskToken, modifiers } = callee.node;
    const isAsync = modifiers?.some(({ kind }) => kind === ts.SyntaxKind.AsyncKeyword);
    if (!body || asteriskToken || isAsync) return lost();
    const scopes: Scopes = [new Map(), ...callee.scopes];
    for (const [index, parameter] of parameters.entries())
      this.bind(parameter, args[index] ?? fixed(), scopes);
    return ts.isBlock(body) ? (this.run(body, scopes) ?? fixed()) : this.evaluate(body, scopes);
  }

  private named(name: ts.Identifier, scopes: Scopes): Value {
    if (name.text === 'undefined') return fixed();
    const declaration = targetOf(name, this.checker)?.valueDeclaration ?? lost();
    const local = scopes.find((each) => each.has(declaration))?.get(declaration);
    if (local) return local;
    // An object that has a name may be changed elsewhere, so only functions are followed.
    const node = definitionOf(name, this.checker);
    return isFunctionNode(node) ? { is: 'function', node, scopes: [new Map()] } : lost();
  }

  private called({ expression, arguments: given }: ts.CallExpression, scopes: Scopes): Value {
    const args = given.map((each) => this.evaluate(each, scopes));
    const [first = fixed(), ...others] = args;
    if (ts.isPropertyAccessExpression(expression) && METHODS.includes(expression.name.text)) {
      const owner = this.evaluate(expression.expression, scopes);
      // A method of strings gives no null, so within an optional chain one can only have come from its `?.`.
      const isSkipped = ts.isOptionalChain(expression) && isNullish(owner);
      return isSkipped ? fixed() : methodResult(owner, expression.name.text);
    }
    const { from, name } = (isName(expression) ? originOf(expression, this.checker) : undefined) ?? {};
    if (from === undefined) return this.apply(this.evaluate(expression, scopes), args);
    if (!others.every(isAbsent)) return lost();
    if (from === 'class-transformer' && name === 'Transform') return { is: 'decorator', transform: first };
    if (from === NEST_COMMON && name === 'applyDecorators' && first.is === 'decorator') return first;
    if (from === 'typescript' && name === 'Number') return numberOf(first);
    if (from === 'class-validator' && name === 'isNumberString' && numberOf(first).is === 'number')
      return fixed(first.is === 'text' && first.isNumeric);
    if (name !== 'isString' || !HAVE_IS_STRING.test(from)) return lost();
    return fixed(areEqual(typeOf(first), fixed('string'), true));
  }

  private operated({ left, operatorToken, right }: ts.BinaryExpression, scopes: Scopes): Value {
    const of = (each: ts.Expression): Value => this.evaluate(each, scopes);
    const [operator, first] = [operatorToken.getText(), of(left)];
    if (/^[=!]==?$/.test(operator))
      return fixed(areEqual(first, of(right), operator.length === 3) === operator.startsWith('='));
    if (operator === '&&' || operator === '||')
      return holds(first) === (operator === '&&') ? of(right) : first;
    if (operator === '??') return isNullish(first) ? of(right) : first;
    // A variable of an outer function would carry something from one value to the next.
    const variable = ts.isIdentifier(left) ? targetOf(left, this.checker)?.valueDeclaration : undefined;
    if (operator !== '=' || !scopes[0].has(variable)) return lost();
    const value = of(right);
    scopes[0].set(variable, value);
    return value;
  }

  private bind(node: ts.ParameterDeclaration | ts.BindingElement, given: Value, scopes: Scopes): void {
    const { initializer, dotDotDotToken } = node;
    if (dotDotDotToken) lost();
    this.declare(node, initializer && isAbsent(given) ? this.evaluate(initializer, scopes) : given, scopes);
  }

  private declare(node: ts.Node & { readonly name: ts.BindingName }, value: Value, scopes: Scopes): void {
    const { name } = node;
    if (ts.isIdentifier(name)) scopes[0].set(node, value);
    else
      for (const each of ts.isObjectBindingPattern(name) ? name.elements : lost())
        this.bind(each, entryOf(value, keyOf(each.propertyName ?? each.name)), scopes);
  }

  /** What the statement returns, if it does. */
  private run(node: ts.Statement, scopes: Scopes): Value | undefined {
    const of = (each?: ts.Expression): Value => (each ? this.evaluate(each, scopes) : fixed());
    if (ts.isReturnStatement(node)) return of(node.expression);
    if (ts.isIfStatement(node)) {
      const branch = holds(of(node.expression)) ? node.thenStatement : node.elseStatement;
      return branch && this.run(branch, scopes);
    }
    if (ts.isExpressionStatement(node)) of(node.expression);
    else if (ts.isVariableStatement(node))
      for (const each of node.declarationList.declarations) this.declare(each, of(each.initializer), scopes);
    else
      for (const each of ts.isBlock(node) ? node.statements : lost()) {
        const result = this.run(each, scopes);
        if (result) return result;
      }
    return undefined;
  }
}

/**
 * What a transform gives for each input. Undefined if its code cannot be followed.
 *
 * @param code - The transform's function, or a decorator that is one `@Transform`, perhaps composed.
 */
export function resultsOf(
  code: ts.Expression,
  inputs: readonly Value[],
  checker: ts.TypeChecker,
): Value[] | undefined {
  const resultFor = (value: Value): Value => {
    const evaluator = new Evaluator(checker);
    const made = evaluator.evaluate(code, [new Map()]);
    const isDecorator = ts.isDecorator(code.parent);
    const transform = !isDecorator ? made : made.is === 'decorator' ? made.transform : lost();
    try {
      return evaluator.apply(transform, [
        { is: 'object', entries: new Map([['value', value]]), isWhole: false },
      ]);
    } catch (error) {
      if (error instanceof Thrown) return { is: 'thrown' };
      throw error;
    }
  };
  try {
    return inputs.map(resultFor);
  } catch (error) {
    if (error instanceof Lost || error instanceof Thrown) return undefined;
    throw error;
  }
}
