import mongoose from 'mongoose';
import { Alias, Field, Formerly, MappingError, Optional, Rename, serialize, t } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../support/database.js';
import { storedIn, useMongoose } from '../support/mongoose.js';

const context = useMongoose();
const { ObjectId } = mongoose.Types;
const [ONE, TWO] = ['65f000000000000000000001', '65f000000000000000000002'];

class Place {
  @Field() city!: string;
  @Field() @Optional() zip?: string;
}
class Step {
  @Field(t.int) @Formerly(Boolean, (done) => (done ? 5 : 0)) stage!: number;
  @Field() @Optional() @Formerly(String, (city) => ({ city })) place?: Place;
}
class Task {
  @Field() @Optional() note?: string;
  @Field(t.int)
  @Optional()
  @Alias('done', { in: 'mongo' })
  @Formerly(Boolean, (done) => (done ? 5 : 0))
  stage?: number;
  @Field() @Optional() @Formerly(String, (city) => (city ? { city } : undefined)) place?: Place;
  @Field([String])
  @Optional()
  @Rename('t', { in: 'mongo' })
  @Formerly(String, (text) => text.split(','))
  tags?: string[];
  @Field(t.set(String)) @Optional() @Formerly(String, (text) => new Set([text])) roles?: Set<string>;
  @Field([Step]) @Optional() steps?: Step[];
  @Field(t.map(String, Step)) @Optional() named?: Map<string, Step>;
  @Field(t.tuple(Step)) @Optional() held?: [Step];
  @Field([t.objectId]) @Optional() fans?: string[];
}

async function holding(...stored: object[]) {
  const model = context.modelOf(Task);
  await model.collection.insertMany(stored);
  return model;
}

describeReplicaSet('older forms under Mongoose', () => {
  const OLD = {
    done: true,
    place: 'Oslo',
    t: 'a,b',
    roles: 'admin',
    steps: [{ stage: 1 }, { stage: true, place: 'Bergen' }],
    named: { a: { stage: false } },
    fans: [ONE, new ObjectId(TWO)],
  };
  const READ = {
    stage: 5,
    place: { city: 'Oslo' },
    tags: ['a', 'b'],
    roles: ['admin'],
    steps: [{ stage: 1 }, { stage: 5, place: { city: 'Bergen' } }],
    named: { a: { stage: 0 } },
    fans: [ONE, TWO],
  };

  it('reads alike, lean or hydrated', async () => {
    const model = await holding(OLD);
    expect(serialize(await model.findOne().lean())).toEqual(READ);
    expect((await model.findOne()).toJSON()).toEqual(READ);
    expect((await model.findOne().select('stage')).stage).toBe(5);
  });

  it('repairs the top-level scalars of a document that is loaded and saved', async () => {
    const model = await holding(OLD);
    await (await model.findOne()).save();
    const { tags, ...others } = READ;
    // A stored object is written only when it changes.
    expect(await storedIn(model)).toEqual({
      ...others,
      steps: OLD.steps,
      named: OLD.named,
      t: tags,
      fans: [new ObjectId(ONE), new ObjectId(TWO)],
    });
  });

  it('saves a change inside such a value', async () => {
    const model = await holding({ ...OLD, held: [{ stage: 1, place: 'Bodø' }] });
    const task = await model.findOne();
    task.place.zip = '0150';
    task.tags.push('c');
    task.roles.add('owner');
    task.steps[1].place.zip = '5003';
    task.held[0].place.zip = '8001';
    task.fans.pull(ONE);
    await task.save();
    expect(await storedIn(model)).toMatchObject({
      place: { city: 'Oslo', zip: '0150' },
      t: ['a', 'b', 'c'],
      roles: ['admin', 'owner'],
      steps: [{ stage: 1 }, { stage: true, place: { city: 'Bergen', zip: '5003' } }],
      held: [{ stage: 1, place: { city: 'Bodø', zip: '8001' } }],
      fans: [new ObjectId(TWO)],
    });
  });

  it('removes a value that is converted to none', async () => {
    const model = await holding({ place: '', note: 'a' });
    const task = await model.findOne();
    expect(task.place).toBeUndefined();
    await task.save();
    expect(await storedIn(model)).toEqual({ note: 'a' });
  });

  it('does not cast a value under an alias that fits no type', async () => {
    const model = await holding({ done: '3' });
    await expect(model.findOne()).rejects.toThrow(/done must be an integer/);
  });

  describe('with onUnreadable', () => {
    async function lenient() {
      const seen: unknown[] = [];
      const onUnreadable = (error: MappingError, { note }: any) => seen.push([note, error.issues[0]!.path]);
      const model = context.modelOf(Task, mongooseSchema(Task, {}, { onUnreadable }));
      await model.collection.insertMany([
        { note: 'a', stage: 'x' },
        { note: 'b', stage: true },
        { note: 'c', steps: [{}] },
        { note: 'd', roles: 7 },
        { note: 'e' },
      ]);
      return { model, seen };
    }
    const drained = async (cursor: AsyncIterable<unknown>) => {
      const all = [];
      for await (const each of cursor) all.push(each);
      return all;
    };

    it.each<[string, (query: any) => Promise<any[]>]>([
      ['a list', (query) => query],
      ['a lean list', (query) => query.lean()],
      ['a cursor', (query) => drained(query.cursor({ batchSize: 2 }))],
      ['a lean cursor', (query) => drained(query.lean().cursor())],
    ])('%s leaves out what cannot be read', async (_, run) => {
      const { model, seen } = await lenient();
      expect((await run(model.find())).map(({ note }) => note)).toEqual(['b', 'e']);
      expect(seen).toEqual([
        ['a', ['stage']],
        ['c', ['steps', 0, 'stage']],
        ['d', ['roles']],
      ]);
    });

    it('judges only what was fetched, and still refuses one document', async () => {
      const { model, seen } = await lenient();
      expect(await model.find().select('note').lean()).toHaveLength(5);
      await expect(model.findOne({ note: 'a' }).lean()).rejects.toThrow(MappingError);
      expect(seen).toEqual([]);
    });
  });
});
