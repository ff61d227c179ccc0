// The limits that the manual states beside its storage samples.
import type { Model } from 'mongoose';
import {
  applyPatch,
  Check,
  deserialize,
  Field,
  Ignore,
  Index,
  MappingError,
  Optional,
  ReadOnly,
  Rename,
  ServerOnly,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { instanceOf, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../support/database.js';
import { mongo, storedIn, useMongoose } from '../support/mongoose.js';

@Index({ tenant: 1, name: 1, deletedAt: 1 }, { unique: true })
class Project {
  @Field() name!: string;
  @Optional('open') status!: string;
  @ServerOnly() tenant!: string;
  @ServerOnly() @Optional() deletedAt?: Date;
  @Rename('__v', { in: 'mongo' }) @ReadOnly() @Optional(0) version!: number;
}

const moon = { tenant: 'acme', name: 'Moon' };

it('a document has the hidden fields, and no getter, ignored field or undeclared property', () => {
  class Account {
    @WriteOnly() password: string = 'a';
    @Views('admin') email: string = 'b';
    @ServerOnly() token: string = 'c';
    @Ignore() cache: string = 'd';
    note = 'e';
    @Field() get label(): string {
      return 'f';
    }
  }
  expect(mongoMapper().serialize(new Account())).toEqual({ password: 'a', email: 'b', token: 'c' });
});

describeReplicaSet('a stored document', () => {
  const { modelOf } = useMongoose();
  let projects: Model<any>;
  beforeEach(async () => {
    projects = modelOf(Project, mongooseSchema(Project, { optimisticConcurrency: true }));
    await projects.init();
    await projects.create({ ...moon, status: 'late' });
  });

  it('is not found for an undefined tenant, and is not moved to another by a body', async () => {
    await expect(projects.find({ tenant: undefined })).rejects.toThrow(MappingError);
    await projects.updateOne(moon, deserialize(Project, { name: 'Mars', tenant: 'zeta' }));
    expect(await storedIn(projects)).toMatchObject({ tenant: 'acme', name: 'Mars' });
  });

  it('is restored by $unset, unless its name has been taken', async () => {
    const remove = () => projects.updateOne(moon, { deletedAt: new Date() });
    const restore = () => projects.updateOne({ deletedAt: { $exists: true } }, { $unset: { deletedAt: 1 } });
    await remove();
    await restore();
    expect(await storedIn(projects)).not.toHaveProperty('deletedAt');
    await remove();
    await projects.create(moon);
    await expect(restore()).rejects.toMatchObject({ code: 11000 });
  });

  it('is not saved under a version that is not the stored one', async () => {
    const edit = async (name: string) => (await projects.findOne()).set({ name }).set({ version: 0 }).save();
    await edit('Mars');
    await expect(edit('Venus')).rejects.toMatchObject({ name: 'VersionError' });
    expect(await projects.collection.findOne()).toMatchObject({ name: 'Mars', __v: 1 });
  });

  it('keeps its version in an update that does not raise it', async () => {
    await projects.updateOne(moon, { status: 'done' });
    expect(await projects.collection.findOne()).toMatchObject({ status: 'done', __v: 0 });
  });

  it('that has no version is saved only after an upgrade', async () => {
    const edit = async () => (await projects.findOne()).set({ name: 'Mars' }).save();
    await projects.collection.updateOne({}, { $unset: { __v: 1 } });
    await expect(edit()).rejects.toMatchObject({ name: 'VersionError' });
    await mongo.upgrade(Project, projects.collection);
    expect((await edit()).version).toBe(1);
  });

  it('gets a check across fields from applyPatch, and none from a save', async () => {
    @Check((span: Span) => span.from <= span.to || 'must not end before it starts')
    class Span {
      @Field() from!: number;
      @Field() to!: number;
    }
    const spans = modelOf(Span);
    const span = await spans.create({ from: 1, to: 2 });
    expect(() => applyPatch(instanceOf(Span, span), { to: 0 })).toThrow('must not end');
    await span.set({ to: 0 }).save();
    expect(await storedIn(spans)).toMatchObject({ from: 1, to: 0 });
  });

  it('shows a key that nothing declares in the row of a pipeline', async () => {
    await projects.collection.updateOne({}, { $set: { leftover: 1 } });
    const [row] = JSON.parse(JSON.stringify(await projects.aggregate([{ $match: {} }])));
    expect(row).toHaveProperty('leftover');
    expect(row).not.toHaveProperty('tenant');
  });

  const removal = () => deserialize(t.patch(Project), { status: null });
  const send = ({ filter, update }: { filter: object; update: object }) =>
    projects.collection.updateOne(filter, update);
  const diff = async () => {
    const before = mongo.deserialize(Project, await projects.collection.findOne());
    return send(mongo.diff(Project, {}, before, applyPatch(before, removal())));
  };

  it.each<[string, number, () => Promise<unknown>]>([
    ['mongo.patch', 0, () => send(mongo.patch(Project, {}, removal()))],
    ['$unset', 0, () => projects.updateOne({}, { $unset: { status: 1 } })],
    ['diff', 1, diff],
    ["Mongoose's patch", 1, () => projects.updateOne({}, removal())],
  ])(
    'reads a field that %s removed as its default, which a filter finds %i times',
    async (_, count, write) => {
      await write();
      expect(await projects.findOne().lean()).toMatchObject({ status: 'open' });
      expect(await projects.countDocuments({ status: 'open' })).toBe(count);
    },
  );
});
