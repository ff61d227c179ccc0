import { inspect } from 'node:util';
import mongoose from 'mongoose';
import { pino } from 'pino';
import { Field, Ignore, Index, Optional, redact, sealModels, t, Views, WriteOnly } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { hiddenBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../support/database.js';
import { useMongoose } from '../support/mongoose.js';

class Profile {
  @Field() city!: string;
  @Field() @Views('admin') remark!: string;
}

class Member {
  @Field(t.objectId) @Optional() id?: string;
  @Field() @Index({ unique: true }) email!: string;
  @Field() @WriteOnly() @Index({ unique: true }) token!: string;
  @Field() @Ignore({ in: 'json' }) hash!: string;
  @Field(Profile) profile!: Profile;
}

const row = (email = 'ada@example.com', token = 'SECRET-token') => ({
  email,
  token,
  hash: 'SECRET-hash',
  profile: { city: 'Paris', remark: 'SECRET-remark' },
});

/** What Node and pino make of a value. */
function logsOf(value: unknown) {
  let text = inspect(value, { depth: null });
  pino({}, { write: (line: string) => void (text += line) }).error(value as object);
  return text;
}

const failureOf = (write: Promise<unknown>) =>
  write.then(
    () => Promise.reject(new Error('It passed.')),
    (error: unknown): any => error,
  );

const handWritten = () =>
  new mongoose.Schema({
    email: String,
    token: { type: String, unique: true, minLength: 12 },
    hash: { type: String, match: /hash$/ },
    profile: new mongoose.Schema({ city: String, remark: String }),
  }).plugin(hiddenBy(Member));

describeReplicaSet('logs', () => {
  const { modelOf } = useMongoose();

  it.each([
    ['mapped', () => mongooseSchema(Member)],
    ['hiddenBy', handWritten],
  ])('redact masks the documents of a %s schema', async (_, schema) => {
    const Members = modelOf(Member, schema());
    await Members.create(row());
    const [document, lean] = [await Members.findOne(), await Members.findOne().lean()];
    for (const value of [
      document,
      lean,
      document.profile,
      lean.profile,
      Object.assign(new Error('x'), { document }),
    ]) {
      const text = logsOf(redact({ value }));
      expect(text).toContain('Paris');
      expect(text).not.toContain('SECRET');
    }
    expect(document.token).toBe('SECRET-token');
  });

  it('redact shows a lean result that could not be sent, or that lacks fields', async () => {
    const Members = modelOf(Member);
    await Members.create(row());
    const lean = Object.assign(await Members.findOne().lean(), { email: 7 });
    expect(() => JSON.stringify(lean)).toThrow('must be a string');
    expect(redact(lean)).toMatchObject({ email: 7, token: '[hidden]', profile: { remark: '[hidden]' } });
    expect(redact(await Members.findOne().select('email token -_id').lean())).toEqual({
      email: 'ada@example.com',
      token: '[hidden]',
    });
  });

  it("redact masks the values in Mongoose's and the driver's errors", async () => {
    const Members = modelOf(Member, handWritten());
    await Members.init();
    await Members.create(row());
    for (const write of [
      () => Members.create({ ...row('b', 'SECRET'), hash: 'SECRET' }),
      () => Members.create({ ...row(), token: { a: 'SECRET' } }),
      () => Members.create(row()),
      () => Members.collection.insertMany([row()]),
    ]) {
      const error = await failureOf(write());
      expect(logsOf(error)).toContain('SECRET');
      expect(logsOf(redact(error))).toContain('token');
      expect(logsOf(redact(error))).not.toContain('SECRET');
    }
  });

  it("a mapped model's duplicate does not list a secret, and still tells which key it was", async () => {
    const Members = modelOf(Member);
    await Members.init();
    await Members.create(row());
    await Members.create(row('b', 'other'));
    for (const write of [
      () => Members.create(row('c')),
      () => Members.updateOne({ email: 'b' }, { token: 'SECRET-token' }),
      () => Members.bulkWrite([{ insertOne: { document: row('c') } }]),
    ]) {
      const error = await failureOf(write());
      expect(logsOf(error)).not.toContain('SECRET');
      expect(mongoMapper({ bson: mongoose.mongo }).issuesOf(Member, error)?.[0]?.path.at(-1)).toBe('token');
    }
    expect((await failureOf(Members.create(row('c')))).keyValue).toEqual({ token: 'SECRET-token' });
    expect((await failureOf(Members.create(row(undefined, 'new')))).message).toContain('ada@example.com');
  });
});

describe('a mapped document in the console', () => {
  const Members = new mongoose.Mongoose().model('Member', mongooseSchema(Member));
  const textsOf = () => {
    const member: any = Members.hydrate(row());
    return [inspect(member), String(member), inspect({ list: [member.profile] }, { depth: null })];
  };

  it('is masked while models are sealed, with its subdocuments', () => {
    const unseal = sealModels();
    try {
      for (const text of textsOf()) {
        expect(text).toContain('Paris');
        expect(text).not.toContain('SECRET');
      }
      expect(inspect(new Members({ token: 'SECRET', email: 7 }))).not.toContain('SECRET');
    } finally {
      unseal();
    }
  });

  it('is as Mongoose shows it otherwise', () => {
    for (const text of textsOf()) expect(text).toContain('SECRET-remark');
  });
});
