import { FILE_HEADERS_ONLY, formatPatch, structuredPatch } from 'diff';

/** The search for the shortest diff takes time by the square of the changed lines, so it stops at this many. */
const MOST_CHANGED_LINES = 2000;

/** A diff as `git apply` and `patch` read it. A file with too many changes is shown as replaced whole. */
export function unifiedDiff(path: string, before: string, after: string): string {
  const names = [`a/${path}`, `b/${path}`] as const;
  const options = { context: 3, maxEditLength: MOST_CHANGED_LINES };
  const shortest = structuredPatch(...names, before, after, undefined, undefined, options);
  if (shortest) return formatPatch(shortest, FILE_HEADERS_ONLY);
  const removal = structuredPatch(...names, before, '');
  const [added] = structuredPatch(...names, '', after).hunks;
  const hunks = removal.hunks.map((hunk) => ({
    ...hunk,
    newLines: added?.newLines ?? 0,
    lines: hunk.lines.concat(added?.lines ?? []),
  }));
  return formatPatch({ ...removal, hunks }, FILE_HEADERS_ONLY);
}
