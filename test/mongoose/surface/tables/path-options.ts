/** The options of a path in a schema that `mappedBy` maps. */
import { ADA, BOB, dee } from '../models.js';
import { failure, storedIndexes, type Probe, type Table } from '../table.js';

/** Creates a document and then updates another, with validators, to see what each does with the value. */
const writing =
  (path: string, options: object, value: unknown): Probe =>
  async ({ model }) => {
    const P = model({ paths: { [path.split('.').at(-1)!]: options } });
    return [
      await failure(() => new P(dee()).set(path, value).save()),
      await failure(() => P.updateOne({ _id: ADA }, { $set: { [path]: value } }, { runValidators: true })),
    ];
  };

const indexing =
  (paths: Record<string, object>): Probe =>
  async (side) => {
    await side.model({ paths }).createIndexes();
    // A path's own index is in stored names with no help, so the query is what needs translating.
    return [await storedIndexes(side), await side.P.countDocuments({ age: 25 })];
  };

export const PATH_OPTIONS: Table = {
  title: 'path options',
  types: ['SchemaTypeOptions'],
  pathless: 'type cast allowNull@9 subtype of auto _id minimize discriminators@9 encrypt',
  translated: {
    lowercase: writing('address.city', { lowercase: true }, 'RIGA'),
    'lowercase (filter)': ({ model }) =>
      model({ paths: { sku: { lowercase: true } } }).find({ 'items.sku': 'Y' }),
    uppercase: writing('items.0.sku', { uppercase: true }, 'w'),
    trim: writing('name', { trim: true }, ' Eve '),
    set: writing('name', { set: (name: string) => `${name}!` }, 'Eve'),
    enum: writing('role', { enum: ['user'] }, 'admin'),
    match: writing('address.city', { match: /^[A-Z]/ }, 'riga'),
    min: writing('age', { min: 18 }, 1),
    max: writing('items.0.quantity', { max: 9 }, 10),
    minlength: writing('name', { minlength: 3 }, 'E'),
    minLength: writing('name', { minLength: 3 }, 'E'),
    maxlength: writing('name', { maxlength: 3 }, 'Evelyn'),
    maxLength: writing('name', { maxLength: 3 }, 'Evelyn'),
    validate: writing('age', { validate: (age: number) => age > 1 }, 1),
    immutable: writing('name', { immutable: true }, 'Eve'),
    required: ({ model }) => {
      function required(this: any) {
        return this.name === 'Dee';
      }
      const P = model({ paths: { age: { required } } });
      return Promise.all(['Dee', 'Eve'].map((name) => failure(() => P.create({ name }))));
    },
    default: ({ model }) =>
      model({
        paths: {
          kind: {
            default(this: any) {
              return this.name;
            },
          },
        },
      }).create(dee()),
    get: async ({ ada }) =>
      (await ada({ paths: { city: { get: (city: string) => `${city}!` } } })).address.city,
    alias: async ({ ada }) =>
      (await ada({ paths: { name: { alias: 'title' } } })).set('title', 'Eve').set('age', 1).save(),
    select: ({ model }) =>
      model({ paths: { age: { select: false }, zip: { select: false } } }).find({ age: 25 }),
    ref: ({ ada }) =>
      ada({
        paths: {
          boss: {
            ref(this: any) {
              return this.name === 'Ada' ? 'Person' : 'Nobody';
            },
          },
        },
      }).populate('boss'),
    refPath: async ({ model }) => {
      const P = model({ paths: { boss: { refPath: 'kind' } } });
      await P.updateOne({ _id: BOB }, { $set: { kind: 'Person' } });
      return P.findById(BOB).populate('boss');
    },
    index: indexing({ sku: { index: true } }),
    unique: indexing({ name: { unique: true } }),
    sparse: indexing({ city: { sparse: true } }),
    text: indexing({ name: { text: true } }),
    expires: indexing({ seen: { expires: 60 } }),
    excludeIndexes: indexing({ sku: { index: true }, items: { excludeIndexes: true } }),
  },
  refused: { transform: ({ model }) => model({ paths: { name: { transform: () => 'hidden' } } }).modelName },
};
