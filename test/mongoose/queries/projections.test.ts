import { Schema } from 'mongoose';
import {
  applyPatch,
  Creator,
  Field,
  OmitIf,
  Optional,
  Output,
  pickOf,
  Rename,
  serialize,
  serializeAsync,
  stringify,
  Subtypes,
  t,
  WriteOnly,
} from 'strict-mapper';
import { hiddenBy, instanceOf } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { mongo, useMongoose } from '../../support/mongoose.js';

const database = useMongoose();
const { modelOf } = database;
const json = (value: unknown) => JSON.parse(JSON.stringify(value));
const stored = (name: string) => Rename(name, { in: 'mongo' });
const plainModel = (name: string, paths: object, type?: any): any => {
  const schema = new Schema(paths as any, { versionKey: false });
  return database.connection.model(name, type ? schema.plugin(hiddenBy(type)) : schema);
};

class Prefs {
  @Field() @Optional(false) hide!: boolean;
  @Field() lang!: string;
}
class Line {
  @Field() sku!: string;
  @Field([String]) tags!: string[];
  @Field() @OmitIf((_, line) => line.tags.includes('hide')) note!: string;
}
class Account {
  @Field() @Optional(false) shy!: boolean;
  @Field() prefs!: Prefs;
  @Field([String]) @Optional([]) flags!: string[];
  @Field([Line]) lines!: Line[];
  @Field(t.record(Boolean)) marks!: Record<string, boolean>;
  @Field() @OmitIf((_, self) => self.shy) byShy!: string;
  @Field() @OmitIf((_, self) => self.prefs.hide) byPrefs!: string;
  @Field() @OmitIf((_, self) => self.flags.includes('hide')) byFlags!: string;
  @Field() @OmitIf((_, self) => self.lines[0]?.tags.length > 1) byTags!: string;
  @Field() @OmitIf((_, self) => self.marks.hide === true) byMarks!: string;
  @Field() @OmitIf((value) => value === '') name!: string;
}
const secrets = ['byShy', 'byPrefs', 'byFlags', 'byTags', 'byMarks'];
const each = (value: unknown) => Object.fromEntries(secrets.map((key) => [key, value]));
const account = () => ({
  shy: true,
  prefs: { hide: true, lang: 'en' },
  flags: ['a', 'hide'],
  lines: [{ sku: 'x', tags: ['a', 'hide'], note: 'SECRET' }],
  marks: { seen: true, hide: true },
  name: 'Ada',
  ...each('SECRET'),
});
const accountPaths = () => ({
  shy: { type: Boolean, default: false },
  prefs: { hide: { type: Boolean, default: false }, lang: String },
  flags: [String],
  lines: [{ _id: false, sku: String, tags: [String], note: String }],
  marks: {},
  name: String,
  ...each(String),
});

