import { createMapper, Field, Rename, serialize, t, Views, WriteOnly } from 'strict-mapper';
import { modelOf, bothOf, Card, card, cardPaths } from './set-up.js';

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
