import fc from 'fast-check';
import mongoose, { Schema, type Model } from 'mongoose';
import { Field, Ignore, OmitIf, Optional, Rename, serialize, t, Views, WriteOnly } from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { RUNS } from '../../support/generated-models.js';
import { useMongoose } from '../../support/mongoose.js';

const database = useMongoose();

const RULES = ['undeclared', 'shown', 'shown', 'writeOnly', 'ignored', 'admin', 'omitted'] as const;
const HOLDERS = ['nested', 'single', 'list', 'map', 'mixed'] as const;

interface Path {
  kind: 'text' | 'number' | (typeof HOLDERS)[number];
  rule: (typeof RULES)[number];
  isRenamed: boolean;
  hasAlias: boolean;
  hasGetter: boolean;
  inner: Path[];
}

const pathsOf = (depth: number): fc.Arbitrary<Path[]> => {
  const traits = { isRenamed: fc.boolean(), hasAlias: fc.boolean(), hasGetter: fc.boolean() };
  const leaf = fc.record({
    ...traits,
    rule: fc.constantFrom(...RULES),
    kind: fc.constantFrom('text', 'number'),
    inner: fc.constant([]),
  });
  const rule = fc.constantFrom('shown', 'shown', 'shown', 'shown', 'admin', 'undeclared');
  const path =
    depth === 0
      ? leaf
      : fc.oneof(
          leaf,
          fc.record({ ...traits, rule, kind: fc.constantFrom(...HOLDERS), inner: pathsOf(depth - 1) }),
        );
  return fc.array(path as fc.Arbitrary<Path>, { minLength: 1, maxLength: 4 });
};

/** Every level has the same keys, so that a rule which is applied at the wrong one shows. */
const keyAt = (index: number) => `k${index}`;
const isEven = (value: string | number) => parseInt(String(value)) % 2 === 0;

function classOf(paths: Path[]): any {
  class Generated {}
  Ignore()(Generated.prototype, 'never');
  for (const [index, { kind, rule, isRenamed, inner }] of paths.entries()) {
    if (rule === 'undeclared') continue;
    const type =
      {
        text: () => String,
        number: () => Number,
        list: () => [classOf(inner)],
        map: () => t.record(classOf(inner)),
      }[kind as string]?.() ?? classOf(inner);
    const hides = {
      writeOnly: WriteOnly(),
      ignored: Ignore({ in: 'json' }),
      admin: Views('admin'),
      omitted: OmitIf(isEven),
    }[rule as string];
    for (const decorate of [
      Field(type),
      Optional(),
      hides,
      isRenamed && Rename(keyAt(index), { in: 'mongo' }),
    ])
      if (decorate) (decorate as any)(Generated.prototype, isRenamed ? `property${index}` : keyAt(index));
  }
  return Generated;
}

function definitionOf(paths: Path[], options: object, prefix = ''): any {
  return Object.fromEntries(
    paths.map(({ kind, hasAlias, hasGetter, inner }, index) => {
      const child = () => new Schema(definitionOf(inner, options), { ...options, _id: false });
      const leaf = (type: unknown) => ({
        type,
        ...(hasAlias && { alias: `${prefix}a${index}` }),
        ...(hasGetter && { get: (value?: string | number) => (value === undefined ? value : `${value}!`) }),
      });
      const make = {
        text: () => leaf(String),
        number: () => leaf(Number),
        nested: () => definitionOf(inner, options, `${prefix}${keyAt(index)}.`),
        single: child,
        list: () => [child()],
        map: () => ({ type: Map, of: child() }),
        mixed: () => ({}),
      };
      return [keyAt(index), make[kind]()];
    }),
  );
}

function valuesOf(paths: Path[]): fc.Arbitrary<any> {
  const of = ({ kind, inner }: Path): fc.Arbitrary<unknown> => {
    if (kind === 'text' || kind === 'number') return fc.oneof(fc.nat(9), fc.nat(9).map(String));
    if (kind === 'list') return fc.array(valuesOf(inner), { maxLength: 2 });
    return kind === 'map' ? fc.dictionary(fc.constantFrom('k0', 'k1'), valuesOf(inner)) : valuesOf(inner);
  };
  return fc.record(Object.fromEntries(paths.map((path, index) => [keyAt(index), of(path)])));
}

/** What Mongoose sends, less the hidden keys. It knows only the generated paths. */
function lessHidden(paths: Path[], sent: any, isAdmin: boolean): any {
  if (typeof sent !== 'object' || sent === null) return sent;
  const kept = { ...sent };
  for (const [index, { kind, rule, inner }] of paths.entries()) {
    const [key, value] = [keyAt(index), sent[keyAt(index)]];
    if (rule === 'undeclared') continue;
    const isOmitted = rule === 'omitted' && (value === undefined || isEven(value));
    const less = (part: unknown) => lessHidden(inner, part, isAdmin);
    if (rule === 'writeOnly' || rule === 'ignored' || (rule === 'admin' && !isAdmin) || isOmitted)
      for (const name of [key, `a${index}`]) Reflect.deleteProperty(kept, name);
    else if (value === undefined) continue;
    else if (kind === 'list') kept[key] = value.map(less);
    else if (kind === 'map')
      kept[key] = Object.fromEntries(Object.entries(value).map(([name, part]) => [name, less(part)]));
    else kept[key] = less(value);
  }
  return kept;
}

