// What the manual says a Mongoose schema does not do, and where it differs from a plain one.
import { inspect } from 'node:util';
import { Schema } from 'mongoose';
import { Alias, Check, createMapper, Field, Formerly, Ignore, MinLength } from 'strict-mapper';
import { Optional, queryOf, Rename, sealModels, serialize, ServerOnly } from 'strict-mapper';
import { t, Trim, WriteOnly } from 'strict-mapper';
import { findPage, hiddenBy, mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../support/database.js';
import { mongo, storedIn, useMongoose } from '../support/mongoose.js';
import { model } from '../support/outcomes.js';
import { ask } from '../support/pages.js';
import { ada, Team, User } from './models.js';

const MONGO = { in: 'mongo' } as const;
const json = (value: unknown) => JSON.parse(JSON.stringify(value));
const leaks = (value: unknown) => JSON.stringify(value).includes('SECRET');

class Card {
  @Field() label!: string;
  @WriteOnly() pin!: string;
}
const card = { label: 'a', pin: 'SECRET' };

describeReplicaSet('the limits of a Mongoose schema', () => {
  const { modelOf } = useMongoose();

  describe('a write', () => {
    it('changes nothing for undefined, and clears a field for null', async () => {
      const users = modelOf(User);
      const user = await users.create({ ...ada, fee: 1, balance: '1' });
      await users.updateOne({}, { fee: undefined, visits: 1 });
      await user.set({ fee: undefined }).save();
      expect(await storedIn(users)).toMatchObject({ fee: 100, visits: 1 });
      await users.updateOne({}, { fee: null });
      await user.set({ balance: null }).save();
      expect(Object.keys(await storedIn(users))).not.toEqual(
        expect.arrayContaining([expect.stringMatching(/fee|balance/)]),
      );
    });

    it('of null, under $set or by assignment, removes the key or stores the default', async () => {
      const users = modelOf(User);
      const user = await users.create({ ...ada, fee: 1, balance: '1', role: 'admin', isActive: false });
      await users.updateOne({}, { $set: { fee: null, role: null } });
      await Object.assign(user, { balance: null, isActive: null }).save();
      const { fee, role, balance, is_active } = await storedIn(users);
      expect([fee, role, balance, is_active]).toEqual([undefined, 'user', undefined, true]);
    });

    it('runs no rule, normaliser, setter or check of the class, and an update no save hook', async () => {
      @Check(() => 'is never valid')
      class Login {
        hash = '';
        @Trim() @MinLength(5) name!: string;
        @Field(String) get password() {
          return this.hash;
        }
        set password(text) {
          this.hash = `hashed ${text}`;
        }
      }
      const saves: number[] = [];
      const logins = modelOf(
        Login,
        mongooseSchema(Login).pre('save', () => void saves.push(1)),
      );
      const login = await logins.create({ name: ' a', password: 'p' });
      expect(await storedIn(logins)).toEqual({ name: ' a', password: 'p' });
      await Object.assign(login, { password: 'q' }).save();
      await logins.findOneAndUpdate({}, { name: ' b' });
      expect([await storedIn(logins), saves.length]).toEqual([{ name: ' b', password: 'q' }, 2]);
    });

    it("needs no markModified inside a record, a tuple, a union or a codec's value", async () => {
      const Words = t.codec(String, {
        decode: (text) => text.split(' '),
        encode: (words) => words.join(' '),
      });
      const things = modelOf(
        model({
          record: [Field(t.record(Number))],
          tuple: [Field(t.tuple(Number, Number))],
          union: [Field(t.union(String, [Number]))],
          words: [Field(Words)],
        }),
      );
      await things.collection.insertOne({ record: {}, tuple: [1, 2], union: [1], words: 'a' });
      const thing = await things.findOne();
      thing.record.a = 1;
      thing.tuple[1] = 3;
      thing.union.push(2);
      thing.words.push('b');
      await thing.save();
      expect(await storedIn(things)).toEqual({
        record: { a: 1 },
        tuple: [1, 3],
        union: [1, 2],
        words: 'a b',
      });
    });

    it('converts the operand of $inc, $min and $max by the codec', async () => {
      const users = modelOf(User);
      await users.create({ ...ada, fee: 1 });
      const fees = [];
      for (const update of [{ $inc: { fee: 2 } }, { $min: { fee: 2 } }, { $max: { fee: 5 } }]) {
        await users.updateOne({}, update);
        fees.push((await storedIn(users)).fee);
      }
      expect(fees).toEqual([300, 200, 500]);
    });

    it('by replaceOne drops undeclared keys, and drops or resets the optional fields that select left out', async () => {
      const users = modelOf(User);
      await users.create({ ...ada, fee: 1, role: 'admin' });
      await users.collection.updateOne({}, { $set: { colour: 'red' } });
      await users.replaceOne({}, await users.findOne().select('-fee -role').lean());
      const { fee, role, colour, pw } = await storedIn(users);
      expect([fee, role, colour, pw]).toEqual([undefined, 'user', undefined, ada.password]);
    });

    it('is unchecked where $rename moves an undeclared key, and under $merge', async () => {
      const users = modelOf(User);
      await users.create(ada);
      await users.collection.updateOne({}, { $set: { old: 7 } });
      await users.updateOne({}, { $rename: { old: 'role' } }, { strict: false });
      await users.aggregate([{ $set: { visits: 'many' } }, { $merge: users.collection.name }]);
      expect(await storedIn(users)).toMatchObject({ role: 7, visits: 'many' });
    });

    it('has stored names in its ValidationError', async () => {
      const error = await modelOf(User)
        .create({ password: 'x' })
        .catch((thrown: unknown): any => thrown);
      expect([Object.keys(error.errors), error.message]).toEqual([
        ['mail'],
        expect.stringContaining('`mail`'),
      ]);
    });

    it('that raises the version fails a save which is under way', async () => {
      const Plan = model({
        name: [Field(String)],
        version: [Field(Number), Rename('__v', MONGO), Optional(0)],
      });
      const plans = modelOf(Plan, mongooseSchema(Plan, { optimisticConcurrency: true }));
      const plan = await plans.create({ name: 'a' });
      await plans.updateOne({}, { $inc: { version: 1 } });
      await expect(plan.set({ name: 'b' }).save()).rejects.toMatchObject({ name: 'VersionError' });
    });
  });

  describe('a query', () => {
    it('takes a stored null for no key, and works on stored values in $expr', async () => {
      const users = modelOf(User);
      await users.create({ ...ada, fee: 2 });
      await users.collection.updateOne({}, { $set: { balance: null } });
      const filters = [
        { balance: { $exists: false } },
        { $expr: { $eq: ['$fee', 200] } },
        { $expr: { $eq: ['$fee', 2] } },
      ];
      expect(await Promise.all(filters.map((filter) => users.countDocuments(filter)))).toEqual([1, 1, 0]);
    });

    it("encodes a codec's value twice in a spread copy of a helper's filter", async () => {
      const users = modelOf(User);
      await users.create({ ...ada, fee: 2 });
      const filter = mongo.filter(User, { fee: 2 });
      const filters = [filter, { $and: [filter] }, { ...filter }];
      expect(await Promise.all(filters.map((each) => users.countDocuments(each)))).toEqual([1, 1, 0]);
    });

    it('reads the default where a naming has changed the stored key', async () => {
      const Flag = model({ isOn: [Field(Boolean), Optional(false)] });
      const flags = modelOf(Flag, mongooseSchema(Flag, {}, { naming: 'snake_case' }));
      await flags.collection.insertOne({ isOn: true });
      expect((await flags.findOne().lean()).isOn).toBe(false);
    });

    it('sees no old key in a sort, an expression or the reference that populate follows', async () => {
      const team = await modelOf(Team).create({ name: 'Red' });
      const notes = modelOf(
        model({
          title: [Field(String), Alias('label', MONGO)],
          team: [Field(t.ref(() => Team)), Alias('squad', MONGO), Optional()],
        }),
      );
      await notes.collection.insertMany([{ title: 'a' }, { label: 'z', squad: team._id }]);
      const found = await notes.find().sort('title').populate('team').lean();
      expect(json(found)).toEqual([{ title: 'z', team: team.id }, { title: 'a' }]);
      expect(await notes.countDocuments({ $expr: { $eq: ['$title', 'z'] } })).toBe(0);
    });

    it('sends no virtual, and no key that a projection or the app has added', async () => {
      const schema = mongooseSchema(Card, { toJSON: { virtuals: true } });
      schema.virtual('shout').get(() => 'A');
      const cards = modelOf(Card, schema);
      await cards.create(card);
      for (const lean of [false, true]) {
        const found = await cards.findOne({}, { label: 1, size: { $strLenCP: '$label' } }).lean(lean);
        expect(json(Object.assign(found, { added: 1 }))).toEqual({ label: 'a' });
      }
    });

    it('populates a list without the documents that are gone, and loses the ids beyond a limit', async () => {
      const [users, teams] = [modelOf(User), modelOf(Team)];
      const [red, blue] = await teams.create([{ name: 'Red' }, { name: 'Blue' }]);
      await users.create({ ...ada, follows: [red.id, '1'.repeat(24), blue.id] });
      expect((await users.findOne().populate('follows')).follows).toHaveLength(2);
      const user = await users.findOne().populate({ path: 'follows', perDocumentLimit: 1 });
      user.follows = [...user.follows, blue];
      await user.save();
      expect((await storedIn(users)).follows).toEqual([red._id, blue._id]);
    });

    it('counts and aggregates what onUnreadable leaves out of a list', async () => {
      const cards = modelOf(Card, mongooseSchema(Card, {}, { onUnreadable: () => undefined }));
      await cards.collection.insertOne({ label: 7 });
      const rows = await cards.aggregate([{ $match: {} }]);
      expect([await cards.find(), await cards.countDocuments(), rows.length]).toEqual([[], 1, 1]);
    });
  });

  describe('a hidden field', () => {
    class Wallet {
      @Rename('c', MONGO) card!: Card;
      @Field(t.record(Card)) spares!: Record<string, Card>;
    }
    async function filled() {
      const wallets = modelOf(Wallet);
      await wallets.create({ card, spares: { a: card } });
      return wallets;
    }

    it('of a nested value shows in JSON.stringify until models are sealed, and never in serialize', async () => {
      const wallets = await filled();
      const values = [
        (await wallets.findOne().lean()).card,
        (await wallets.findOne()).spares,
        await wallets.distinct('card'),
      ];
      expect(values.map(leaks)).toEqual([true, true, true]);
      expect(leaks(serialize(values))).toBe(false);
      const unseal = sealModels();
      const sealed = leaks(values);
      unseal();
      expect(sealed).toBe(false);
    });

    it("is sent from distinct of a renamed field's stored name", async () => {
      expect(leaks(serialize(await (await filled()).distinct('c')))).toBe(true);
    });

    it.each<[string, object]>([
      ["a group's _id", { $group: { _id: '$pin' } }],
      ['$objectToArray', { $project: { all: { $objectToArray: '$$ROOT' } } }],
      ['a collection with no model', { $lookup: { from: 'archive', pipeline: [], as: 'old' } }],
    ])('is sent from %s in a pipeline', async (_, stage) => {
      const cards = modelOf(Card);
      await cards.create(card);
      await cards.db.collection('archive').insertOne({ ...card });
      expect(leaks(serialize(await cards.aggregate([stage as never])))).toBe(true);
    });

    it('is sent from a copy of a row, and from the root that a hidden object has become', async () => {
      const safes = modelOf(model({ inside: [Field(t.record(String)), WriteOnly()] }));
      await safes.create({ inside: { code: 'SECRET' } });
      const [[row], [root]] = [
        await safes.aggregate([{ $match: {} }]),
        await safes.aggregate([{ $replaceWith: '$inside' }]),
      ];
      expect([row, { ...row }, root].map(leaks)).toEqual([false, true, true]);
    });

    it('is kept by a storage mapper, which takes a document and gives a populated reference as its id', async () => {
      const [users, teams] = [modelOf(User), modelOf(Team)];
      const team = await teams.create({ name: 'Red' });
      await users.create({ ...ada, team: team.id, fee: 1, role: 'admin' });
      const storage = createMapper({ storage: true });
      for (const lean of [false, true]) {
        const user = await users.findOne().select('-fee -role').populate('team').lean(lean);
        const { password, team: id, fee, role } = storage.parse(User, storage.stringify(user));
        expect([password, id, fee, role]).toEqual([ada.password, team.id, undefined, 'user']);
      }
    });
  });

  describe('mappedBy', () => {
    const mapped = (type: any, paths: object, options = {}) =>
      modelOf(type, new Schema(paths, options).plugin(mappedBy(type)) as Schema);

    it('shows a default that only the class has in responses and lean results alone', async () => {
      const flags = mapped(model({ isOn: [Field(Boolean), Optional(true)] }), { isOn: Boolean });
      await flags.create({});
      const [document, lean] = [await flags.findOne(), await flags.findOne().lean()];
      expect([json(document).isOn, lean.isOn]).toEqual([true, true]);
      expect([document.isOn, await flags.countDocuments({ isOn: true })]).toEqual([undefined, 0]);
    });

    it('stores a required empty object only under minimize: false', async () => {
      const create = (minimize: boolean) => {
        const type = model({ counts: [Field(t.record(Number))] });
        const schema = new Schema({ counts: {} }, { minimize }).plugin(mappedBy(type));
        return modelOf(type, schema as Schema, `Tally${minimize}`).create({ counts: {} });
      };
      await expect(create(true)).rejects.toThrow('counts is required');
      expect(json(await create(false))).toEqual({ counts: {} });
    });

    it.each([
      [{}, undefined],
      [{ note: [Field(String), ServerOnly()] }, 'kept'],
    ])(
      'writes back a nested path of a lean result only if the model declares it (%#)',
      async (more, note) => {
        const Inner = model({ label: [Field(String)], ...more });
        const boxes = mapped(model({ inner: [Field(Inner)] }), {
          inner: new Schema({ label: String, note: String }, { _id: false }),
        });
        await boxes.create({ inner: { label: 'a', note: 'kept' } });
        await boxes.updateOne({}, { $set: { inner: (await boxes.findOne().lean()).inner } });
        expect((await storedIn(boxes)).inner).toEqual({ label: 'a', note });
      },
    );
  });

  describe('hiddenBy', () => {
    const paths = { label: String, pin: String };
    const hiding = (type: any, definition: object, options = {}) =>
      modelOf(type, new Schema(definition, options).plugin(hiddenBy(type)) as Schema);

    it('lets the field be written, and shows it in a copy, in distinct and in the console', async () => {
      const cards = hiding(Card, paths);
      await cards.create({ label: 'a' });
      await cards.updateOne({}, card);
      const [document, lean] = [await cards.findOne(), await cards.findOne().lean()];
      expect(leaks([document, lean])).toBe(false);
      const shown = [{ ...lean }, await cards.distinct('pin'), inspect(document), inspect(lean)];
      expect(shown.map(leaks)).toEqual([true, true, true, true]);
    });

    it('sends a value that a virtual has renamed, unless that name is ignored', async () => {
      class Careful extends Card {
        @Ignore() code!: string;
      }
      const options = { toJSON: { virtuals: true }, virtuals: { code: { get: () => 'SECRET' } } };
      expect([Card, Careful].map((type) => leaks(new (hiding(type, paths, options))(card)))).toEqual([
        true,
        false,
      ]);
    });

    it('sends what is hidden inside a list whose property has no @Field', () => {
      class Vague {
        cards!: Card[];
      }
      class Declared {
        @Field([Card]) cards!: Card[];
      }
      const sent = [Vague, Declared].map((type) =>
        leaks(new (hiding(type, { cards: [paths] }))({ cards: [card] })),
      );
      expect(sent).toEqual([true, false]);
    });
  });

  describe('a page', () => {
    class Line {
      @Field() sku!: string;
      @Field() qty!: number;
    }
    class Order {
      @Field(t.int) @Rename('_id', MONGO) id!: number;
      @Optional() tenant?: string;
      @Field([Line]) @Optional() lines?: Line[];
      @Field(t.int) @Optional(5) @Alias('level', MONGO) @Formerly(String, Number) rank!: number;
      @Field(t.ref(() => Team)) @Optional() team?: Team;
    }
    class OrderQuery extends queryOf(Order, { filter: ['lines.sku', 'lines.qty', 'rank'], sort: ['rank'] }) {}
    async function holding(documents: object[], schema?: Schema) {
      const orders = modelOf(Order, schema);
      await orders.collection.insertMany(documents.map((each, _id) => ({ _id, ...each })) as never);
      const page = (text: string, scope = {}, options = {}) =>
        findPage<Order>(orders, ask(OrderQuery, text), scope, options);
      const ids = async (...args: Parameters<typeof page>) => (await page(...args)).items.map(({ id }) => id);
      return { orders, page, ids };
    }

    it('meets each condition on a list with any item, and one $elemMatch of the scope with one', async () => {
      const { ids } = await holding([
        {
          lines: [
            { sku: 'a', qty: 1 },
            { sku: 'b', qty: 9 },
          ],
        },
      ]);
      expect(await ids('lines.sku=a&lines.qty[gt]=5')).toEqual([0]);
      expect(await ids('', { lines: { $elemMatch: { sku: 'a', qty: { $gt: 5 } } } })).toEqual([]);
    });

    it('sorts by what is stored, and misses a value of a former type', async () => {
      const { ids } = await holding([{ rank: '1' }, { rank: 2 }, {}, { level: 9 }, { rank: null }]);
      expect([await ids('sort=rank'), await ids('rank=1')]).toEqual([[2, 3, 4, 1, 0], []]);
    });

    it('compares the scope under the collation too', async () => {
      const { ids } = await holding([{ tenant: 'a' }, { tenant: 'A' }]);
      expect(await ids('', { tenant: 'a' }, { collation: { locale: 'en', strength: 2 } })).toEqual([0, 1]);
    });

    it('counts what a post hook drops, and is populated afterwards', async () => {
      const team = await modelOf(Team).create({ name: 'Red' });
      const schema = (mongooseSchema(Order) as Schema).post('find', (found: Order[]) => void found.shift());
      const { orders, page } = await holding([{}, { team: team._id }], schema);
      const found = await page('total=true');
      await orders.populate(found.items, 'team');
      expect(serialize(found)).toMatchObject({ items: [{ id: 1, team: { name: 'Red' } }], total: 2 });
    });
  });
});
