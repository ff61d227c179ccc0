const CONTEXT = 3;

/** The lines of both texts in order, each marked as kept, removed or added. */
function align(old: readonly string[], now: readonly string[]): string[] {
  const width = now.length + 1;
  // For each pair of places, how many lines the two remainders share.
  const shared = new Uint32Array((old.length + 1) * width);
  const at = (i: number, j: number): number => shared[i * width + j] ?? 0;
  for (let i = old.length - 1; i >= 0; i--)
    for (let j = now.length - 1; j >= 0; j--)
      shared[i * width + j] = old[i] === now[j] ? at(i + 1, j + 1) + 1 : Math.max(at(i + 1, j), at(i, j + 1));
  const lines: string[] = [];
  for (let i = 0, j = 0; i < old.length || j < now.length;) {
    if (old[i] === now[j]) {
      lines.push(` ${old[i++] ?? ''}`);
      j++;
    } else if (j === now.length || (i < old.length && at(i + 1, j) >= at(i, j + 1)))
      lines.push(`-${old[i++] ?? ''}`);
    else lines.push(`+${now[j++] ?? ''}`);
  }
  return lines;
}

/** A diff as `git apply` reads it. */
export function unifiedDiff(path: string, before: string, after: string): string {
  const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  const lines = align(linesOf(before), linesOf(after));
  const hunks: { start: number; end: number }[] = [];
  for (const [index, line] of lines.entries()) {
    if (line.startsWith(' ')) continue;
    const last = hunks.at(-1);
    if (last && index - CONTEXT <= last.end) last.end = index + CONTEXT + 1;
    else hunks.push({ start: Math.max(0, index - CONTEXT), end: index + CONTEXT + 1 });
  }
  const body = hunks.map(({ start, end }) => {
    const count = (from: number, to: number, other: string): number =>
      lines.slice(from, to).filter((line) => !line.startsWith(other)).length;
    const range = (other: string): string => [count(0, start, other) + 1, count(start, end, other)].join(',');
    const shown = lines
      .slice(start, end)
      .map((line) => (line.endsWith('\n') ? line : `${line}\n\\ No newline at end of file\n`));
    return `@@ -${range('+')} +${range('-')} @@\n${shown.join('')}`;
  });
  return `--- a/${path}\n+++ b/${path}\n${body.join('')}`;
}
