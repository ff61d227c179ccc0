/** The everyday uses of each plugin, written as for a schema in property names. */
import mongoose, { type Schema } from 'mongoose';
import type { KeyOf, SetUp } from './models.js';

/** Most of the plugins have no types, and the others' would change those of every schema. */
async function load(name: string): Promise<any> {
  const { default: exported } = await import(`mongoose-${name}`);
  return exported.default ?? exported;
}

export interface Use {
  readonly setUp: SetUp;
  /** The people are Ada, Bob and Cy. */
  readonly run: (people: any, keyOf: KeyOf) => Promise<unknown>;
}

const uses = (plugin: string, setUp: SetUp, runs: Record<string, Use['run']>): [string, Use][] =>
  Object.entries(runs).map(([name, run]) => [`${plugin}: ${name}`, { setUp, run }]);

const names = (found: { name: string }[]): string[] => found.map(({ name }) => name).sort();
const childOf = (schema: Schema, key: string): Schema => schema.path(key).schema!;
const [ada, bob] = [{ name: 'Ada' }, { name: 'Bob' }];
const dee = { name: 'Dee', email: 'dee@example.com' };

const paginate = await load('paginate-v2');
const paging = uses('paginate-v2', (schema) => schema.plugin(paginate), {
  'a filter, a sort and a page': (people) =>
    people.paginate({ level: { $gt: 1 } }, { sort: { 'address.city': -1 }, limit: 1, page: 2 }),
  'select and populate': (people) =>
    people.paginate(ada, { select: 'name club', populate: { path: 'club', select: 'title' } }),
  'lean results': (people) => people.paginate({ 'address.city': 'Oslo' }, { lean: true, sort: '-name' }),
});

const aggregatePaginate = await load('aggregate-paginate-v2');
const pipelines = uses('aggregate-paginate-v2', (schema) => schema.plugin(aggregatePaginate), {
  'a pipeline in stored names': (people, keyOf) =>
    people.aggregatePaginate(
      people.aggregate([
        { $match: { [keyOf('level')]: { $gt: 1 } } },
        { $project: { who: `$${keyOf('name')}` } },
      ]),
      { sort: { who: -1 }, limit: 1 },
    ),
  async 'a pipeline in property names'(people) {
    const matching = people.aggregate([{ $match: { 'address.city': 'Oslo' } }]);
    const { docs, totalDocs } = await people.aggregatePaginate(matching, { sort: '-name', limit: 1 });
    return [totalDocs, docs.map(({ _id }: any) => _id)];
  },
});

const softDelete = await load('delete');
const left = async (people: any): Promise<unknown> => [
  names(await people.find()),
  names(await people.findDeleted({ 'address.city': 'Oslo' }).lean()),
  await people.countDocuments({ level: { $gt: 0 } }),
  await people.countDocumentsWithDeleted(),
  await people.distinct('name'),
  await people.aggregate([{ $count: 'all' }]),
];
const deleting = uses(
  'delete',
  (schema) => schema.plugin(softDelete, { overrideMethods: 'all', deletedAt: true, deletedBy: true }),
  {
    'by a filter': (people) => people.delete({ 'address.city': 'Oslo' }).then(() => left(people)),
    async 'a document, and its restore'(people) {
      const found = await people.findOne(ada);
      await found.delete(new mongoose.Types.ObjectId());
      return [await left(people), await found.restore().then(() => left(people))];
    },
    async 'by id, and restore by a filter'(people) {
      for (const { id } of await people.find()) await people.deleteById(id);
      await people.restore(ada);
      return [await left(people), await people.collection.countDocuments({ deletedAt: { $exists: true } })];
    },
    async 'updates pass over the deleted'(people) {
      await people.delete(ada);
      await people.updateMany({ level: { $gt: 0 } }, { $inc: { level: 10 } });
      return [
        await people.findOneAndUpdate({ ...ada }, { level: 5 }),
        await people.findWithDeleted().sort('name'),
      ];
    },
  },
);

const autopopulate = await load('autopopulate');
const populating = uses(
  'autopopulate',
  (schema, keyOf) => {
    schema.path(keyOf('club')).options.autopopulate = { select: 'title' };
    schema.plugin(autopopulate);
  },
  {
    find: (people) => people.find().sort('name'),
    'lean results': (people) => people.findOne(ada).lean({ autopopulate: true }),
    'turned off': (people) => people.findOne(ada, null, { autopopulate: false }),
    'an update': (people) => people.findOneAndUpdate(ada, { level: 9 }, { returnDocument: 'after' }),
    async 'a save'(people) {
      const { club } = await people.findOne(ada);
      return people.create({ ...dee, club: club.id });
    },
  },
);

const leanVirtuals = await load('lean-virtuals');
const virtuals = uses(
  'lean-virtuals',
  (schema, keyOf) => {
    schema.virtual('greeting').get(function (this: any) {
      return `${this.name} of ${this.address?.city}`;
    });
    for (const property of ['address', 'office', 'former'])
      childOf(schema, keyOf(property))
        .virtual('label')
        .get(function (this: any) {
          return `${this.city} for ${leanVirtuals.parent(this)?.name}`;
        });
    schema.plugin(leanVirtuals);
  },
  {
    all: (people) => people.find().sort('name').lean({ virtuals: true }),
    some: (people) => people.findOne(ada).lean({ virtuals: ['greeting', 'office.label'] }),
  },
);

