import { inspect } from 'node:util';
import { CY, change, dee } from '../models.js';
import type { Side } from '../sides.js';
import { each, failure, type Table } from '../table.js';

/** Ada, with a change to a field, to a nested one and to one in a list. */
async function changed({ ada }: Side) {
  return (await ada()).set('age', 1).set('address.city', 'Riga').set('items.1.sku', 'w');
}

const PATHS = ['name', 'age', 'role', 'address', 'address.city', 'address.zip', 'items.1.sku', 'seen'];
const asking = (document: any, name: string) => PATHS.map((path) => document[name](path));

const DOCUMENT: Table = {
  title: 'Document',
  pathless: `increment $model model $session $isDeleted equals parent $parent $timestamps`,
  translated: {
    save: async (side) => (await changed(side)).save(),
    'save (lists)': async ({ ada }) => {
      const document = await ada();
      document.items.push({ sku: 'z', quantity: 3 });
      document.tags.pull('a');
      return document.save();
    },
    ...each('set $set', async ({ ada }, name) =>
      (await ada())[name]({ age: 1 })[name]('items.0', { sku: 'z', quantity: 3 }).save(),
    ),
    get: async ({ ada }) => asking(await ada(), 'get'),
    'get (with options)': async ({ ada }) => (await ada()).get('address.city', null, { getters: false }),
    $inc: async ({ ada }) => (await ada()).$inc('age', 2).$inc('items.0.quantity', 1).save(),
    overwrite: async ({ ada }) =>
      (await ada()).overwrite({ name: 'Eve', role: 'admin', address: { city: 'Riga' } }).save(),
    updateOne: async ({ ada }) => (await ada()).updateOne(change()),
    replaceOne: async ({ ada }) => (await ada()).replaceOne({ name: 'Eve', address: { city: 'Riga' } }),
    deleteOne: async ({ ada }) => {
      const document = await ada();
      document.$where = { age: 36 };
      return document.deleteOne();
    },
    ...each('isModified $isModified isDirectModified $isEmpty', async (side, name) =>
      asking(await changed(side), name),
    ),
    isInit: async (side) => asking(await changed(side), 'isInit'),
    ...each('isSelected isDirectSelected', async ({ ada }, name) => {
      const document = await ada().select('name address.city');
      return [document.name, asking(document, name)];
    }),
    $isDefault: ({ P }) => asking(new P(dee()), '$isDefault'),
    ...each('modifiedPaths directModifiedPaths', async (side, name) => {
      const paths = (await changed(side))[name]();
      return PATHS.filter((path) => paths.includes(path));
    }),
    'modifiedPaths (no others)': async (side) => (await changed(side)).modifiedPaths().sort(),
    'directModifiedPaths (no others)': async (side) => (await changed(side)).directModifiedPaths().sort(),
    markModified: async ({ ada, P }) => {
      const document = await ada();
      await P.updateOne({ name: 'Ada' }, change());
      document.markModified('address.city');
      await document.save();
    },
    ...each('unmarkModified $ignore', async (side, name) => {
      const document = await changed(side);
      document[name]('age');
      await document.save();
    }),
    $clearModifiedPaths: async (side) => {
      await (await changed(side)).$clearModifiedPaths().set('name', 'Eve').save();
    },
    ...each('$createModifiedPathsSnapshot $restoreModifiedPathsSnapshot', async (side) => {
      const document = await changed(side);
      const snapshot = document.$createModifiedPathsSnapshot();
      await document.set('name', 'Eve').$restoreModifiedPathsSnapshot(snapshot).save();
    }),
    $clone: async (side) => {
      const copy = (await changed(side)).$clone();
      return [copy.address.city, copy.isModified('age'), copy];
    },
    ...each('validate $validate', async ({ P }, name) => [
      await failure(() => new P({ age: 1 })[name](['name'])),
      await failure(() => new P({ age: 1 })[name](['age'])),
    ]),
    validateSync: ({ P }) => ['name', 'age'].map((path) => new P({ age: 1 }).validateSync([path])?.name),
    ...each('invalidate $isValid $markValid', async ({ ada }) => {
      const document = await ada();
      document.invalidate('age', 'too old');
      const before = [document.$isValid('age'), document.$isValid('name')];
      document.$markValid('age');
      return [before, await document.set('age', 1).save()];
    }),
    '$isValid (after a wrong value)': async ({ ada }) => (await ada()).set('age', 'old').$isValid('age'),
    '$markValid (after a wrong value)': async ({ ada }) => {
      const document = (await ada()).set('age', 'old');
      document.$markValid('age');
      return document.set('name', 'Eve').save();
    },
    'invalidate (then set)': async ({ ada }) => {
      const document = await ada();
      document.invalidate('age', 'too old');
      return failure(() => document.set('age', 1).save());
    },
    populate: async ({ ada }) => (await ada()).populate([{ path: 'boss', select: 'name' }, 'friends']),
    ...each('populated $populated', async ({ ada }, name) => (await ada().populate('boss'))[name]('boss')),
    $assertPopulated: async ({ ada }) => (await ada().populate('boss')).$assertPopulated('boss').boss.name,
    depopulate: async ({ ada }) => (await ada().populate('boss friends')).depopulate('friends'),
    $getPopulatedDocs: async ({ ada }) =>
      (await ada().populate('boss')).$getPopulatedDocs().map(({ name }: any) => name),
    $getAllSubdocs: async ({ ada }) =>
      (await ada())
        .$getAllSubdocs()
        .map(({ city, sku }: any) => city ?? sku)
        .sort(),
    ...each('toObject toJSON', async ({ ada }, name) => {
      const copy = (await ada())[name]();
      return [copy, copy.items[0].sku];
    }),
    ...each('inspect toString', async ({ ada }, name) => {
      const shown = (await ada())[name]();
      return (typeof shown === 'string' ? shown : inspect(shown)).includes("city: 'Oslo'");
    }),
  },
  stored: {
    ...each(
      'getChanges $getChanges@9',
      async (side, name) => (await changed(side))[name]().$set[side.n('address.city')],
    ),
    ...each('init $init', ({ P, n }, name) => {
      const document = new P();
      document[name]({ [n('name')]: 'Dee' });
      return document.name;
    }),
    toBSON: async ({ ada, n }) => (await ada()).toBSON()[n('name')],
  },
};