for (const lean of [false, true])
  describeReplicaSet(`a projection (lean: ${lean})`, () => {
    const found = (rows: any, fields: object) =>
      rows.findOne({ flags: 'a' }).select(structuredClone(fields)).lean(lean);

    it.each(['mapped', 'hiddenBy'])('never has a test show what it hides: %s', async (kind) => {
      const rows = kind === 'mapped' ? modelOf(Account) : plainModel('Hiding', accountPaths(), Account);
      await rows.create(account());
      const named = { ...each(1), name: 1 };
      for (const fields of [
        { flags: { $slice: 1 } },
        { 'lines.tags': { $slice: 1 } },
        { lines: { tags: { $slice: 1 } } },
        { prefs: { hide: 0 } },
        { marks: { hide: 0 } },
        { flags: { $elemMatch: { $eq: 'a' } }, shy: 0 },
        { flags: { $elemMatch: { $eq: 'z' } }, shy: 0 },
        { ...named, 'flags.$': 1 },
        { ...named, prefs: { lang: 1 }, marks: { seen: 1 }, lines: { note: 1 } },
        { ...named, shy: { $literal: false }, flags: { $slice: ['$flags', 1] } },
      ]) {
        const result = await found(rows, fields);
        const text =
          JSON.stringify([result, serialize(result), serialize(result.lines ?? [])]) + stringify(result);
        expect([fields, text.includes('SECRET'), json(result).name]).toEqual([fields, false, 'Ada']);
      }
    });

    it("gives plain Mongoose's result", async () => {
      class Item {
        @Field() @stored('s') sku!: string;
        @Field([String]) tags!: string[];
      }
      class Login {
        @Field() lang!: string;
        @Field() @stored('tk') token!: string;
      }
      class Order {
        @Field() name!: string;
        @Field([String]) flags!: string[];
        @Field() @stored('l') login!: Login;
        @Field([Item]) @stored('ls') lines!: Item[];
      }
      const plain = plainModel('Plain', {
        name: String,
        flags: [String],
        login: { lang: String, token: String },
        lines: [{ _id: false, sku: String, tags: [String] }],
      });
      const lines = ['x', 'y'].map((sku) => ({ sku, tags: ['a', 'b'] }));
      const both = [plain, modelOf(Order)];
      for (const rows of both)
        await rows.create({ name: 'n', flags: ['a', 'b'], login: { lang: 'en', token: 't' }, lines });
      // Mongoose gives a hydrated document an empty list for one that was not fetched.
      const filled = (value: unknown) =>
        JSON.parse(JSON.stringify(value), (key, part) =>
          key === '_id' || (Array.isArray(part) && part.length === 0) ? undefined : part,
        );
      for (const fields of [
        { login: { token: 0 } },
        { login: { token: 1 } },
        { lines: { sku: 1 } },
        { lines: { tags: { $slice: -1 } } },
        { lines: { $slice: [1, 1] } },
        { _id: 1, lines: { $slice: 1 } },
        { _id: 0, lines: { $slice: 1 } },
        { lines: { $elemMatch: { sku: 'y' } } },
        { lines: { $elemMatch: { sku: 'y' } }, name: 0 },
        { lines: { $elemMatch: { sku: 'z' } }, name: 1 },
        { lines: { $elemMatch: { sku: 'z' } }, name: 0 },
        { name: { $toUpper: '$name' }, 'flags.$': 1 },
      ]) {
        const [expected, result] = await Promise.all(both.map((rows) => found(rows, fields)));
        expect([fields, filled(result)]).toEqual([fields, filled(expected)]);
      }
    });

    it('keeps the hooks that read only what was fetched whole', async () => {
      for (const rows of [modelOf(Account), plainModel('Hiding', accountPaths(), Account)]) {
        const lines = ['x', 'y'].map((sku) => ({ sku, tags: [], note: 'shown' }));
        await rows.create({ ...account(), shy: false, lines });
        const result = json(await found(rows, { lines: { $slice: 1 } }));
        expect([result.lines, result.byShy, result.byTags]).toEqual([[lines[0]], 'SECRET', undefined]);
      }
    });

    it("keeps a list's own output, and a getter that only has a key like an unfetched field", async () => {
      class Gallery {
        @Field([String]) flags!: string[];
        @Field([String])
        @Output((self: Gallery) => self.photos.map((name) => `/cdn/${name}`))
        photos!: string[];
        @Field() @WriteOnly() password!: string;
        @Field(t.record(String)) get links(): Record<string, string> {
          return { flags: '/flags', photos: '/photos', password: '/password' };
        }
      }
      const rows = modelOf(Gallery);
      await rows.create({ flags: ['a'], photos: ['a', 'b'], password: 'SECRET' });
      expect(serialize(await found(rows, { photos: { $slice: 1 }, password: 0 }))).toEqual({
        flags: ['a'],
        photos: ['/cdn/a'],
        links: new Gallery().links,
      });
      const preview = await found(rows, { photos: { $slice: 1 } }).lean();
      expect(() => mongo.serialize(preview)).toThrow('Only a part of the list at photos was fetched');
    });

    it("keeps such a field out of the copy that a wrapper's toJSON makes", async () => {
      const rows = modelOf(Account);
      await rows.create({ ...account(), shy: false });
      const result = instanceOf(Account, await found(rows, { flags: { $slice: 1 } }));
      const wrapper = { result, toJSON: () => Object.keys(result) };
      expect(serialize(wrapper)).toContain('byShy');
      expect(serialize(wrapper)).not.toContain('byFlags');
    });

    it('is noticed by getters, outputs and other types, wherever the class keeps the list', async () => {
      class Kept {
        #flags: string[] = [];
        @Field([String]) get flags() {
          return this.#flags;
        }
        set flags(flags) {
          this.#flags = flags;
        }
        isShy() {
          return this.#flags.includes('hide');
        }
        @Field() @OmitIf((_, self) => self.isShy()) phone!: string;
        @Field() @Output((self) => (self.flags.length > 1 ? '' : self.city)) city!: string;
        @Field() get count(): number {
          return this.#flags.length;
        }
      }
      @Creator((given: Made) => new Made(given.flags, given.phone, given.city))
      class Made {
        @Field([String]) flags: string[];
        @Field() @OmitIf((_, self) => self.isShy) phone: string;
        @Field() @OmitIf((_, self) => self.flags.length > 1) city: string;
        readonly isShy: boolean;
        constructor(flags: string[], phone: string, city: string) {
          [this.flags, this.phone, this.city, this.isShy] = [flags, phone, city, flags.includes('hide')];
          Object.freeze(this);
        }
      }
      for (const type of [Kept, Made] as any[]) {
        const rows = modelOf(type);
        await rows.create({ flags: ['a', 'hide'], phone: '1', city: 'Oslo' });
        const result = await found(rows, { flags: { $slice: 1 } });
        expect([...result.flags]).toEqual(['a']);
        expect([serialize(result), await serializeAsync(result)]).toEqual([
          { flags: ['a'] },
          { flags: ['a'] },
        ]);
        expect(serialize(result, { as: pickOf(type, ['flags', 'city'] as any) })).toEqual({ flags: ['a'] });
        if (lean) expect(serialize(applyPatch(result, { phone: '2' }))).toEqual({ flags: ['a'] });
      }
    });
  });

