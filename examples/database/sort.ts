import type { Doc, Value } from './bson.js';
import { compare } from './compare.js';
import { refuse } from './errors.js';
import { keysOf, plainSteps } from './paths.js';

type Key = (Value | undefined)[];

/** The 1 or -1 of one path in a sort or an index. */
export function directionOf([path, value]: [string, Value]): number {
  plainSteps(path);
  return [1, -1].find((each) => compare(value, each) === 0) ?? refuse(`any order of ${path} but 1 and -1`);
}

export function sorted(documents: readonly Doc[], sort: Doc): Doc[] {
  const directions = [...sort].map(directionOf);
  const order = (a: Key, b: Key): number =>
    directions.reduce(
      (result, direction, at) => result || direction * compare(a[at] ?? null, b[at] ?? null),
      0,
    );
  // A document with a list has several keys, and stands where the first of them would.
  return documents
    .map((document) => ({ document, key: keysOf(document, sort.keys()).sort(order)[0] ?? [] }))
    .sort((a, b) => order(a.key, b.key))
    .map(({ document }) => document);
}
