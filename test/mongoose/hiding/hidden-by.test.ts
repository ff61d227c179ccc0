import { Schema, type Model } from 'mongoose';
import {
  createMapper,
  Field,
  Flatten,
  Ignore,
  Naming,
  omitOf,
  Rename,
  Rest,
  serialize,
  stringify,
  Subtypes,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { database, json, stored, bare, modelOf, bothOf, Card, card, cardPaths } from './set-up.js';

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
