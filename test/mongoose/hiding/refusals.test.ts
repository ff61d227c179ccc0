import mongoose, { Schema } from 'mongoose';
import { DefinitionError, Field, Output } from 'strict-mapper';
import { hiddenBy, mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { database, json, modelOf, bothOf, Card, card, cardPaths } from './set-up.js';

describe('is refused', () => {
  const refuses = (run: () => unknown, text: RegExp) => {
    expect(run).toThrow(DefinitionError);
    expect(run).toThrow(text);
  };

  it('for a class that is no model', () => {
    refuses(() => new Schema({}).plugin(hiddenBy(undefined as never)), /needs a class.*circular import/);
  });

  it('on a mapped schema, whichever came first', () => {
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
