import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { decoratorsOf, hasDecorator, isOurs } from '../../syntax/decorators.js';
import { baseOf, keeps, membersOf, nameOf, type Base, type Member } from '../../syntax/heritage.js';
import { findAll, unwrapped } from '../../syntax/nodes.js';
import { targetOf } from '../../syntax/origins.js';
import { choicesOf, classesIn, shapeOf, within } from '../../syntax/type-shape.js';
import type { CheckRule, Finding } from './rule.js';

const LOCKS = ['WritableBy', 'ServerOnly'];
const CHANGING_METHOD = /update|replace|overwrite|^\$?set$/i;

/** The members of a class, each with whether it keeps its default. `partialOf` drops those. */
function membersIn(base: Base | undefined, checker: ts.TypeChecker): [Member, boolean][] {
  if (base?.kind === 'class') {
    const own = membersOf(base.node).map((member): [Member, boolean] => [member, true]);
    return [...own, ...membersIn(baseOf(base.node, checker), checker)];
  }
  if (base?.kind !== 'derived') return [];
  return base.sources
    .flatMap((source) => membersIn(source, checker))
    .filter(([member]) => keeps(base, nameOf(member)))
    .map(([member, hasDefault]) => [member, hasDefault && base.how !== 'partialOf']);
}

function hasDefault(member: Member, checker: ts.TypeChecker): boolean {
  return (
    (ts.isPropertyDeclaration(member) && member.initializer !== undefined) ||
    decoratorsOf(member, checker).some((use) => isOurs(use) && use.name === 'Optional' && use.args.length > 0)
  );
}

/** Whether a client may send the member as a list whose items have a locked field. A model is kept by its own note. */
function isListOfLocked(member: Member, checker: ts.TypeChecker): boolean {
  if (hasDecorator(member, [...LOCKS, 'ReadOnly'], checker)) return false;
  const shapeAt = (each: Member): ReturnType<typeof shapeOf> =>
    shapeOf(checker.getTypeAtLocation(each), checker);
  const inside = (classes: ReturnType<typeof classesIn>): Member[] =>
    classes.flatMap((node) => membersIn({ kind: 'class', node }, checker).map(([each]) => each));
  const lists = within(shapeAt(member)).filter(({ kind }) => kind === 'list' || kind === 'set');
  const members = closure(inside(lists.flatMap(classesIn)), (each) => inside(classesIn(shapeAt(each))));
  return [...members].some((each) => hasDecorator(each, LOCKS, checker));
}

/** What is copied onto an object that exists, or into the argument of a method that changes stored data. */
function copiedBy({ expression, arguments: args }: ts.CallExpression): ts.Expression[] {
  if (!ts.isPropertyAccessExpression(expression)) return [];
  if (expression.getText() !== 'Object.assign')
    return CHANGING_METHOD.test(expression.name.text)
      ? args.flatMap((each) => findAll(each, ts.isSpreadAssignment)).map((each) => each.expression)
      : [];
  const [target, ...sources] = args.map(unwrapped);
  return !target || ts.isNewExpression(target) || ts.isObjectLiteralExpression(target) ? [] : sources;
}

function findingOf(copied: ts.Expression, checker: ts.TypeChecker): Finding[] {
  const owner = targetOf(unwrapped(copied), checker)?.valueDeclaration;
  if (!owner || !ts.isParameter(owner) || !ts.isMethodDeclaration(owner.parent)) return [];
  const [lost] =
    choicesOf(shapeOf(checker.getTypeAtLocation(owner), checker))
      .flatMap((shape) =>
        shape.kind === 'class' ? membersIn({ kind: 'class', node: shape.node }, checker) : [],
      )
      .find(
        ([member, keepsDefault]) =>
          (keepsDefault && hasDecorator(member, LOCKS, checker) && hasDefault(member, checker)) ||
          isListOfLocked(member, checker),
      ) ?? [];
  if (!lost) return [];
  const what = hasDecorator(lost, LOCKS, checker) ? nameOf(lost) : `the locked fields in ${nameOf(lost)}`;
  return [
    {
      owner,
      problem: `is copied into a change, which resets ${what} for a client that may not write there`,
      advice: 'Give it as it is to document.set, an update or applyPatch.',
    },
  ];
}

/** Finds a body that is spread or assigned over stored data. The copy no longer says what the client could not set. */
export const copiedInput: CheckRule = {
  name: 'copied-input',
  class: (node, { checker }) =>
    findAll(node, ts.isCallExpression)
      .flatMap(copiedBy)
      .flatMap((copied) => findingOf(copied, checker)),
};
