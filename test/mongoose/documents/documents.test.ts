import mongoose from 'mongoose';
import {
  Alias,
  applyPatch,
  Creator,
  deserialize,
  Field,
  Optional,
  ReadOnly,
  Rename,
  Rest,
  serialize,
  Source,
  Subtypes,
  t,
} from 'strict-mapper';
import { instanceOf, mongooseSchema } from 'strict-mapper/mongoose';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { faults, model, places } from '../../support/outcomes.js';
import { ada, Address, Card, Cash, Payment, User } from '../models.js';

const { modelOf } = useMongoose();
const { ObjectId } = mongoose.Types;
const team = '65f000000000000000000001';
const full = {
  ...ada,
  ...{ balance: '2.50', fee: 150, address: { city: 'Lyon', fee: 200 }, addresses: [{ city: 'Nice' }] },
  ...{ billing: { city: 'Metz' }, tags: ['a'], places: { work: { city: 'Pau' } }, team },
};
const issuesOf = (type: any, saving: Promise<unknown>) =>
  saving.then(
    () => [],
    (error: unknown) => places({ ok: false, issues: mongo.issuesOf(type, error, { naming: 'snake_case' })! }),
  );

describe('mongooseSchema', () => {
  it('is a real schema, with stored names, types, enums, references, indexes and timestamps', () => {
    const schema = mongooseSchema(User) as mongoose.Schema;
    const paths = [
      '_id',
      'mail',
      'is_active',
      'balance',
      'home',
      'home.town',
      'others',
      'bill_town',
      'team_id',
      'created',
    ];
    expect(paths.map((path) => schema.path(path).instance).join()).toBe(
      'ObjectId,String,Boolean,Decimal128,Embedded,String,Array,String,ObjectId,Date',
    );
    expect([schema.path('role').options.enum, schema.path('team_id').options.ref]).toEqual([
      ['user', 'admin'],
      'Team',
    ]);
    expect(schema.indexes()).toMatchObject([[{ mail: 1 }, { unique: true }]]);
    expect(schema.get('timestamps')).toEqual({ createdAt: 'created', updatedAt: 'updatedAt' });
  });

  it.each<[any, string]>([
    [class Plain {}, 'needs a class with strict-mapper fields'],
    [model({ a: [Field(String), Rename('a.b')] }), 'cannot have the stored key "a.b"'],
    [model({ save: [Field(String), Rename('s')] }), 'already has a member of this name'],
    [model({ a: [Field(String), Rename('b')], b: [Field(String), Rename('a')] }), 'already has a member'],
    [model({ raw: [Source({ in: 'mongo' })] }), "Use @Rest({ in: 'mongo' })"],
    [model({}, [Subtypes(() => ({ a: Address }))]), 'the tag beside the fields'],
  ])('says what to write where Mongoose has no form for a model (%#)', (type, fix) => {
    expect(faults(() => mongooseSchema(type))[0]).toMatch(fix);
  });
});

