import fc from 'fast-check';
import { suggest } from '../../../src/core/issues/suggest.js';
import { RUNS } from '../../support/generated-models.js';

/** The textbook distance, with a swap of neighbours as one edit. */
function distance(a: string, b: string, known = new Map<string, number>()): number {
  if (a === '' || b === '') return a.length + b.length;
  const rest = (i: number, j: number) => distance(a.slice(i), b.slice(j), known);
  const isSwap = a.length > 1 && b.length > 1 && a.startsWith(b[1]! + b[0]!);
  if (!known.has(`${a} ${b}`))
    known.set(
      `${a} ${b}`,
      Math.min(
        rest(1, 0) + 1,
        rest(0, 1) + 1,
        rest(1, 1) + Number(!a.startsWith(b[0]!)),
        isSwap ? rest(2, 2) + 1 : Infinity,
      ),
    );
  return known.get(`${a} ${b}`)!;
}

it('suggests the first of the nearest candidates, if that is near enough', () => {
  const word = fc.string({ unit: fc.constantFrom('a', 'b'), maxLength: 9 });
  fc.assert(
    fc.property(word, fc.array(word), (wrong, candidates) => {
      const least = Math.min(...candidates.map((each) => distance(wrong, each)));
      const isNear = least < (wrong.length < 3 ? 1 : wrong.length < 7 ? 2 : 3);
      const nearest = candidates.find((each) => distance(wrong, each) === least);
      expect(suggest(wrong, candidates)).toBe(isNear ? nearest : undefined);
    }),
    { ...RUNS, numRuns: RUNS.numRuns * 5 },
  );
});
