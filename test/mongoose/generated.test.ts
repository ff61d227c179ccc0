import fc from 'fast-check';
import mongoose from 'mongoose';
import { deserialize, InputError, serialize } from 'strict-mapper';
import { instanceOf, mongooseSchema } from 'strict-mapper/mongoose';
import { cases, MONGOOSE_KEYS, RUNS } from '../support/generated-models.js';
import { mongo, storedIn, useMongoose } from '../support/mongoose.js';

const context = useMongoose();
const { BSON } = mongoose.mongo;
const exactly = (document: object) =>
  BSON.EJSON.serialize(BSON.deserialize(BSON.serialize(document), { promoteValues: false }), {
    relaxed: false,
  });

it('stores what mongoMapper stores for a generated model, each reads the other, and a save leaves it so', async () => {
  let [made, unfit] = [0, 0];
  await fc.assert(
    fc.asyncProperty(cases({ topKeys: MONGOOSE_KEYS }), async ({ type, valid: [input] }) => {
      const instance = deserialize(type, input) as object;
      let expected;
      try {
        expected = mongo.serialize(instance);
      } catch (error) {
        // BSON cannot hold every generated value or key. Another case is drawn in its place.
        if (!(error instanceof InputError) && !/BSON cannot hold the key/.test(String(error))) throw error;
        unfit++;
        fc.pre(false);
      }
      const schema = mongooseSchema(type, { autoCreate: false, autoIndex: false, collection: 'generated' });
      const model = context.modelOf(type, schema, `Generated${made++}`);
      await model.collection.deleteMany({});
      await model.create(instance);
      expect(exactly(await storedIn(model, { promoteValues: false }))).toEqual(exactly(expected));
      const written = serialize(mongo.deserialize(type, await storedIn(model)));
      const found = await model.findOne();
      expect([
        serialize(instanceOf(type, found)),
        serialize(await model.findOne().lean()),
        serialize(found),
      ]).toEqual([written, written, written]);
      for (let index = 0; index < 10; index++) found.get(`p${index}`);
      await found.save();
      expect(exactly(await storedIn(model, { promoteValues: false }))).toEqual(exactly(expected));
    }),
    { ...RUNS, numRuns: RUNS.numRuns * 2 },
  );
  expect(made).toBe(RUNS.numRuns * 2);
  expect(unfit).toBeLessThan(made / 2);
});