describe('a document', () => {
  it.each<[string, (users: any, user: User) => Promise<unknown>]>([
    ['create', (users, user) => users.create(user)],
    ['create, from a copy', (users, user) => users.create({ ...user })],
    ['save', (Users, user) => new Users(user).save()],
    ['save, from another document', (Users, user) => new Users(new Users(user)).save()],
    ['insertMany', (users, user) => users.insertMany([user])],
    ['a lean insertMany', (users, user) => users.insertMany([user], { lean: true })],
    ['bulkWrite', (users, user) => users.bulkWrite([{ insertOne: { document: user } }])],
    ['bulkSave', (Users, user) => Users.bulkSave([new Users(user)])],
    ['replaceOne', (users, user) => users.replaceOne({}, user, { upsert: true })],
  ])('is stored by %s as mongoMapper stores it, with no _id in its subdocuments', async (_, store) => {
    const [users, user] = [modelOf(User), deserialize(User, full)];
    await store(users, user);
    const timeless = ({ created, updatedAt, ...rest }: any) => rest;
    expect(timeless(await storedIn(users))).toEqual(timeless(mongo.serialize(user)));
  });

  it("has the properties, getters and methods of its class, with the instance's values", async () => {
    const users = modelOf(User);
    const { id } = await users.create(deserialize(User, full));
    const user = await users.findById(id);
    expect(id).toMatch(/^[0-9a-f]{24}$/);
    expect([
      user.isActive,
      user.balance,
      user.fee,
      user.team,
      user.tags,
      user.places.get('work').city,
    ]).toEqual([true, '2.50', 1.5, team, new Set(['a']), 'Pau']);
    expect([
      user.address.city,
      user.address.fee,
      user.addresses[0].city,
      user.billing.city,
      user.get('address.city'),
    ]).toEqual(['Lyon', 2, 'Nice', 'Metz', 'Lyon']);
    expect([user.domain, user.greet(), user.createdAt]).toEqual([
      'example.com',
      'Hello, ada@example.com',
      expect.any(Date),
    ]);
  });

  it('saves what was changed, also inside a set, a map and a flattened model, and nothing else', async () => {
    const users = modelOf(User);
    await users.create(deserialize(User, full));
    const [user, other] = [await users.findOne(), await users.findOne()];
    other.places.set('home', deserialize(Address, { city: 'Sète' }));
    await other.save();
    user.isActive = false;
    user.address.fee = 3;
    user.addresses.push(deserialize(Address, { city: 'Brest', fee: 100 }));
    user.tags.add('b');
    user.places.get('work').zip = '64';
    user.billing.zip = '57';
    expect(['isActive', 'tags', 'billing', 'password'].map((path) => user.isModified(path))).toEqual([
      true,
      true,
      true,
      false,
    ]);
    await user.save();
    expect(await storedIn(users)).toMatchObject({
      ...{
        is_active: false,
        home: { town: 'Lyon', fee: 300 },
        others: [{ town: 'Nice' }, { town: 'Brest', fee: 100 }],
      },
      ...{
        tags: ['a', 'b'],
        by_name: { work: { town: 'Pau', zip: '64' }, home: { town: 'Sète' } },
        bill_zip: '57',
        fee: 150,
      },
    });
  });

  it("runs the app's hooks with property names, and saves what they change", async () => {
    const schema = mongooseSchema(User);
    schema.pre('save', function () {
      if (this.isModified('password')) this.password = `hashed ${this.password}`;
      this.tags?.add(`saved ${this.tags.size}`);
    });
    const users = modelOf(User, schema);
    await (await users.create(deserialize(User, full))).save();
    expect(await storedIn(users)).toMatchObject({ pw: 'hashed hunter2', tags: ['a', 'saved 1', 'saved 2'] });
  });

  it('takes a patch in one call, and an instance without resetting what is read-only', async () => {
    const users = modelOf(User);
    const user = await users.create({ ...deserialize(User, full), visits: 7 });
    await user
      .set(deserialize(t.patch(User), { address: { zip: '69' }, balance: null, places: { work: null } }))
      .save();
    await user.set(deserialize(User, { ...ada, role: 'admin' })).save();
    const stored = await storedIn(users);
    expect(stored).toMatchObject({ home: { town: 'Lyon', zip: '69' }, visits: 7, role: 'admin' });
    expect([stored.balance, stored.by_name]).toEqual([undefined, {}]);
  });

  it('takes a dotted path of property names, and encodes its value once', async () => {
    const users = modelOf(User);
    const user = await users.create(deserialize(User, full));
    for (const path of ['address.fee', 'addresses.0.fee', 'places.work.fee', 'billing.fee'])
      user.set(path, 3);
    await user.save();
    const fee = 300;
    expect(await storedIn(users)).toMatchObject({
      home: { fee },
      others: [{ fee }],
      by_name: { work: { fee } },
      bill_fee: fee,
    });
    expect([user.address.fee, user.places.get('work').fee, user.billing.fee]).toEqual([3, 3, 3]);
  });

  it('is written by its model: by toJSON, by serialize, and as a subdocument', async () => {
    const user = await modelOf(User).create(deserialize(User, full));
    const written = serialize(instanceOf(User, user));
    expect(written).toMatchObject({
      id: user.id,
      emailAddress: ada.emailAddress,
      fee: 150,
      domain: 'example.com',
    });
    expect([
      JSON.parse(JSON.stringify(user)),
      serialize({ rows: [user] }),
      serialize([user], { as: [User] }),
    ]).toEqual([written, { rows: [written] }, [written]]);
    expect(JSON.stringify([written, user.address])).not.toMatch(/hunter2|town/);
  });

  it('refuses a wrong, missing or taken value with issues under API names, and an unknown key at once', async () => {
    const users = modelOf(User);
    await users.init();
    await users.create(ada);
    expect(await issuesOf(User, users.create(ada))).toEqual(['duplicate_key email_address']);
    expect(
      (
        await issuesOf(
          User,
          users.create({ isActive: 'false', addresses: [{ zip: 5 }], tags: 5, password: '' }),
        )
      ).sort(),
    ).toEqual([
      'invalid_type addresses[0].zip',
      'invalid_type is_active',
      'invalid_type tags',
      'missing addresses[0].city',
      'missing email_address',
    ]);
    expect(await issuesOf(User, users.findById('me').exec())).toEqual(['invalid_format id']);
    await expect(users.create({ ...ada, isActiv: false })).rejects.toThrow('isActiv');
  });

  it('keeps an empty record, bytes, a rest and a model inside itself', async () => {
    const Node: any = model({
      name: [Field(String), Rename('n')],
      children: [Field([() => Node]), Optional([])],
    });
    const Thing = model({
      counts: [Field(t.record(Number))],
      photo: [Field(t.bytes)],
      tree: [Field(Node)],
      more: [Rest({ in: 'mongo' })],
    });
    const things = modelOf(Thing);
    const thing = Object.assign(
      deserialize(Thing, { counts: {}, photo: 'AQI=', tree: { n: 'a', children: [{ n: 'b' }] } }),
      { more: { x: 1 } },
    );
    const { _id } = await things.create(thing);
    const found = await things.findOne();
    found.more.y = 2;
    found.tree.children[0].name = 'c';
    await found.save();
    expect(await storedIn(things)).toMatchObject({
      counts: {},
      x: 1,
      y: 2,
      tree: { children: [{ n: 'c' }] },
    });
    expect(await things.findOne().lean()).toMatchObject({
      photo: Uint8Array.of(1, 2),
      more: { _id, x: 1, y: 2 },
    });
  });

  it('gives a nested model the _id that it declares, once', async () => {
    const Line = model({
      id: [Field(t.objectId), Rename('_id', { in: 'mongo' }), ReadOnly()],
      sku: [Field(String)],
    });
    const orders = modelOf(model({ lines: [Field([Line])] }));
    const { lines } = await orders.create({ lines: [{ sku: 'a' }] });
    await orders.updateOne({}, { $push: { lines: { sku: 'b' } } });
    expect((await orders.findOne().lean()).lines.map(({ id }: any) => id)).toEqual([
      lines[0].id,
      expect.any(String),
    ]);
  });

  it('reads a value under an alias, and does not save the default over it', async () => {
    const counters = modelOf(
      model({
        count: [Field(Number), Alias('old', { in: 'mongo' }), Optional(0)],
        name: [Field(String), Optional()],
      }),
    );
    await counters.collection.insertOne({ old: 5 });
    const counter = await counters.findOne();
    await counter.set({ name: 'a' }).save();
    expect([counter.count, await storedIn(counters)]).toEqual([5, { count: 5, name: 'a' }]);
  });

  it('works for a class with a creator and private fields', async () => {
    @Creator(({ amount }) => new Money(amount))
    class Money {
      readonly #amount: number;
      constructor(amount: number) {
        this.#amount = amount;
      }
      @Field(Number) get amount() {
        return this.#amount;
      }
      doubled() {
        return this.#amount * 2;
      }
    }
    const sums = modelOf(Money);
    expect([(await sums.create(new Money(2))).doubled(), (await sums.findOne().lean()).doubled()]).toEqual([
      4, 4,
    ]);
  });

  it('that a @Prop schema wrote, with __v, nulls and ids in its subdocuments, reads and keeps them', async () => {
    const users = modelOf(User);
    const home = { _id: new ObjectId(), town: 'Lyon' };
    await users.collection.insertOne({ mail: 'a@b.c', pw: 'x', __v: 3, balance: null, home, others: [home] });
    const user = await users.findOne();
    user.addresses[0].zip = '69';
    await user.save();
    for (const found of [await users.findOne(), await users.findOne().lean()])
      expect(serialize(found)).toMatchObject({ address: { city: 'Lyon' }, addresses: [{ zip: '69' }] });
    expect(await storedIn(users)).toMatchObject({ home, others: [home] });
  });
});

