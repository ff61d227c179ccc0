import fc from 'fast-check';
import { type Model } from 'mongoose';
import * as m from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import {
  cases,
  fingerprint,
  lockedValuesOf,
  MONGOOSE_KEYS,
  pruned,
  RUNS,
} from '../../support/generated-models.js';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { send } from './writes.js';

const context = useMongoose();
const store = m.createMapper({ storage: true, representation: 'db' });

type Route = (model: Model<any>, type: any, input: any) => Promise<unknown>;

const BOTH: Record<string, Route> = {
  updateOne: async (model, _, input) => model.updateOne({}, input),
  $set: async (model, _, input) => model.updateOne({}, { $set: input }),
  querySet: async (model, _, input) => model.updateOne({}, {}).set(input),
  set: async (model, _, input) => (await model.findOne()).set(input).save(),
  setUnfetched: async (model, _, input) => (await model.findOne({}, '_id')).set(input).save(),
  replaceOne: async (model, _, input) => model.where().replaceOne({}, input),
  modify: async (model, type, input) => send(model, mongo.modify(type, {}, { $set: input })),
};
const BODIES: Record<string, Route> = {
  ...BOTH,
  update: async (model, type, body) => send(model, mongo.update(type, {}, body)),
  keep: async (model, type, body) => send(model, mongo.update(type, {}, body, { guarded: 'keep' })),
  diff: async (model, type, body) =>
    send(model, mongo.diff(type, {}, mongo.deserialize(type, await storedIn(model)), body)),
};
const PATCHES: Record<string, Route> = {
  ...BOTH,
  patch: async (model, type, patch) => send(model, mongo.patch(type, {}, patch)),
  applyPatch: async (model, type, patch) => {
    const before = mongo.deserialize(type, await storedIn(model)) as object;
    return send(model, mongo.diff(type, {}, before, m.applyPatch(before, patch)));
  },
};

/** For `set('a.list', …)` plain Mongoose also writes `a.a.list`. Where `a.a` is null, the server refuses the update. */
const PATH_NOT_VIABLE = 28;

/** A refusal of ours, of Mongoose's or of the server's. Any other error is a fault. */
const isRefusal = (error: any) =>
  error.code === PATH_NOT_VIABLE ||
  error instanceof m.MappingError ||
  error instanceof m.DefinitionError ||
  /^(?:Validation|StrictMode|DocumentNotFound|Version)Error$/.test(error.name);

it('no body or patch changes a stored value that its view may not write, by any route', async () => {
  const written = new Set<string>();
  let made = 0;
  await fc.assert(
    fc.asyncProperty(
      cases({ roles: true, topKeys: MONGOOSE_KEYS }),
      fc.constantFrom(undefined, 'admin'),
      fc.noBias(fc.infiniteStream(fc.nat())),
      async ({ type, valid }, view, choices) => {
        let document: object;
        try {
          document = mongo.serialize(store.deserialize(type, valid[0]));
        } catch (error) {
          // BSON cannot hold every generated value or key. Another case is drawn in its place.
          if (!isRefusal(error)) throw error;
          return fc.pre(false);
        }
        const original = mongo.deserialize(type, document) as object;
        const before = lockedValuesOf(original, view);
        fc.pre(Object.keys(before).length > 0);
        const schema = mongooseSchema(type, { autoCreate: false, autoIndex: false, collection: 'generated' });
        const model = context.modelOf(type, schema, `Generated${made++}`);
        const inputs = [valid[1], pruned(valid[1], choices), pruned(valid[1], choices)];
        const kinds = [
          [type, BODIES],
          [m.t.patch(type), PATCHES],
          [m.partialOf(type), PATCHES],
        ] as const;
        for (const [as, routes] of kinds)
          for (const input of inputs) {
            const read = m.tryDeserialize(as, input, { view, readOnly: 'strip' });
            for (const [name, route] of Object.entries(read.ok ? routes : {})) {
              await model.collection.replaceOne({}, document, { upsert: true });
              await route(model, type, (read as any).value).catch((error: unknown) => {
                if (!isRefusal(error)) throw error;
              });
              const after = mongo.deserialize(type, await storedIn(model)) as object;
              expect({ [name]: lockedValuesOf(after, view) }).toMatchObject({ [name]: before });
              if (fingerprint(after) !== fingerprint(original)) written.add(name);
            }
          }
      },
    ),
    RUNS,
  );
  const refusing = ['replaceOne', 'modify', 'diff'];
  expect([...written].sort()).toEqual(
    Object.keys({ ...BODIES, ...PATCHES })
      .filter((name) => !refusing.includes(name))
      .sort(),
  );
}, 600_000);
