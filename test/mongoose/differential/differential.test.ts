import { inspect, isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import mongoose, { type Model } from 'mongoose';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { RUNS } from '../../support/generated-models.js';
import { useMongoose } from '../../support/mongoose.js';
import { Operations } from './operations.js';
import {
  classOf,
  Dice,
  inPropertyNames,
  isWhole,
  lacksDefault,
  rootOf,
  schemaOf,
  type Root,
} from './shapes.js';

const { BSON } = mongoose.mongo;

/** A result as the app sees it. Ids are text, and a lean result is an instance: both are listed differences. */
function seen(value: any): unknown {
  if (value instanceof mongoose.Document) return seen(value.toObject());
  if (typeof value === 'bigint' || typeof value === 'number') return String(value);
  // Mongoose 8 shows a UUID in a Map as its bytes.
  if (typeof value === 'string') return value.replace(/^(\w{8})-(\w{4})-(\w{4})-(\w{4})-/, '$1$2$3$4');
  if (typeof value !== 'object' || value === null) return value;
  if (value._bsontype === 'Binary') return seen(value.value());
  if (value._bsontype) return String(value);
  if (ArrayBuffer.isView(value)) return Buffer.from(value as Uint8Array).toString('hex');
  if (typeof value.getTime === 'function') return value.toISOString();
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, seen);
  const { id, _id = id, __v, ...rest } = value instanceof Map ? Object.fromEntries(value) : value;
  return Object.fromEntries(Object.entries({ _id, ...rest }).map(([key, part]) => [key, seen(part)]));
}

const storedIn = (model: Model<any>) =>
  model.collection.find({}, { sort: { _id: 1 }, useBigInt64: true }).toArray();
const exactly = ({ __v, ...document }: any) => BSON.EJSON.serialize(document, { relaxed: false });
const outcomeOf = (running: PromiseLike<unknown>) =>
  Promise.resolve(running).then(
    (result) => ({ result: seen(result), error: undefined }),
    (error: unknown) => ({ result: undefined, error }),
  );

function startOf(seed: number) {
  const dice = new Dice(seed);
  const root = rootOf(dice);
  const operations = new Operations(dice, root);
  return { root, operations, documents: [0, 1, 2, 3].map(() => operations.document()) };
}

const WRITES = [
  ...'$set $unset $inc $mul $min $max $push $pop $addToSet $pull $pullAll'.split(' '),
  ...'set assign clear push shift reverse put delete'.split(' '),
];
/** The last is a bound that lies between two integers. */
const CONDITIONS = '$exists $all $size $elemMatch $type $not $in $nin $ne $gt $lte $or $nor $and -6.5'.split(
  ' ',
);

/** The conditions of a read, or the one change of a write. Of several changes, any may be the one that had an effect. */
function featuresOf({ name, args }: { name: string; args: any }): string[] {
  if (name === 'find') return inspect(args.filter, { depth: null }).match(/\$\w+|-6\.5/g) ?? [];
  const changes: string[] =
    name === 'updateOne'
      ? Object.entries<any>(args[1]).flatMap(([key, body]) =>
          key.startsWith('$') ? Object.keys(body).fill(key) : key,
        )
      : name === 'save'
        ? args.edits.flat().map(({ way }: any) => way)
        : [];
  return changes.length === 1 ? changes : [];
}

/** The seeds whose first operation has this feature. */
function* seedsFor(feature: string) {
  for (let index = 0; index < 200_000; index++) {
    const seed = Math.imul(RUNS.seed + index, 2_654_435_761) >>> 0;
    if (featuresOf(startOf(seed).operations.next()).includes(feature)) yield seed;
  }
}

