import mongoose from 'mongoose';
import { Field, MappingError, Rename, t } from 'strict-mapper';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { useMongoose } from '../../support/mongoose.js';
import { model } from '../../support/outcomes.js';
import { ada, Team, User } from '../models.js';

const { modelOf } = useMongoose();
const stored = (name: string) => Rename(name, { in: 'mongo' });

async function seeded(teamSchema = mongooseSchema(Team)) {
  const [users, teams] = [modelOf(User), modelOf(Team, teamSchema)];
  const team = await teams.create({ name: 'Red' });
  const user = await users.create({ ...ada, team: team.id, address: { city: 'Pau' } });
  return { users, teams, team, user };
}

describe.each([false, true])('a cursor that meets an unreadable document (lean: %s)', (lean) => {
  it.each<[string, (query: any) => unknown]>([
    ['next', (query) => query.cursor().next()],
    ['eachAsync', (query) => query.cursor().eachAsync(() => undefined)],
    [
      'for await',
      async (query) => {
        for await (const each of query) expect(each).toBeNull();
      },
    ],
    [
      'a stream',
      (query) =>
        new Promise((resolve, reject) => query.cursor().on('error', reject).on('end', resolve).resume()),
    ],
    ['populate', (query) => query.populate('team').cursor().next()],
    ['populate in batches', (query) => query.populate('team').cursor({ batchSize: 5 }).next()],
  ])('rejects: %s', async (_, run) => {
    const { users } = await seeded();
    await users.collection.updateOne({}, { $set: { is_active: 'yes' } });
    await expect(run(users.find().lean(lean))).rejects.toThrow(MappingError);
  });

  it('rejects for a filter that cannot be translated', async () => {
    const { users } = await seeded();
    await expect(users.find({ nope: 1 }).lean(lean).cursor().next()).rejects.toThrow('nope');
  });
});

describe('a lean result', () => {
  it.each([undefined, 5])(
    "is an instance in a cursor's map, populated too (batches of %s)",
    async (batchSize) => {
      const { users } = await seeded();
      const cursor = (query: any) => query.lean().cursor({ batchSize });
      expect(
        await cursor(users.find())
          .map((user: User) => user.emailAddress)
          .next(),
      ).toBe(ada.emailAddress);
      expect(
        await cursor(users.find().populate('team'))
          .map((user: any) => user.team.name)
          .next(),
      ).toBe('Red');
    },
  );

  it("is an instance in lean's transform, as those inside it are", async () => {
    const { users } = await seeded();
    const seen: unknown[] = [];
    const transform = (each: any) => void seen.push(each.emailAddress ?? each.city ?? each.name);
    await users.find().populate('team').lean({ transform });
    expect(seen).toEqual(['Red', ada.emailAddress, 'Pau']);
  });
});

describe.each([false, true])('populate (lean: %s)', (lean) => {
  it('fills a virtual whose ref and match are functions', async () => {
    const schema = mongooseSchema(Team);
    schema.virtual('members', {
      ref: (team: any) => (team.name === 'Red' ? 'User' : 'Nobody'),
      match: (team: any) => ({ isActive: team.name === 'Red' }),
      localField: 'id',
      foreignField: 'team',
    });
    const { teams } = await seeded(schema);
    for (let round = 0; round < 2; round++)
      expect((await teams.findOne().populate('members').lean(lean)).members).toMatchObject([
        { emailAddress: ada.emailAddress },
      ]);
  });

  it('follows a union of references by its refPath, and refuses to guess without one', async () => {
    const Like: any = model({
      kind: [Field(String), stored('o')],
      target: [
        Field(
          t.union(
            t.ref(() => User),
            t.ref(() => Team),
          ),
        ),
        stored('t'),
      ],
    });
    const { team, user } = await seeded();
    const schema = new mongoose.Schema({ o: String, t: { type: 'ObjectId', refPath: 'o' } });
    const likes = modelOf(Like, schema.plugin(mappedBy(Like)));
    await likes.insertMany([
      { kind: 'Team', target: team.id },
      { kind: 'User', target: user.id },
    ]);
    const found = await likes.find().populate('target').lean(lean);
    expect(JSON.parse(JSON.stringify(found))).toMatchObject([
      { target: { name: 'Red' } },
      { target: { emailAddress: ada.emailAddress } },
    ]);
    expect(JSON.stringify(found)).not.toMatch(ada.password);
    await expect(
      modelOf(Like, mongooseSchema(Like), 'Other').find().populate('target').lean(lean),
    ).rejects.toThrow('several models');
  });

  it('fills a plain copy', async () => {
    const { users, user } = await seeded();
    const copy = await users.populate(user.toObject(), { path: 'team', options: { lean } });
    expect(copy.team.name).toBe('Red');
  });
});
