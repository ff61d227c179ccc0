import fc from 'fast-check';
import { createMapper, deserialize, parse, serialize, stringify, tryDeserialize } from 'strict-mapper';
import { answers } from '../../support/generated-fields.js';
import { anyJson, cases, fingerprint, RUNS } from '../../support/generated-models.js';

function deepFreeze(value: unknown) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

/** Most runs meet only a few of the hooks and rules. */
const MORE_RUNS = { ...RUNS, numRuns: RUNS.numRuns * 2 };

describe('the generated models', () => {
  it('give both answers in each of their callbacks', () => {
    answers.clear();
    for (const { type, valid, refused } of fc.sample(cases(), { seed: 1, numRuns: 60 })) {
      for (const input of valid) serialize(deserialize(type, input));
      for (const { input } of refused) tryDeserialize(type, input);
    }
    const both = [...answers].flatMap(([callback, given]) => (given.size === 2 ? [callback] : []));
    expect(both.sort()).toEqual([
      'check',
      'codec',
      'omit',
      'omit on a class',
      'omitByFlag',
      'requiredIf',
      'when',
      'when each',
    ]);
  });
});

describe('for any generated model', () => {
  it('the output is what the hooks leave of the instance, and a whole one reads back as an equal instance', () => {
    const storage = createMapper({ storage: true });
    const counts = { whole: 0, changed: 0 };
    fc.assert(
      fc.property(cases(), ({ type, valid, sent }) => {
        for (const input of valid) {
          const instance = deserialize(type, input);
          const expected = fingerprint(instance);
          const [stored, written] = [storage.serialize(instance), serialize(instance)];
          expect(written).toEqual(sent(stored, instance));
          expect(JSON.parse(stringify(instance))).toEqual(written);
          expect(fingerprint(deserialize(type, stored, { unknown: 'reject' }))).toBe(expected);
          expect(fingerprint(storage.parse(type, storage.stringify(instance)))).toBe(expected);
          const isWhole = fingerprint(written) === fingerprint(stored);
          counts[isWhole ? 'whole' : 'changed']++;
          if (isWhole) expect(fingerprint(parse(type, stringify(instance)))).toBe(expected);
        }
      }),
      MORE_RUNS,
    );
    expect(Math.min(counts.whole, counts.changed)).toBeGreaterThan(RUNS.numRuns / 2);
  });

  it('a value that breaks a rule, a check, a codec or a condition is the one issue', () => {
    let ran = 0;
    fc.assert(
      fc.property(cases(), ({ type, refused }) => {
        for (const { input, path } of refused) {
          const result = tryDeserialize(type, input);
          expect(result.ok ? [] : result.issues.map((issue) => issue.path.slice(0, path.length))).toEqual([
            path,
          ]);
          ran++;
        }
      }),
      MORE_RUNS,
    );
    expect(ran).toBeGreaterThan(RUNS.numRuns / 2);
  });

  it('any JSON value gives a result, never a throw, and is left unchanged', () => {
    fc.assert(
      fc.property(
        cases(),
        anyJson,
        fc.constantFrom({}, { coerce: true }, { from: 'form' as const }, { nulls: 'absent' as const }),
        ({ type, valid, damaged }, junk, options) => {
          for (const input of [...valid, ...damaged, junk]) {
            const before = fingerprint(input);
            const result = tryDeserialize(type, deepFreeze(input), options);
            expect(result.ok || result.issues.length > 0).toBe(true);
            expect(fingerprint(input)).toBe(before);
          }
        },
      ),
      RUNS,
    );
  });
});
