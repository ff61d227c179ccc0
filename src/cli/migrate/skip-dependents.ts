import { ts } from 'ts-morph';
import { baseOf, membersOf, nameOf, parentsOf, partsOf, type ClassNode } from '../syntax/heritage.js';
import { referencesIn } from '../syntax/nodes.js';
import { classNamedBy } from '../syntax/origins.js';
import type { Census } from './analysis/analyze-project.js';
import { isUntraceable } from './analysis/old-decorators.js';
import { reachableClasses } from './analysis/reachable-classes.js';
import { Obstacle } from './analysis/skip-reason.js';
import type { Converted } from './convert/convert-class.js';

/** The classes that class-validator or class-transformer would go into, from one that stays. */
function enteredFrom(node: ClassNode, census: Census): ClassNode[] {
  const { olds, checker, candidates } = census;
  const namedIn = (code: ts.Node): ClassNode[] =>
    referencesIn(code).flatMap((name) => classNamedBy(name, checker) ?? []);
  const mixedIn = partsOf(baseOf(node, checker)).flatMap((base) =>
    base.kind === 'unknown' ? namedIn(base.node) : [],
  );
  const nested = membersOf(node).flatMap((member) => {
    const own = olds.all(member).filter(({ role }) => role !== 'swagger');
    const entersType = own.some(
      ({ name, role }) => ['ValidateNested', 'Type'].includes(name) || isUntraceable(role),
    );
    const type = checker.getTypeAtLocation(member);
    return [
      ...own.flatMap((old) => namedIn(old.node)),
      ...(entersType ? reachableClasses(type, (each) => candidates.has(each), census) : []),
    ];
  });
  return [...mixedIn, ...nested];
}

/** Adds to the classes that stay all those that must stay with them. */
export function spreadTies(
  left: Map<ClassNode, Obstacle>,
  conversions: ReadonlyMap<ClassNode, Converted>,
  census: Census,
): void {
  const joins = census.derivations.map(parentsOf);
  // A map's loop also visits what is added to it on the way.
  for (const cause of left.keys()) {
    const name = nameOf(cause);
    const dependents = {
      'derives from': census.children(cause),
      'is a base of': census.parents(cause),
      holds: [...conversions.keys()].filter((node) => conversions.get(node)?.holds.has(cause)),
      'is joined with': joins.filter((sources) => sources.includes(cause)).flat(),
      'is read as a part of': enteredFrom(cause, census),
    };
    for (const [relation, nodes] of Object.entries(dependents))
      for (const node of nodes.filter((each) => census.candidates.has(each) && !left.has(each)))
        left.set(
          node,
          new Obstacle(node, `${relation} ${name}, which stays`, `It can move when ${name} does.`),
        );
  }
}
