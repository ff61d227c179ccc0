import fc from 'fast-check';
import * as m from 'strict-mapper';
import { t } from 'strict-mapper';
import { cases, fingerprint, lockedValuesOf, pruned, RUNS } from '../../support/generated-models.js';

const store = m.createMapper({ storage: true, representation: 'db' });
const views = fc.constantFrom(undefined, 'admin');
const STRICT = { unknown: 'reject', readOnly: 'reject' } as const;

describe('in any generated model with roles', () => {
  it('no patch changes a value that its view may not write, by a key, a null or a replaced parent', () => {
    const counts = { changed: 0, refused: 0, byAdmin: 0 };
    fc.assert(
      fc.property(
        cases({ roles: true }),
        views,
        fc.noBias(fc.infiniteStream(fc.nat())),
        ({ type, valid, damaged }, view, choices) => {
          const stored = store.deserialize(type, valid[0]) as object;
          const before = lockedValuesOf(stored, view);
          const inputs = [...valid, ...damaged, ...[0, 1, 2, 3, 4, 5].map(() => pruned(valid[1], choices))];
          for (const input of inputs)
            for (const as of [t.patch(type), m.partialOf(type)]) {
              let patched: object;
              try {
                patched = m.applyPatch(
                  stored,
                  m.deserialize(as, input, { view, readOnly: 'strip' }) as never,
                );
              } catch (error) {
                if (!(error instanceof m.MappingError)) throw error;
                if (error.message.includes('cannot be replaced')) counts.refused++;
                continue;
              }
              expect(lockedValuesOf(patched, view)).toMatchObject(before);
              if (Object.keys(before).length > 0 && fingerprint(patched) !== fingerprint(stored))
                counts.changed++;
              if (
                fingerprint(lockedValuesOf(patched, undefined)) !==
                fingerprint(lockedValuesOf(stored, undefined))
              )
                counts.byAdmin++;
            }
        },
      ),
      { ...RUNS, numRuns: Math.max(RUNS.numRuns, 80) },
    );
    expect(Math.min(...Object.values(counts))).toBeGreaterThan(RUNS.numRuns / 10);
  });

  it('a client reads all that the server writes', () => {
    let keys = 0;
    fc.assert(
      fc.property(cases({ roles: true }), views, fc.boolean(), ({ type, valid }, view, fillDefaults) => {
        for (const input of valid) {
          const text = m.stringify(store.deserialize(type, input), { view, fillDefaults });
          const read = fingerprint(m.parse(type, text, { side: 'client', ...STRICT }));
          const sent = JSON.parse(text);
          expect(fingerprint(m.deserialize(type, sent, { side: 'client', compile: false }))).toBe(read);
          for (const [key, value] of Object.entries(sent)) {
            if (JSON.stringify(value).includes('["x"]')) continue;
            const without = m.tryDeserialize(type, { ...sent, [key]: undefined }, { side: 'client' });
            expect(without.ok && fingerprint(without.value)).not.toBe(read);
            keys++;
          }
        }
      }),
      RUNS,
    );
    expect(keys).toBeGreaterThan(RUNS.numRuns);
  });

  it('the server reads all that a client writes, as a body and as a patch', () => {
    let compared = 0;
    fc.assert(
      fc.property(cases({ roles: true }), views, ({ type, valid }, view) => {
        for (const input of valid) {
          const instance = store.deserialize(type, input);
          const text = m.stringify(instance, { side: 'client', view });
          expect(m.stringify(instance, { side: 'client', view, compile: false })).toBe(text);
          const read = m.parse(type, text, { view, ...STRICT });
          expect(m.stringify(read, { side: 'client', view })).toBe(text);
          const direct = m.tryDeserialize(type, input, { view, readOnly: 'strip', compile: false });
          if (direct.ok && ++compared) expect(fingerprint(read)).toBe(fingerprint(direct.value));
          const patch = m.tryParse(t.patch(type), text, { view, ...STRICT });
          if (!patch.ok) expect(patch.issues[0]!.message).toContain('cannot be replaced');
          else {
            const again = m.stringify(patch.value, { side: 'client', view, as: t.patch(type) });
            expect(fingerprint(m.parse(t.patch(type), again, { view, ...STRICT }))).toBe(
              fingerprint(patch.value),
            );
          }
        }
      }),
      RUNS,
    );
    expect(compared).toBeGreaterThan(RUNS.numRuns);
  });

  it('storage with no representation keeps every field', () => {
    fc.assert(
      fc.property(cases({ roles: true }), ({ type, valid: [input] }) => {
        const instance = store.deserialize(type, input);
        const cached = m.stringify(instance, { storage: true });
        expect(fingerprint(m.parse(type, cached, { storage: true }))).toBe(fingerprint(instance));
      }),
      RUNS,
    );
  });
});
