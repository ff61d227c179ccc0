const LONGEST_WORD = 64;

/** The candidate that `word` is most likely a slip for, if any is close. */
export function suggest(word: string, candidates: readonly unknown[]): string | undefined {
  if (word.length > LONGEST_WORD) return undefined;
  const wanted = fold(word);
  let best: string | undefined;
  let bound = wanted.length < 3 ? 1 : wanted.length < 7 ? 2 : 3;
  for (const candidate of candidates) {
    if (typeof candidate !== 'string') continue;
    const offered = fold(candidate);
    if (Math.abs(offered.length - wanted.length) >= bound) continue;
    const distance = editDistance(wanted, offered, bound);
    if (distance < bound) [best, bound] = [candidate, distance];
  }
  return best;
}

function fold(word: string): string {
  return word.toLowerCase().replace(/[_\- ]/g, '');
}

/** Swapping two neighbours counts as one edit, since that is the commonest slip of all. Gives up at `bound`. */
function editDistance(a: string, b: string, bound: number): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (previous[j] ?? 0) + 1,
        (row[j - 1] ?? 0) + 1,
        (previous[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (older[j - 2] ?? 0) + 1 : Infinity,
      );
    }
    if (Math.min(...row) >= bound) return bound;
    [older, previous] = [previous, row];
  }
  return previous[b.length] ?? 0;
}
