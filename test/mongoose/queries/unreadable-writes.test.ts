import { inspect } from 'node:util';
import mongoose, { type Model } from 'mongoose';
import { MappingError, redact, serialize } from 'strict-mapper';
import { useMongoose } from '../../support/mongoose.js';
import { ada, Team, User } from '../models.js';

const { modelOf } = useMongoose();
const _id = new mongoose.Types.ObjectId();
const BROKEN = {
  _id,
  mail: 'a@b.c',
  pw: 'hunter2',
  role: 'user',
  is_active: 'yes',
  created: new Date(0),
  updatedAt: new Date(0),
};
const failureOf = (query: PromiseLike<unknown>): Promise<any> =>
  Promise.resolve(query).then(
    () => undefined,
    (error: unknown) => error,
  );

const WRITES: Record<string, (users: Model<any>, options: object) => PromiseLike<unknown>> = {
  findOneAndUpdate: (users, options) => users.findOneAndUpdate({}, { role: 'admin' }, options),
  findByIdAndUpdate: (users, options) => users.findByIdAndUpdate(_id, { role: 'admin' }, options),
  findOneAndReplace: (users, options) => users.findOneAndReplace({}, { ...ada, role: 'admin' }, options),
  findOneAndDelete: (users, options) => users.findOneAndDelete({}, options),
  findByIdAndDelete: (users, options) => users.findByIdAndDelete(_id, options),
};

describe('a write whose result cannot be read', () => {
  it.each(Object.keys(WRITES))('says that %s was made, and holds the document', async (name) => {
    const users = modelOf(User);
    for (const lean of [false, true])
      for (const includeResultMetadata of [false, true]) {
        await users.collection.deleteMany({});
        await users.collection.insertOne(BROKEN);
        const error = await failureOf(WRITES[name]!(users, { lean, includeResultMetadata }));
        expect(error).toBeInstanceOf(MappingError);
        expect([error.message, error.stack]).toEqual(
          [1, 2].map(() => expect.stringMatching(/The write was made[^]*cannot be read/)),
        );
        expect([error.document, error.issues.length]).toEqual([BROKEN, 1]);
        expect(await users.collection.countDocuments({ role: 'user' })).toBe(0);
        const shown = [
          inspect(error, { showHidden: true, depth: 9 }),
          inspect(redact(error), { showHidden: true, depth: 9 }),
        ];
        expect(
          JSON.stringify([shown, error, { ...error }, error.document, serialize({ error })]),
        ).not.toContain('hunter2');
      }
  });

  it.each([false, true])('says so when a populated document is unreadable (lean: %s)', async (lean) => {
    const [users, teams] = [modelOf(User), modelOf(Team)];
    await users.collection.insertOne(BROKEN);
    await teams.create({ name: 'a', lead: String(_id) });
    const query = teams
      .findOneAndUpdate({}, { name: 'b' }, { lean, returnDocument: 'after' })
      .populate('lead');
    const error = await failureOf(query);
    expect(error.message).toMatch(/write was made by Team[^]*A stored User/);
    expect(error.document).toMatchObject({ title: 'b', lead_id: _id });
  });

  it.each([
    ['findOneAndUpdate', {}, true],
    ['findOneAndReplace', { lean: true }, true],
    ['findOneAndUpdate', { returnDocument: 'after' }, false],
    ['findOneAndUpdate', { new: true }, false],
    ['findOneAndDelete', {}, false],
  ])('says whether %s with %j read the earlier state', async (name, options, isEarlier) => {
    const users = modelOf(User);
    await users.collection.insertOne(BROKEN);
    const { message } = await failureOf(WRITES[name]!(users, options));
    expect(/state before the write\. Pass returnDocument: 'after'/.test(message)).toBe(isEarlier);
  });

  it('does not say so where nothing was written', async () => {
    const users = modelOf(User);
    await users.collection.insertOne(BROKEN);
    for (const query of [users.findOne(), users.findOneAndUpdate({}, { isActive: 'no' }).lean()]) {
      const error = await failureOf(query);
      expect([error instanceof MappingError, error.message.includes('write'), error.document]).toEqual([
        true,
        false,
        undefined,
      ]);
    }
  });
});