const withLabel = {
  edit: (schema: any) =>
    schema.virtual('label').get(function (this: any) {
      return `${this.name}!`;
    }),
};

/** A document's copy under these options, and some of it read by property. */
async function copyWith(document: any, options: object) {
  const copy = (await document).toObject(options);
  return [copy.name, copy.address?.city, '__v' in copy, copy];
}

const TO_OBJECT: Table = {
  title: 'toObject options',
  types: ['ToObjectOptions'],
  pathless: 'flattenMaps flattenUUIDs',
  translated: {
    virtuals: ({ ada }) => copyWith(ada(withLabel), { virtuals: true }),
    'virtuals (list)': ({ ada }) => copyWith(ada(withLabel), { virtuals: ['label'] }),
    'virtuals (pathsToSkip)': ({ ada }) => copyWith(ada(withLabel), { virtuals: { pathsToSkip: ['id'] } }),
    getters: ({ ada }) =>
      copyWith(ada({ paths: { age: { get: (age: number) => age + 1 } } }), { getters: true }),
    aliases: ({ ada }) =>
      copyWith(ada({ paths: { name: { alias: 'title' } } }), { virtuals: true, aliases: false }),
    versionKey: ({ ada }) => copyWith(ada(), { versionKey: false }),
    minimize: ({ ada }) => copyWith(ada(), { minimize: false }),
    schemaFieldsOnly: ({ ada }) => copyWith(ada(), { schemaFieldsOnly: true }),
    flattenObjectIds: async ({ ada }) => (await ada()).toObject({ flattenObjectIds: true }).boss === CY,
    useProjection: async ({ ada }) =>
      copyWith((await ada().select('name')).set('age', 1), { useProjection: true }),
    transform: ({ ada }) => copyWith(ada(), { transform: (_: unknown, { age, ...rest }: any) => rest }),
    'transform (subdocuments)': ({ ada }) =>
      copyWith(ada(), { transform: (_: unknown, { zip, ...rest }: any) => rest }),
  },
  stored: {
    depopulate: async ({ ada, n }) =>
      (await ada().populate('boss')).toObject({ depopulate: true })[n('boss')],
    'transform (false)': async ({ ada, n }) => (await ada()).toObject({ transform: false })[n('name')],
  },
};

const OTHER_OPTIONS: Table = {
  title: 'set and hydrate options',
  types: ['DocumentSetOptions', 'HydrateOptions'],
  pathless: '',
  translated: {
    merge: async ({ ada }) =>
      (await ada()).set('address', { city: 'Riga' }, undefined, { merge: true }).save(),
    setters: ({ model }) =>
      model({ paths: { name: { uppercase: true } } }).hydrate(dee(), null, { setters: true }).name,
    virtuals: ({ model }) => {
      const edit = (schema: any) => schema.virtual('note');
      const document = model({ edit }).hydrate({ ...dee(), note: 'new' }, null, { virtuals: true });
      return [document.name, document.note];
    },
    strict: ({ P }) => {
      const document = P.hydrate({ ...dee(), other: 1 }, null, { strict: false });
      return [document.name, document.role, document.get('other')];
    },
  },
  refused: {
    hydratedPopulatedDocs: ({ P }) =>
      P.hydrate({ ...dee(), boss: { _id: CY, name: 'Cy' } }, null, { hydratedPopulatedDocs: true }).boss.name,
  },
};

export const DOCUMENT_TABLES = [DOCUMENT, TO_OBJECT, OTHER_OPTIONS];
