import { ts } from 'ts-morph';
import { baseOf, membersOf, nameOf, parentsOf, partsOf, type ClassNode } from '../syntax/heritage.js';
import { referencesIn } from '../syntax/nodes.js';
import { classNamedBy } from '../syntax/origins.js';
import type { Converted } from './convert/convert-class.js';
import { Obstacle } from './obstacle.js';
import type { Census } from './survey/census.js';
import { reachableClasses } from './survey/reachable-classes.js';

/** If `cause` stays as it is, so must `dependent`. */
interface Tie {
  readonly dependent: ClassNode;
  readonly relation: string;
}

/** The classes that class-validator or class-transformer would go into, from one that stays. */
function enteredFrom(node: ClassNode, { olds, checker, candidates }: Census): ClassNode[] {
  const namedIn = (code: ts.Node): ClassNode[] =>
    referencesIn(code).flatMap((name) => classNamedBy(name, checker) ?? []);
  const mixedIn = partsOf(baseOf(node, checker)).flatMap((base) =>
    base.kind === 'unknown' ? namedIn(base.node) : [],
  );
  const nested = membersOf(node).flatMap((member) =>
    olds.on(member).flatMap(({ name, role, node: code }) => {
      if (role === 'swagger') return [];
      const entersType = name === 'ValidateNested' || name === 'Type' || role === 'composite';
      return [
        ...namedIn(code),
        ...(entersType
          ? reachableClasses(checker.getTypeAtLocation(member), (each) => candidates.has(each), checker)
          : []),
      ];
    }),
  );
  return [...mixedIn, ...nested];
}

/** Knows which classes can only be converted together. */
export class Ties {
  private readonly ties = new Map<ClassNode, Tie[]>();

  constructor(
    private readonly census: Census,
    conversions: ReadonlyMap<ClassNode, Converted>,
  ) {
    for (const node of census.candidates) {
      for (const parent of census.parents(node)) {
        this.tie(parent, node, 'derives from');
        this.tie(node, parent, 'is a base of');
      }
      for (const held of conversions.get(node)?.holds.keys() ?? []) this.tie(held, node, 'holds');
    }
    for (const sources of census.derivations.map(parentsOf))
      for (const source of sources) for (const other of sources) this.tie(source, other, 'is joined with');
  }

  /** Adds to the classes that stay all those that must stay with them. */
  spread(left: Map<ClassNode, Obstacle>): void {
    for (const cause of left.keys()) {
      const entered = enteredFrom(cause, this.census).map((dependent) => ({
        dependent,
        relation: 'is read as a part of',
      }));
      for (const { dependent, relation } of [...(this.ties.get(cause) ?? []), ...entered]) {
        if (left.has(dependent) || !this.census.candidates.has(dependent)) continue;
        const name = nameOf(cause);
        left.set(
          dependent,
          new Obstacle(
            dependent.name ?? dependent,
            `${relation} ${name}, which stays`,
            `It can move when ${name} does.`,
          ),
        );
      }
    }
  }

  private tie(cause: ClassNode, dependent: ClassNode, relation: string): void {
    const known = this.ties.get(cause) ?? [];
    known.push({ dependent, relation });
    this.ties.set(cause, known);
  }
}
