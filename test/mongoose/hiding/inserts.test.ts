import { Schema } from 'mongoose';
import { Field, serialize, WriteOnly } from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { json, modelOf, bare, Card, card, cardPaths } from './set-up.js';

describe('a lean insertMany', () => {
  const paths = { _id: Number, ...cardPaths };
  const lean = { lean: true } as const;

  it('hides by the view, stores every value and leaves the given rows whole', async () => {
    const cards = modelOf(Card, paths);
    const rows = [{ _id: 1, ...card }, Object.freeze({ _id: 2, ...card })];
    const result: any[] = await cards.insertMany(rows, lean);
    expect(json(result)).toEqual([1, 2].map((_id) => ({ _id, label: 'a' })));
    expect(json(serialize(result[0], { view: 'admin' }))).toEqual({ _id: 1, label: 'a', risk: 1 });
    expect([result[0].pin, json(rows)[0].pin]).toEqual(['secret', 'secret']);
    expect(await cards.collection.countDocuments({ pin: 'secret' })).toBe(2);
  });

  it('hides what an embedded schema hides', async () => {
    const wallets = modelOf(undefined, {
      _id: Number,
      cards: [new Schema(cardPaths, bare).plugin(hiddenBy(Card))],
    });
    const row = { _id: 1, cards: [{ ...card }] };
    expect(json(await wallets.insertMany(row, lean))).toEqual([{ _id: 1, cards: [{ label: 'a' }] }]);
    expect(json(row).cards).toEqual([card]);
  });

  it('hides in an instance, with what its own class hides', async () => {
    class Given {
      @Field() @WriteOnly() label!: string;
    }
    class Written {
      toJSON() {
        return { ...this, label: undefined };
      }
    }
    const rows = [new Given(), new Written()].map((row, _id) => Object.assign(row, card, { _id }));
    const result = await modelOf(Card, paths).insertMany(rows, lean);
    for (const sent of [result, serialize(result)]) expect(json(sent)).toEqual([{ _id: 0 }, { _id: 1 }]);
  });

  it('hides in a raw result, and in the rows that a failed write kept', async () => {
    const cards = modelOf(Card, paths);
    const rowsOf = (...ids: number[]) => ids.map((_id) => ({ _id, ...card }));
    const raw: any = await cards.insertMany(rowsOf(1), { ...lean, ordered: false, rawResult: true });
    expect(json(raw.mongoose.results)).toEqual([{ _id: 1, label: 'a' }]);
    const error: any = await cards.insertMany(rowsOf(2, 1), lean).catch((thrown: unknown) => thrown);
    expect(json(error.insertedDocs)).toEqual([{ _id: 2, label: 'a' }]);
  });
});
