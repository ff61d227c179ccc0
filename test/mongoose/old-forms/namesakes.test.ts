import mongoose, { Schema } from 'mongoose';
import {
  Alias,
  deserialize,
  Field,
  Formerly,
  Naming,
  Optional,
  queryOf,
  Rename,
  Rest,
  serialize,
  ServerOnly,
  Subtypes,
  t,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { findPage, mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { storedIn, useMongoose } from '../../support/mongoose.js';

const MONGO = { in: 'mongo' } as const;
const mongo: any = mongoMapper({ bson: mongoose.mongo, nulls: 'absent' });

@Naming('snake_case', MONGO)
class Step {
  @Field() @Alias('stepName', MONGO) @Optional() stepName?: string;
  @Field() @Alias('stepKey', MONGO) @ServerOnly() @Optional() stepKey?: string;
}

@Naming('snake_case', MONGO)
class Task {
  @Field(t.int) @Rename('_id', MONGO) id!: number;
  @Field() @Alias('isDone', MONGO) @Optional(false) isDone!: boolean;
  @Field(t.int) @Alias('tryCount', MONGO) @Formerly(String, Number) @Optional() tryCount?: number;
  @Field() @Alias('apiKey', MONGO) @ServerOnly() @Optional() apiKey?: string;
  @Field(t.set(String)) @Alias('tagSet', MONGO) @Optional() tagSet?: Set<string>;
  @Field(Step) @Alias('firstStep', MONGO) @Optional() firstStep?: Step;
  @Field([Step]) @Alias('nextSteps', MONGO) @Optional() nextSteps?: Step[];
  @Field(t.map(String, Step)) @Optional() named?: Map<string, Step>;
  @Field(t.ref(() => Task)) @Alias('waitsFor', MONGO) @Optional() waitsFor?: any;
  @Field() @Optional() note?: string;
}

function ownSchema() {
  const step = () => new Schema({ step_name: String, step_key: String }, { _id: false });
  return new Schema({
    ...{ _id: Number, is_done: { type: Boolean, default: false }, try_count: Number, api_key: String },
    ...{ tag_set: {}, first_step: step(), next_steps: { type: [step()], default: undefined } },
    ...{ named: {}, waits_for: { type: Number, ref: 'Task' }, note: String },
  }).plugin(mappedBy(Task)) as Schema;
}

const OLD = {
  ...{ isDone: true, tryCount: 2, apiKey: 'secret', tagSet: ['a'] },
  ...{ firstStep: { stepName: 'f', stepKey: 'secret' }, nextSteps: [{ stepName: 'n' }] },
};
const TODAY = {
  ...{ is_done: true, try_count: 2, api_key: 'secret', tag_set: ['a'] },
  ...{ first_step: { step_name: 'f', step_key: 'secret' }, next_steps: [{ step_name: 'n' }] },
};
const SENT = {
  ...{ id: 1, isDone: true, tryCount: 2, tagSet: ['a'] },
  ...{ firstStep: { stepName: 'f' }, nextSteps: [{ stepName: 'n' }] },
};
const sent = (value: unknown) => JSON.parse(JSON.stringify(value));

describe("an old key that is a property's name", () => {
  it('leaves a nested class a subdocument', () => {
    expect(mongooseSchema(Task).path('first_step').instance).toBe('Embedded');
  });

  it("is refused if it is another field's", () => {
    class Page {
      @Field() @Alias('label', MONGO) title!: string;
      @Field() @Rename('tag', MONGO) label!: string;
    }
    expect(() => mongooseSchema(Page)).toThrow('Page.label: this is also an old stored key of title');
  });

  it('is refused as a path of a schema', () => {
    const schema = new Schema({ step_name: String, step_key: String, stepName: String });
    expect(() => schema.plugin(mappedBy(Step))).toThrow('needs that path in place of stepName');
  });
});

describeReplicaSet("an old key that is its property's name", () => {
  const context = useMongoose();

  it('is found, moved, audited and upgraded with the driver', async () => {
    const tasks = context.connection.db!.collection<any>('tasks');
    await tasks.insertMany([1, 2].map((_id) => ({ _id, ...OLD })));
    expect(await tasks.countDocuments(mongo.filter(Task, { 'firstStep.stepName': 'f' }))).toBe(2);
    const { filter, update } = mongo.modify(Task, { id: 2 }, { $set: { isDone: false } });
    await tasks.updateOne(filter, update);
    expect(await tasks.findOne({ _id: 2 })).toEqual({ _id: 2, ...OLD, isDone: undefined, is_done: false });
    expect(await mongo.audit(Task, tasks)).toMatchObject({ outdated: 2, unreadable: 0 });
    await mongo.upgrade(Task, tasks);
    expect(await tasks.findOne({ _id: 1 })).toEqual({ _id: 1, ...TODAY });
  });

  it('is read and moved in a subtype, beside a @Rest', async () => {
    @Subtypes(() => ({ chore: Chore }), { tag: 'kind' })
    abstract class Job {
      @Rest(MONGO) others!: Record<string, unknown>;
    }
    class Chore extends Job {
      @Field() @Rename('is_done', MONGO) @Alias('isDone', MONGO) isDone!: boolean;
    }
    const model = context.modelOf(Job);
    await model.collection.insertOne({ kind: 'chore', isDone: true, x: 1 });
    const job = await model.findOne({ isDone: true });
    expect([job.isDone, job.others.isDone, job.others.x]).toEqual([true, undefined, 1]);
    await job.save();
    expect(await storedIn(model)).toEqual({ kind: 'chore', is_done: true, x: 1 });
  });

  describe.each([
    ['mongooseSchema', () => mongooseSchema(Task) as Schema],
    ['mappedBy', ownSchema],
  ])('under %s', (_, schema) => {
    const holding = async (stored: object = OLD, own = schema()) => {
      const model = context.modelOf(Task, own);
      await model.collection.insertOne({ _id: 1 as never, ...structuredClone(stored) });
      return model;
    };

    it('is read, and hidden where its field is', async () => {
      const model = await holding();
      const [hydrated, lean] = [await model.findOne(), await model.findOne().lean()];
      const [row] = await model.aggregate([{ $match: { isDone: true, 'nextSteps.stepName': 'n' } }]);
      const made = model.hydrate(await model.collection.findOne());
      expect([hydrated, lean, made].map(sent)).toEqual([SENT, SENT, SENT]);
      expect([hydrated.apiKey, lean.firstStep.stepKey, made.apiKey]).toEqual(Array(3).fill('secret'));
      expect(serialize(row, { as: Task })).toEqual(SENT);
      const [changed] = await model.aggregate([{ $set: { isDone: false } }]);
      expect(serialize(changed, { as: Task })).toMatchObject({ isDone: false });
      expect(JSON.stringify(row)).not.toContain('secret');
    });

    it('gives way to the default where neither key is stored', async () => {
      const model = await holding({});
      const all = [await model.findOne(), await model.findOne().lean(), new model({ id: 2 })];
      expect(all.map(({ isDone }) => isDone)).toEqual([false, false, false]);
    });

    it('means the property in a document, a query and a pipeline', async () => {
      const model = await holding();
      await model.create({ ...mongo.deserialize(Task, { _id: 2, ...OLD }), tryCount: 1 });
      await model.insertMany([{ id: 3, tryCount: 3 }]);
      expect(await model.collection.findOne({ _id: 2 as never })).toMatchObject({ ...TODAY, try_count: 1 });
      const ids = async (found: PromiseLike<any[]>) => (await found).map(({ id, _id }) => id ?? _id);
      expect(await ids(model.find({ isDone: true }).sort('id'))).toEqual([1, 2]);
      expect(await ids(model.find({ id: { $gt: 1 } }).sort('-tryCount'))).toEqual([3, 2]);
      expect(await ids(model.find({ $expr: { $eq: ['$tryCount', 3] } }))).toEqual([3]);
      expect(await ids(model.aggregate([{ $sort: { tryCount: -1 } }, { $limit: 1 }]))).toEqual([3]);
      expect((await model.distinct('tryCount')).sort()).toEqual([1, 2, 3]);
      await expect(model.find({ $where: 'this.isDone' })).rejects.toThrow('stored under another name');
      const query = model.find({ isDone: true });
      await query.cursor().next();
      expect(await query.clone()).toHaveLength(2);
      class TaskQuery extends queryOf(Task, { filter: ['isDone'], sort: ['id'] }) {}
      expect((await findPage(model, deserialize(TaskQuery, { isDone: { eq: true } }))).items).toHaveLength(2);
    });

    it.each([false, true])('is selected and left out with its field, lean: %s', async (lean) => {
      const model = await holding(OLD, schema().add({ api_key: { type: String, select: false } }));
      const query = model.findOne().select('tryCount firstStep.stepName').lean(lean);
      for (const task of [await query, await query.clone()])
        expect([task.tryCount, task.firstStep.stepName, task.firstStep.stepKey]).toEqual([2, 'f', undefined]);
      const task = await model.findOne().select('-tryCount').lean(lean);
      expect([task.tryCount, task.apiKey, task.isDone]).toEqual([undefined, undefined, true]);
      expect((await model.findOne().select('+apiKey').lean(lean)).apiKey).toBe('secret');
    });

    it('is populated', async () => {
      const model = await holding();
      await model.collection.insertOne({ _id: 2 as never, waits_for: 1 });
      const populate = { path: 'waitsFor', match: { isDone: true }, select: 'tryCount' };
      for (const lean of [false, true])
        expect((await model.findById(2).populate(populate).lean(lean)).waitsFor.tryCount).toBe(2);
    });

    it.each<[object, (task: any) => unknown, object]>([
      [{ isDone: true, apiKey: 'k' }, () => undefined, { is_done: true, api_key: 'k' }],
      [{ isDone: true }, (task) => (task.isDone = false), {}],
      [{ tryCount: '2' }, (task) => (task.note = 'n'), { try_count: 2, note: 'n' }],
      [{ tryCount: 2 }, (task) => (task.tryCount = undefined), {}],
      [{ try_count: 1, tryCount: 2 }, (task) => (task.tryCount = undefined), {}],
      [{ tagSet: ['a'] }, (task) => task.tagSet.add('b'), { tag_set: ['a', 'b'] }],
      [{ tagSet: ['a'] }, (task) => (task.tagSet = undefined), {}],
      [
        { nextSteps: [{ stepName: 'a' }] },
        (task) => task.nextSteps.push({ stepName: 'b' }),
        { next_steps: [{ step_name: 'a' }, { step_name: 'b' }] },
      ],
      [
        { next_steps: [{ stepName: 'a' }] },
        (task) => (task.nextSteps[0].stepName = 'b'),
        { next_steps: [{ step_name: 'b' }] },
      ],
      [{}, (task) => task.set('first_step', { stepName: 'a' }), { first_step: { step_name: 'a' } }],
      [
        { named: { k: { stepName: 'a' } } },
        (task) => (task.named.get('k').stepName = 'b'),
        { named: { k: { step_name: 'b' } } },
      ],
      [
        { named: { k: { stepName: 'a' } } },
        (task) => (task.named.get('k').stepName = undefined),
        { named: { k: {} } },
      ],
    ])('goes when %j is saved (%#)', async (stored, edit, after) => {
      const model = await holding({
        is_done: false,
        ...stored,
        ...('isDone' in stored && { is_done: null }),
      });
      const task = await model.findOne();
      edit(task);
      await task.save();
      expect(await storedIn(model)).toEqual({ is_done: false, ...after });
    });

    it.each([{ tryCount: 5 }, { tagSet: ['z'] }, { 'firstStep.stepName': 'z' }])(
      "does not undo an old version's %j",
      async ($set) => {
        const model = await holding();
        const task = await model.findOne();
        await model.collection.updateOne({}, { $set });
        const before = await storedIn(model);
        await task.set({ note: 'n' }).save();
        const [after, wanted] = [await storedIn(model), { ...before, note: 'n' }];
        expect(mongo.deserialize(Task, { _id: 1, ...after })).toEqual(
          mongo.deserialize(Task, { _id: 1, ...wanted }),
        );
      },
    );

    it("goes with an update, the app's or the helpers'", async () => {
      const model = await holding({ isDone: true, tryCount: 2, apiKey: 'k', first_step: { stepName: 'a' } });
      await model.updateOne({ isDone: true }, { isDone: false });
      await model.bulkWrite([
        { updateOne: { filter: { tryCount: 2 }, update: { $unset: { tryCount: 1 } } } },
      ]);
      const change = { $set: { 'firstStep.stepName': 'b' }, $unset: { apiKey: true } };
      const { filter, update } = mongo.modify(Task, { apiKey: 'k' }, change);
      await model.updateOne(filter, update);
      expect(await storedIn(model)).toEqual({ is_done: false, first_step: { step_name: 'b' } });
    });

    it("goes with the helpers' diff", async () => {
      const model = await holding({ isDone: true, next_steps: [{ stepName: 'a' }, { stepName: 'b' }] });
      const [before, after] = [await model.findOne().lean(), await model.findOne().lean()];
      after.isDone = false;
      after.nextSteps[1].stepName = 'c';
      const { filter, update } = mongo.diff(Task, { id: 1 }, before, after);
      await model.updateOne(filter, update);
      expect(await storedIn(model)).toEqual({
        is_done: false,
        next_steps: [{ stepName: 'a' }, { step_name: 'c' }],
      });
    });

    it("is looked under by an upsert, which refuses the helpers' filter", async () => {
      const model = await holding({ isDone: true });
      const filter = mongo.filter(Task, { id: 1, isDone: true });
      await expect(model.updateOne(filter, { note: 'n' }, { upsert: true })).rejects.toThrow('not in schema');
      await model.updateOne({ id: 1, isDone: true }, { note: 'n' }, { upsert: true });
      expect(await storedIn(model)).toEqual({ isDone: true, note: 'n' });
    });

    it('goes with a replacement', async () => {
      const model = await holding();
      await model.replaceOne({ isDone: true }, { isDone: true, firstStep: { stepName: 'a' } });
      expect(await storedIn(model)).toEqual({ is_done: true, first_step: { step_name: 'a' } });
    });

    it('is not made by an upsert', async () => {
      const model = context.modelOf(Task, schema());
      await model.updateOne({ id: 1, isDone: true }, { tryCount: 1 }, { upsert: true });
      expect(await storedIn(model)).toEqual({ is_done: true, try_count: 1 });
    });

    it('is translated or refused as a leftover at the checkpoint', async () => {
      const model = await holding(TODAY);
      const checkpoint = (model as any).$__collection;
      expect(await checkpoint.countDocuments({ isDone: true })).toBe(1);
      await expect(checkpoint.updateOne({}, { $set: { isDone: false } })).rejects.toThrow(
        'isDone is stored as is_done',
      );
      await checkpoint.updateOne({}, { $unset: { tryCount: '' } });
      expect(await storedIn(model)).toEqual({ ...TODAY, try_count: undefined });
    });
  });
});
