import { applyPatch, Field, InputError, Optional, Rename, serialize, t, UpdatedAt } from 'strict-mapper';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { ada, Payment, Team, User } from '../models.js';

const { modelOf } = useMongoose();

class Note {
  @Field() @Rename('t', { in: 'mongo' }) title!: string;
  @Field() owner!: string;
  @Field(t.int) @Optional(0) count!: number;
  @Field(t.json) @Optional() data?: any;
  @Field([t.json]) @Optional() history?: any[];
  @Field([String]) @Optional([]) tags!: string[];
  @Field(t.dateOnly) @Optional() day?: Date;
  @Field() @Optional() seen?: Date;
  @UpdatedAt() @Rename('changed', { in: 'mongo' }) updatedAt!: Date;
}
const note = { title: 'a', owner: 'ada' };

describe('what BSON would change', () => {
  it.each([{ $id: 'https://example.com/s', $ref: 'other.json' }, { _bsontype: 'x' }, { a: '\ud83d' }])(
    'is not taken for a stored value: %j',
    async (data) => {
      const notes = modelOf(Note);
      for (const given of [{ data }, { history: [data] }]) {
        const error = await notes.create({ ...note, ...given }).catch((each: unknown) => each);
        expect(mongo.issuesOf(Note, error)).toMatchObject([{ code: 'invalid_format' }]);
      }
      expect(await notes.countDocuments()).toBe(0);
    },
  );

  it('is not pushed onto a list', () => {
    const document = new (modelOf(Note))(note);
    expect(() => document.tags.push('\ud83d')).toThrow(InputError);
  });
});

describe('an upsert', () => {
  it.each<[object, object]>([
    [{ title: 'a' }, { $inc: { count: 1 } }],
    [{ title: 'a', owner: { $in: ['ada', 'bob'] } }, { count: 1 }],
    [{ $or: [{ owner: 'ada' }, { owner: 'bob' }] }, { $setOnInsert: { title: 'a' } }],
  ])('by %j with %j is refused, as it lacks a required field', async (filter, update) => {
    const notes = modelOf(Note);
    await expect(notes.updateOne(filter, update, { upsert: true })).rejects.toThrow('owner is required');
    await expect(notes.bulkWrite([{ updateOne: { filter, update, upsert: true } }])).rejects.toThrow(
      'owner is required',
    );
    expect(await notes.countDocuments()).toBe(0);
  });

  it.each<[object, object]>([
    [note, { $inc: { count: 1 } }],
    [{ $and: [{ t: 'a' }, { owner: { $eq: 'ada' } }] }, { count: 1 }],
    [{ title: 'a' }, { $setOnInsert: { owner: 'ada' } }],
  ])('by %j with %j inserts a document that reads', async (filter, update) => {
    const notes = modelOf(Note);
    await notes.updateOne(filter, update, { upsert: true });
    expect(await notes.find().lean()).toMatchObject([note]);
  });
});

describe('a replacement', () => {
  it.each<[object, string]>([
    [{ title: 'b' }, 'owner is required'],
    [{ ...note, count: 'many' }, 'count must be'],
  ])('%j is refused', async (replacement, message) => {
    const notes = modelOf(Note);
    await notes.create({ ...note, count: 1 });
    await expect(notes.replaceOne({}, replacement)).rejects.toThrow(message);
    await expect(notes.findOneAndReplace({}, replacement)).rejects.toThrow(message);
    expect(await notes.find().lean()).toMatchObject([{ ...note, count: 1 }]);
  });
});

describe('an operator that is left to Mongoose', () => {
  it.each<[object, string]>([
    [{ $mul: { count: 1.5 } }, 'count must be an integer'],
    [{ $mul: { owner: 2 } }, 'which this $mul does not apply to'],
    [{ $currentDate: { owner: true } }, 'which this $currentDate does not apply to'],
    [{ $currentDate: { day: true } }, 'which this $currentDate does not apply to'],
    [{ $currentDate: { seen: { $type: 'timestamp' } } }, 'which this $currentDate does not apply to'],
  ])("is held to the field's type: %j", async (update, message) => {
    await expect(modelOf(Note).updateOne({}, update)).rejects.toThrow(message);
  });
});

describe('a partial read', () => {
  it.each<[object]>([[{ tags: { $slice: 1 } }], [{ 'tags.$': 1 }], [{ tags: { $elemMatch: { $eq: 'x' } } }]])(
    'by %j is not written over the whole list',
    async (projection) => {
      const notes = modelOf(Note);
      const cut = { t: 'a', owner: 'ada', tags: ['x'] };
      // The stand-in has no such projections, so the driver's answer is given here.
      Object.assign(notes.collection, { findOne: () => Promise.resolve(cut) });
      const before = (await notes.findOne({ tags: 'x' }, projection).lean()) as Note;
      const after = Object.assign(applyPatch(before, {}), { tags: ['x', 'new'] });
      expect(() => mongo.diff(Note, {}, before, after)).toThrow(
        'Only a part of the list at tags was fetched',
      );
    },
  );

  it('by a populate with a match is not written over the whole list, though other fields are', async () => {
    const [users, teams] = [modelOf(User), modelOf(Team)];
    const [red, blue] = await teams.create([{ name: 'Red' }, { name: 'Blue' }]);
    await users.create({ ...ada, follows: [red.id, blue.id] });
    const before = (await users
      .findOne()
      .populate({ path: 'follows', match: { name: 'Red' } })
      .lean()) as User;
    const after = applyPatch(before, { isActive: false });
    const { filter, update } = mongo.diff(User, {}, before, after);
    await users.updateOne(filter, update);
    expect(await storedIn(users)).toMatchObject({ is_active: false, follows: [red._id, blue._id] });
    expect(() => mongo.update(User, {}, after)).toThrow('Only a part of the list at follows');
    after.follows!.pop();
    expect(() => mongo.diff(User, {}, before, after)).toThrow('Only a part of the list at follows');
  });

  it.each([false, true])(
    'of subtypes has the tag, though select does not name it (lean: %s)',
    async (lean) => {
      const payments = modelOf(Payment);
      await payments.create({ kind: 'cash', amount: 2 });
      const found = await payments.findOne().select('amount').lean(lean);
      expect(serialize(found)).toEqual({ kind: 'cash', id: found.id, amount: 2 });
    },
  );

  it('does not pass over a path that cannot be populated', async () => {
    class Crew {
      @Field(
        t.map(
          String,
          t.ref(() => Team),
        ),
      )
      roles!: Map<string, string | Team>;
    }
    await expect(modelOf(Crew).find().populate('roles.$*')).rejects.toThrow('cannot be populated');
  });
});
