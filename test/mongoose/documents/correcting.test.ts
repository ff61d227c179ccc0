import mongoose, { type Schema } from 'mongoose';
import { Field, MappingError, Optional, t } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { storedIn, useMongoose } from '../../support/mongoose.js';

const context = useMongoose();

class Item {
  @Field() name!: string;
}
class Box {
  @Field([Item]) @Optional() items?: Item[];
}
class Note {
  @Field() memo!: string;
  @Field([Item]) items!: Item[];
  @Field(t.record(t.int)) counts!: Record<string, number>;
  @Field() @Optional() box?: Box;
}
const STORED = { memo: 'a', items: [{ name: 'x' }, { name: 'y' }], counts: { n: 1 } };

async function holding(stored: object = {}) {
  const schema = mongooseSchema(Note) as Schema;
  schema.path('memo').validate((memo: string) => memo !== 'bad');
  const model = context.modelOf(Note, schema);
  await model.collection.insertOne({ __v: 0, ...STORED, ...stored });
  return model;
}

describeReplicaSet('a document that has failed validation', () => {
  const FAILURES: [string, (note: any) => Promise<unknown>][] = [
    ['save', (note) => note.save()],
    ['bulkSave', (note) => note.constructor.bulkSave([note])],
    ['validate', (note) => note.validate()],
    ['validateSync', (note) => Promise.reject(note.validateSync() as Error)],
  ];
  const memo = (note: any, value: unknown) => (note.memo = value);
  const name = (note: any, value: unknown) => (note.items[0].name = value);
  const named = { items: [{ name: 'b' }, { name: 'y' }] };

  describe.each(FAILURES)('in %s', (_, fail) => {
    it.each<[string, (note: any, value: unknown) => unknown, unknown, unknown, object]>([
      ['a missing value', memo, undefined, 'b', { memo: 'b' }],
      ["a validator's refusal", memo, 'bad', 'b', { memo: 'b' }],
      ['a wrong type', memo, 5, 'b', { memo: 'b' }],
      ['a wrong type, by the value that it had', memo, 5, 'a', {}],
      ["an item's missing value", name, undefined, 'b', named],
      ["an item's wrong type", name, 5, 'b', named],
      ['a wrong dictionary', (note, n) => (note.counts = { n }), 'x', 2, { counts: { n: 2 } }],
      ['a wrong change inside one', (note, n) => (note.counts.n = n), 'x', 1, {}],
    ])(
      'is saved once it has been corrected for %s, and not before',
      async (_, set, wrong, right, changed) => {
        const model = await holding();
        const note = await model.findOne();
        set(note, wrong);
        await expect(fail(note)).rejects.toThrow(mongoose.Error.ValidationError);
        await expect(note.save()).rejects.toThrow(mongoose.Error.ValidationError);
        if (wrong !== 'bad')
          await expect(note.save({ validateBeforeSave: false })).rejects.toThrow(/memo|name|counts/);
        set(note, right);
        await note.save();
        expect(await storedIn(model)).toEqual({ ...STORED, ...changed });
      },
    );
  });
});

describeReplicaSet('a transaction that is tried again', () => {
  function retried(note: any, between?: () => Promise<unknown>) {
    let tries = 0;
    return context.connection.transaction(async (session) => {
      if (tries > 0) await between?.();
      await note.save({ session });
      if (tries++ > 0) return;
      const error = new mongoose.mongo.MongoServerError({ message: 'Try again' });
      error.addErrorLabel('TransientTransactionError');
      throw error;
    });
  }

  it('changes an item that has no _id, as does a later save', async () => {
    const model = await holding();
    const note = await model.findOne();
    note.items[0].name = 'b';
    await retried(note);
    expect((await storedIn(model)).items).toEqual([{ name: 'b' }, { name: 'y' }]);
    note.items[0].name = 'c';
    await note.save({ session: null });
    expect((await storedIn(model)).items).toEqual([{ name: 'c' }, { name: 'y' }]);
  });

  it('does not change another item that has taken its place', async () => {
    const model = await holding();
    const note = await model.findOne();
    note.items[0].name = 'b';
    const swap = () => model.collection.updateOne({}, { $set: { items: [{ name: 'y' }, { name: 'x' }] } });
    await expect(retried(note, swap)).rejects.toThrow(mongoose.Error.VersionError);
  });
});

describeReplicaSet('hydrating', () => {
  it.each([
    { items: { name: 'x' } },
    { items: [[{ name: 'x' }]] },
    { box: new mongoose.Types.ObjectId() },
    { box: new Date(0) },
    { box: [] },
    { box: { items: { name: 'x' } } },
  ])('refuses %j, as a lean read does', async (stored) => {
    const model = await holding(stored);
    await expect(model.findOne().lean()).rejects.toThrow(MappingError);
    await expect(model.findOne()).rejects.toThrow(MappingError);
  });
});
