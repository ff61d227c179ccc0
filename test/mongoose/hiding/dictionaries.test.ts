import { Schema } from 'mongoose';
import {
  createMapper,
  Field,
  Ignore,
  Optional,
  ReadOnly,
  Rest,
  serialize,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { bare, bothOf, Card, card, cardPaths, database, json, modelOf } from './set-up.js';

class User {
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
  @Field([Card]) cards!: Card[];
}
const paths = { name: String, password: String, email: String, cards: [new Schema(cardPaths, bare)] };
const values = { name: 'Ada', password: 'secret', email: 'e', cards: [card] };
const shown = { name: 'Ada', cards: [{ label: 'a' }] };
const forAdmin = { name: 'Ada', email: 'e', cards: [{ label: 'a', risk: 1 }] };
const leanUser = async () => (await bothOf(modelOf(User, paths), values))[1];

describe.each([true, false])('a type that copies keys (compile: %s)', (compile) => {
  const mapper = createMapper({ compile });
  const expectWritten = (value: unknown, options: any, expected: unknown) => {
    expect(mapper.serialize(value, options)).toStrictEqual(expected);
    expect(JSON.parse(mapper.stringify(value, options))).toEqual(expected);
  };

  describe.each<[string, any]>([
    ['t.record', t.record(t.json)],
    ['t.map', t.map(String, t.json)],
    ['t.json', t.json],
  ])('%s', (_, type) => {
    it('leaves out what a lean document hides from the view', async () => {
      class Envelope {
        @Field(type) data!: unknown;
      }
      const user = await leanUser();
      expectWritten(user, { as: type }, shown);
      expectWritten(user, { as: type, view: 'admin' }, forAdmin);
      expectWritten({ data: user }, { as: Envelope }, { data: shown });
      expectWritten({ rows: [user] }, { as: type }, { rows: [shown] });
      expectWritten(user.cards[0], { as: type }, { label: 'a' });
      expect(user).toEqual(values);
    });

    it('hides in a part that was added after the query', async () => {
      const user = await leanUser();
      user.cards = [{ ...card }];
      expectWritten(user, { as: type }, shown);
    });

    it('keeps every key for storage', async () => {
      expectWritten(await leanUser(), { as: type, storage: true }, values);
    });
  });

  it('leaves them out of a @Rest', async () => {
    class Envelope {
      @Rest() others!: Record<string, unknown>;
    }
    expectWritten(Object.assign(new Envelope(), { others: await leanUser() }), {}, shown);
  });

  it('does not hold a hidden value to the type of the items', async () => {
    const [, lean] = await bothOf(modelOf(Card, cardPaths), card);
    expectWritten(lean, { as: t.record(String) }, { label: 'a' });
  });

  it("hides the keys of a document's Map", async () => {
    class Wallet {
      @Field(Card) card!: Card;
    }
    const wallet = new (modelOf(Wallet, { card: { type: Map, of: String } }))({
      card: { label: 'a', pin: 'secret' },
    });
    for (const as of [t.record(String), t.map(String, String)])
      expectWritten(wallet.card, { as }, { label: 'a' });
  });

  it("lets an item's model read what the item hides", async () => {
    class Wallet {
      @Field(t.record(Card)) cards!: object;
    }
    class Sized {
      @Field() pin!: string;
      @Field(Number) get size() {
        return this.pin.length;
      }
    }
    const [, lean] = await bothOf(modelOf(Wallet, { cards: {} }), { cards: { main: card } });
    expectWritten(lean, { as: t.record(t.record(Sized)) }, { cards: { main: { size: 6 } } });
  });
});

it('hides the keys of a hydrated document in a t.unknown virtual of a mapped schema', async () => {
  class Team {
    @Field() leadName!: string;
    @Field(t.unknown) @Ignore({ in: 'mongo' }) @ReadOnly() @Optional() lead?: unknown;
  }
  await modelOf(User, paths, {}, 'User').create(values);
  const schema = mongooseSchema(Team);
  schema.virtual('lead', { ref: 'User', localField: 'leadName', foreignField: 'name', justOne: true });
  const teams = database.modelOf(Team, schema);
  await teams.create({ leadName: 'Ada' });
  const team = await teams.findOne().populate('lead', '-_id');
  expect(team.lead.password).toBe('secret');
  expect(json(team)).toEqual({ leadName: 'Ada', lead: shown });
  expect(serialize(team, { view: 'admin' })).toEqual({ leadName: 'Ada', lead: forAdmin });
});
