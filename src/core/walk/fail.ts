/** What a step returns in place of a value once it has reported why there is none. */
export const FAIL: unique symbol = Symbol.for('strict-mapper.fail');
/** The type of {@link FAIL}. */
export type Fail = typeof FAIL;
