import fc from 'fast-check';
import mongoose, { type Model } from 'mongoose';
import { serialize } from 'strict-mapper';
import { describeReplicaSet } from '../../support/database.js';
import { RUNS } from '../../support/generated-models.js';
import { mongo, useMongoose } from '../../support/mongoose.js';
import { FIELDS, itemIn, LISTS, OPTIONAL, orderOf } from './edits.js';
import { Order, SCHEMAS, type Item } from './models.js';
import { HELPERS, SAVES, writerOf, type Plan } from './writers.js';

const { MAX_SAFE_INTEGER: MOST } = Number;

/** A race takes several trips to the server, and meets a conflict only now and then. */
const RACES = { ...RUNS, numRuns: Math.max(Math.ceil(RUNS.numRuns / 3), 100) };

const starts = fc.record({
  schema: fc.constantFrom('mongooseSchema' as const, 'mappedBy' as const),
  isVersioned: fc.boolean(),
  count: fc.constantFrom(0, MOST - 3, 3 - MOST),
  absent: fc.subarray([...OPTIONAL, 'pickup'], { maxLength: 5 }),
  other: fc.boolean(),
  length: fc.noBias(fc.constantFrom(3, 3, 3, 1, 0)),
});
type Start = typeof starts extends fc.Arbitrary<infer T> ? T : never;

function plansOn(fields: readonly string[]): fc.Arbitrary<Plan> {
  const pick = fc.record({
    field: fc.constantFrom(...fields),
    edit: fc.noBias(fc.nat(999)),
    other: fc.boolean(),
  });
  return fc.record({
    way: fc.constantFrom(...SAVES, ...HELPERS, 'diff'),
    isRaw: fc.boolean(),
    picks: fc.array(pick, { minLength: 1, maxLength: 3 }),
  });
}

const isSave = ({ way }: Plan): boolean => SAVES.some((each) => each === way);
const someFields = (least: number, most: number) =>
  fc.noBias(fc.shuffledSubarray(FIELDS, { minLength: least, maxLength: most }));
/** Which writer goes next, for as long as both have something left to write. */
const turns = fc.array(fc.nat(1), { minLength: 6, maxLength: 6 });

/** An order's values, less the timestamps, and with its set in one order. */
function valuesOf(order: Order): Record<string, unknown> {
  const timeless = JSON.stringify(serialize(order), (key, value) =>
    key.endsWith('edAt') ? undefined : value,
  );
  const values = JSON.parse(timeless);
  values.tags?.sort();
  return values;
}

describeReplicaSet('writers that have read one document', () => {
  const { modelOf } = useMongoose();
  let models: Map<string, Model<any>>;
  beforeEach(() => void (models = new Map()));

  function ordersFor({ schema, isVersioned }: Start): Model<any> {
    const name = `${schema}${isVersioned}`;
    const options = isVersioned ? {} : { versionKey: false as const };
    if (!models.has(name)) models.set(name, modelOf(Order, SCHEMAS[schema](options), name));
    return models.get(name)!;
  }

  /** Runs the writes in turn, and reads the order after each, which throws if it cannot be read. */
  async function race(start: Start, plans: readonly Plan[], order: readonly number[] = []) {
    const orders = ordersFor(start);
    const _id = new mongoose.Types.ObjectId();
    const made = orderOf(String(_id), start.count, start.absent, start.other);
    for (const list of Object.keys(LISTS)) Reflect.get(made, list)?.splice(start.length);
    const first = { ...mongo.serialize(made), __v: 0 };
    await orders.collection.insertOne(first);
    const writers = await Promise.all(plans.map((plan, at) => writerOf(orders, first, 'AB'[at]!, plan)));
    const steps = [];
    for (let turn = 0; writers.some(({ writes }) => writes.length > 0); turn++) {
      const waiting = writers.filter(({ writes }) => writes.length > 0);
      const writer = waiting[(order[turn] ?? 0) % waiting.length]!;
      const matched = await writer.writes.shift()!();
      const stored = (await orders.collection.findOne({ _id }))!;
      steps.push({ writer, matched, version: stored.__v, order: mongo.deserialize(Order, stored) });
    }
    return { writers, steps, last: steps.at(-1)!.order };
  }

  it('store what they meant if they have no rival', async () => {
    await fc.assert(
      fc.asyncProperty(starts, someFields(1, 2).chain(plansOn), async (start, plan) => {
        const { writers, steps, last } = await race(start, [plan]);
        const { edits, meant } = writers[0]!;
        const names = edits.map(({ name }) => name);
        expect({ names, refused: steps.filter(({ matched }) => !matched).length }).toEqual({
          names,
          refused: 0,
        });
        expect({ names, ...valuesOf(last) }).toEqual({ names, ...valuesOf(meant) });
      }),
      RACES,
    );
  });

  it('both store what they meant if their fields are unrelated', async () => {
    const pairs = someFields(4, 4).chain((fields) =>
      fc.tuple(plansOn(fields.slice(0, 2)), plansOn(fields.slice(2))),
    );
    await fc.assert(
      fc.asyncProperty(starts, pairs, turns, async (start, plans, order) => {
        // Any save stores the defaults that the document was given when it was read, as on a plain schema.
        const absent = start.absent.filter((field) => field !== 'sender' || !plans.some(isSave));
        const { writers, steps, last } = await race({ ...start, absent }, plans, order);
        // Mongoose has one version for all the lists of a document.
        fc.pre(!plans.every(isSave) || steps.every(({ matched, version }) => matched || version === 0));
        expect(steps.map(({ matched }) => matched)).not.toContain(false);
        for (const [index, { meant, edits }] of writers.entries())
          for (const { field } of plans[index]!.picks.slice(0, edits.length))
            expect([field, valuesOf(last)[field]]).toEqual([field, valuesOf(meant)[field]]);
      }),
      RACES,
    );
  });

  it.each([
    ['any field', FIELDS],
    ['a list', Object.keys(LISTS)],
  ])(
    'leave it readable, and change no item but the one that they read, if both change %s',
    async (_, fields) => {
      const pairs = fc
        .noBias(fc.constantFrom(...fields))
        .chain((field) => fc.tuple(plansOn([field]), plansOn([field])));
      const seen = { refused: 0, marks: 0 };
      await fc.assert(
        fc.asyncProperty(starts, pairs, turns, async (start, plans, order) => {
          const { writers, steps } = await race(start, plans, order);
          const names = writers.map(({ edits }) => edits.map(({ name }) => name));
          expect(steps[0]!.matched).toBe(true);
          const excused = new Set<unknown>();
          let earlier: unknown[] = [];
          for (const step of steps) {
            const items = Object.keys(LISTS).flatMap((list): Item[] => Reflect.get(step.order, list) ?? []);
            const marked = items.map(itemIn).filter(({ mark }) => mark !== undefined);
            // To diff, an item of a list that was built anew is the one that was in its place, under a new name.
            const isAnew = step.writer.edits.some(({ name }) => /^set \w+$/.test(name));
            if (step.writer.way === 'diff' && isAnew) for (const mark of earlier) excused.add(mark);
            earlier = marked.map(({ mark }) => mark);
            const strays = marked.filter(
              ({ name, mark }) => !mark!.startsWith(`${name} by`) && !excused.has(mark),
            );
            expect({ names, strays }).toEqual({ names, strays: [] });
            seen.marks += marked.length;
            seen.refused += Number(!step.matched);
          }
        }),
        RACES,
      );
      expect(Math.min(seen.refused, seen.marks)).toBeGreaterThan(RACES.numRuns / 20);
    },
  );
});