describe.each([false, true])('a test that reads a populated document (lean: %s)', (lean) => {
  class Author {
    @Field() name!: string;
    @Field() @Optional(false) shy!: boolean;
  }
  class Undeclared {
    @Field() @OmitIf((_, self) => self.by.shy === true) place!: string;
    @Field() @OmitIf((_, self) => self.all.some((one: any) => ({ ...one }).shy)) town!: string;
    @Field() @OmitIf((_, self) => self.by.name === '') title!: string;
  }
  class Declared extends Undeclared {
    @Field(t.ref(() => Author)) by!: unknown;
  }

  it.each([
    [Undeclared, undefined],
    [Undeclared, Author],
    [Declared, undefined],
    [Declared, Author],
  ])('hides its key under hiddenBy if populate left that out: %p, %p', async (type, ofAuthor) => {
    const authors = plainModel('Author', { name: String, shy: { type: Boolean, default: false } }, ofAuthor);
    const ref = { type: 'ObjectId', ref: 'Author' };
    const posts = plainModel(
      'Post',
      { place: String, town: String, title: String, by: ref, all: [ref] },
      type,
    );
    const { _id } = await authors.create({ name: 'Ada', shy: false });
    await posts.create({ place: 'p', town: 't', title: 'x', by: _id, all: [_id] });
    const sent = async (fields: string) => {
      const { place, town, title } = json(await posts.findOne().populate('by all', fields).lean(lean));
      return [place, town, title];
    };
    expect(await sent('')).toEqual(['p', 't', 'x']);
    expect(await sent('name')).toEqual([undefined, undefined, 'x']);
    expect(await sent('-shy')).toEqual([undefined, undefined, 'x']);
    expect((await sent('name shy'))[0]).toBe('p');
  });

  it('hides its key on a mapped schema, where the other schema is plain', async () => {
    const authors = plainModel('Author', { name: String, shy: Boolean });
    class Post {
      @Field(t.ref(() => Author)) by!: unknown;
      @Field() @OmitIf((_, self) => self.by.shy) place!: string;
    }
    const posts = modelOf(Post);
    await posts.create({ by: (await authors.create({ name: 'Ada', shy: false })).id, place: 'p' });
    const sent = async (fields: unknown) =>
      json(await posts.findOne().populate('by', fields).lean(lean)).place;
    const selects = ['name', '-shy', { shy: 0 }, ['name'], 'shy', ''];
    expect(await Promise.all(selects.map(sent))).toEqual([...Array(4), 'p', 'p']);
  });

  it('hides its key if a match has shortened the list', async () => {
    class Group {
      @Field([t.ref(() => Author)]) all!: Author[];
      @Field() @OmitIf((_, self) => self.all.some((one: Author) => one.shy)) place!: string;
    }
    const made = await modelOf(Author).create([true, false].map((shy) => ({ name: 'Ada', shy })));
    const paths = { all: [{ type: 'ObjectId', ref: 'Author' }], place: String };
    for (const groups of [modelOf(Group), plainModel('Hiding', paths, Group)]) {
      await groups.create({ all: made.map(({ _id }) => String(_id)), place: 'p' });
      const group = json(
        await groups
          .findOne()
          .populate({ path: 'all', match: { shy: false } })
          .lean(lean),
      );
      expect([group.all.length, group.place]).toEqual([1, undefined]);
      await groups.updateOne({}, { $set: { all: [String(made[1]._id)] } });
      expect(json(await groups.findOne().populate({ path: 'all', match: {} }).lean(lean)).place).toBe('p');
    }
  });
});

