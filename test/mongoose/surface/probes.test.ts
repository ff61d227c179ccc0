import { describeReplicaSet } from '../../support/database.js';
import { DIFFERENCES } from './differences.js';
import { asGiven, toStored } from './models.js';
import { SEEDED, useSides, type Outcome } from './sides.js';
import { nameOf, type Probe } from './table.js';
import { TABLES } from './tables/index.js';

const MAPPED = ['mongooseSchema', 'mappedBy'] as const;

/** The probes of one group that this Mongoose has a use for. */
const probesIn = (group: 'translated' | 'stored' | 'refused') =>
  TABLES.flatMap((table) =>
    Object.entries<Probe | null>(table[group] ?? {})
      .filter(([entry]) => nameOf(entry))
      .map(([entry, probe]) => [`${table.title}: ${entry}`, probe] as const),
  );

describeReplicaSet("Mongoose's methods and options", () => {
  const run = useSides();
  const outcomeOf = async (...args: Parameters<typeof run>) => (await run(...args)).outcome;

  /** What the mapped sides must do. A probe that does the same with nothing translated would prove nothing. */
  async function expected(probe: Probe): Promise<Outcome> {
    const [plain, unmapped] = await Promise.all([outcomeOf('plain', probe), outcomeOf('unmapped', probe)]);
    expect(plain.error).toBeUndefined();
    expect(unmapped).not.toEqual(plain);
    return plain;
  }

  async function expectMapped(
    wanted: Outcome | Promise<Outcome>,
    ...args: [Probe, typeof toStored?, boolean?]
  ) {
    const mapped = Promise.all(MAPPED.map((kind) => outcomeOf(kind, ...args)));
    // Both end before anything throws, so that the next probe finds the databases idle.
    await Promise.allSettled([wanted, mapped]);
    const [plain, [mongooseSchema, mappedBy]] = [await wanted, await mapped];
    expect({ mongooseSchema, mappedBy }).toEqual({ mongooseSchema: plain, mappedBy: plain });
  }

  const fails = (name: string) => name in DIFFERENCES;

  describe('translated', () => {
    for (const [name, probe] of probesIn('translated').filter(([each]) => !fails(each)))
      it(name, () => expectMapped(expected(probe!), probe!));
  });

  describe('listed differences', () => {
    for (const [name, probe] of probesIn('translated').filter(([each]) => fails(each)))
      describe(name, () => {
        let plain: Outcome;
        it('has a sound probe', async () => void (plain = await expected(probe!)));
        it.failing(DIFFERENCES[name]!, async () => expectMapped(plain, probe!));
      });
  });

  describe('stored', () => {
    for (const [name, probe] of probesIn('stored'))
      // An entry with no probe needs Atlas or encryption.
      if (probe)
        it(name, async () => {
          const [plain, inProperties] = await Promise.all([
            outcomeOf('plain', probe),
            outcomeOf('mongooseSchema', probe, asGiven, true),
          ]);
          expect(plain.error).toBeUndefined();
          await expectMapped(plain, probe, toStored, true);
          // What works in property names too belongs under `translated`.
          expect(inProperties).not.toEqual(plain);
        });
  });

  describe('refused', () => {
    for (const [name, probe] of probesIn('refused'))
      it(name, async () => {
        const [plain, ...mapped] = await Promise.all([
          run('plain', probe!),
          ...MAPPED.map((kind) => run(kind, probe!)),
        ]);
        expect(plain.outcome.error).toBeUndefined();
        const error = expect.stringMatching(/^(?:Definition|Mapping)Error|conflicts with a real path/);
        expect(mapped).toEqual(MAPPED.map(() => ({ outcome: { error, documents: SEEDED }, sent: [] })));
      });
  });
});
