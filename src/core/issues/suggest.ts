const LONGEST_WORD = 64;
const MOST_FOLDED = 50_000;

/** An enum may have thousands of values, and each wrong item of a list is held against all of them. */
const folded = new Map<string, string>();
const newRow = (): Uint8Array => new Uint8Array(LONGEST_WORD * 4);
const rows = [newRow(), newRow(), newRow()] as const;

/** The candidate that `word` is most likely a misspelling of, if any is close. */
export function suggest(word: string, candidates: readonly unknown[]): string | undefined {
  if (word.length > LONGEST_WORD) return undefined;
  if (folded.size > MOST_FOLDED) folded.clear();
  const wanted = fold(word);
  let best: string | undefined;
  let bound = wanted.length < 3 ? 1 : wanted.length < 7 ? 2 : 3;
  for (const candidate of candidates) {
    if (typeof candidate !== 'string') continue;
    let offered = folded.get(candidate);
    if (offered === undefined) folded.set(candidate, (offered = fold(candidate)));
    if (Math.abs(offered.length - wanted.length) >= bound) continue;
    const distance = editDistance(wanted, offered, bound);
    if (distance < bound) [best, bound] = [candidate, distance];
  }
  return best;
}

function fold(word: string): string {
  return word.toLowerCase().replace(/[_\- ]/g, '');
}

/**
 * Swapping two neighbours counts as one edit, since that is the commonest typing mistake. Gives up at `bound`, and so
 * works out only the cells that lie nearer than that to the diagonal.
 */
function editDistance(a: string, b: string, bound: number): number {
  let [older, previous, row] = rows;
  for (let j = 0; j <= bound; j++) previous[j] = j;
  for (let i = 1; i <= a.length; i++) {
    const first = Math.max(1, i - bound + 1);
    const last = Math.min(b.length, i + bound - 1);
    let least = (row[first - 1] = Math.min(i, bound));
    for (let j = first; j <= last; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const cell = Math.min(
        (previous[j] ?? 0) + 1,
        (row[j - 1] ?? 0) + 1,
        (previous[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (older[j - 2] ?? 0) + 1 : bound,
      );
      least = Math.min(least, (row[j] = cell));
    }
    if (least >= bound) return bound;
    row[last + 1] = bound;
    const spare = older;
    older = previous;
    previous = row;
    row = spare;
  }
  return previous[b.length] ?? 0;
}