describe('instanceOf', () => {
  it('gives the same instance for a hydrated, a lean and a plain document, and null for none', async () => {
    const users = modelOf(User);
    await users.create(deserialize(User, full));
    const stored = await users.collection.findOne();
    const found = [await users.findOne(), await users.findOne().lean(), stored];
    expect(instanceOf(User, found)).toEqual(found.map(() => mongo.deserialize(User, stored)));
    expect([instanceOf(User, found[0]).constructor, instanceOf(User, null)]).toEqual([User, null]);
    expect(mongo.deserialize(User, found[1])).toEqual(instanceOf(User, stored));
  });

  it('gives what diff needs, and a model takes what diff gives', async () => {
    const users = modelOf(User);
    const before = instanceOf(User, await users.create(deserialize(User, full)));
    const { filter, update } = mongo.diff(
      User,
      { fee: 1.5 },
      before,
      applyPatch(before, { fee: 2, addresses: [Object.assign(new Address(), { city: 'Pau', fee: 1 })] }),
    );
    await users.updateOne(filter, update);
    expect(await storedIn(users)).toMatchObject({ fee: 200, others: [{ town: 'Pau', fee: 100 }] });
  });
});

describe('subtypes', () => {
  const [card, cash] = deserialize(
    [Payment],
    [
      { kind: 'card', amount: 1, number: '4242' },
      { kind: 'cash', amount: 2 },
    ],
  );

  it.each<[string, (payments: any) => Promise<unknown>]>([
    ['create', (payments) => payments.create([card, cash])],
    [
      'create, from plain objects',
      (payments) => payments.create({ ...card, kind: 'card' }, { amount: 2, kind: 'cash' }),
    ],
    ['insertMany', (payments) => payments.insertMany([card, cash])],
    [
      'bulkWrite',
      (payments) => payments.bulkWrite([card, cash].map((document) => ({ insertOne: { document } }))),
    ],
  ])('keep their class and fields through %s on the base model', async (_, store) => {
    const payments = modelOf(Payment);
    await store(payments);
    expect(await payments.collection.find().sort({ sum: 1 }).toArray()).toMatchObject([
      { kind: 'card', sum: 1, pan: '4242' },
      { kind: 'cash', sum: 2, change: 0 },
    ]);
    for (const found of [await payments.find().sort('amount'), await payments.find().sort('amount').lean()]) {
      expect(instanceOf(Payment, found).map(({ constructor }: any) => constructor)).toEqual([Card, Cash]);
      expect(JSON.stringify(found)).not.toMatch('4242');
    }
  });

  it("are found by their own properties, and kept apart by the subtype's model", async () => {
    const payments = modelOf(Payment);
    await payments.create([card, cash]);
    const cards = payments.discriminators!.Card!;
    await cards.updateMany({}, { number: '1' });
    expect([
      await payments.countDocuments({ number: '1' }),
      await cards.countDocuments(),
      await payments.countDocuments({ kind: 'cash' }),
    ]).toEqual([1, 1, 1]);
    expect(
      await modelOf(Cash, mongooseSchema(Cash, { collection: 'payments' }), 'OnlyCash').countDocuments(),
    ).toBe(1);
  });

  it('are not lost in silence by the base constructor, or with no tag', async () => {
    const Payments = modelOf(Payment);
    expect(() => new Payments(card)).toThrow('cannot hold a Card');
    expect(await issuesOf(Payment, Payments.create({ amount: 1 }))).toEqual(['missing kind']);
  });
});

