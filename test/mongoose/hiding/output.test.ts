import { Schema } from 'mongoose';
import { Field, OmitIf, Optional, t, WriteOnly } from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { database, json, stored, bare, modelOf, bothOf, Card, card, cardPaths } from './set-up.js';

describe('@OmitIf', () => {
  class Contact {
    @Field() @Optional() @WriteOnly() @stored('p') isPrivate?: boolean;
    @Field() @OmitIf((_, self: Contact) => self.isShy) phone!: string;
    get isShy() {
      return this.isPrivate === true;
    }
  }
  const paths = { p: Boolean, phone: String, name: String };

  it('is asked with property names, and hides where the query left out what it reads', async () => {
    const contacts = modelOf(Contact, paths);
    for (const each of [{ p: true, phone: '1' }, { p: false, phone: '2' }, { phone: '3' }])
      await contacts.create(each);
    for (const lean of [false, true]) {
      const find = async (select: string) => json(await contacts.find({}, select, { lean }));
      expect(await find('-_id')).toEqual([{}, { phone: '2' }, { phone: '3' }]);
      expect(await find('p phone -_id')).toEqual([{}, { phone: '2' }, { phone: '3' }]);
      expect([await find('phone -_id'), await find('-p -_id')]).toEqual([
        [{}, {}, {}],
        [{}, {}, {}],
      ]);
    }
  });

  it("is given an instance's values, and holds for each declared field when it is on the class", async () => {
    const owner = '65f000000000000000000001';
    @OmitIf((value) => value === null)
    class Note {
      @Field(t.objectId) owner!: string;
      @Field() @OmitIf((_, self: Note) => self.owner === owner) text!: string;
      @Field(t.nullable(String)) title!: string | null;
    }
    const notes = modelOf(Note, { owner: 'ObjectId', text: String, title: String, other: String });
    for (const note of await bothOf(notes, { owner, text: 's', title: null, other: null }))
      expect(json(note)).toEqual({ owner, other: null });
  });

  it('hides where a helper copies an object whose query left a field out', async () => {
    const hides = (member: any) => structuredClone(member).isPrivate === true;
    class Member {
      @Field() @Optional() @WriteOnly() isPrivate?: boolean;
      @Field() @OmitIf((_, self) => hides(self)) phone!: string;
    }
    const members = modelOf(Member, { isPrivate: Boolean, phone: String });
    await members.create({ isPrivate: false, phone: '1' });
    for (const lean of [false, true]) {
      const find = async (select: string) => json(await members.find({}, select, { lean }));
      expect([await find('phone -_id'), await find('phone isPrivate -_id')]).toEqual([
        [{}],
        [{ phone: '1' }],
      ]);
    }
  });

  it('gives a copy the keys that the class does not declare, and hides where one was not fetched', async () => {
    const hides = (member: any) => ({ ...member }).isPrivate === true;
    class Member {
      @Field() @OmitIf((_, self) => hides(self)) phone!: string;
    }
    const members = modelOf(Member, { isPrivate: Boolean, phone: String });
    for (const isPrivate of [false, true]) await members.create({ isPrivate, phone: '1' });
    for (const lean of [false, true]) {
      const phones = async (select: string) =>
        json(await members.find({}, select, { lean })).map(({ phone }: any) => phone);
      expect(await phones('')).toEqual(['1', undefined]);
      expect(await phones('phone')).toEqual([undefined, undefined]);
    }
  });

  it('is asked about the stored item where a getter has changed the copy', () => {
    class Book {
      @Field([Contact]) contacts!: Contact[];
    }
    const item = new Schema({ ...paths, phone: { type: String, get: (phone: string) => `+${phone}` } }, bare);
    const methods = {
      toJSON(this: any) {
        return this.toObject({ getters: true, virtuals: false });
      },
    };
    const books = modelOf(Book, { contacts: [item] }, { ...bare, methods });
    const book = new books({
      contacts: [
        { p: false, phone: '1' },
        { p: true, phone: '2' },
      ],
    });
    expect(json(book)).toEqual({ contacts: [{ phone: '+1' }, {}] });
  });

  it.each([{}, new Schema(paths, bare)])(
    'is asked about the right item of a list that is reordered',
    (item) => {
      class Book {
        @Field([Contact]) contacts!: Contact[];
      }
      const transform = (document: any) => ({
        contacts: document
          .toObject()
          .contacts.reverse()
          .map(({ p, ...rest }: any) => rest),
      });
      const books = modelOf(Book, { contacts: [item] }, { toJSON: { transform } });
      const book = new books({
        contacts: [
          { p: false, phone: '1' },
          { p: true, phone: '2' },
        ],
      });
      expect(json(book)).toEqual({ contacts: [{}, { phone: '1' }] });
    },
  );

  describe('on items with no _id and equal scalars', () => {
    class Entry {
      @Field() @Optional() isPrivate?: boolean;
      @Field([String]) @OmitIf((_, self: Entry) => self.isPrivate === true) phones!: string[];
    }
    class Book {
      @Field([Entry]) entries!: Entry[];
    }
    const entries = [
      { kind: 'home', phones: ['1'] },
      { kind: 'home', phones: ['2'], isPrivate: true },
    ];

    it.each([{}, new Schema({ kind: String, phones: [String], isPrivate: Boolean }, bare)])(
      'hides what either might hide, where a transform has left no way to tell them apart',
      async (item) => {
        const transform = (document: any) => ({
          entries: document
            .toObject()
            .entries.reverse()
            .map(({ isPrivate, ...rest }: any) => rest),
        });
        const books = modelOf(Book, { entries: [item] }, { toJSON: { transform } });
        await books.create({ entries });
        expect(json(await books.findOne()).entries[0]).toEqual({ kind: 'home' });
      },
    );

    it('hides no more than it must, where they are as they were stored', async () => {
      for (const book of await bothOf(modelOf(Book, { entries: [{}] }), { entries }))
        expect(json(book).entries).toEqual([entries[0], { kind: 'home', isPrivate: true }]);
    });

    it('hides in the documents that are populated into them', async () => {
      const contacts = modelOf(Contact, paths, {}, 'Contact');
      const made = await contacts.insertMany([{ phone: '1' }, { p: true, phone: '2' }]);
      const item = new Schema({ to: { type: 'ObjectId', ref: 'Contact' } }, bare);
      const transform = (_: unknown, out: any) => ({ links: out.links.reverse() });
      const books = modelOf(undefined, { links: [item] }, { toJSON: { transform } });
      await books.create({ links: made.map((to) => ({ to })) });
      const book = await books.findOne().populate({ path: 'links.to', options: { lean: true } });
      expect(json(book).links.map(({ to }: any) => to.phone)).toEqual([undefined, '1']);
    });
  });

  it('is given an object that can be copied, and that has the private fields of its class', async () => {
    class Member {
      #isShy = false;
      @Field() @Optional() isPrivate?: boolean;
      @Field() @OmitIf((_, self: Member) => ({ ...self }).isPrivate === true) phone!: string;
      @Field() @OmitIf((_, self: Member) => self.keepsQuiet()) email!: string;
      @Field(Boolean) get isShy() {
        return this.#isShy;
      }
      set isShy(isShy) {
        this.#isShy = isShy;
      }
      keepsQuiet() {
        return this.#isShy;
      }
    }
    const members = modelOf(Member, { isPrivate: Boolean, isShy: Boolean, phone: String, email: String });
    for (const is of [false, true])
      await members.create({ isPrivate: is, isShy: is, phone: '1', email: 'a' });
    for (const lean of [false, true]) {
      const find = async (select: string) => json(await members.find({}, select, { lean }));
      expect(await find('-_id')).toEqual([
        { isPrivate: false, isShy: false, phone: '1', email: 'a' },
        { isPrivate: true, isShy: true },
      ]);
      expect(await find('phone email -_id')).toEqual([{}, {}]);
    }
  });

  it('may read a path that has no decorator, and hides where that was left out', async () => {
    class Member {
      isPrivate = false;
      @Field() @OmitIf((_, self: Member) => self.isPrivate) phone!: string;
    }
    const members = modelOf(Member, { isPrivate: Boolean, phone: String });
    await members.insertMany([{ phone: '1' }, { isPrivate: true, phone: '2' }]);
    for (const lean of [false, true]) {
      expect(json(await members.find({}, '-_id', { lean }))).toEqual([{ phone: '1' }, { isPrivate: true }]);
      expect(json(await members.find({}, 'phone -_id', { lean }))).toEqual([{}, {}]);
    }
  });
});