describe.each([false, true])('an accessor that is no field, under hiddenBy (lean: %s)', (lean) => {
  class Readable {
    #shy = false;
    get shy() {
      return this.#shy;
    }
    @Field() @OmitIf((_, self) => self.shy) phone!: string;
  }
  class Settable {
    #shy = false;
    get shy() {
      return this.#shy;
    }
    set shy(shy) {
      this.#shy = shy;
    }
    isShy() {
      return this.#shy;
    }
    @Field() @OmitIf((_, self) => self.isShy()) phone!: string;
  }

  it.each([
    [Settable, '1'],
    [Readable, undefined],
  ])('has the stored value, or is unknown: %p', async (type, shown) => {
    const rows = plainModel('Row', { shy: Boolean, phone: String }, type);
    await rows.create([true, false].map((shy) => ({ shy, phone: '1' })));
    const phone = async (shy: boolean, fields = '') =>
      json(await rows.findOne({ shy }, fields).lean(lean)).phone;
    expect([await phone(true), await phone(true, 'phone'), await phone(false)]).toEqual([
      undefined,
      undefined,
      shown,
    ]);
  });
});

describeReplicaSet('a part of a document', () => {
  it.each([true, false])(
    'has the tag of a nested subtype that is selected in part, if lean is %s',
    async (lean) => {
      @Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'kind' })
      abstract class Payment {
        @Field(t.int) fee!: number;
      }
      class Card extends Payment {
        @Field(String) number!: string;
      }
      class Cash extends Payment {}
      class Sale {
        @Field(Payment) @stored('pay') payment!: Payment;
        @Field([Payment]) refunds!: Payment[];
      }
      const model = modelOf(Sale);
      const pay = { kind: 'card', fee: 8, number: '42' };
      await model.collection.insertOne({ pay, refunds: [pay, { kind: 'cash', fee: 1 }] });
      expect(serialize(await model.findOne().select('pay.fee').lean(lean))).toEqual({
        payment: { kind: 'card', fee: 8 },
      });
      expect(serialize(await model.findOne().select('payment.fee refunds.fee').lean(lean))).toEqual({
        payment: { kind: 'card', fee: 8 },
        refunds: [
          { kind: 'card', fee: 8 },
          { kind: 'cash', fee: 1 },
        ],
      });
    },
  );

  it.each([true, false])('lacks a null of which some keys are selected, if lean is %s', async (lean) => {
    class Member {
      @Field(t.nullable(Prefs)) prefs!: Prefs | null;
    }
    const model = modelOf(Member);
    await model.collection.insertMany([{ prefs: null }, { prefs: { lang: 'nb' } }]);
    expect(serialize(await model.find().select('prefs.lang').lean(lean))).toEqual([
      {},
      { prefs: { lang: 'nb' } },
    ]);
  });

  it('still lacks a field that was left out and is then assigned undefined', async () => {
    class Contact {
      @Optional(false) @Field(Boolean) @stored('priv') isPrivate!: boolean;
      @Field(String) @OmitIf((_, contact) => contact.isPrivate) phone!: string;
    }
    const model = modelOf(Contact);
    await model.collection.insertOne({ priv: true, phone: '555' });
    const contact = Object.assign(await model.findOne().select('phone').lean(), {
      isPrivate: undefined,
      priv: undefined,
    });
    expect(stringify(contact, { fillDefaults: true })).toBe('{}');
    expect(stringify(Object.assign(contact, { isPrivate: false }))).toBe('{"isPrivate":false,"phone":"555"}');
  });
});
