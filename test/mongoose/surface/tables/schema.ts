import mongoose from 'mongoose';
import { change, dee } from '../models.js';
import { each, storedIndexes, type Table } from '../table.js';

function label(this: any) {
  return `${this.name} of ${this.address?.city}`;
}
function young(this: any) {
  return this.find({ age: { $lt: 30 } });
}

export const SCHEMA: Table = {
  title: 'Schema',
  pathless: 'clearIndexes',
  translated: {
    clone: ({ db, schema }) =>
      db.model('Person', schema().clone()).findOneAndUpdate({ name: 'Ada' }, change()),
    discriminator: async ({ model }) => {
      const P = model({
        edit: (schema) => schema.discriminator('Chief', new mongoose.Schema({ level: Number })),
      });
      await P.discriminators.Chief.create({ ...dee(), level: 1 });
      return (await P.discriminators.Chief.findOne({ 'address.city': 'Riga' })).name;
    },
    pre: ({ model }) => {
      function stamp(this: any) {
        if (this.isModified('address.city')) this.role = this.address.city;
      }
      return model({ edit: (schema) => schema.pre('save', stamp) }).create(dee());
    },
    post: async ({ ada }) => {
      let seen;
      await ada({
        edit: (schema) => schema.post('findOne', (found: any) => void (seen = label.call(found))),
      }).lean();
      return seen;
    },
    plugin: ({ model }) =>
      model({
        edit: (schema) =>
          schema.plugin((own: any) =>
            own.pre('find', function (this: any) {
              this.sort('-age');
            }),
          ),
      }).find(),
    queue: ({ model }) => {
      let seen;
      const edit = (schema: any) =>
        schema
          .method('note', function (this: any) {
            seen = label.call(this);
          })
          .queue('note', []);
      new (model({ edit }))(dee());
      return seen;
    },
    method: async ({ ada }) => (await ada({ edit: (schema) => schema.method('label', label) })).label(),
    static: ({ model }) => model({ edit: (schema) => schema.static('young', young) }).young(),
    'queryHelper@9': ({ model }) =>
      model({ edit: (schema) => schema.queryHelper('young', young) })
        .find()
        .young(),
    virtual: async ({ ada }) => (await ada({ edit: (schema) => schema.virtual('label').get(label) })).label,
    loadClass: async ({ ada }) => {
      class Labelled {
        get label() {
          return label.call(this);
        }
      }
      return (await ada({ edit: (schema) => schema.loadClass(Labelled) })).label;
    },
    removeVirtual: async ({ ada }) => {
      const edit = (schema: any) => schema.virtual('label').get(label) && schema.removeVirtual('label');
      const document = await ada({ edit });
      return [document.label, document.name];
    },
    index: async (side) => {
      await side.model({ edit: (schema) => schema.index({ 'items.sku': 1, age: -1 }) }).createIndexes();
      return storedIndexes(side);
    },
    removeIndex: async (side) => {
      await side
        .model({ edit: (schema) => schema.index({ age: 1 }).index({ name: 1 }).removeIndex({ age: 1 }) })
        .createIndexes();
      return storedIndexes(side);
    },
    set: async ({ ada }) => {
      const document = await ada({ edit: (schema) => schema.set('skipVersioning', { tags: true }) });
      document.tags.push('c');
      await document.save();
    },
  },
  stored: {
    path: ({ schema, n }) => schema().path(n('address.city'))?.instance,
    pathType: ({ schema, n }) => schema().pathType(n('name')),
    virtualpath: ({ schema, n }) => schema().virtualpath(n('name')) === null,
    requiredPaths: ({ schema, n }) => schema().requiredPaths().includes(n('name')),
    eachPath: ({ schema, n }) => {
      const paths: string[] = [];
      schema().eachPath((path: string) => paths.push(path));
      return paths.includes(n('name'));
    },
    add: ({ model, n }) =>
      model({ edit: (schema) => schema.add({ [n('name')]: { type: String, uppercase: true } }) }).create(
        dee(),
      ),
    alias: async ({ ada, n }) => (await ada({ edit: (schema) => schema.alias(n('name'), 'title') })).title,
    ...each('pick omit', ({ schema, n }, name) => Object.keys(schema()[name]([n('age')]).paths).length),
    remove: ({ schema, n }) => Object.keys(schema({ edit: (own) => own.remove(n('age')) }).paths).length,
    indexes: ({ model, n }) =>
      model({ edit: (schema) => schema.index({ age: -1 }) }).schema.indexes()[0][0][n('age')],
    get: ({ model, n }) => model({ options: { shardKey: { age: 1 } } }).schema.get('shardKey')[n('age')],
    toJSONSchema: ({ schema, n }) => n('age') in schema().toJSONSchema().properties,
    searchIndex: null,
  },
};