const leanGetters = await load('lean-getters');
const upper = (text?: string): string | undefined => text?.toUpperCase();
const withGetters =
  (options?: object): SetUp =>
  (schema, keyOf) => {
    const list: any = schema.path(keyOf('nicknames'));
    for (const path of [
      schema.path(keyOf('name')),
      schema.path('passport'),
      list.embeddedSchemaType ?? list.caster,
    ])
      path.get(upper);
    for (const property of ['address', 'office', 'former'])
      childOf(schema, keyOf(property)).path(keyOf('city')).get(upper);
    schema.path(keyOf('desk.width')).get((width?: number) => width && width * 2);
    schema.plugin(leanGetters, options);
  };
const getters = [
  ...uses('lean-getters', withGetters(), {
    find: (people) => people.find().sort('name').lean({ getters: true }),
    'select and populate': (people) =>
      people.findOne(ada).select('address club').populate('club').lean({ getters: true }),
  }),
  ...uses('lean-getters', withGetters({ defaultLeanOptions: { getters: true } }), {
    'on by default': (people) => people.findOne(ada).lean(),
  }),
];

const leanDefaults = await load('lean-defaults');
const withOldAda =
  (read: Use['run']): Use['run'] =>
  async (people, keyOf) => {
    const paths = ['level', 'nicknames', 'pin', 'address.country', 'office.country', 'former.0.country'];
    const $unset = Object.fromEntries(paths.map((path) => [path.split('.').map(keyOf).join('.'), '']));
    await people.collection.updateOne({ [keyOf('name')]: 'Ada' }, { $unset });
    return read(people, keyOf);
  };
export const withDefaults: SetUp = (schema, keyOf) => {
  schema.path(keyOf('pin')).default('0000');
  schema.plugin(leanDefaults);
};
const defaults = uses('lean-defaults', withDefaults, {
  'an old document': withOldAda((people) => people.find(ada).lean({ defaults: true })),
  select: withOldAda((people) => people.findOne(ada).select('address level').lean({ defaults: true })),
});

const uniqueValidator = await load('unique-validator');
/** The keys of a ValidationError are stored names. */
const failures = (attempt: Promise<unknown>, keyOf: KeyOf): Promise<unknown> =>
  attempt.then(
    () => 'passes',
    (error: unknown) => {
      if (!(error instanceof mongoose.Error.ValidationError)) throw error;
      return error.errors[keyOf('email')]!.kind;
    },
  );
const taken = { email: 'ada@example.com' };
const unique = uses('unique-validator', (schema) => schema.plugin(uniqueValidator), {
  create: async (people, keyOf) => [
    await failures(people.create({ ...dee, ...taken }), keyOf),
    await failures(people.create(dee), keyOf),
  ],
  save: async (people, keyOf) => [
    await failures((await people.findOne(bob)).set(taken).save(), keyOf),
    await failures((await people.findOne(bob)).set({ email: dee.email }).save(), keyOf),
  ],
  async 'an update'(people, keyOf) {
    const options = { runValidators: true, context: 'query' };
    return [
      await failures(people.findOneAndUpdate(bob, taken, options), keyOf),
      await failures(people.updateOne(ada, { $set: taken }, options), keyOf),
    ];
  },
});

const { fieldEncryption } = await load('field-encryption');
const SECRETS = { passport: 'secret-1', pin: 'secret-2' };
export const encrypting =
  (...fields: string[]): SetUp =>
  (schema) =>
    schema.plugin(fieldEncryption, { fields, secret: 'a key for tests' });

/** The person as read back, and whether any of the values is stored as it was given. */
const writing =
  (write: (people: any) => Promise<unknown>): Use['run'] =>
  async (people) => {
    await write(people);
    const stored = JSON.stringify(await people.collection.find().toArray());
    return [/secret-|1815-/.test(stored), await people.find().sort('name')];
  };
const writes = (values: object): Record<string, Use['run']> => ({
  create: writing((people) => people.create({ ...dee, ...values })),
  save: writing(async (people) => (await people.findOne(bob)).set(values).save()),
  updateOne: writing((people) => people.updateOne(bob, { $set: { ...values } })),
  findOneAndUpdate: writing((people) => people.findOneAndUpdate(bob, { ...values })),
  // The plugin's hook for this does not work with Mongoose 9.
  ...(mongoose.version.startsWith('8') && {
    insertMany: writing((people) => people.insertMany([{ ...dee, ...values }])),
  }),
});
const encryption = [
  ...uses('field-encryption of text', encrypting('passport', 'pin'), writes(SECRETS)),
  ...uses(
    'field-encryption under a stored name',
    (schema, keyOf) => encrypting(keyOf('pin'))(schema, keyOf),
    writes({ pin: SECRETS.pin }),
  ),
  ...uses('field-encryption of a date', encrypting('born'), writes({ born: new Date('1815-12-10') })),
  ...uses(
    'field-encryption of a nested model',
    encrypting('address'),
    writes({ address: { city: 'secret-3', country: 'SE' } }),
  ),
];

export const USES: [string, Use][] = [
  ...[...paging, ...pipelines, ...deleting, ...populating, ...virtuals],
  ...[...getters, ...defaults, ...unique, ...encryption],
];
