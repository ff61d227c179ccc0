import type { ts } from 'ts-morph';

/** Why a class is left as it is. It is thrown from wherever the conversion finds that it cannot be sure. */
export class SkipReason extends Error {
  constructor(
    readonly node: ts.Node,
    why: string,
    readonly advice: string,
  ) {
    super(why);
  }
}
