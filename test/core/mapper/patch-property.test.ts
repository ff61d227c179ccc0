import fc from 'fast-check';
import { applyPatch, createMapper, deserialize, serialize, t } from 'strict-mapper';
import { Hashed, Scaled, stateOf } from '../../support/generated-classes.js';
import { cases, fingerprint, FULL_RUNS } from '../../support/generated-models.js';

const leaves = [
  { label: 'hashed', type: Hashed, input: fc.record({ text: fc.string(), round: fc.nat(9) }) },
  { label: 'scaled', type: Scaled, input: fc.record({ amount: fc.nat(99), note: fc.string() }) },
];

const storage = createMapper({ storage: true });

const isInstance = (value: any) =>
  typeof value === 'object' && value !== null && /^(M\d|Hashed|Scaled)$/.test(value.constructor?.name);
const isChanges = (value: any) =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** The patch without some of its keys, wherever there is an instance for it to go into. */
function thinned(patch: any, instance: any, coins: Iterator<boolean>): any {
  if (!isInstance(instance) || !isChanges(patch)) return patch;
  // The flag stays on only where both have it on, and so both meet its conditions.
  const kept = Object.entries(patch).filter(([property, change]) =>
    property === 'flag' ? !change : coins.next().value,
  );
  return Object.fromEntries(
    kept.map(([property, change]) => [property, thinned(change, instance[property], coins)]),
  );
}

/** Gives how many properties it found untouched. */
function expectOnlyNamedChanges(before: any, patch: any, after: any): number {
  expect(after.constructor).toBe(before.constructor);
  const isNamed = (name: string) => name.replace(/^_/, '').replace('digest', 'text') in patch;
  const others = (instance: unknown) =>
    stateOf(instance)
      .filter(([name]) => !isNamed(name))
      .sort(([a], [b]) => a.localeCompare(b));
  expect(fingerprint(others(after))).toBe(fingerprint(others(before)));
  const inner = Object.keys(patch).filter((name) => isInstance(before[name]) && isChanges(patch[name]));
  return inner.reduce(
    (sum, name) => sum + expectOnlyNamedChanges(before[name], patch[name], after[name]),
    others(before).length,
  );
}

describe('a patch to any generated model', () => {
  it('changes nothing but what it names, and leaves the original as it was', () => {
    const counts = { untouched: 0, changed: 0 };
    fc.assert(
      fc.property(
        cases({ leaves }),
        fc.infiniteStream(fc.boolean()),
        ({ type, sent, valid: [first, second] }, coins) => {
          const before = deserialize(type, first) as any;
          const original = fingerprint(before);
          const patch = thinned(deserialize(t.patch(type), second), before, coins);
          const after = applyPatch(before, patch);
          counts.untouched += expectOnlyNamedChanges(before, patch, after);
          expect(serialize(after)).toEqual(sent(storage.serialize(after), after));
          const given = deserialize(type, second) as any;
          for (const name of Object.keys(patch).filter((each) => typeof patch[each] !== 'object')) {
            expect(after[name]).toBe(given[name]);
            counts.changed++;
          }
          expect(fingerprint(before)).toBe(original);
        },
      ),
      FULL_RUNS,
    );
    expect(counts.untouched).toBeGreaterThan(FULL_RUNS.numRuns);
    expect(counts.changed).toBeGreaterThan(FULL_RUNS.numRuns / 10);
  });
});
