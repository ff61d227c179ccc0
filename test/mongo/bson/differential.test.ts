import fc from 'fast-check';
import { BSON } from 'mongodb';
import { applyPatch, createMapper } from 'strict-mapper';
import type { MongoMapperOptions } from 'strict-mapper/mongo';
import { cases, COMPILED, RUNS } from '../../support/generated-models.js';
import { outcome, readers } from './reading.js';

const OPTIONS: MongoMapperOptions[] = [
  {},
  {},
  { unknown: 'reject' },
  { nulls: 'absent' },
  { nulls: 'optional' },
  { coerce: true },
  { constraints: true },
  { limits: { maxDepth: 3 } },
];
const mappers = fc.constantFrom(
  ...OPTIONS.map((options) => ({ options, compare: readers(options).compare })),
);
const allCases = fc.oneof(cases(), cases({ leaves: COMPILED }), cases({ roles: true }));
const fromInput = createMapper({ storage: true, compile: false });
const writer = readers().plain;

/** The stored form of an input, unless it has what MongoDB cannot store, such as half a surrogate pair. */
function storedFor(type: any, input: unknown) {
  try {
    return BSON.serialize(writer.serialize(fromInput.deserialize(type, input) as object, { as: type }));
  } catch {
    return undefined;
  }
}

/** The same document with its keys reversed at each level, and with one more that no model declares. */
function rearranged(value: any): unknown {
  if (Array.isArray(value)) return value.map(rearranged);
  if (value?.constructor !== Object) return value;
  return new Map(
    Object.entries({ __v: 0, ...value })
      .map(([key, part]) => [key, rearranged(part)] as const)
      .reverse(),
  );
}

/** Each document that lacks one key of this one, at any depth, or has it under the alias that generated models use. */
function aged(value: any): any[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) =>
      aged(item).map((changed) => value.map((each, at) => (at === index ? changed : each))),
    );
  if (value?.constructor !== Object) return [];
  return Object.entries(value).flatMap(([key, part]) => {
    const { [key]: _, ...others } = value;
    return [
      others,
      { ...others, [`old_${key}`]: part },
      ...aged(part).map((changed) => ({ ...value, [key]: changed })),
    ];
  });
}

describe('readBson, for generated models', () => {
  it('gives what the driver and deserialize give, and does so by itself', () => {
    let fast = 0;
    fc.assert(
      fc.property(allCases, mappers, ({ type, valid }, { compare, options }) => {
        for (const bytes of valid.flatMap((input) => storedFor(type, input) ?? [])) {
          const { isRead, isFast } = compare(type, bytes);
          if (!options.limits) expect(isFast).toBe(isRead);
          if (isFast) fast++;
          compare(type, BSON.serialize(rearranged(BSON.deserialize(bytes)) as object));
        }
      }),
      RUNS,
    );
    expect(fast).toBeGreaterThan(RUNS.numRuns / 2);
  });

  it('gives the same issues or values for documents in another form, and with changed bytes', () => {
    const counts = { refused: 0, fast: 0 };
    const changes = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.noBias(fc.nat(20))), {
      minLength: 8,
      maxLength: 8,
    });
    fc.assert(
      fc.property(allCases, mappers, changes, ({ type, valid, damaged }, { compare }, edits) => {
        // The inputs have aliases, and text in place of dates and ids.
        const inputs = [...valid, ...damaged].filter((each) => each?.constructor === Object);
        const stored = storedFor(type, valid[0]);
        const changed = stored
          ? edits.map(([at, byte]) =>
              Buffer.from(stored).fill(byte, at % stored.length, (at % stored.length) + 1),
            )
          : [];
        for (const bytes of [
          ...inputs
            .filter((each) => !JSON.stringify(each).includes('\\u0000'))
            .map((each) => BSON.serialize(each as object)),
          ...changed,
        ]) {
          const { isRead, isFast } = compare(type, bytes);
          if (!isRead) counts.refused++;
          if (isFast) counts.fast++;
        }
      }),
      RUNS,
    );
    expect(counts.refused).toBeGreaterThan(RUNS.numRuns);
    expect(counts.fast).toBeGreaterThan(RUNS.numRuns / 2);
  });

  it('gives instances for which diff and update write the same', () => {
    const { mongo } = readers();
    let written = 0;
    fc.assert(
      fc.property(allCases, ({ type, valid }) => {
        const [one, other] = valid.map((input) => storedFor(type, input));
        if (!one || !other) return;
        const writes = (read: (bytes: Uint8Array) => any) => [
          outcome(() => mongo.diff(type, {}, read(one), read(other))),
          outcome(() => mongo.diff(type, {}, applyPatch(read(one), {}), read(other))),
          outcome(() => mongo.update(type, {}, read(one))),
        ];
        const expected = writes((bytes) => mongo.deserialize(type, BSON.deserialize(bytes)));
        expect(writes((bytes) => mongo.readBson(type, bytes))).toEqual(expected);
        if (expected[0]?.value?.includes('$set')) written++;
      }),
      RUNS,
    );
    expect(written).toBeGreaterThan(RUNS.numRuns / 10);
  });

  it('leaves the report of an audit as it is without generated code', async () => {
    const { mongo, plain } = readers();
    const totals = { checked: 0, outdated: 0, unreadable: 0 };
    await fc.assert(
      fc.asyncProperty(allCases, async ({ type, valid }) => {
        const stored = valid.flatMap((input) => storedFor(type, input) ?? []);
        const documents = stored.flatMap((bytes) => [
          bytes,
          ...aged(BSON.deserialize(bytes)).map((each) => BSON.serialize(each)),
        ]);
        const collection = {
          collectionName: 'all',
          find: () => documents,
          bulkWrite: () => Promise.resolve(),
        };
        const [actual, expected] = await Promise.all(
          [mongo, plain].map(({ audit }) => audit(type, collection).catch((error: unknown) => String(error))),
        );
        expect(actual).toEqual(expected);
        if (typeof actual === 'object')
          for (const key of ['checked', 'outdated', 'unreadable'] as const) totals[key] += actual[key];
      }),
      RUNS,
    );
    expect(totals.outdated).toBeGreaterThan(0);
    expect(totals.checked).toBeGreaterThan(totals.outdated + totals.unreadable);
  });
});