describeReplicaSet('beside a hand-written schema in property names', () => {
  const context = useMongoose();
  let made = 0;
  let now = new Date(0);

  function modelsFor(root: Root, mapping: 'mongooseSchema' | 'mappedBy') {
    const { base, subtypes } = classOf(root);
    const connection = context.connection.useDb(context.connection.name);
    const stamps = (names: object) => root.isStamped && { timestamps: { ...names, currentTime: () => now } };
    const written = (naming: 'name' | 'key', names: object, name: string) => {
      const mapped = (schema: mongoose.Schema, type: any) =>
        naming === 'key' ? schema.plugin(mappedBy(type)) : schema;
      const options = { discriminatorKey: 'kind', collection: name, ...stamps(names) };
      const db = connection.useDb(connection.name);
      const model = db.model(`${name}${made++}`, mapped(schemaOf(root.properties, naming, options), base));
      for (const [kind, own] of Object.entries(root.kind === 'cases' ? root.cases : {})) {
        const schema = schemaOf(naming === 'key' ? [...root.properties, ...own] : own, naming, options).add({
          kind: String,
        });
        model.discriminator(kind, mapped(schema, subtypes[kind]).remove('kind'));
      }
      return model as unknown as Model<any>;
    };
    const options = { collection: 'mapped', autoCreate: false, autoIndex: false, ...stamps({}) };
    return [
      written('name', {}, 'plain'),
      mapping === 'mappedBy'
        ? written('key', { createdAt: 'made', updatedAt: 'changed' }, 'mapped')
        : (connection.model(`mapped${made++}`, mongooseSchema(base, options)) as unknown as Model<any>),
    ] as const;
  }

  /** Runs a sequence on both, and gives what became of each operation. */
  async function compare(seed: number, mapping: 'mongooseSchema' | 'mappedBy', steps = 10) {
    const { root, operations, documents } = startOf(seed);
    const [plain, mapped] = modelsFor(root, mapping);
    const ours = async () => (await storedIn(mapped)).map((each) => inPropertyNames(root, each));
    for (const model of [plain, mapped]) {
      await model.collection.deleteMany({});
      await model.insertMany(documents);
    }
    let before = await ours();
    expect(before.map(exactly)).toEqual((await storedIn(plain)).map(exactly));

    const verdicts: { verdict: string; hasChanged: boolean }[] = [];
    for (let step = 0; step < steps; step++) {
      now = new Date(1000 * step);
      const operation = operations.next();
      const [theirs, own] = await Promise.all(
        [plain, mapped].map((model) => outcomeOf(operation.run(model))),
      );
      const [expected, after] = await Promise.all([storedIn(plain), ours()]);
      const has = (document: any, path: string) =>
        path.split('.').reduce((part, key) => part?.[key], document) !== undefined;
      const kept = (document: any) => before.find(({ _id }) => _id.equals(document._id));
      const gainsItem = (document: any) =>
        operation.items.some(
          (path) => has(document, path) && !has(kept(document) ?? inserted(document), path),
        );
      const inserted = (document: any) => after.find(({ _id }) => _id.equals(document._id));
      const isSpoilt = (document: any) =>
        !isWhole(root, document) ||
        (gainsItem(document) && !isDeepStrictEqual(exactly(document), exactly(inserted(document))));
      try {
        expect(after.filter((each) => !isWhole(root, each))).toEqual([]);
        const verdict = theirs!.error
          ? 'failed'
          : own!.error
            ? 'refused'
            : expected.some(isSpoilt)
              ? 'guarded'
              : 'same';
        if (verdict === 'refused') {
          if (!operation.isRisky && !expected.some(isSpoilt)) throw own!.error;
          expect(after.map(exactly)).toEqual(before.map(exactly));
        } else if (verdict !== 'failed') {
          // An update does not match a document that it would leave unreadable.
          expect(after.map(exactly)).toEqual(
            expected.map((each) => exactly(isSpoilt(each) ? (kept(each) ?? inserted(each)) : each)),
          );
          if (verdict === 'same' && !after.some((each) => lacksDefault(root, each)))
            expect(own!.result).toEqual(theirs!.result);
        }
        const timeless = (all: any[]) => all.map(({ updatedAt, ...rest }) => exactly(rest));
        verdicts.push({ verdict, hasChanged: !isDeepStrictEqual(timeless(before), timeless(after)) });
      } catch (error) {
        const shown = { seed, root, operation: [operation.name, operation.args], before };
        throw new Error(inspect(shown, { depth: null, breakLength: 200, compact: 8 }), { cause: error });
      }
      // A read fills in the defaults that an update has left out, which is a listed difference.
      if (after.some((each) => lacksDefault(root, each))) break;
      before = after;
      if (verdicts.at(-1)!.verdict === 'same') continue;
      await plain.collection.deleteMany({});
      if (after.length > 0) await plain.collection.insertMany(after.map((each) => ({ ...each, __v: 0 })));
    }
    return verdicts;
  }

  it.each(['mongooseSchema', 'mappedBy'] as const)(
    '%s gives the same results and stores the same, or keeps a document from becoming unreadable',
    async (mapping) => {
      const verdicts: { verdict: string }[] = [];
      await fc.assert(
        fc.asyncProperty(
          fc.noBias(fc.nat()),
          async (seed) => void verdicts.push(...(await compare(seed, mapping))),
        ),
        { ...RUNS, numRuns: Math.ceil(RUNS.numRuns / 2), endOnFailure: true },
      );
      expect(verdicts.filter((each) => each.verdict === 'same').length).toBeGreaterThan(
        verdicts.length * 0.7,
      );
    },
  );

  describe.each(['mongooseSchema', 'mappedBy'] as const)(
    '%s, on what a random sequence may miss',
    (mapping) => {
      it.each([...WRITES, ...CONDITIONS])('does the same for %s', async (wanted) => {
        const tried = [];
        for (const seed of seedsFor(wanted)) {
          const [{ verdict, hasChanged }] = (await compare(seed, mapping, 1)) as [any];
          tried.push(verdict === 'same' && (hasChanged || !WRITES.includes(wanted)));
          if (tried.at(-1) || tried.length === 30) break;
        }
        expect(tried).toContain(true);
      });
    },
  );
});
