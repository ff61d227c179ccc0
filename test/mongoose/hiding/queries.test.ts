import { inspect } from 'node:util';
import { Schema, type Model } from 'mongoose';
import leanDefaults from 'mongoose-lean-defaults';
import leanGetters from 'mongoose-lean-getters';
import leanVirtuals from 'mongoose-lean-virtuals';
import paginate from 'mongoose-paginate-v2';
import { Field, Ignore, Optional, ReadOnly, Rename, serialize, t, Views, WriteOnly } from 'strict-mapper';
import { hiddenBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { useMongoose } from '../../support/mongoose.js';

const database = useMongoose();
const json = (value: unknown) => JSON.parse(JSON.stringify(value));
const modelOf = (name: string, schema: Schema) => database.connection.model(name, schema) as Model<any>;
const pluginOf = (module: any) => module.default ?? module;

class Keys {
  @Field() @WriteOnly() api!: string;
}
class User {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field() name!: string;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
  @Field(Keys) @Optional() keys?: Keys;
}
const ada = { name: 'Ada', password: 'secret', email: 'admins-only' };
const userPaths = { name: String, password: String, email: String };
const usersOf = () => modelOf('User', new Schema(userPaths).plugin(hiddenBy(User)));

/** Ada is in the value this many times, and each view gets what is its own. */
function expectHidden(value: unknown, times = 1) {
  const counts = (text: string) =>
    ['Ada', 'secret', 'admins-only'].map((word) => text.split(word).length - 1);
  expect(counts(JSON.stringify(value))).toEqual([times, 0, 0]);
  expect(counts(JSON.stringify(serialize(value, { view: 'admin' })))).toEqual([times, 0, times]);
}

describe('a lean result', () => {
  const ways: Record<string, (users: Model<any>) => Promise<any>> = {
    find: async (users) => (await users.find().lean())[0],
    findOne: (users) => users.findOne({}, null, { lean: true }),
    findOneAndUpdate: (users) => users.findOneAndUpdate({}, { name: 'Eve' }).lean(),
    findOneAndReplace: (users) => users.findOneAndReplace({}, { name: 'Eve' }).lean(),
    findOneAndDelete: (users) => users.findOneAndDelete({}).lean(),
    metadata: async (users) =>
      (
        (await users.findOneAndUpdate(
          {},
          { name: 'Eve' },
          { includeResultMetadata: true, lean: true },
        )) as any
      ).value,
    cursor: (users) => users.find().lean().cursor().next(),
    async iteration(users) {
      for await (const user of users.find().lean()) return user;
    },
    transform: async (users) =>
      (
        await users
          .find()
          .lean()
          .transform((all) => ({ first: all[0] }))
      ).first,
    'no middleware': (users) => users.findOne().setOptions({ middleware: false }).lean(),
    async clone(users) {
      const query = users.findOne().lean();
      await query;
      return await query.clone();
    },
  };

  it.each(Object.entries(ways))(
    'is whole and plain, and is sent without its hidden keys: %s',
    async (_, find) => {
      const users = usersOf();
      await users.create(ada);
      const raw = await users.collection.findOne();
      const user = await find(users);
      expect(user).toStrictEqual(raw);
      expect([Reflect.ownKeys({ ...user }), inspect(user)]).toEqual([Object.keys(raw!), inspect(raw)]);
      expectHidden(user);
    },
  );

  it('can be changed, and stored whole', async () => {
    const users = usersOf();
    await users.create(ada);
    const user: any = await users.findOne().select('-_id').lean();
    user.extra = 1;
    expect(json(user)).toEqual({ name: 'Ada', __v: 0, extra: 1 });
    await users.create(user);
    await users.collection.insertOne(user);
    expect(await users.countDocuments({ password: 'secret' })).toBe(3);
  });

  it.each(['before', 'after'])('works with the lean plugins and paginate %s it', async (order) => {
    const schema = new Schema<any>({
      ...{ ...userPaths, name: { type: String, get: (name: string) => `${name}!` } },
      password: { type: String, alias: 'pass' },
      keys: { api: { type: String, default: 'secret' }, kind: { type: String, default: 'k' } },
    });
    schema.virtual('size').get(function () {
      return this.password.length;
    });
    const plugins = [leanDefaults, leanGetters, leanVirtuals, paginate].map(pluginOf);
    for (const plugin of order === 'before' ? [...plugins, hiddenBy(User)] : [hiddenBy(User), ...plugins])
      schema.plugin(plugin);
    const users = modelOf('User', schema);
    const id = String((await users.collection.insertOne({ ...ada })).insertedId);
    const lean = { virtuals: true, getters: true, defaults: true };
    const page = await (users as any).paginate({}, { lean });
    for (const user of [await users.findOne().lean(lean), page.docs[0]]) {
      expect(user).toMatchObject({ pass: 'secret', keys: { api: 'secret' } });
      expect(json(user)).toEqual({ _id: id, id, name: 'Ada!', size: 6, keys: { kind: 'k' } });
      expect(json(user.keys)).toEqual({ kind: 'k' });
    }
    expectHidden([page, await (users as any).paginate()], 2);
  });
});

describeReplicaSet('a populated document', () => {
  class Nothing {
    @Ignore() draft!: string;
  }
  const ref = { type: 'ObjectId', ref: 'User' };
  const populate = ['author', 'readers', 'notes.by', 'owner'];
  async function postsOf(users: Model<any>, type: any, methods: object = {}) {
    const schema = new Schema<any>(
      { author: ref, readers: [ref], notes: [{ by: ref }] },
      { toJSON: { virtuals: true }, toObject: { virtuals: true }, methods: { ...methods } },
    );
    schema.virtual('owner', { ref: 'User', localField: 'author', foreignField: '_id', justOne: true });
    const posts = modelOf('Post', type ? schema.plugin(hiddenBy(type)) : schema);
    const { _id } = await users.create(ada);
    await posts.create({ author: _id, readers: [_id], notes: [{ by: _id }] });
    return posts;
  }
  const leanly = () => populate.map((path) => ({ path, options: { lean: true } }));
  const viaObject = {
    toJSON(this: any) {
      return this.toObject();
    },
  };

  describe.each([
    ['a plain document', undefined],
    ['one with the plugin', Nothing],
  ])('inside %s', (_, type) => {
    it.each([false, true])('hides its keys, hydrated or lean (own toJSON: %s)', async (hasOwn) => {
      const posts = await postsOf(usersOf(), type, hasOwn ? viaObject : {});
      expectHidden(await posts.findOne().populate(populate), 4);
      expectHidden(await posts.findOne().populate(populate).lean(), 4);
      expectHidden(await posts.findOne().populate(leanly()), 4);
      expectHidden(await posts.find().populate(populate).lean().cursor().next(), 4);
      expect((await posts.findOne().populate(populate)).toObject().author).toMatchObject(ada);
    });
  });

  it('of a plain schema is hidden by the class that refers to it', async () => {
    class Note {
      @Field(t.ref(() => User)) by!: string;
    }
    class Post {
      @Field(t.ref(() => User)) author!: string;
      @Field([t.ref(() => User)]) readers!: string[];
      @Field([Note]) notes!: Note[];
      @Field(User) @Ignore({ in: 'mongo' }) owner!: User;
    }
    const posts = await postsOf(modelOf('User', new Schema(userPaths)), Post);
    expectHidden(await posts.findOne().populate(populate), 4);
    const lean: any = await posts.findOne().populate(populate).lean();
    expectHidden([lean, lean.author], 5);
  });

  it('is not copied by a lean populate, which could not be followed', async () => {
    const posts = await postsOf(usersOf(), undefined);
    for (const path of populate)
      await expect(
        posts
          .findOne()
          .populate({ path, clone: true } as any)
          .lean(),
      ).rejects.toThrow(/Remove the option "clone"/);
    expectHidden(await posts.findOne().populate({ path: 'author', clone: true } as any));
    const other = modelOf('Other', new Schema({ name: String }));
    await other.create({ _id: (await posts.findOne()).author, name: 'Eve' });
    const post: any = await posts
      .findOne()
      .populate({ path: 'author', model: other, clone: true } as any)
      .lean();
    expect(post.author.name).toBe('Eve');
  });

  it('of a mapped schema is written by its model', async () => {
    const posts = await postsOf(modelOf('User', mongooseSchema(User)), Nothing);
    for (const lean of [false, true]) {
      const post = await posts.findOne({}, null, { lean }).populate(populate);
      expectHidden(post, 4);
      expect(Object.keys(json(post).author)).toEqual(['id', 'name']);
    }
  });

  it("of a mapped schema is hidden in what the holder's own toJSON has copied", async () => {
    const posts = await postsOf(modelOf('User', mongooseSchema(User)), Nothing, viaObject);
    expectHidden(await posts.findOne().populate(populate), 4);
  });

  it('hides its keys inside a document of a mapped schema', async () => {
    class Post {
      @Field(t.ref(() => User)) author!: string;
    }
    const { _id } = await usersOf().create(ada);
    const posts = modelOf('Post', mongooseSchema(Post));
    await posts.create({ author: String(_id) });
    for (const lean of [false, true])
      expectHidden(await posts.findOne({}, null, { lean }).populate({ path: 'author', model: 'User' }));
  });
});
