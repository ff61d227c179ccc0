import { processWide } from '../values/cache.js';

/**
 * How many walks and generated functions are running inside one another, as when a codec calls `deserialize`.
 * Bad input is read twice: by generated code or a quiet trial, and then again for its issues. If every nested call
 * did that, the work would double with each level. So only the outer two levels do, and deeper ones read once.
 */
export const nesting: { depth: number } = processWide('nesting.1', () => ({ depth: 0 }));

/** How many of the outer levels of {@link nesting} may read their input twice. */
export const LEVELS_READ_TWICE = 2;