describe("Mongoose's everyday calls", () => {
  const other = '65f000000000000000000002';
  const saved = async () => {
    const users = modelOf(User);
    await users.create({ ...deserialize(User, full), follows: [team, other] });
    return { users, user: await users.findOne() };
  };

  it('give property names from toObject, so that a password can be taken out by its name', async () => {
    const { users, user } = await saved();
    const { password, ...safe } = user.toObject();
    expect([password, safe]).toMatchObject([
      'hunter2',
      { id: user.id, _id: user._id, isActive: true, fee: 1.5 },
    ]);
    expect(Object.values(safe)).not.toContain('hunter2');
    await users.updateOne({}, { ...safe, isActive: false });
    expect(await storedIn(users)).toMatchObject({ is_active: false, fee: 150, pw: 'hunter2' });
    await expect(users.updateOne({}, { is_active: true, isActive: false })).rejects.toThrow('changed twice');
  });

  it('give ids as text from filter and map, and refuse an item of the wrong type', async () => {
    const { users, user } = await saved();
    user.follows = user.follows.filter((id: string) => id !== team);
    user.follows.addToSet(team);
    expect(user.follows.map((id: string) => id.slice(-1))).toEqual(['2', '1']);
    expect(() => user.follows.push(null)).toThrow('must be a string');
    await user.save();
    expect((await storedIn(users)).follows).toEqual([new ObjectId(other), new ObjectId(team)]);
  });

  it('go on following a set that was taken before a save, and give a clone its changes', async () => {
    const { users, user } = await saved();
    const { tags } = user;
    await user.set({ isActive: false }).save();
    tags.add('b');
    expect([user.$clone().tags, user.modifiedPaths()]).toEqual([new Set(['a', 'b']), ['tags']]);
    await user.save();
    expect((await storedIn(users)).tags).toEqual(['a', 'b']);
  });

  it('take property names in $inc, overwrite, validate, an index and a spread subdocument', async () => {
    const { users, user } = await saved();
    user.address = { ...user.address, city: 'Pau' };
    await user.$inc('visits', 2).save();
    expect(await storedIn(users)).toMatchObject({ visits: 2, home: { town: 'Pau', fee: 200 } });
    await user.overwrite({ ...ada, role: 'admin' }).save();
    expect(await storedIn(users)).toEqual({
      mail: ada.emailAddress,
      pw: 'hunter2',
      role: 'admin',
      created: user.createdAt,
      updatedAt: expect.any(Date),
    });
    expect(await users.validate(ada)).toMatchObject(ada);
    expect(mongooseSchema(User).index({ isActive: 1 }).indexes()[1]![0]).toEqual({ is_active: 1 });
  });

  it('hydrate a lean result, read null as absent, and refuse what lean refuses', async () => {
    const { users } = await saved();
    await users.collection.updateOne({}, { $set: { is_active: false, others: null } });
    const user = users.hydrate(await users.findOne().lean());
    expect([user.isActive, user.fee, [...user.addresses]]).toEqual([false, 1.5, []]);
    const found = await users.findOne();
    found.addresses.push({ city: 'Pau' });
    await found.save();
    expect((await storedIn(users)).others).toEqual([{ town: 'Pau' }]);
    await users.collection.updateOne({}, { $set: { is_active: 'no' } });
    await expect(users.findOne()).rejects.toThrow('is_active must be a boolean');
  });

  it('refuse an upsert that could insert a second document, and a transform that would not be run', async () => {
    const schema = mongooseSchema(User).set('toJSON', { transform: () => ({}) });
    const users = modelOf(User, schema);
    await expect(users.updateOne(ada, { 'address.zip': '1' }, { upsert: true })).rejects.toThrow(
      'could insert a second',
    );
    await users.updateOne(ada, { $inc: { visits: 1 } }, { upsert: true });
    const user = await users.findOne();
    expect([user.visits, faults(() => JSON.stringify(user))]).toEqual([
      1,
      [expect.stringMatching('toJSON of its own')],
    ]);
  });
});
