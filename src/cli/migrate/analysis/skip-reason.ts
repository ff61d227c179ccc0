import type { ts } from 'ts-morph';

/** Why a class is left as it is, which is rare: its old decorators are out of reach, or cannot be moved. */
export class SkipReason extends Error {
  constructor(
    readonly node: ts.Node,
    why: string,
    readonly advice: string,
  ) {
    super(why);
  }
}
