import { ts } from 'ts-morph';
import type { ProjectContext } from '../../edit/type-writer.js';
import { decoratorsOf, entriesOf, type DecoratorUse } from '../../syntax/decorators.js';
import { NEST, NEST_COMMON } from '../../syntax/origins.js';
import { alternativesOf } from '../../syntax/type-shape.js';
import { choicesIn, clauseOf, firstOf, isNeverSet, unlessOneFits, type Choice } from '../routes/mismatch.js';
import { isType, oneLine, propertyType, valueNamedBy, type Value } from '../routes/named-value.js';
import { ResultFit } from '../routes/result-fit.js';
import type { CheckRule, Finding } from './rule.js';

/** With one of these, the handler's result may not be the body. */
const BYPASSES = ['Res', 'Response', 'Next', 'Redirect', 'Render'];
const EVENT_KEYS = ['type', 'id', 'retry', 'comment'];

const hasMember = (type: ts.Type, start: string): boolean =>
  type.getProperties().some(({ name }) => name.startsWith(start));

function firstArgumentOf(type: ts.Type, checker: ts.TypeChecker): ts.Type {
  const isReference = ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference) !== 0;
  return (
    (isReference ? checker.getTypeArguments(type as ts.TypeReference)[0] : undefined) ?? checker.getAnyType()
  );
}

/** What a handler gives, inside its promise and its observable. */
function resultsOf(method: ts.MethodDeclaration, checker: ts.TypeChecker): ts.Type[] {
  const returned = checker.getSignatureFromDeclaration(method)?.getReturnType();
  const awaited = returned && checker.getAwaitedType(returned);
  return (awaited ? alternativesOf(awaited) : []).map((each) =>
    each.getProperty('subscribe') && each.getProperty('pipe') ? firstArgumentOf(each, checker) : each,
  );
}

type Transport = 'events' | 'gateway' | 'other';

/** The values that are projected onto the type for one result: an event's data, a stream's items, or else itself. */
function projectedOf(
  result: Choice,
  transport: Transport,
  checker: ts.TypeChecker,
): [Choice, isItem: boolean][] {
  const type = result.value as ts.Type;
  // Bytes are sent as they are, and so is text in a stream.
  const inside = (part: ts.Type | undefined, isItem: boolean): [Choice, boolean][] =>
    (part ? choicesIn(part, checker) : [])
      .filter(({ kind }) => kind !== 'bytes' && kind !== 'string')
      .map((each) => [each, isItem]);
  if (hasMember(type, '__@asyncIterator')) return inside(firstArgumentOf(type, checker), true);
  const keysOf = ({ value }: Choice): string[] =>
    (value as ts.Type).getProperties().flatMap((each) => (isNeverSet(each, checker) ? [] : each.name));
  const keys = keysOf(result);
  const data = keys.includes('data') ? inside(propertyType(type, 'data', checker), false) : undefined;
  if (data && transport === 'gateway' && keys.includes('event')) return data;
  if (transport !== 'events') return result.kind === 'bytes' ? [] : [[result, false]];
  // An event with nothing in it keeps the connection open.
  const isPing = result.kind === 'string' || keys.every((key) => EVENT_KEYS.includes(key));
  return data?.filter(([each]) => keysOf(each).length > 0) ?? (isPing ? [] : [[result, false]]);
}

function findingOf(owner: ts.MethodDeclaration, context: ProjectContext): Finding[] {
  const { checker } = context;
  const own = decoratorsOf(owner, checker);
  const returns = own.filter(
    ({ from, name, args }) => from === NEST && name === 'Returns' && args.length > 0,
  );
  if (returns.length === 0) return [];
  const uses = [...own, ...owner.parameters.flatMap((each) => decoratorsOf(each, checker))];
  const has = (...names: string[]): boolean =>
    uses.some(({ from, name }) => from === NEST_COMMON && names.includes(name));
  if (has(...BYPASSES)) return [];
  const typeOf = ({ args: [type] }: DecoratorUse): ts.Expression => type as ts.Expression;
  const named = returns.map((use) => valueNamedBy(checker.getTypeAtLocation(typeOf(use)), checker));
  const declared = returns.map((use) => `@Returns(${oneLine(typeOf(use))})`).join(' or ');
  const advice = 'Change the result or the type, or the client gets a 500.';

  const results = resultsOf(owner, checker);
  const isVoid = results.length > 0 && results.every(({ flags }) => flags & ts.TypeFlags.Void);
  const setsStatus =
    has('HttpCode') || returns.some(({ args }) => entriesOf(args[1], checker)?.has('status') ?? true);
  const mayBeNull = named.some(
    (each) => isType(each) && checker.isTypeAssignableTo(checker.getNullType(), each),
  );
  // A method that only throws is inferred to give void.
  const onlyThrows = owner.body?.statements.some(ts.isThrowStatement) === true;
  if (isVoid && !setsStatus && !(mayBeNull && context.workspace.hasStrictNulls) && !onlyThrows)
    return [{ owner, problem: `returns nothing, but has ${declared}`, advice }];

  const isGateway = own.some(({ from }) => from === '@nestjs/websockets');
  const transport = has('Sse') ? 'events' : isGateway ? 'gateway' : 'other';
  const fit = new ResultFit(context);
  const itemOf = (value: Value): Value => (isType(value) ? value : value.item);
  const projected = results
    .flatMap((each) => choicesIn(each, checker))
    .flatMap((each) => projectedOf(each, transport, checker));
  const mismatch = firstOf(projected, ([found, isItem]) =>
    unlessOneFits(named, (each) => fit.mismatchOf(found, isItem ? itemOf(each) : each)),
  );
  return mismatch
    ? [{ owner, problem: `returns what does not fit ${declared}: ${clauseOf(mismatch)}`, advice }]
    : [];
}

/** Finds a handler whose result cannot be written as the type in its `@Returns`. */
export const returnedType: CheckRule = {
  name: 'returns',
  class: (node, context) =>
    node.members.filter(ts.isMethodDeclaration).flatMap((each) => findingOf(each, context)),
};
