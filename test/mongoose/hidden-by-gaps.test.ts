import { Schema } from 'mongoose';
import { DefinitionError, Field, Ignore } from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { json, modelOf, bare, Card, card, cardPaths } from './hidden-by-set-up.js';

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
