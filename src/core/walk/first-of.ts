import { FAIL } from './fail.js';
import { Memo } from './memo.js';
import { LEVELS_READ_TWICE, nesting } from './nesting.js';
import type { Pending } from './run-pending.js';
import type { Walk } from './walk.js';

/** One alternative of a union. */
export interface Branch {
  readonly name: string;
}

/**
 * The first alternative that fits, or on a client's side the first of those that drop the fewest keys. They are tried
 * quietly, so that one that is thrown away costs no findings. Only if none fits are they walked again, to say why.
 */
export function firstOf<B extends Branch>(
  walk: Walk,
  union: object,
  value: unknown,
  branches: readonly B[],
  step: (branch: B) => unknown,
): unknown {
  const { memo, isQuiet } = walk;
  const firstPending = walk.pending.length;
  const tryEach = (): unknown => {
    const { lost, pending } = walk;
    let best: { result: unknown; lost: number; checks: Pending[] } | undefined;
    for (const branch of branches) {
      const result = step(branch);
      if (result !== FAIL && walk.lost === lost) return result;
      if (result !== FAIL && walk.lost < (best?.lost ?? Infinity))
        best = { result, lost: walk.lost, checks: pending.slice(firstPending) };
      if (pending.length > firstPending) pending.length = firstPending;
      walk.lost = lost;
    }
    if (best === undefined) return FAIL;
    walk.lost = best.lost;
    for (const check of best.checks) pending.push(check);
    return best.result;
  };
  const hasParts = typeof value === 'object' && value !== null;
  const explains = !isQuiet && walk.mayExplain(union);
  if (hasParts) walk.memo ??= new Memo();
  try {
    if (!explains || nesting.depth <= LEVELS_READ_TWICE || walk.weigh) {
      walk.isQuiet = true;
      const result = memo && hasParts ? memo.visit(union, value, walk, tryEach) : tryEach();
      walk.isQuiet = isQuiet;
      if (result !== FAIL || isQuiet) return result;
    }
    return explains
      ? walk.explain(union, branches, step)
      : walk.add({ code: 'no_match', path: walk.path.slice(), params: {}, branches: [] });
  } finally {
    walk.isQuiet = isQuiet;
    walk.memo = memo;
  }
}
