import mongoose from 'mongoose';
import { deserialize, Field, MappingError, Optional, ReadOnly, serialize, t } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { model } from '../../support/outcomes.js';
import { ada, Team, User } from '../models.js';

const { modelOf } = useMongoose();
const bob = { emailAddress: 'bob@example.org', password: 'x', isActive: false };
const lyon = { city: 'Lyon', fee: 2 };

async function seeded(schema = mongooseSchema(User)) {
  const teamSchema = mongooseSchema(Team);
  teamSchema.virtual('members', { ref: 'User', localField: 'id', foreignField: 'team' });
  const [users, teams] = [modelOf(User, schema), modelOf(Team, teamSchema, 'Squad')];
  const team = await teams.create({ name: 'Red', secret: 'hush' });
  const [first] = await users.create(
    [
      {
        ...ada,
        team: team.id,
        follows: [team.id],
        balance: '2.50',
        fee: 1.5,
        address: lyon,
        addresses: [lyon],
      },
      bob,
    ],
    { ordered: true },
  );
  await team.set({ lead: first }).save();
  return { users, teams, team, first };
}
const mailsOf = (found: User[]) => found.map(({ emailAddress }) => emailAddress.slice(0, 3));

describe('a filter', () => {
  it.each<[object, string[]]>([
    [{ isActive: { $ne: true } }, ['bob']],
    [{ $or: [{ 'address.city': 'Lyon' }, { emailAddress: /^x/ }] }, ['ada']],
    [{ addresses: { $elemMatch: { city: 'Lyon', fee: { $gte: 2 } } } }, ['ada']],
    [{ address: { fee: 2, city: 'Lyon' } }, ['ada']],
    [{ balance: '2.5', fee: 1.5 }, ['ada']],
    [{ team: null }, ['bob']],
    [{ emailAddress: { $in: [/^bob/] } }, ['bob']],
    [{ is_active: false, __v: 0 }, ['bob']],
  ])('%j finds %j', async (filter, expected) => {
    const { users } = await seeded();
    expect(mailsOf(await users.find(filter))).toEqual(expected);
  });

  it('takes an id as text, as an ObjectId or as its document, and what mongo.filter gives', async () => {
    const { users, team } = await seeded();
    const filters = [
      { team: team.id },
      { team: team._id },
      { team },
      { follows: team.id },
      mongo.filter(User, { fee: 1.5 }),
    ];
    expect(await Promise.all(filters.map((filter) => users.countDocuments(filter)))).toEqual([1, 1, 1, 1, 1]);
  });

  it.each([
    { isActiv: true },
    { 'address.cty': 'x' },
    { 'places.a.cty': 'x' },
    { $or: [{ nope: 1 }] },
    { id: undefined },
    { _id: undefined },
    { isActive: 'false' },
  ])('%j throws, and deletes nothing', async (filter) => {
    const { users } = await seeded();
    await expect(users.deleteMany(filter)).rejects.toThrow(MappingError);
    expect(await users.countDocuments()).toBe(2);
  });

  it("takes in what the app's hooks add, in a cursor too", async () => {
    const schema = mongooseSchema(User);
    schema.pre('find', function () {
      this.where({ isActive: true });
    });
    const { users } = await seeded(schema);
    const streamed = [];
    for await (const user of users.find({ fee: 1.5 }).lean().cursor()) streamed.push(user);
    expect([mailsOf(await users.find()), mailsOf(streamed), streamed[0] instanceof User]).toEqual([
      ['ada'],
      ['ada'],
      true,
    ]);
  });
});

describe('a query', () => {
  it('sorts, counts, tells distinct values and existence by property names', async () => {
    const { users, team, first } = await seeded();
    expect([
      mailsOf(await users.find().sort('-emailAddress')),
      mailsOf(await users.find().sort({ isActive: 1 })),
    ]).toEqual([
      ['bob', 'ada'],
      ['bob', 'ada'],
    ]);
    expect([await users.distinct('team'), await users.exists({ isActive: true })]).toEqual([
      [team.id],
      { _id: first._id },
    ]);
    await expect(users.find().sort('emial')).rejects.toThrow('emial is not a known key');
  });

  it.each([false, true])(
    'leaves out of the response what it left out, defaults and getters too (lean: %s)',
    async (lean) => {
      const { users, first } = await seeded();
      const written = async (fields: string) =>
        serialize(await users.findById(first.id).select(fields).lean(lean), { as: User });
      expect(await written('emailAddress address.zip')).toEqual({
        id: first.id,
        emailAddress: ada.emailAddress,
        address: {},
        domain: 'example.com',
      });
      expect(await written('role -id')).toEqual({ role: 'user' });
      expect(Object.keys((await written('-emailAddress -visits -password')) as object)).not.toEqual(
        expect.arrayContaining([expect.stringMatching(/email|visits|domain/)]),
      );
    },
  );

  it('gives lean results as instances, which still answer to stored names and hide from JSON.stringify', async () => {
    const { users, first } = await seeded();
    const lean = await users.findById(first.id).lean();
    expect([
      lean instanceof User,
      lean.id,
      lean.balance,
      lean.address.city,
      lean._id,
      lean.is_active,
      lean.__v,
    ]).toEqual([true, first.id, '2.50', 'Lyon', first._id, true, 0]);
    expect(JSON.stringify(lean)).toBe(JSON.stringify(await users.findById(first.id)));
    expect(JSON.stringify(lean)).not.toMatch('hunter2');
  });

  it('does not let an instance that lacks fields be stored over a whole one', async () => {
    const { users } = await seeded();
    const part = await users.findOne().select('role').lean();
    expect(() => mongo.serialize(part)).toThrow('mail is required');
  });
});

