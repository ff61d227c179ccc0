import { ADA, CY, NEW, objectId } from '../models.js';
import type { Probe, Table } from '../table.js';

const populating =
  (options: object): Probe =>
  ({ ada }) =>
    ada().populate({ path: 'friends', ...options });

const POPULATE: Table = {
  title: 'populate options',
  types: ['PopulateOptions'],
  pathless: 'skipInvalidIds@9',
  translated: {
    path: populating({ path: 'boss friends' }),
    select: populating({ select: 'name address.city' }),
    match: populating({ match: { 'address.city': 'Bern' } }),
    'match (function)': populating({ match: (ada: any) => ({ age: { $lt: ada.age } }) }),
    model: populating({ model: 'Person' }),
    options: populating({ options: { sort: { age: -1 } } }),
    perDocumentLimit: populating({ perDocumentLimit: 1 }),
    populate: populating({ populate: { path: 'boss', select: 'name' } }),
    strictPopulate: populating({ path: 'friends other', strictPopulate: false }),
    ordered: populating({ path: 'boss friends', ordered: true }),
    'clone@9': populating({ clone: true }),
    'getters@9': populating({ getters: true }),
    justOne: async (side) => ((await populating({ justOne: true })(side)) as any).friends.name,
    transform: async (side) => [
      ...((await populating({ transform: (friend: any) => friend.name })(side)) as any).friends,
    ],
    'retainNullValues@9': async ({ P, ada }) => {
      await P.updateOne({ _id: ADA }, { $push: { friends: objectId(NEW) } });
      const { friends } = await ada().populate({ path: 'friends', retainNullValues: true });
      return Array.from(friends, (friend: any) => friend?.name ?? null);
    },
    forceRepopulate: async ({ ada }) =>
      (await ada().populate('boss', 'name')).populate({
        path: 'boss',
        select: 'age',
        forceRepopulate: false,
      }),
    localField: (side) => staff({}, { localField: 'boss' }, ADA)(side),
    foreignField: (side) => staff({}, { foreignField: 'friends' })(side),
  },
};

/** Populates a virtual with those whose boss is Cy, or as the options say. */
function staff(options: object, populate: object = {}, id: string = CY): Probe {
  return async ({ model }) => {
    const virtual = { ref: 'Person', localField: '_id', foreignField: 'boss', ...options };
    const P = model({ edit: (schema) => schema.virtual('staff', virtual) });
    return (await P.findById(id).populate({ path: 'staff', ...populate })).staff;
  };
}

const VIRTUAL: Table = {
  title: 'virtual options',
  types: ['VirtualTypeOptions'],
  pathless: 'applyToArray',
  translated: {
    ref: staff({ ref: (cy: any) => cy.kind }),
    localField: staff({ localField: 'boss' }, {}, ADA),
    foreignField: staff({ foreignField: 'friends' }),
    justOne: staff({ justOne: true }),
    getters: staff({ getters: true }),
    count: staff({ count: true }),
    match: staff({ match: { 'items.sku': 'y' } }),
    limit: staff({ limit: 1 }),
    skip: staff({ skip: 1 }),
    perDocumentLimit: staff({ perDocumentLimit: 1 }),
    options: staff({ options: { sort: { age: 1 } } }),
  },
};

export const POPULATE_TABLES = [POPULATE, VIRTUAL];
