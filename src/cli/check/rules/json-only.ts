import { ts } from 'ts-morph';
import type { ProjectContext } from '../../edit/type-writer.js';
import { decoratorsOf, entriesOf, isFalse, isOurs, type DecoratorUse } from '../../syntax/decorators.js';
import { membersOf, type Member } from '../../syntax/heritage.js';
import { definitionOf } from '../../syntax/origins.js';
import { alternativesOf } from '../../syntax/type-shape.js';
import { optionsGiven } from '../given-options.js';
import { oneLine } from '../routes/named-value.js';
import type { CheckRule, Finding } from './rule.js';

/** For each decorator that restricts a field, what happens where it does not apply. */
const WITHOUT = new Map([
  ['Ignore', 'read and sent'],
  ['ReadOnly', 'read from clients'],
  ['WriteOnly', 'sent'],
  ['OmitIf', 'always sent'],
  ['Output', 'sent as it is'],
]);

/** Stands for a representation whose name is picked at run time. */
const ANY = Symbol('any');
type Name = string | typeof ANY;

/** The texts that an expression may be or hold. */
function namesIn(node: ts.Expression, checker: ts.TypeChecker): Name[] {
  const value = definitionOf(node, checker);
  if (ts.isStringLiteralLike(value)) return [value.text];
  if (ts.isArrayLiteralExpression(value)) return value.elements.flatMap((each) => namesIn(each, checker));
  return alternativesOf(checker.getTypeAtLocation(node))
    .filter(({ flags }) => !(flags & ts.TypeFlags.Undefined))
    .map((each) => (each.isStringLiteral() ? each.value : ANY));
}

/** The representations other than JSON in which the project reads or writes for clients. */
function otherRepresentations(context: ProjectContext): Name[] {
  const names = optionsGiven('representation', context)
    .filter(
      ({ others, isForMongo }) => !isForMongo && (!others?.has('storage') || isFalse(others.get('storage'))),
    )
    .flatMap(({ value }) => namesIn(value, context.checker));
  return [...new Set(names)].filter((name) => name !== 'json' && name !== 'mongo');
}

/** The names in a decorator's `in`. Undefined if it has none, and so applies everywhere. */
function scopeOf({ args }: DecoratorUse, checker: ts.TypeChecker): Name[] | undefined {
  const scope = args.length > 0 ? entriesOf(args.at(-1), checker)?.get('in') : undefined;
  return scope && namesIn(scope, checker);
}

function findingOf(owner: Member, context: ProjectContext): Finding[] {
  const uses = decoratorsOf(owner, context.checker)
    .filter(isOurs)
    .map((use) => ({ use, scope: scopeOf(use, context.checker) }));
  const holdsEverywhere = (...names: string[]): boolean =>
    uses.some(({ use, scope }) => !scope && names.includes(use.name));
  const restricted = uses.find(
    ({ use, scope }) => WITHOUT.has(use.name) && scope?.includes('json') && !holdsEverywhere(use.name),
  );
  if (restricted === undefined || holdsEverywhere('Ignore', 'ServerOnly')) return [];
  // A field that names a representation in any decorator has been thought about there.
  const named = uses.flatMap(({ scope }) => scope ?? []);
  const open = named.includes(ANY)
    ? []
    : otherRepresentations(context).filter((name) => !named.includes(name));
  if (open.length === 0) return [];
  const { name, node } = restricted.use;
  const under = open
    .map((each) => (each === ANY ? 'one that is picked at run time' : `'${each}'`))
    .join(' and ');
  const fix =
    name === 'Ignore'
      ? 'Write @ServerOnly() in its place'
      : 'Remove its "in", or write @ServerOnly() if no client needs the field';
  return [
    {
      owner,
      problem: `has ${oneLine(node)}, so in another representation, ${under}, it is ${WITHOUT.get(name) ?? ''}`,
      advice: `${fix}.`,
    },
  ];
}

/** Finds a field that is hidden or guarded in JSON, and left open in another representation that the project uses. */
export const jsonOnly: CheckRule = {
  name: 'representation',
  class: (node, context) => membersOf(node).flatMap((member) => findingOf(member, context)),
};