describe.each([false, true])('populate (lean: %s)', (lean) => {
  it('follows references, lists of them and those inside them, whatever the models are called', async () => {
    const { users, team, first } = await seeded();
    const lead = { path: 'lead', select: 'emailAddress' };
    const user = await users
      .findById(first.id)
      .populate([
        { path: 'team', populate: lead },
        { path: 'follows', select: 'name' },
      ])
      .lean(lean);
    expect(user.team.lead.emailAddress).toBe(ada.emailAddress);
    expect(serialize(user)).toMatchObject({ follows: [{ id: team.id, name: 'Red' }] });
    expect((serialize(user) as any).team).toEqual({
      id: team.id,
      name: 'Red',
      lead: { id: first.id, emailAddress: ada.emailAddress, domain: 'example.com' },
    });
  });

  it('fills a virtual, with a match and a sort', async () => {
    const { teams, first } = await seeded();
    const team = await teams
      .findOne()
      .populate({ path: 'members', match: { isActive: true }, options: { sort: 'emailAddress' } })
      .lean(lean);
    expect(JSON.parse(JSON.stringify(team)).members).toEqual([
      expect.objectContaining({ id: first.id, isActive: true }),
    ]);
    expect(JSON.stringify(team)).not.toMatch(/hunter2|hush/);
  });

  it('works after the query, and keeps the id of a document that is gone', async () => {
    const { users, teams, team, first } = await seeded();
    const user = await users.findById(first.id).lean(lean);
    await (lean ? users.populate(user, 'team') : user.populate('team'));
    await teams.deleteMany();
    expect([user.team.name, (await users.findById(first.id).populate('team').lean(lean)).team]).toEqual([
      'Red',
      team.id,
    ]);
  });
});

