import { ts } from 'ts-morph';
import { decoratorsOf, entriesOf, isTrue, type DecoratorUse } from '../../syntax/decorators.js';
import type { ProjectContext } from '../../edit/type-writer.js';
import { findAll } from '../../syntax/nodes.js';
import { CORE, definitionOf, isExport, NEST, NEST_COMMON } from '../../syntax/origins.js';
import { alternativesOf, takesUndefined } from '../../syntax/type-shape.js';
import { isOptions } from '../fields/field-facts.js';
import { argumentMismatch } from '../routes/argument-fit.js';
import { clauseOf } from '../routes/mismatch.js';
import { isType, oneLine, valueNamedBy, type Value } from '../routes/named-value.js';
import type { CheckRule, Finding } from './rule.js';

/** How an argument is read. */
interface Reading {
  /** The mapper's type, if one is named. */
  readonly type: ts.Expression | undefined;
  readonly options: ts.Expression | undefined;
}

/** The reading whose value reaches the handler. Undefined if another pipe has the last word. */
function readingBy(
  { from, args }: DecoratorUse,
  method: ts.MethodDeclaration,
  checker: ts.TypeChecker,
): Reading | undefined {
  const last = args.at(-1);
  const pipe = last && definitionOf(last, checker);
  if (pipe && ts.isNewExpression(pipe) && isExport(pipe.expression, NEST, 'ParseAsPipe', checker)) {
    // A pipe before it may supply a default.
    const isAlone = args
      .slice(0, -1)
      .every((each) => checker.getTypeAtLocation(each).flags & ts.TypeFlags.StringLike);
    return { type: pipe.arguments?.[0], options: isAlone ? pipe.arguments?.[1] : undefined };
  }
  const uses = [method, method.parent].flatMap((each) => decoratorsOf(each, checker));
  if (!last || uses.some((use) => use.from === NEST_COMMON && use.name === 'UsePipes')) return undefined;
  const [first = last, second] = args;
  if (from === NEST)
    return isOptions(first, checker) ? { type: undefined, options: first } : { type: first, options: second };
  const entries = from === NEST_COMMON ? entriesOf(last, checker) : undefined;
  const given = entries?.has('pipes') ? undefined : entries?.get('schema');
  const schema = given && definitionOf(given, checker);
  const isOurs =
    schema && ts.isCallExpression(schema) && isExport(schema.expression, CORE, 'standardSchema', checker);
  return isOurs ? { type: schema.arguments[0], options: undefined } : undefined;
}

/** The static type of `t.ref` is an id or its model, though input holds only the id. */
function namesReference(type: ts.Expression, checker: ts.TypeChecker): boolean {
  return findAll(definitionOf(type, checker), ts.isPropertyAccessExpression).some(
    ({ expression, name }) => name.text === 'ref' && isExport(expression, CORE, 't', checker),
  );
}

const takesNull = (value: Value): boolean =>
  isType(value) && alternativesOf(value).some(({ flags }) => flags & ts.TypeFlags.Null);

function findingOf(
  owner: ts.ParameterDeclaration,
  { type, options }: Reading,
  { checker, workspace }: ProjectContext,
): Finding[] {
  const declared = checker.getTypeAtLocation(owner);
  if (declared.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.TypeParameter)) return [];
  const written = owner.type ? oneLine(owner.type) : checker.typeToString(declared);
  if (type && !namesReference(type, checker)) {
    const given = valueNamedBy(checker.getTypeAtLocation(type), checker);
    const mismatch = argumentMismatch(given, declared, checker);
    const isOpen = isType(given) && alternativesOf(given).length > 4;
    const isNullLost = workspace.hasStrictNulls && takesNull(given) && !takesNull(declared) && !isOpen;
    if (mismatch ?? isNullLost) {
      const why = mismatch ? (mismatch.path === '' ? '' : `: ${clauseOf(mismatch)}`) : ', which takes null';
      const problem = `is declared as ${written}, but read as ${oneLine(type)}${why}`;
      return [{ owner, problem, advice: 'Change the one that is wrong.' }];
    }
  }
  const mayBeAbsent = (owner.questionToken ?? owner.initializer) !== undefined || takesUndefined(declared);
  if (!workspace.hasStrictNulls || mayBeAbsent || !isTrue(entriesOf(options, checker)?.get('optional')))
    return [];
  return [
    {
      owner,
      problem: 'is read as optional, but its type says that it is always there',
      advice: 'Add undefined to its type, give it a default, or remove "optional".',
    },
  ];
}

/** Finds an argument that is read by one type and declared as another. */
export const argumentType: CheckRule = {
  name: 'argument-type',
  class: (node, context) =>
    node.members.filter(ts.isMethodDeclaration).flatMap((method) =>
      method.parameters.flatMap((parameter) =>
        decoratorsOf(parameter, context.checker)
          .flatMap((use) => readingBy(use, method, context.checker) ?? [])
          .flatMap((reading) => findingOf(parameter, reading, context)),
      ),
    ),
};
