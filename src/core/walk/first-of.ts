import { FAIL } from './fail.js';
import { Memo } from './memo.js';
import { LEVELS_READ_TWICE, nesting } from './nesting.js';
import type { Walk } from './walk.js';

/** One alternative of a union. */
export interface Branch {
  readonly name: string;
}

/**
 * The first alternative that fits. They are tried quietly, so that one that is thrown away costs no findings. Only
 * if none fits are they walked again, to say why.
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
    for (const branch of branches) {
      const result = step(branch);
      if (result !== FAIL) return result;
      if (walk.pending.length > firstPending) walk.pending.length = firstPending;
    }
    return FAIL;
  };
  const hasParts = typeof value === 'object' && value !== null;
  const explains = !isQuiet && walk.mayExplain(union);
  if (hasParts) walk.memo ??= new Memo();
  try {
    if (!explains || nesting.depth <= LEVELS_READ_TWICE) {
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
