import mongoose, { type Schema } from 'mongoose';
import softDelete from 'mongoose-delete';
import {
  DefinitionError,
  Field,
  MappingError,
  omitOf,
  Optional,
  pageOf,
  queryOf,
  Rename,
  serialize,
  Subtypes,
  t,
  WriteOnly,
} from 'strict-mapper';
import { findPage, hiddenBy, mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../support/database.js';
import { mongo, useMongoose } from '../support/mongoose.js';
import { allPages, ask, assertEachOnce, Row } from '../support/pages.js';

const context = useMongoose();
const stored = (name: string) => Rename(name, { in: 'mongo' });

class Task {
  @Field(t.int) @stored('_id') id!: number;
  @Field() @stored('n') name!: string;
  @Field(t.int) @stored('tenant_id') tenant!: number;
  @Field() @stored('code') @Optional() pin?: string;
  @Field(t.ref(() => Task)) @stored('parent_id') @Optional() parent?: number | Task;
}
class TaskQuery extends queryOf(Task, { filter: ['name', 'tenant'], sort: ['name', 'pin', 'parent'] }) {}

/** Tasks 0 to 5, named a, b, c, a, b, c. The odd ones are of tenant 1. */
async function tasks(
  setUp: (schema: Schema) => unknown = () => undefined,
  schema: Schema = mongooseSchema(Task),
) {
  setUp(schema);
  const model = context.modelOf(Task, schema);
  await model.init();
  const rows = [...'abcabc'].map((n, _id) => ({ _id, n, tenant_id: _id % 2, code: 'x', parent_id: 5 - _id }));
  await model.collection.insertMany(rows as never[]);
  const page = (text: string, scope: object = {}) => findPage(model, ask(TaskQuery, text), scope);
  const ids = async (text: string, scope?: object) =>
    (await allPages((after) => page(`limit=1&${text}${after}`, scope))).map(({ id }) => id);
  return { model, page, ids };
}

describe('findPage', () => {
  it('gives lean instances, within a scope in either form', async () => {
    const { page, ids } = await tasks();
    const { items, total } = await page('sort=-name&name=a&name=c&total=true', { tenant: 1 });
    expect([items.map(({ id }) => id), total, items[0] instanceof Task]).toEqual([[5, 3], 2, true]);
    expect(await ids('sort=name', mongo.filter(Task, { tenant: 0 }))).toEqual([0, 4, 2]);
    expect(await ids('tenant=0', { tenant: 1 })).toEqual([]);
    for (const scope of [{ tenant: undefined }, { $or: [{ tenant: undefined }] }, { tennant: 1 }])
      await expect(page('', scope)).rejects.toThrow(MappingError);
  });

  it('refuses a scope with an empty $or, which Mongoose would drop', async () => {
    const { page } = await tasks();
    for (const scope of [{ $or: [] }, { $and: [{ $or: [] }] }, { name: { $elemMatch: { $or: [] } } }])
      await expect(page('', scope)).rejects.toThrow('empty $or');
  });

  it('refuses a scope that is undefined', async () => {
    const { model } = await tasks();
    await expect(findPage(model, ask(TaskQuery), undefined as never)).rejects.toThrow(
      'To list all documents',
    );
    expect((await findPage(model, ask(TaskQuery))).items).toHaveLength(6);
  });

  it('fetches what the handler needs, and does not send it', async () => {
    const { model } = await tasks();
    const page = await findPage<Task>(
      model,
      ask(TaskQuery, 'fields=name&limit=1'),
      {},
      { needs: ['tenant'] },
    );
    expect([page.items[0]!.tenant, page.items[0]!.pin]).toEqual([0, undefined]);
    expect(serialize(page)).toMatchObject({ items: [expect.not.objectContaining({ tenant: 0 })] });
  });

  describeReplicaSet('with options', () => {
    it('runs in a session and under a collation, and refuses a sort', async () => {
      const { model } = await tasks();
      const query = ask(TaskQuery, 'name=A&total=true');
      const session = await model.db.startSession();
      session.startTransaction();
      await model.collection.deleteOne({ _id: 0 as never }, { session });
      const page = await findPage(model, query, {}, { session, collation: { locale: 'en', strength: 2 } });
      await session.endSession();
      expect([page.items.map(({ id }) => id), page.total]).toEqual([[3], 1]);
      await expect(findPage(model, query, {}, { sort: { name: 1 } })).rejects.toThrow('the option sort');
    });
  });

  const either = [{ tenant: 1 }, { id: 99 }];
  const HOOKS: Record<string, (query: any) => unknown> = {
    where: (query) => query.where({ tenant: 1 }),
    or: (query) => query.or(either),
    and: (query) => query.and([{ tenant: 1 }]),
    'a merged $or': (query) => query.where({ $or: either }),
    'an assigned $and': (query) => (query.getFilter().$and = [{ tenant: 1 }]),
    setQuery: (query) => query.setQuery({ tenant: 1 }),
    'its own sort and limit': (query) => query.where({ tenant: 1 }).sort({ name: -1 }).limit(1).skip(1),
  };
  it.each(Object.entries(HOOKS))("keeps both its own conditions and a hook's, with %s", async (_, hook) => {
    const { page, ids } = await tasks((schema) =>
      schema.pre('find', function () {
        hook(this);
      }),
    );
    const scope = { $or: [{ name: 'a' }, { name: 'c' }], $and: [{ id: { $gte: 0 } }] };
    expect(await ids('sort=name', scope)).toEqual([3, 5]);
    expect(await ids('sort=name', { name: 'b' })).toEqual([1]);
    expect(await ids('tenant=0')).toEqual([]);
    expect((await page('total=true&name[ne]=a', scope)).total).toBe(1);
  });

  it('shows the scope to hooks, and runs each once for a page', async () => {
    const seen: unknown[] = [];
    const { page } = await tasks((schema) =>
      schema.pre(['find', 'countDocuments'], function () {
        seen.push({ ...this.getFilter() });
      }),
    );
    const { next } = await page('sort=-name&limit=2', { tenant: 1 });
    await page(`sort=-name&total=true&after=${next}`, { tenant: 1 });
    expect(seen).toEqual(Array(3).fill({ tenant: 1 }));
  });

  it('leaves out what mongoose-delete has deleted, and takes its path in a scope', async () => {
    const { model, page, ids } = await tasks((schema) =>
      schema.plugin(softDelete as never, { overrideMethods: 'all' }),
    );
    await model.collection.updateMany({ n: 'b' }, { $set: { deleted: true } });
    expect([await ids(''), (await page('total=true')).total]).toEqual([[0, 2, 3, 5], 4]);
    expect(await ids('', { deleted: true })).toEqual([]);
  });

  it('pages by a reference that a hook populates, and past what a hook drops', async () => {
    const { page, ids } = await tasks((schema) => {
      schema.pre('find', function () {
        if (!this.getOptions().isInner) this.populate({ path: 'parent', options: { isInner: true } });
      });
      schema.post('find', function (found: Task[]) {
        if (!this.getOptions().isInner && found[0]?.name === 'b') found.shift();
      });
    });
    expect(await ids('sort=parent&fields=id')).toEqual([5, 3, 2, 0]);
    expect(serialize(await page('fields=parent&name=a&tenant=0'))).toMatchObject({
      items: [{ parent: { name: 'c' } }],
    });
  });

  it('fetches only the chosen fields, and none that the schema keeps back', async () => {
    const { page } = await tasks((schema) => schema.path('code').select(false));
    const chosen = await page('fields=name,pin&tenant=1&name=a');
    expect({ ...chosen.items[0] }).toEqual({ id: 3, name: 'a' });
    expect(serialize(chosen, { as: pageOf(Task) })).toEqual({ items: [{ name: 'a' }] });
    await expect(page('sort=pin')).rejects.toThrow('cannot be paged by code');
  });

  it('goes on past unreadable documents', async () => {
    const reported: unknown[] = [];
    const schema = mongooseSchema(Task, {}, { onUnreadable: (_, { _id }) => reported.push(_id) });
    const { model, ids } = await tasks(undefined, schema);
    await model.collection.updateMany({ n: 'b' }, { $set: { n: 7 } });
    expect([await ids('sort=-name'), reported]).toEqual([
      [5, 2, 3, 0],
      [4, 1],
    ]);
  });

  it("keeps a cursor from a path's setters and from sanitizeFilter", async () => {
    const paths = {
      _id: Number,
      n: { type: String, uppercase: true },
      tenant_id: Number,
      code: String,
      parent_id: Number,
    };
    const schema = new mongoose.Schema(paths).plugin(mappedBy(Task)).pre('find', function () {
      this.setOptions({ sanitizeFilter: true });
    });
    expect(await (await tasks(undefined, schema)).ids('sort=name&name[gt]=a')).toEqual([1, 4, 2, 5]);
  });

  it('writes the items as the listed class, and takes a scope on what that lacks', async () => {
    const { model } = await tasks();
    class Shown extends omitOf(Task, ['pin', 'tenant', 'parent']) {}
    const page = await findPage(model, ask(queryOf(Shown, { filter: ['name'] }), 'name=a'), { tenant: 1 });
    const expected = { items: [{ id: 3, name: 'a' }] };
    expect([serialize(page), serialize(page, { as: pageOf(Shown) })]).toEqual([expected, expected]);
    await expect(findPage(model, ask(queryOf(Row)))).rejects.toThrow('a query of Row and a model of Task');
  });

  it('refuses the query of a base class, which may filter by what the model hides', async () => {
    class Guarded extends Task {
      @Field(String) @stored('n') @WriteOnly() override name = '';
    }
    await expect(findPage(context.modelOf(Guarded), ask(TaskQuery))).rejects.toThrow('List Guarded');
  });

  it('refuses a path of a derived class that a subtype hides', async () => {
    @Subtypes(() => ({ open: Open, shut: Shut }), { tag: 'kind' })
    class Door extends Task {}
    class Open extends Door {}
    class Shut extends Door {
      @Field(String) @WriteOnly() @stored('n') override name = '';
    }
    const query = ask(queryOf(omitOf(Door, ['pin']), { filter: ['name'] }));
    await expect(findPage(context.modelOf(Door), query)).rejects.toThrow('which Shut hides');
  });

  it('lists discriminators together, or one of them', async () => {
    @Subtypes(() => ({ cat: Cat, dog: Dog }), { tag: 'kind' })
    class Pet {
      @Field(t.int) @stored('_id') id!: number;
    }
    class Cat extends Pet {
      @Field(t.int) @stored('l') lives!: number;
    }
    class Dog extends Pet {}
    const pets = context.modelOf(Pet);
    await pets.collection.insertMany([
      { _id: 0, kind: 'cat', l: 9 },
      { _id: 1, kind: 'dog' },
      { _id: 2, kind: 'cat', l: 1 },
    ] as never[]);
    const classes = async (model: typeof pets, query: any) =>
      (await findPage(model, query)).items.map((each) => each.constructor);
    expect(await classes(pets, ask(queryOf(Pet), 'fields=id'))).toEqual([Cat, Dog, Cat]);
    expect(await classes(pets.discriminators!.Dog!, ask(queryOf(Pet)))).toEqual([Dog]);
    const cats = await findPage(pets, ask(queryOf(Cat, { sort: ['lives'] }), 'sort=lives&total=true'));
    expect([cats.items.map(({ id }) => id), cats.total]).toEqual([[2, 0], 2]);
  });

  it('refuses a schema that is not mapped, and an answer that did not come from the database', async () => {
    const plain = context.modelOf(
      Task,
      new mongoose.Schema({ id: Number, name: String }).plugin(hiddenBy(Task)),
      'Plain',
    );
    await expect(findPage(plain, ask(TaskQuery))).rejects.toThrow('mappedBy(Class)');
    const { page } = await tasks((schema) =>
      schema.static('find', function () {
        return Object.assign(mongoose.Model.find.call(this as never), { exec: () => Promise.resolve([]) });
      }),
    );
    await expect(page('')).rejects.toThrow(DefinitionError);
  });
});

describeReplicaSet('findPage on a server', () => {
  it('gives each match once and in order, while others are inserted and deleted', async () => {
    const model = context.modelOf(Row);
    await assertEachOnce(mongoose.mongo, model.collection, (query) => findPage(model, query));
  }, 120_000);

  it("sorts, filters and counts by a hook's collation", async () => {
    const { model, page, ids } = await tasks((schema) =>
      schema.pre('find', function () {
        this.collation({ locale: 'en', strength: 2 });
      }),
    );
    await model.collection.updateMany({ n: 'b', tenant_id: 0 }, { $set: { n: 'B' } });
    expect([await ids('sort=name'), (await page('name=b&total=true')).total]).toEqual([
      [0, 3, 1, 4, 2, 5],
      2,
    ]);
  });
});
