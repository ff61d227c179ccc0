import fc from 'fast-check';
import { createMapper, deserialize, parse, serialize, stringify, tryDeserialize } from 'strict-mapper';
import { anyJson, cases, fingerprint, RUNS } from '../../support/generated-models.js';

function deepFreeze(value: unknown) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

describe('for any generated model', () => {
  it('writing and then reading gives an equal instance', () => {
    const storage = createMapper({ storage: true });
    fc.assert(
      fc.property(cases(), ({ type, valid }) => {
        for (const input of valid) {
          const instance = deserialize(type, input);
          const expected = fingerprint(instance);
          expect(fingerprint(deserialize(type, serialize(instance), { unknown: 'reject' }))).toBe(expected);
          expect(fingerprint(parse(type, stringify(instance)))).toBe(expected);
          expect(fingerprint(storage.parse(type, storage.stringify(instance)))).toBe(expected);
        }
      }),
      RUNS,
    );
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
