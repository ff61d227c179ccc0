/** What a step returns in place of a value once it has reported why there is none. */
export const FAIL: unique symbol = Symbol.for('strict-mapper.fail');
export type Fail = typeof FAIL;