describe('an update', () => {
  it.each<[object, object]>([
    [
      { isActive: false, fee: 3 },
      { is_active: false, fee: 300 },
    ],
    [
      { $set: { address: { city: 'Pau', fee: 1 } }, $inc: { visits: 2 } },
      { home: { town: 'Pau', fee: 100 }, visits: 2 },
    ],
    [
      { $push: { addresses: { $each: [{ city: 'Pau', fee: 1 }] } } },
      { others: [{ fee: 200 }, { town: 'Pau', fee: 100 }] },
    ],
    [
      { $pull: { addresses: { city: 'Lyon' } }, $addToSet: { tags: 'a' } },
      { others: [], tags: ['a'] },
    ],
    [
      { $set: { 'addresses.$[].zip': '69', billing: { city: 'Metz' } } },
      { others: [{ zip: '69' }], bill_town: 'Metz' },
    ],
    [{ $pullAll: { addresses: [{ fee: 2, city: 'Lyon' }, { city: 'Pau' }] } }, { others: [] }],
    [{ $pullAll: { addresses: [{ city: 'Lyon' }] } }, { others: [{ town: 'Lyon' }] }],
    [{ $pullAll: { addresses: [] } }, { others: [{ town: 'Lyon' }] }],
    [{ $set: { 'places.work': { city: 'Pau' } } }, { by_name: { work: { town: 'Pau' } } }],
  ])('%j is stored as %j', async (update, expected) => {
    const { users, first } = await seeded();
    await users.updateMany({ id: first.id }, update);
    expect(await storedIn(users)).toMatchObject(expected);
  });

  it('refuses $pull and $pullAll on one list', async () => {
    const { users } = await seeded();
    const update = { $pullAll: { addresses: [lyon] }, $pull: { addresses: { city: 'Pau' } } };
    await expect(users.updateOne({}, update)).rejects.toThrow('addresses is changed twice');
  });

  it('applies a patch in one call, and gives the new state', async () => {
    const { users, first } = await seeded();
    const patch = deserialize(t.patch(User), {
      address: { zip: '69' },
      balance: null,
      places: { work: { city: 'Pau' } },
    });
    const user = await users.findByIdAndUpdate(first.id, patch, { returnDocument: 'after' }).lean();
    expect([{ ...user.address }, user.balance, user.places.get('work').city]).toEqual([
      { ...lyon, zip: '69' },
      undefined,
      'Pau',
    ]);
    expect(await users.findOneAndUpdate({ isActive: false }, patch)).toBeNull();
  });

  it('does not reset a read-only field from the default of a request', async () => {
    const { users, first } = await seeded();
    await users.updateOne({ id: first.id }, { visits: 7 });
    await users.updateOne({ id: first.id }, deserialize(User, { ...ada, role: 'admin' }));
    expect(await storedIn(users)).toMatchObject({ visits: 7, role: 'admin' });
  });

  it('keeps up the timestamps unless it is told not to, and upserts with defaults', async () => {
    const users = modelOf(User);
    await users.updateOne({ emailAddress: 'a@b.c' }, { password: 'x' }, { upsert: true });
    expect(await storedIn(users)).toMatchObject({
      mail: 'a@b.c',
      pw: 'x',
      is_active: true,
      created: expect.any(Date),
    });
    await users.updateOne({}, { updatedAt: new Date(0) }, { timestamps: false });
    expect((await storedIn(users)).updatedAt).toEqual(new Date(0));
    await users.updateOne({}, { role: 'admin' });
    expect((await storedIn(users)).updatedAt).not.toEqual(new Date(0));
  });

  it("has no path conflict between mongo.update and the schema's own timestamps", async () => {
    const Note = model({
      text: [Field(String)],
      createdAt: [Field(Date), ReadOnly()],
      updatedAt: [Field(Date), ReadOnly()],
    });
    const notes = modelOf(Note, mongooseSchema(Note, { timestamps: true }));
    await notes.create({ text: 'a' });
    const { filter, update } = mongo.update(
      Note,
      {},
      Object.assign(await notes.findOne().lean(), { text: 'b' }),
    );
    await notes.updateOne(filter, update, { upsert: true });
    expect((await storedIn(notes)).text).toBe('b');
  });

  it('works in bulkWrite', async () => {
    const { users } = await seeded();
    await users.bulkWrite([
      {
        updateOne: {
          filter: { isActive: true },
          update: { $push: { addresses: { city: 'Pau', fee: 1 } }, fee: 3 },
        },
      },
      { deleteMany: { filter: { isActive: false } } },
    ]);
    expect([await users.countDocuments(), await storedIn(users)]).toMatchObject([
      1,
      { fee: 300, others: [{}, { fee: 100 }] },
    ]);
    await expect(users.bulkWrite([{ deleteMany: { filter: { nope: 1 } } }])).rejects.toThrow(MappingError);
  });

  it('translates the paths of arrayFilters, and of the operators that it leaves to Mongoose', () => {
    const query = modelOf(User).updateOne(
      {},
      {
        $set: { 'addresses.$[a].zip': '69' },
        $mul: { visits: 2 },
        $pop: { follows: 1 },
        $currentDate: { createdAt: true },
      },
      { arrayFilters: [{ 'a.city': 'Lyon' }] },
    );
    query.cast();
    expect([query.getUpdate(), query.getOptions().arrayFilters]).toMatchObject([
      {
        $set: { 'others.$[a].zip': '69' },
        $mul: { visits: 2 },
        $pop: { follows: 1 },
        $currentDate: { created: true },
      },
      [{ 'a.town': 'Lyon' }],
    ]);
  });

  it.each([
    { isActiv: true },
    { $set: { emailAddress: { $ne: 1 } } },
    { emailAddress: null },
    { places: { 'a.b': { city: 'x' } } },
    { $inc: { nope: 1 } },
  ])('%j throws', async (update) => {
    await expect(modelOf(User).updateMany({}, update)).rejects.toThrow(MappingError);
  });

  it('keeps a value whole whose valueOf gives another', async () => {
    class Amount {
      constructor(readonly text: string) {}
      valueOf() {
        return Number(this.text);
      }
    }
    const prices = modelOf(
      model({
        price: [
          Field(t.codec(t.decimal, { decode: (text) => new Amount(text), encode: ({ text }) => text })),
          Optional(),
        ],
      }),
    );
    await prices.updateOne({}, { price: new Amount('2.50') }, { upsert: true });
    expect([await prices.countDocuments({ price: new Amount('2.5') }), await storedIn(prices)]).toEqual([
      1,
      { price: mongoose.Types.Decimal128.fromString('2.50') },
    ]);
    for (const [price, update] of [
      ['3.10', { price: new Amount('3.10') }],
      ['4.20', { $set: { price: new Amount('4.20') } }],
    ] as const) {
      await prices.bulkWrite([{ updateOne: { filter: {}, update } }]);
      expect(await storedIn(prices)).toEqual({ price: mongoose.Types.Decimal128.fromString(price) });
    }
  });

  it('stores a record with a key such as constructor in bulkWrite as it does in updateOne', async () => {
    const counts = modelOf(model({ byWord: [Field(t.record(Number)), Optional()] }));
    await counts.updateOne({}, { $set: { byWord: { constructor: 1 } } }, { upsert: true });
    expect(await storedIn(counts)).toEqual({ byWord: { constructor: 1 } });
    await counts.bulkWrite([{ updateOne: { filter: {}, update: { $set: { byWord: { constructor: 2 } } } } }]);
    expect(await storedIn(counts)).toEqual({ byWord: { constructor: 2 } });
  });
});
