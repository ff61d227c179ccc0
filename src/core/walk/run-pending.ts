import { FAIL, type Walk } from './walk.js';

/**
 * Runs the async checks that a walk put aside, one at a time: a list of a thousand items must not
 * become a thousand queries at once.
 */
export async function runPending(walk: Walk, value: unknown): Promise<unknown> {
  const stopped = walk.findings.some(({ code }) => code === 'limit' || walk.settings.failFast);
  if (stopped) return FAIL;
  let lastFailure = -1;
  try {
    for (const [index, check] of walk.pending.entries()) {
      walk.path.splice(0, Infinity, ...check.path);
      walk.secret = check.secret;
      if (lastFailure >= index - check.after || !(await check.run(walk))) lastFailure = index;
    }
  } catch (error) {
    return walk.recover(error);
  }
  return lastFailure === -1 ? value : FAIL;
}
