import mongoose, { Schema, type Model } from 'mongoose';
import {
  createMapper,
  DefinitionError,
  Field,
  Flatten,
  Ignore,
  Naming,
  OmitIf,
  omitOf,
  Optional,
  Output,
  Rename,
  Rest,
  serialize,
  stringify,
  Subtypes,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { hiddenBy, mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { useMongoose } from '../support/mongoose.js';

const database = useMongoose();
const json = (value: unknown) => JSON.parse(JSON.stringify(value));
const stored = (name: string) => Rename(name, { in: 'mongo' });
const bare = { _id: false };

function modelOf(type: any, definition: object, options: object = {}, name = 'Thing') {
  const schema = new Schema(definition as any, { versionKey: false, ...options });
  return database.connection.model(name, type ? schema.plugin(hiddenBy(type)) : schema) as Model<any>;
}

/** The stored document as a hydrated and as a lean result. */
async function bothOf(model: Model<any>, values: object, select = '-_id') {
  await model.create(values);
  return [await model.findOne().select(select), await model.findOne().select(select).lean()] as any[];
}

class Card {
  @Field() @WriteOnly() pin!: string;
  @Field() @Views('admin') @Optional() risk?: number;
}
const card = { label: 'a', pin: 'secret', risk: 1 };
const cardPaths = { label: String, pin: String, risk: Number };

describe('what is hidden', () => {
  it('is what the class would not write, under its property and stored names', async () => {
    class User {
      @Field() @WriteOnly() @stored('pw') password!: string;
      @Ignore() salt!: string;
      @Field() @Ignore() @stored('tk') token!: string;
      @Field() @Ignore({ in: 'json' }) note!: string;
      @Field() @Views('admin') email!: string;
      @Field() @Rename('full_name', { in: 'json' }) name!: string;
      @Field() @WriteOnly({ in: 'v2' }) legacy!: string;
    }
    const hidden = { pw: 's', password: 's', salt: 's', tk: 's', note: 's' };
    const shown = { name: 'Ada', legacy: 'l', undeclared: 'u' };
    const values = { ...hidden, ...shown, email: 'e' };
    const users = modelOf(User, Object.fromEntries(Object.keys(values).map((key) => [key, String])));
    for (const user of await bothOf(users, values)) {
      expect(json(user)).toEqual(shown);
      expect(user.toJSON()).toStrictEqual(shown);
      expect(serialize(user)).toEqual(shown);
      expect(serialize({ rows: [user] }, { view: 'admin' })).toEqual({ rows: [{ ...shown, email: 'e' }] });
      expect(JSON.parse(stringify({ user }, { view: 'admin' }))).toEqual({ user: { ...shown, email: 'e' } });
      expect(serialize(user, { representation: 'v2' })).toEqual({ name: 'Ada', note: 's', undeclared: 'u' });
      expect(createMapper({ storage: true }).serialize(user)).toEqual(values);
      expect([user.pw, json(user)]).toEqual(['s', shown]);
    }
  });

  it('follows stored namings, paths, flattened classes and a rest', async () => {
    @Naming('snake_case', { in: 'mongo' })
    class User {
      @Field() @WriteOnly() resetToken!: string;
      @Field() @WriteOnly() @Rename(['auth', 'hash'], { in: 'mongo' }) password!: string;
      @Field(Card) @Flatten({ prefix: 'card_', in: 'mongo' }) card!: Card;
    }
    const paths = {
      reset_token: String,
      auth: { hash: String, kind: String },
      card_pin: String,
      pin: String,
    };
    const values = { reset_token: 's', auth: { hash: 's', kind: 'k' }, card_pin: 's', pin: 'p' };
    for (const user of await bothOf(modelOf(User, paths), values))
      expect([json(user), json(user.auth)]).toEqual([{ auth: { kind: 'k' }, pin: 'p' }, { kind: 'k' }]);

    class Open {
      @Field() name!: string;
      @Rest(String, { in: 'mongo' }) @WriteOnly() others!: Record<string, string>;
    }
    for (const each of await bothOf(modelOf(Open, { name: String }, { strict: false }, 'Open'), {
      name: 'n',
      x: 's',
    }))
      expect(json(each)).toEqual({ name: 'n' });
  });

  it('includes what a derived class has left out and its origin hides', async () => {
    for (const each of await bothOf(modelOf(omitOf(Card, ['pin']), cardPaths), card))
      expect(json(each)).toEqual({ label: 'a' });
  });

  it("includes Mongoose's aliases, whichever name the class has", async () => {
    class User {
      @Field() @WriteOnly() password!: string;
      @Field() @WriteOnly() tk!: string;
      @Field() @WriteOnly() _id!: string;
      @Field(Card) card!: Card;
    }
    const paths = {
      pw: { type: String, alias: ['password', 'pass'] },
      tk: { type: String, alias: 'token' },
      n: { type: String, alias: 'name' },
      card: { label: String, pin: { type: String, alias: 'code' } },
      c: { type: new Schema(cardPaths, bare), alias: 'spare' },
    };
    class WithSpare extends User {
      @Field(Card) spare!: Card;
    }
    const users = modelOf(WithSpare, paths, { toJSON: { virtuals: true } });
    const [user, lean] = await bothOf(users, { pw: 's', tk: 's', n: 'Ada', card, c: card }, '');
    const shown = { n: 'Ada', card: { label: 'a' }, c: { label: 'a' } };
    expect(json(lean)).toEqual(shown);
    expect(json(user)).toEqual({ ...shown, name: 'Ada', spare: { label: 'a' } });
  });
});

describe('at any depth', () => {
  class Wallet {
    @Field(Card) nested!: Card;
    @Field(Card) single!: Card;
    @Field(Card) mixed!: Card;
    @Field([Card]) list!: Card[];
    @Field([Card]) loose!: Card[];
    @Field([[Card]]) grid!: Card[][];
    @Field(t.map(String, Card)) map!: Map<string, Card>;
    @Field(t.record([Card])) lists!: Record<string, Card[]>;
    @Field(t.record(Card)) mixedMap!: Record<string, Card>;
  }
  const shape = (each: object) => ({
    ...{ nested: each, single: each, mixed: each, list: [each], loose: [each], grid: [[each]] },
    ...{ map: { pin: each }, lists: { a: [each] }, mixedMap: { a: each } },
  });
  const walletsOf = (child = new Schema(cardPaths, bare)) =>
    modelOf(Wallet, {
      ...{ nested: cardPaths, single: child, mixed: {}, list: [child], loose: [], grid: [[child]] },
      ...{ map: { type: Map, of: child }, lists: { type: Map, of: [child] }, mixedMap: Map },
    });

  it('in the document, and in each part that is sent by itself', async () => {
    for (const wallet of await bothOf(walletsOf(), json(shape(card)))) {
      const [shown, forAdmin] = [shape({ label: 'a' }), shape({ label: 'a', risk: 1 })];
      const parts = Object.fromEntries(Object.keys(shown).map((key) => [key, wallet[key]]));
      expect([json(wallet), json(parts)]).toEqual([shown, shown]);
      expect(serialize([wallet, parts], { view: 'admin' })).toEqual([forAdmin, forAdmin]);
      expect(json([wallet.list[0], wallet.loose[0], wallet.grid[0][0]])).toEqual(
        Array(3).fill({ label: 'a' }),
      );
    }
  });

  it('in a part that is read with get, or added later', () => {
    const wallet = new (walletsOf())(json(shape(card)));
    wallet.list.push(card);
    wallet.map.set('b', card);
    const parts = ['nested', 'loose.0', 'mixedMap.a', 'list.1', 'map.b'].map((path) => wallet.get(path));
    expect(json([...parts, wallet.list.create(card)])).toEqual(Array(6).fill({ label: 'a' }));
  });

  it('in a Map inside a nested path that is sent by itself', () => {
    class Holder {
      @Field(Wallet) wallet!: Wallet;
    }
    const holders = modelOf(Holder, { wallet: { map: { type: Map, of: new Schema(cardPaths, bare) } } });
    expect(json(new holders({ wallet: { map: { a: card } } }).wallet)).toEqual({
      map: { a: { label: 'a' } },
    });
  });

  it('but not where the same child schema is embedded in another', async () => {
    const child = new Schema(cardPaths, bare);
    expect(json(new (walletsOf(child))({ single: card }).single)).toEqual({ label: 'a' });
    expect(json(new (modelOf(undefined, { single: child }, {}, 'Other'))({ single: card }).single)).toEqual(
      card,
    );
  });

  it('in a child schema that has the plugin itself', async () => {
    class Owner {
      @Ignore() other!: string;
    }
    const child = new Schema(cardPaths, bare).plugin(hiddenBy(Card));
    const [paths, values] = [
      { cards: [child], by: { type: Map, of: child } },
      { cards: [card], by: { a: card } },
    ];
    const shown = { label: 'a' };
    const plain = await bothOf(modelOf(undefined, paths, {}, 'Plain'), values);
    for (const each of [...(await bothOf(modelOf(Owner, paths), values)), ...plain])
      expect([json(each).cards, json(each).by, json(each.cards), json(each.by)]).toEqual([
        [shown],
        { a: shown },
        [shown],
        { a: shown },
      ]);
  });
});

describe('subtypes', () => {
  @Subtypes(() => ({ bank: Bank, cash: Cash }), { tag: 'kind' })
  abstract class Payment {
    @Field() @WriteOnly() token!: string;
  }
  class Bank extends Payment {
    @Field() @WriteOnly() code!: string;
  }
  class Cash extends Payment {
    @Field() code!: string;
  }
  const given = ['bank', 'cash'].map((kind) => ({ kind, token: 's', code: 'c' }));
  const shown = [{ kind: 'bank' }, { kind: 'cash', code: 'c' }];

  it('hide by their tag, and as all of them where it is not known', async () => {
    const payments = modelOf(Payment, { token: String }, { discriminatorKey: 'kind' });
    for (const name of ['bank', 'cash']) payments.discriminator(name, new Schema({ code: String }));
    for (const each of given) await payments.create(each);
    expect(json(await payments.find().select('-_id'))).toEqual(shown);
    expect(json(await payments.find().select('-_id').lean())).toEqual(shown);
    expect(json(await payments.find().select('-_id -kind').lean())).toEqual([{}, {}]);
  });

  it('hide in a list of embedded discriminators', async () => {
    class Order {
      @Field([Payment]) payments!: Payment[];
    }
    const schema = new Schema({
      payments: [new Schema({ token: String }, { ...bare, discriminatorKey: 'kind' })],
    });
    for (const name of ['bank', 'cash'])
      schema
        .path<Schema.Types.DocumentArray>('payments')
        .discriminator(name, new Schema({ code: String }, bare));
    const orders = database.connection.model('Order', schema.plugin(hiddenBy(Order))) as Model<any>;
    for (const order of await bothOf(orders, { payments: given }))
      expect([json(order).payments, json(order.payments)]).toEqual([shown, shown]);
  });

  it("hide by a discriminator's own plugin as well as by the base's", async () => {
    class Extra {
      @Ignore() code!: string;
    }
    const cards = modelOf(Card, cardPaths);
    const schema = new Schema({ code: String }).plugin(hiddenBy(Extra));
    schema.methods.toJSON = function (this: any) {
      return { ...this.toObject(), own: true };
    };
    await cards.create(card);
    const [special, lean] = await (async (model) => {
      await model.create({ ...card, code: 's' });
      return [await cards.find().select('-_id'), await cards.find().select('-_id').lean()];
    })(cards.discriminator('Special', schema) as Model<any>);
    expect(json(special)).toEqual([{ label: 'a' }, { label: 'a', __t: 'Special', own: true }]);
    expect(json(lean)).toEqual([{ label: 'a' }, { label: 'a', __t: 'Special' }]);
  });
});

it('a discriminator with the plugin hides its keys in the results of a base that has none', async () => {
  const base = modelOf(undefined, {});
  await base.find().lean();
  const cards = base.discriminator('Card', new Schema(cardPaths).plugin(hiddenBy(Card)));
  await cards.create(card);
  for (const lean of [false, true])
    expect(json(await base.find({}, '-_id', { lean }))).toEqual([{ __t: 'Card', label: 'a' }]);
});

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

describe('a declared type', () => {
  class User {
    @Field() @WriteOnly() password!: string;
    @Field() @Views('admin') email!: string;
    @Field(Card) card!: Card;
  }
  const paths = { name: String, password: String, email: String, card: cardPaths };
  const values = { name: 'Ada', password: 'secret', email: 'e', card };

  it.each([true, false])('picks the keys, and cannot show a hidden one (compile: %s)', async (compile) => {
    class Loose {
      @Field() name!: string;
      @Field() @Rename('pass') password!: string;
      @Field() email!: string;
      @Field(t.record(t.unknown)) card!: object;
      @Field(Number) get size() {
        return this.password.length;
      }
    }
    const mapper = createMapper({ compile });
    const [hydrated, lean] = await bothOf(modelOf(User, { ...paths, card: {} }), values);
    for (const user of [hydrated, lean]) {
      const shown = { name: 'Ada', card: { label: 'a' }, size: 6 };
      expect(mapper.serialize([user], { as: [Loose] })).toStrictEqual([shown]);
      expect(JSON.parse(mapper.stringify(user, { as: Loose, view: 'admin' }))).toEqual({
        ...{ ...shown, email: 'e', card: { label: 'a', risk: 1 } },
      });
    }
  });

  it('cannot show a hidden key of a part', async () => {
    class LooseCard {
      @Field() label!: string;
      @Field() pin!: string;
    }
    class Loose {
      @Field(LooseCard) card!: LooseCard;
    }
    for (const user of await bothOf(modelOf(User, paths), values))
      expect(serialize(user, { as: Loose })).toEqual({ card: { label: 'a' } });
  });

  it('is refused where it would write a hidden value under a path', () => {
    class Deep {
      @Field() @Rename(['auth', 'password']) password!: string;
    }
    expect(() => serialize(new (modelOf(User, paths))(values), { as: Deep })).toThrow(
      /Deep.password would send/,
    );
  });
});

describe('is refused', () => {
  const refuses = (run: () => unknown, text: RegExp) => {
    expect(run).toThrow(DefinitionError);
    expect(run).toThrow(text);
  };

  it('for a class that is no model', () => {
    refuses(() => new Schema({}).plugin(hiddenBy(class {})), /needs a class with strict-mapper fields/);
  });

  it('on a tied schema, whichever came first', () => {
    refuses(() => mongooseSchema(Card).plugin(hiddenBy(Card)), /Remove one of the two/);
    refuses(
      () => new Schema(cardPaths).plugin(mappedBy(Card)).plugin(hiddenBy(Card)),
      /Remove one of the two/,
    );
    const late = new Schema(cardPaths).plugin(hiddenBy(Card)).plugin(mappedBy(Card));
    refuses(
      () => JSON.stringify(new (database.connection.model('Late', late))({ pin: 's' })),
      /Remove one of the two/,
    );
  });

  it('once the model is made', () => {
    const { schema } = mongoose.model('Made', new Schema(cardPaths, { autoCreate: false, autoIndex: false }));
    refuses(() => schema.plugin(hiddenBy(Card)), /before the model is made/);
    mongoose.deleteModel('Made');
  });

  it('for an @Output on a path, and hides the value of one that it could not foresee', async () => {
    class Masked {
      @Field() @Output(() => '***') pin!: string;
    }
    class Holder {
      @Field([Masked]) cards!: Masked[];
    }
    refuses(() => modelOf(Holder, { cards: [cardPaths] }), /Masked.pin: has an @Output/);
    for (const each of await bothOf(modelOf(Holder, { cards: [] }), { cards: [card] }))
      expect(json(each)).toEqual({ cards: [{ label: 'a', risk: 1 }] });
  });

  it('for a toJSON that gives the document, and a lean result with a key of that name', async () => {
    const methods = {
      toJSON(this: unknown) {
        return this;
      },
    };
    const cards = modelOf(Card, cardPaths, { methods });
    refuses(() => JSON.stringify(new cards(card)), /Return this.toObject/);
    await cards.collection.insertOne({ ...card, toJSON: 1 });
    await expect(cards.findOne().lean()).rejects.toThrow(/Leave that key out/);
  });
});
