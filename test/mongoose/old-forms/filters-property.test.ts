import fc from 'fast-check';
import mongoose from 'mongoose';
import { mongoMapper } from 'strict-mapper/mongo';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { RUNS } from '../../support/generated-models.js';
import { useMongoose } from '../../support/mongoose.js';
import { Order, PlainOrder, SCHEMAS } from './models.js';

type Nulls = 'absent' | 'strict';
type Any = fc.Arbitrary<any>;

const text = fc.constantFrom('a', 'b', 'c');
const int = fc.integer({ min: 0, max: 2 });
const listOf = (item: Any) => fc.array(item, { maxLength: 2 });

/** Documents that have each value under its main key, an old key, several or none. */
function documents(nulls: Nulls): Any {
  const object = (keys: Record<string, Any>): Any => {
    const stored = Object.entries(keys).flatMap(([names, value]) =>
      names.split(' ').map((name) => [name, nulls === 'absent' ? fc.option(value) : value]),
    );
    return fc.record(Object.fromEntries(stored), { requiredKeys: [], noNullPrototype: true });
  };
  const part = object({ 'name n0': text, 'q q0 q1 count': int, 'marks m0': listOf(text) });
  const paid = fc
    .tuple(fc.constantFrom('card', 'cash'), object({ 'ref note': text }))
    .map(([kind, rest]) => ({ kind, ...rest }));
  return object({
    ...{
      'title label to_city to_town': text,
      meta: object({ caption: text }),
      'lvl rank level': fc.option(int),
    },
    ...{
      'tags labels': listOf(text),
      'main head': part,
      'parts rows spares kept extras': listOf(part),
      paid,
    },
    'byKey index': fc.record({ k: part }, { requiredKeys: [], noNullPrototype: true }),
  });
}

function filters(nulls: Nulls): Any {
  const one = (key: string, value: Any): Any => value.map((each) => ({ [key]: each }));
  const anyKey = (keys: string, value: Any): Any =>
    fc.oneof(...keys.split(' ').map((key) => one(key, value)));
  const merged = (part: Any): Any =>
    fc.array(part, { minLength: 1, maxLength: 2 }).map((parts) => Object.assign({}, ...parts));
  const orNull = (value: Any): Any => (nulls === 'absent' ? fc.option(value, { freq: 4 }) : value);
  const conditions = (value: Any, ...more: Any[]): Any => {
    const operators = merged(
      fc.oneof(
        anyKey('$eq $ne', value),
        anyKey('$in $nin', listOf(value)),
        one('$exists', fc.boolean()),
        ...more,
      ),
    );
    // Mongoose cannot cast the two `$not` in a row that this would give inside a list.
    const negated = operators.filter(({ $exists }) => $exists !== false);
    return fc.oneof(value, operators, operators, one('$not', negated));
  };
  const onText = conditions(
    orNull(text),
    anyKey('$gt $lte', text),
    one('$regex', fc.constant('^[ab]')),
    one('$type', fc.constant('string')),
  );
  const onInt = (value: Any) => conditions(value, anyKey('$gte $lt', int));
  const onTexts = conditions(
    orNull(text),
    ...[
      one('$all', listOf(text)),
      one('$size', int),
      one('$eq', listOf(text)),
      one('$elemMatch', one('$gt', text)),
    ],
  );
  const part = fc.record({ name: text, count: int }, { requiredKeys: [], noNullPrototype: true });
  const inPart = (at: string): Any =>
    fc.oneof(one(`${at}name`, onText), one(`${at}count`, onInt(orNull(int))), one(`${at}marks`, onTexts));
  const logic = (leaf: Any): Any => {
    const joined = (each: Any): Any =>
      anyKey('$and $or $nor', fc.array(each, { minLength: 1, maxLength: 2 }));
    return fc.oneof(leaf, leaf, merged(leaf), merged(fc.oneof(leaf, joined(leaf))), joined(joined(leaf)));
  };
  const picked = one('$elemMatch', logic(inPart('')));
  const onParts = conditions(
    part,
    picked,
    picked,
    one('$all', fc.array(picked, { minLength: 1, maxLength: 2 })),
    one('$size', int),
    one('$eq', listOf(part)),
  );
  return logic(
    fc.oneof(
      anyKey('title to.city paid.ref', onText),
      one('level', onInt(fc.option(int))),
      one('tags', onTexts),
      anyKey('main byKey.k', conditions(part)),
      anyKey('parts spares extras', onParts),
      ...['main.', 'parts.', 'spares.', 'extras.', 'parts.0.', 'byKey.k.'].map(inPart),
    ),
  );
}

const DOCUMENTS = 40;
const FILTERS_A_RUN = 2;

describeReplicaSet('a filter on fields that have aliases', () => {
  const context = useMongoose();

  it.each<Nulls>(['absent', 'strict'])(
    'finds the documents whose instances match, with nulls: %s',
    async (nulls) => {
      const mongo = mongoMapper({ bson: mongoose.mongo, nulls });
      const schemas =
        nulls === 'absent' ? SCHEMAS : ([['strict', () => mongooseSchema(Order, {}, { nulls })]] as const);
      const models = schemas.map(
        ([name, schema]) => context.connection.model(name, schema() as never, 'old') as any,
      );
      const [old, today] = ['old', 'today'].map((name) => context.connection.db!.collection<any>(name));
      const stored = fc
        .sample(documents(nulls), { numRuns: DOCUMENTS, seed: RUNS.seed })
        .map((each, _id) => ({ _id, ...each }));
      await old!.insertMany(stored);
      await today!.insertMany(stored.map((each) => mongo.serialize(mongo.deserialize(Order, each))));
      const sorted = async (ids: PromiseLike<any[]>) => (await ids).sort((a, b) => a - b);
      const check = async (filter: any) => {
        const translated = mongo.filter(Order, filter);
        const [wanted, ...found] = await Promise.all(
          [
            today!.distinct('_id', mongo.filter(PlainOrder, filter)),
            old!.distinct('_id', translated),
            ...models.flatMap((model) => [model.distinct('_id', filter), model.distinct('_id', translated)]),
          ].map(sorted),
        );
        const shown = (lists: unknown[]) => [JSON.stringify(filter), ...lists.map(String)];
        expect(shown(found)).toEqual(shown(found.map(() => wanted)));
      };
      const some = fc.array(filters(nulls), { minLength: FILTERS_A_RUN, maxLength: FILTERS_A_RUN });
      await fc.assert(
        fc.asyncProperty(some, async (all) => {
          for (const each of all) await check(each);
        }),
        RUNS,
      );
    },
    300_000,
  );
});
