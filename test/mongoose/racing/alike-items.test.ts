import type { Model } from 'mongoose';
import { applyPatch, deserialize, Field, Optional, Rename, serialize, t } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { mongo, useMongoose } from '../../support/mongoose.js';

class Box {
  @Field() @Rename('s', { in: 'mongo' }) size!: string;
  @Field([String]) @Optional() things?: string[];
  @Field() @Optional() note?: string;
  @Field() @Optional() mark?: string;
}
class Van {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
  @Field([Box]) boxes!: Box[];
}

/** Each reads the van, and gives the write that marks its first box, which says whether it matched. */
const WRITERS: Record<string, (vans: Model<any>) => Promise<() => Promise<boolean>>> = {
  async save(vans) {
    const van = await vans.findOne();
    van.boxes[0].mark = 'mine';
    return () =>
      van.save().then(
        () => true,
        (error: Error) => (error.name === 'DocumentNotFoundError' ? false : Promise.reject(error)),
      );
  },
  diff: (vans) => diffing(vans, (van) => van),
  'diff of an instance that was not read from storage': (vans) =>
    diffing(vans, (van) => deserialize(Van, serialize(van))),
};

async function diffing(vans: Model<any>, through: (van: Van) => Van) {
  const before = through(mongo.deserialize(Van, await vans.collection.findOne()));
  const after = applyPatch(before, {});
  after.boxes[0]!.mark = 'mine';
  const { filter, update } = mongo.diff(Van, { id: before.id }, before, after);
  return async () => (await vans.collection.updateOne(filter, update)).matchedCount === 1;
}

describeReplicaSet('items with no _id, of which one has all the scalars of another', () => {
  const { modelOf } = useMongoose();

  describe.each(Object.entries(WRITERS))('under %s', (_, writerOf) => {
    async function start(...boxes: object[]) {
      const vans = modelOf(Van, mongooseSchema(Van, { versionKey: false }));
      await vans.collection.insertOne({ boxes: boxes.map((box) => ({ s: 'L', ...box })) });
      const change = (update: object) => vans.collection.updateOne({}, update);
      return { change, write: await writerOf(vans) };
    }

    it.each([
      [{ things: ['a'] }, { things: ['b'] }],
      [{ things: ['a'] }, { things: ['a', 'b'] }],
      [{ things: ['a', 'b'] }, { things: ['a'] }],
      [{ things: [] }, {}],
      [{}, { things: [] }],
      [{}, { note: 'glass' }],
      [{ note: 'glass' }, { note: 'books' }],
    ])('are told apart once they have changed places: %j and %j', async (first, second) => {
      const { change, write } = await start(first, second);
      await change([{ $set: { boxes: { $reverseArray: '$boxes' } } }]);
      expect(await write()).toBe(false);
    });

    it.each([
      [{ things: ['a'] }, { things: ['b'] }],
      [{ things: ['a'] }, { things: ['a', 'b'] }],
      [{ things: [] }, {}],
      [{}, { note: 'glass' }],
      [{}, {}],
    ])('may be changed side by side: %j and %j', async (first, second) => {
      const { change, write } = await start(first, second);
      await change({ $set: { 'boxes.1.mark': 'theirs' } });
      expect(await write()).toBe(true);
    });
  });
});
