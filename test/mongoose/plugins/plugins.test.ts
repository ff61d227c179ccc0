import mongoose, { type Schema } from 'mongoose';
import { Field } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { useMongoose } from '../../support/mongoose.js';
import { PLAIN, MAPPED, type SetUp, type Variant } from './models.js';
import { encrypting, USES, withDefaults, type Use } from './uses.js';

const idOf = (digit: number): string => String(digit).repeat(24);
const PEOPLE = [
  {
    ...{
      _id: idOf(1),
      name: 'Ada',
      email: 'ada@example.com',
      level: 3,
      nicknames: ['countess'],
      club: idOf(9),
    },
    ...{
      address: { city: 'Oslo' },
      office: { city: 'Bergen' },
      former: [{ city: 'Bath' }],
      desk: { width: 2 },
    },
    passport: 'p1',
  },
  { _id: idOf(2), name: 'Bob', email: 'bob@example.com', level: 2 },
  { _id: idOf(3), name: 'Cy', email: 'cy@example.com', level: 4, address: { city: 'Oslo' } },
];

/** A result as its properties give it. Left out are what the schemas add to a model, and ids that were made at random. */
function seen(value: any): unknown {
  if (value instanceof mongoose.Types.ObjectId) return String(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (Array.isArray(value)) return Array.from(value, seen);
  const entries = Object.entries(value instanceof mongoose.Document ? value.toObject() : value).filter(
    ([key, part]) => !/^(?:_?id|__.*|deleted.*)$/.test(key) && part !== undefined,
  );
  return Object.fromEntries(entries.map(([key, part]) => [key, seen(part)]));
}

describeReplicaSet('a plugin on a mapped schema', () => {
  const context = useMongoose();

  async function peopleOf({ people, clubs }: Variant, setUp: SetUp): Promise<any> {
    const { connection } = context;
    connection.deleteModel(/./);
    const options = { autoIndex: false, autoCreate: false };
    const [Clubs, People] = [['Club', clubs()] as const, ['Person', people(setUp)] as const].map(
      ([name, schema]) =>
        connection.model(name, Object.assign(schema, { options: { ...schema.options, ...options } })),
    ) as any[];
    for (const { collection } of [Clubs, People]) await collection.deleteMany({});
    await Clubs.create({ _id: idOf(9), title: 'Chess' });
    await People.create(PEOPLE, { ordered: true });
    return People;
  }

  async function compare(_: string, { setUp, run }: Use): Promise<void> {
    const expected = seen(await run(await peopleOf(PLAIN, setUp), PLAIN.keyOf));
    for (const [label, variant] of MAPPED)
      expect([label, seen(await run(await peopleOf(variant, setUp), variant.keyOf))]).toEqual([
        label,
        expected,
      ]);
  }

  describe('gives what it gives on a plain one', () => {
    it.each(USES)('%s', compare);
  });

  it.each(MAPPED)('lean-defaults makes no part of an absent model: %s', async (_, variant) => {
    const people = await peopleOf(variant, withDefaults);
    const bob = await people.findOne({ name: 'Bob' }).lean({ defaults: true });
    expect([bob.pin, bob.address, bob.office]).toEqual(['0000', undefined, undefined]);
  });

  it('field-encryption of a required date is refused, and stores nothing', async () => {
    class Birth {
      @Field() born!: Date;
    }
    const schema = mongooseSchema(Birth) as Schema;
    encrypting('born')(schema, PLAIN.keyOf);
    const births = context.modelOf(Birth, schema);
    await expect(births.create({ born: new Date() })).rejects.toThrow('born is required');
    expect(await births.countDocuments()).toBe(0);
  });
});
