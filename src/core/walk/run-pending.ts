import { FAIL } from './fail.js';
import { pathOf, type Place } from './place.js';
import type { Walk } from './walk.js';

/** An async check that waits for the walk to end. */
export interface Pending {
  readonly place: Place | undefined;
  readonly secret: boolean;
  /** How many of the checks just before this one are on parts of its value, and must pass first. */
  readonly after: number;
  readonly run: (walk: Walk) => Promise<boolean>;
}

/** Runs async checks one at a time: a list of a thousand items must not become a thousand queries at once. */
async function runInTurn(walk: Walk, checks: readonly Pending[]): Promise<boolean> {
  let lastFailure = -1;
  for (const [index, check] of checks.entries()) {
    walk.path.splice(0, Infinity, ...pathOf(check.place));
    walk.secret = check.secret;
    if (lastFailure >= index - check.after || !(await check.run(walk))) lastFailure = index;
  }
  return lastFailure === -1;
}

/** Replaces the pending checks from index `first` on with one check that runs them all, and returns that one. */
export function groupPending(walk: Walk, first: number, place: Place | undefined): Pending | undefined {
  if (walk.pending.length === first) return undefined;
  const checks = walk.pending.splice(first);
  const group: Pending = { place, secret: false, after: 0, run: (later) => runInTurn(later, checks) };
  walk.pending.push(group);
  return group;
}

/** Runs the async checks that a walk put aside. */
export async function runPending(walk: Walk, value: unknown): Promise<unknown> {
  const stopped = walk.findings.some(({ code }) => code === 'limit' || walk.settings.failFast);
  if (stopped) return FAIL;
  try {
    return (await runInTurn(walk, walk.pending)) ? value : FAIL;
  } catch (error) {
    return walk.recover(error);
  }
}