const _id = new mongoose.Types.ObjectId('65f000000000000000000001');
const OPERATIONS: Record<string, (model: Model<any>, values: any) => Promise<any>> = {
  find: (model) => model.findById(_id),
  lean: (model) => model.findById(String(_id)).lean(),
  select: (model) => model.findOne().select('-k0'),
  cursor: (model) => model.find().lean().cursor().next(),
  update: (model, values) => model.findOneAndUpdate({ _id }, { $set: values }, { returnDocument: 'after' }),
  replace: (model, values) =>
    model.findOneAndReplace({ _id }, values, { returnDocument: 'after', lean: true }),
  save: async (model, values) => (await model.findOne()).set(values).save(),
  async resave(model) {
    const lean = await model.findOneAndDelete({ _id }).lean();
    return await model.create(lean);
  },
  async copyPart(model) {
    const [document, other] = [await model.findOne(), await model.findOne()];
    document.k0 = other.k0;
    document.markModified('k0');
    return await document.save();
  },
  miscast: (model) => model.findOne({ _id: 'no id' }),
};

const cases = pathsOf(2).chain((paths) =>
  fc.record({
    paths: fc.constant(paths),
    toJSON: fc.record({ getters: fc.boolean(), virtuals: fc.boolean() }),
    own: fc.constantFrom('none', 'transform', 'method'),
    first: valuesOf(paths),
    steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(OPERATIONS)), valuesOf(paths)), {
      minLength: 2,
      maxLength: 5,
    }),
  }),
);

const json = (value: unknown) => JSON.parse(JSON.stringify(value ?? null));
const bson = (value: any) => Buffer.from(mongoose.mongo.BSON.serialize(value)).toString('hex');

it('a schema with the plugin stores and gives what it does without, and sends that less the hidden keys', async () => {
  const counts = { models: 0, hidden: 0 };
  await fc.assert(
    fc.asyncProperty(cases, async ({ paths, toJSON, own, first, steps }) => {
      const models = [false, true].map((hides) => {
        const options = { toJSON: { ...toJSON }, minimize: false };
        const schema = new Schema<any>(definitionOf(paths, options), {
          ...options,
          autoCreate: false,
          autoIndex: false,
        });
        if (hides) schema.plugin(hiddenBy(classOf(paths)));
        if (own === 'transform')
          schema.set('toJSON', { ...toJSON, transform: (_, out) => ({ ...out, own }) });
        if (own === 'method')
          schema.methods.toJSON = function () {
            return { own, ...this.toObject({ ...toJSON, flattenMaps: true }) };
          };
        return database.connection.model(`M${++counts.models}`, schema, 'things') as Model<any>;
      });
      const outcomes = [];
      for (const model of models) {
        await model.collection.deleteMany({});
        const own = [];
        for (const [name, values] of [['create', first], ...steps] as [string, any][]) {
          const run = OPERATIONS[name] ?? (() => model.create({ _id, ...json(values) }));
          const result = await run(model, json(values)).catch((error: unknown) => (error as Error).name);
          const whole = result instanceof mongoose.Document ? result.toObject({ flattenMaps: true }) : result;
          own.push({ result, facts: [name, whole, bson(await model.collection.findOne())] });
        }
        outcomes.push(own);
      }
      const [plain, hiding] = outcomes as [any[], any[]];
      expect(hiding.map(({ facts }) => facts)).toStrictEqual(plain.map(({ facts }) => facts));
      for (const [index, { result }] of hiding.entries()) {
        const sent = json(plain[index].result);
        const expected = JSON.stringify(lessHidden(paths, sent, false));
        expect(JSON.stringify(result)).toBe(expected);
        expect(serialize(result, { view: 'admin' })).toEqual(lessHidden(paths, sent, true));
        if (expected !== JSON.stringify(sent)) counts.hidden++;
        for (const [at, path] of paths.entries()) {
          if (path.rule !== 'shown' || path.inner.length === 0 || typeof result !== 'object') continue;
          const [mine, theirs] = [result, plain[index].result].map((each) => json({ k0: each[keyAt(at)] }));
          expect(mine).toEqual(lessHidden([path], theirs, false));
        }
      }
    }),
    { ...RUNS, numRuns: RUNS.numRuns * 2 },
  );
  expect(counts.hidden).toBeGreaterThan(RUNS.numRuns);
});
