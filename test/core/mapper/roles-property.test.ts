import fc from 'fast-check';
import * as m from 'strict-mapper';
import { t } from 'strict-mapper';
import { ROLES } from '../../support/generated-fields.js';
import { cases, fingerprint, lockedValuesOf, pruned, RUNS } from '../../support/generated-models.js';
import { model } from '../../support/outcomes.js';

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

  it('a client loses no key of a union of models, whichever case was sent', () => {
    // The cases share a few keys, so that one often fits what another has sent.
    const roles = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.constantFrom(...Object.keys(ROLES)));
    let rivals = 0;
    fc.assert(
      fc.property(
        fc.array(roles, { minLength: 2, maxLength: 3 }),
        views,
        fc.boolean(),
        (all, view, isNested) => {
          const types = all.map((own) => {
            const fields = Object.entries(own).map(([key, role]) => [
              key,
              [m.Field(String), ...ROLES[role]!()],
            ]);
            const type = model({ id: [m.Field(String)], ...Object.fromEntries(fields) });
            return isNested ? model({ parts: [m.Field([type])] }) : type;
          });
          const union = t.union(types[0]!, ...types.slice(1));
          const values = { id: '1', a: 'A', b: 'B', c: 'C' };
          for (const type of types) {
            const stored = store.deserialize(type, isNested ? { parts: [values] } : values);
            const text = m.stringify(stored, { as: union, view });
            for (const compile of [true, false]) {
              const read = m.parse(union, text, { side: 'client', compile });
              expect(read).toEqual(JSON.parse(text));
            }
            const first = m.tryParse(types[0]!, text, { side: 'client' });
            if (first.ok && JSON.stringify(first.value).length < text.length) rivals++;
          }
        },
      ),
      RUNS,
    );
    expect(rivals).toBeGreaterThan(RUNS.numRuns / 10);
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
