import { Schema } from 'mongoose';
import { DefinitionError, Field, Ignore, WriteOnly } from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { json, modelOf, bare, Card, card, cardPaths } from './set-up.js';

/** Has the compiler emit the property's type, as Nest's `@Prop` does. */
const Prop = (): PropertyDecorator => () => undefined;

function refuses(run: () => unknown, text: RegExp) {
  expect(run).toThrow(DefinitionError);
  expect(run).toThrow(text);
}

describe('a property with no field, whose class hides something', () => {
  class Wallet {
    @Field() name!: string;
    @Prop() card!: Card;
  }

  it.each([
    ['a subdocument', new Schema(cardPaths)],
    ['a nested path', cardPaths],
    ['a Mixed value', Schema.Types.Mixed],
  ])('is refused as %s', (_, path) => {
    refuses(() => modelOf(Wallet, { card: path }), /Wallet.card: would send Card.pin.*@Field\(Card\)/);
  });

  it('is refused below a list of models, and below a class with no fields', () => {
    class Pocket {
      @Prop() card!: Card;
    }
    class Coat {
      @Field([Wallet]) wallets!: Wallet[];
      @Prop() pocket!: Pocket;
    }
    refuses(() => modelOf(Coat, { wallets: [{ card: cardPaths }] }), /Wallet.card: would send/);
    refuses(() => modelOf(Coat, { pocket: { card: cardPaths } }), /Pocket.card: would send/);
  });

  it('is accepted with either fix, or if it is ignored', () => {
    class Declared {
      @Field(Card) card!: Card;
    }
    class Ignored {
      @Ignore() card!: Card;
    }
    const own = new Schema(cardPaths, bare).plugin(hiddenBy(Card));
    const sent = (type: unknown, path: object, name: string) =>
      json(new (modelOf(type, { card: path }, bare, name))({ card }));
    expect(sent(Wallet, own, 'Own')).toEqual({ card: { label: 'a' } });
    expect(sent(Declared, cardPaths, 'Declared')).toEqual({ card: { label: 'a' } });
    expect(sent(Ignored, cardPaths, 'Ignored')).toEqual({});
  });

  it('is accepted as a reference', () => {
    expect(() => modelOf(Wallet, { card: { type: 'ObjectId', ref: 'Card' } })).not.toThrow();
  });
});

describe('a discriminator with a key that a subclass hides', () => {
  class Base {
    @Field() @WriteOnly() password!: string;
  }
  class Kid extends Base {
    @Field() @WriteOnly() pin!: string;
  }
  class Other extends Base {
    @Field() pin!: string;
  }
  const paths = { password: String, pin: String };
  const baseOf = () => modelOf(Base, { password: String }, bare);

  it('is refused, and not made, if only the base has a class', () => {
    const base = baseOf();
    for (const schema of [new Schema(paths), paths, new Schema(paths).plugin(hiddenBy(Base))])
      refuses(
        () => base.discriminator('Kid', schema as Schema),
        /Kid would send Kid.pin.*hiddenBy.*@Subtypes/,
      );
    expect(base.discriminators).toBeUndefined();
  });

  it('follows a class of its own', () => {
    const base = baseOf();
    const sent = [Kid, Other].map((type) => {
      const model = base.discriminator(type.name, new Schema(paths, bare).plugin(hiddenBy(type)));
      return json(new model({ password: 's', pin: '1' }));
    });
    expect(sent).toEqual([{ __t: 'Kid' }, { __t: 'Other', pin: '1' }]);
  });

  it('leaves a discriminator without that key alone', () => {
    const model = baseOf().discriminator('Plain', new Schema({ password: String, age: Number }, bare));
    expect(json(new model({ password: 's', age: 1 }))).toEqual({ __t: 'Plain', age: 1 });
  });
});

describe('a hidden field that names no path', () => {
  class Slip {
    @Field() @WriteOnly() pasword!: string;
  }

  it('is refused if it nearly names one, at any depth', () => {
    class Holder {
      @Field([Slip]) users!: Slip[];
    }
    const text = /Slip.pasword: hides no path.*"password" would be sent.*@Field\(\)/;
    refuses(() => modelOf(Slip, { password: String }), text);
    refuses(() => modelOf(Holder, { users: [{ password: String }] }), text);
  });

  it('is accepted if the class declares that path, if it is a virtual, or if no path is near', () => {
    class Meant extends Slip {
      @Field() password!: string;
    }
    const virtuals = { pasword: { get: () => 's' } };
    expect(() => modelOf(Meant, { password: String }, {}, 'Meant')).not.toThrow();
    expect(() => modelOf(Slip, { password: String }, { virtuals }, 'Virtual')).not.toThrow();
    expect(() => modelOf(Slip, { name: String }, {}, 'Far')).not.toThrow();
  });
});