describe("the schema's own output", () => {
  class User {
    @Field() @WriteOnly() password!: string;
    @Field(Card) card!: Card;
  }
  const paths = { name: { type: String, get: (name: string) => name.toUpperCase() }, password: String };
  const values = { name: 'Ada', password: 'secret', card };
  const ways: Record<string, [(schema: Schema) => unknown, object]> = {
    getters: [
      (schema) => schema.set('toJSON', { getters: true, virtuals: false }),
      { name: 'ADA', card: { label: 'a' } },
    ],
    'a transform that reads hidden keys': [
      (schema) =>
        schema.set('toJSON', {
          transform: (_, out: any) => ({
            ...out,
            sizes: [out.password.length, out.card.pin.length],
            copy: { ...out.card },
          }),
        }),
      { name: 'Ada', card: { label: 'a' }, sizes: [6, 6], copy: { label: 'a' } },
    ],
    'a transform that wraps': [
      (schema) => schema.set('toJSON', { transform: (_, out) => ({ data: { attributes: out } }) }),
      { data: { attributes: { name: 'Ada', card: { label: 'a' } } } },
    ],
    'a method': [
      (schema) =>
        (schema.methods.toJSON = function (this: any) {
          return { ...this.toObject(), size: this.password.length };
        }),
      { name: 'Ada', card: { label: 'a' }, size: 6 },
    ],
  };

  describe.each(['before', 'after'])('set %s the plugin', (order) => {
    it.each(Object.entries(ways))('runs and is filtered: %s', (_, [set, shown]) => {
      const schema = new Schema({ ...paths, card: new Schema(cardPaths, bare) }, bare);
      const steps = [() => set(schema), () => schema.plugin(hiddenBy(User))];
      for (const step of order === 'before' ? steps : steps.reverse()) step();
      const user = new (database.connection.model('User', schema.clone()))(values);
      expect(user.toJSON()).toStrictEqual(shown);
      expect(user.toObject()).toStrictEqual(values);
    });
  });

  it('is filtered when it is put on the model after documents were made', () => {
    const users = modelOf(User, paths, bare);
    const user = new users(values);
    users.prototype.toJSON = function (this: any) {
      return { password: this.password, late: true };
    };
    expect(json(user)).toEqual({ late: true });
  });
});
