import { ts } from 'ts-morph';
import { baseOf, membersOf, nameOf, parentsOf, partsOf, type ClassNode } from '../syntax/heritage.js';
import { referencesIn } from '../syntax/nodes.js';
import { classNamedBy } from '../syntax/origins.js';
import type { Analysis } from './analysis/analyze-project.js';
import { isUntraceable } from './analysis/old-decorators.js';
import { reachableClasses } from './analysis/reachable-classes.js';
import { SkipReason } from './analysis/skip-reason.js';
import type { Converted } from './convert/convert-class.js';

/** The classes that class-validator or class-transformer would go into, from one that stays. */
function enteredFrom(node: ClassNode, analysis: Analysis): ClassNode[] {
  const { decorators, checker, candidates } = analysis;
  const namedIn = (code: ts.Node): ClassNode[] =>
    referencesIn(code).flatMap((name) => classNamedBy(name, checker) ?? []);
  const mixedIn = partsOf(baseOf(node, checker)).flatMap((base) =>
    base.kind === 'unknown' ? namedIn(base.node) : [],
  );
  const nested = membersOf(node).flatMap((member) => {
    const own = decorators.all(member).filter(({ role }) => role !== 'swagger');
    const entersType = own.some(
      ({ name, role }) => ['ValidateNested', 'Type'].includes(name) || isUntraceable(role),
    );
    const type = checker.getTypeAtLocation(member);
    return [
      ...own.flatMap((old) => namedIn(old.node)),
      ...(entersType ? reachableClasses(type, (each) => candidates.has(each), analysis) : []),
    ];
  });
  return [...mixedIn, ...nested];
}

/** Adds to the classes that stay all those that must stay with them. */
export function skipDependents(
  skipped: Map<ClassNode, SkipReason>,
  conversions: ReadonlyMap<ClassNode, Converted>,
  analysis: Analysis,
): void {
  const joins = analysis.derivations.map(parentsOf);
  // A map's loop also visits what is added to it on the way.
  for (const cause of skipped.keys()) {
    const name = nameOf(cause);
    const dependents = {
      'derives from': analysis.children(cause),
      'is a base of': analysis.parents(cause),
      holds: [...conversions.keys()].filter((node) => conversions.get(node)?.holds.has(cause)),
      'is joined with': joins.filter((sources) => sources.includes(cause)).flat(),
      'is read as a part of': enteredFrom(cause, analysis),
    };
    for (const [relation, nodes] of Object.entries(dependents))
      for (const node of nodes.filter((each) => analysis.candidates.has(each) && !skipped.has(each)))
        skipped.set(
          node,
          new SkipReason(node, `${relation} ${name}, which stays`, `It can move when ${name} does.`),
        );
  }
}
