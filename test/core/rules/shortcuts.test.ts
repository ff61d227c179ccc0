import fc from 'fast-check';
import { Email, t, tryDeserialize, tryParse, Unique, Url } from 'strict-mapper';
import { RUNS } from '../../support/generated-models.js';

const MANY = { ...RUNS, numRuns: RUNS.numRuns * 5 };
const textOf = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((chosen) => chosen.join(''));

/** Holds the verdict on each input to that on a spelling of it which means the same, but has no usual shape. */
function expectSameVerdicts<T>(inputs: fc.Arbitrary<T>, verdictsOf: (input: T) => [boolean, boolean]) {
  const seen = new Set<boolean>();
  fc.assert(
    fc.property(inputs, (input) => {
      const [usual, unusual] = verdictsOf(input);
      expect(usual).toBe(unusual);
      seen.add(usual);
    }),
    MANY,
  );
  expect(seen.size).toBe(2);
}

describe('the quick test of a usual value agrees with the full one', () => {
  it('for a URL', () => {
    const type = t.with(String, Url({ protocols: ['https'] }));
    const host = textOf(['a', 'a', 'com', '.', '.', '-', '_', '1', 'x'.repeat(31), ':'], 5);
    const path = textOf(['/', '/', 'a', '?', '#', '%', '%20', ' ', '=', '@'], 4);
    expectSameVerdicts(fc.tuple(fc.constantFrom('http', 'https'), host, path), ([scheme, ...rest]) => [
      tryDeserialize(type, `${scheme}://${rest.join('')}`).ok,
      tryDeserialize(type, `${scheme.toUpperCase()}://${rest.join('')}`).ok,
    ]);
  });

  it('for an address with accents', () => {
    const type = t.with(String, Email({ international: true }));
    const domain = textOf(['a', 'à', 'é', 'ÿ', 'ø', '÷', '-', '.', '1', 'àÿéøa'], 9);
    expectSameVerdicts(fc.tuple(textOf(['z', 'é', '.', '+', '×'], 3), domain), ([local, rest]) => [
      tryDeserialize(type, `${local}@${rest}é.fr`).ok,
      tryDeserialize(type, `${local}@${rest}É.fr`).ok,
    ]);
  });

  it('for unique items', () => {
    const type = t.with([t.json], Unique());
    const value = fc.constantFrom(1, '1', 2, null, [1]);
    const item = fc.oneof(
      value,
      fc.record({ a: value, b: value }, { requiredKeys: [], noNullPrototype: true }),
    );
    expectSameVerdicts(fc.array(item, { maxLength: 4 }), (items) => [
      tryDeserialize(type, items).ok,
      new Set(items.map((each) => JSON.stringify(each))).size === items.length,
    ]);
  });

  it('for a long fraction', () => {
    const digits = (most: number) => textOf(['0', '0', '1', '5', '9'], most);
    fc.assert(
      fc.property(fc.constantFrom('', '-'), digits(18), digits(24), (sign, whole, fraction) => {
        const text = `[${sign}${whole}.${fraction}]`;
        expect(tryParse([Number], text, { compile: true })).toEqual(
          tryParse([Number], text, { compile: false }),
        );
      }),
      MANY,
    );
  });
});
