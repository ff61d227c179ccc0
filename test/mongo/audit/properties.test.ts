import fc from 'fast-check';
import {
  Binary,
  BSON,
  BSONRegExp,
  Decimal128,
  Double,
  Int32,
  Long,
  MinKey,
  ObjectId,
  Timestamp,
} from 'mongodb';
import { Alias, Field, Flatten, Formerly, Optional, Rename, Rest, Subtypes, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { describeReplicaSet, useDatabase } from '../../support/database.js';
import { RUNS } from '../../support/generated-models.js';

const mongo = mongoMapper();
const inMongo = { in: 'mongo' };

class Step {
  @Field() @Alias('label', 'a.$b', inMongo) title!: string;
  @Field(t.int) @Optional(1) @Formerly(Boolean, (done) => (done ? 5 : 0)) stage!: number;
  @Field([t.objectId]) @Optional() @Alias('likes', inMongo) fans?: string[];
}
class Size {
  @Field(t.int) @Alias('w', inMongo) width!: number;
}
@Subtypes(() => ({ cat: Cat, dog: Dog }), { tag: 'kind' })
class Pet {}
class Cat extends Pet {
  @Field(t.int) @Optional(9) lives!: number;
}
class Dog extends Pet {
  @Field() @Alias('lives', inMongo) age!: number;
}
class Extras {
  @Rest(Step, inMongo) steps!: Record<string, Step>;
}
class Project extends Step {
  @Field() @Optional() @Rename('first_step', inMongo) @Alias('start', inMongo) first?: Step;
  @Field([Step]) @Optional() @Formerly(String, (title) => [{ title }] as Step[]) steps?: Step[];
  @Field(t.map(String, Step)) @Optional() named?: Map<string, Step>;
  @Field(t.tuple(String, Step)) @Optional() pair?: [string, Step];
  @Field(t.union(String, Step)) @Optional() either?: string | Step;
  @Field([Pet]) @Optional() pets?: Pet[];
  @Field() @Optional() @Flatten({ prefix: 'size_' }) size?: Size;
  @Field() @Optional() extras?: Extras;
}

/** A value as it is stored, and as an upgrade must leave it. The second is worked out here, with none of the mapper. */
type Both<T = unknown> = readonly [old: T, current: T];
/** The keys of one field. A default is added after all the keys that are there. */
interface Entries {
  readonly old: readonly (readonly [string, unknown])[];
  readonly current: readonly (readonly [string, unknown])[];
  readonly added?: readonly (readonly [string, unknown])[];
}

const same = <T>(values: fc.Arbitrary<T>) => values.map((value): Both => [value, value]);
const NONE: Entries = { old: [], current: [] };
const under = (current: string, values: fc.Arbitrary<Both>, ...aliases: string[]): fc.Arbitrary<Entries> =>
  fc
    .tuple(fc.constantFrom(current, ...aliases), values, fc.boolean())
    .map(([key, [old, value], isShadowing]) => ({
      old: [
        [key, old],
        ...(isShadowing && key === current && aliases[0] ? [[aliases[0], old] as const] : []),
      ],
      current: [[current, value]],
    }));
const optional = (entries: fc.Arbitrary<Entries>, absent = NONE) => fc.oneof(entries, fc.constant(absent));
const listOf = (items: fc.Arbitrary<Both>) =>
  fc
    .array(items, { maxLength: 3 })
    .map((all): Both => [all.map(([old]) => old), all.map(([, current]) => current)]);
const objectOf = (...fields: fc.Arbitrary<Entries>[]) =>
  fc
    .tuple(fc.tuple(...fields), fc.shuffledSubarray([...fields.keys()], { minLength: fields.length }))
    .map(([all, order]): Both<Map<string, unknown>> => [
      new Map(order.flatMap((index) => all[index]!.old)),
      new Map([...order.flatMap((index) => all[index]!.current), ...all.flatMap(({ added }) => added ?? [])]),
    ]);

const exotic = fc.constantFrom<unknown>(
  new Double(2),
  new Int32(2),
  Long.fromInt(2),
  new Decimal128('2.50'),
  new Double(-0),
  new Timestamp({ t: 1, i: 2 }),
  new Binary(new Uint8Array([1]), 128),
  new BSONRegExp('a', 'sx'),
  new MinKey(),
  new Date(0),
  '$title',
  null,
  new Map([
    ['9', 1],
    ['$ref', 2],
    ['1', 3],
    ['__proto__', 4],
  ]),
  new Map([['constructor', [{ a: 1 }]]]),
);
const undeclared = ['7', '3', 'x.y', 'note'].map((key) => optional(under(key, same(exotic))));
const text = same(fc.constantFrom('a', '$b', 'é'));
const whole = same(fc.constantFrom<unknown>(new Int32(3), new Double(3), Long.fromInt(3)));
const HEX = '65f000000000000000000001';
const fans = listOf(fc.constantFrom<Both>([HEX, new ObjectId(HEX)], [new ObjectId(HEX), new ObjectId(HEX)]));
const stepFields = [
  under('title', text, 'label', 'a.$b'),
  optional(under('stage', fc.oneof(whole, fc.constantFrom<Both>([true, 5], [false, 0]))), {
    ...NONE,
    added: [['stage', 1]],
  }),
  optional(under('fans', fans, 'likes')),
  ...undeclared,
];
const step = objectOf(...stepFields);
const kind = (name: string) => under('kind', same(fc.constant(name)));
const pet = fc.oneof(
  objectOf(kind('cat'), optional(under('lives', whole), { ...NONE, added: [['lives', 9]] })),
  objectOf(kind('dog'), under('age', whole, 'lives')),
);
const dictionary = objectOf(...['2', '1', 'label'].map((key) => optional(under(key, step))));
const project = objectOf(
  ...stepFields,
  optional(under('first_step', step, 'start')),
  optional(under('steps', fc.oneof(listOf(step), fc.constant<Both>(['a', [{ title: 'a', stage: 1 }]])))),
  optional(under('named', dictionary)),
  optional(under('extras', dictionary)),
  optional(
    under(
      'pair',
      step.map(([old, current]): Both => [
        ['a', old],
        ['a', current],
      ]),
    ),
  ),
  optional(under('either', fc.oneof(text, step))),
  optional(under('pets', listOf(pet))),
  optional(under('size_width', whole, 'size_w')),
);
const projects = fc.array(project, { minLength: 1, maxLength: 6 });

describeReplicaSet('upgrade, for generated documents', () => {
  const database = useDatabase();
  const withId = (document: Map<string, unknown>, index: number) => new Map([['_id', index], ...document]);
  const shown = (bytes: Uint8Array) => Buffer.from(bytes).toString('latin1');
  const tasks = () => database.db.collection<any>('projects');
  const stored = async () =>
    (
      await tasks()
        .find({}, { raw: true, sort: { _id: 1 } })
        .toArray()
    ).map(shown);
  const expected = (all: Both<Map<string, unknown>>[]) =>
    all.map(([, current], index) => shown(BSON.serialize(withId(current, index))));
  const read = async () =>
    mongo.deserialize(
      [Project],
      await tasks()
        .find({}, { fieldsAsRaw: Object.create(null) })
        .toArray(),
    );
  async function store(all: Both<Map<string, unknown>>[]) {
    await tasks().deleteMany({});
    await database.db.command({
      insert: 'projects',
      documents: all.map(([old], index) => withId(old, index)),
    });
  }
  const writingBy = (bulkWrite: (operations: any[], options: object) => Promise<unknown>) => ({
    collectionName: 'projects',
    find: (filter: object, options: object) => tasks().find(filter, options),
    bulkWrite,
  });

  it('gives today’s form byte for byte, reads the same, and changes nothing the second time', async () => {
    await fc.assert(
      fc.asyncProperty(projects, async (all) => {
        await store(all);
        const [before, instances] = [await stored(), await read()];
        const outdated = expected(all).filter((bytes, index) => bytes !== before[index]).length;
        expect(await mongo.upgrade(Project, tasks())).toMatchObject({
          outdated,
          upgraded: outdated,
          unreadable: 0,
        });
        expect(await stored()).toEqual(expected(all));
        expect(await read()).toStrictEqual(instances);
        expect(await mongo.upgrade(Project, tasks())).toMatchObject({ outdated: 0, upgraded: 0, groups: [] });
        expect(await stored()).toEqual(expected(all));
      }),
      RUNS,
    );
  });

  it('ends in the same state when it is cut off after any write, and run again', async () => {
    await fc.assert(
      fc.asyncProperty(projects, fc.nat(5), async (all, count) => {
        await store(all);
        const instances = await read();
        const failing = writingBy(async (operations, options) => {
          if (count > 0) await tasks().bulkWrite(operations.slice(0, count), options);
          throw new Error('The connection was lost.');
        });
        await mongo
          .upgrade(Project, failing)
          .catch((error: unknown) => expect(String(error)).toMatch(/lost/));
        expect(await read()).toStrictEqual(instances);
        await mongo.upgrade(Project, tasks());
        expect(await stored()).toEqual(expected(all));
      }),
      RUNS,
    );
  });

  it('loses no write that is made between its read and its own', async () => {
    const write = fc.constantFrom<object>(
      { $set: { label: 'new' }, $unset: { title: '' } },
      { $set: { title: 'new' } },
      { $set: { stage: true } },
      { $set: { stage: 4 } },
      { $unset: { stage: '' } },
      { $push: { likes: HEX } },
      { $set: { 'named.new': { label: 'new' } } },
      { $set: { steps: [{ label: 'new' }] } },
      { $unset: { first_step: '', start: '' } },
      { $set: { note: 'new' } },
    );
    await fc.assert(
      fc.asyncProperty(
        projects,
        fc.array(fc.tuple(fc.nat(5), write), { maxLength: 4 }),
        async (all, writes) => {
          const race = async () => {
            for (const [index, update] of writes)
              await tasks().updateOne({ _id: index % all.length }, update);
          };
          await store(all);
          await race();
          const instances = await read();

          await store(all);
          let raced: Promise<void> | undefined;
          await mongo.upgrade(
            Project,
            writingBy(async (...args) => (await (raced ??= race()), tasks().bulkWrite(...args))),
          );
          await (raced ??= race());
          expect(await read()).toStrictEqual(instances);
          await mongo.upgrade(Project, tasks());
          expect(await read()).toStrictEqual(instances);
          expect((await mongo.audit(Project, tasks())).groups).toEqual([]);
        },
      ),
      RUNS,
    );
  });
});
