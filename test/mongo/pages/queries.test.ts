import { ObjectId } from 'mongodb';
import {
  Alias,
  Creator,
  DefinitionError,
  Field,
  Flatten,
  Ignore,
  MappingError,
  Nullable,
  OmitIf,
  Optional,
  Output,
  pageOf,
  pickOf,
  queryOf,
  Rename,
  serialize,
  Subtypes,
  t,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { describeReplicaSet, useDatabase } from '../../support/database.js';
import { ask } from '../../support/pages.js';

const database = useDatabase();
const mongo = mongoMapper();
const stored = (name: string) => Rename(name, { in: 'mongo' });

/** A collection of these documents, numbered from 0, which remembers what it was last asked. */
async function holding(...documents: object[]) {
  const collection = database.collection();
  await collection.insertMany(documents.map((each, _id) => ({ _id, ...each })) as never[]);
  const find = collection.find.bind(collection);
  const last = {} as { filter: object; projection?: object };
  collection.find = ((filter: object, options: { projection?: object }) => {
    Object.assign(last, { filter, projection: options.projection });
    return find(filter, options);
  }) as never;
  const idsFor = async (type: any, text: string, scope: object = {}) =>
    (await mongo.findPage(collection, ask<any>(type, text), scope)).items.map(({ id }: any) => id);
  return { collection, last, idsFor };
}

class Base {
  @Field(t.int) @stored('_id') id!: number;
}

describe('a filter', () => {
  class Order extends Base {
    @Field() @stored('n') name!: string;
    @Field(t.objectId) @stored('tenant_id') @Optional() tenant?: string;
    @Field(t.decimal) @stored('sum') @Optional() total?: string;
    @Field([String]) @Optional() tags?: string[];
  }
  class OrderQuery extends queryOf(Order, { filter: ['name', 'tenant', 'total', 'tags'] }) {}
  const [ours, theirs] = [new ObjectId(), new ObjectId()];

  it('is asked in stored names and BSON, and cannot widen the scope', async () => {
    const { idsFor } = await holding(
      { n: 'a', tenant_id: ours, sum: 5, tags: ['x'] },
      { n: 'b', tenant_id: ours, sum: 10.5 },
      { n: 'a', tenant_id: theirs, sum: 20 },
    );
    const scope = { tenant: String(ours) };
    expect(await idsFor(OrderQuery, 'total[gte]=10.5')).toEqual([1, 2]);
    expect(await idsFor(OrderQuery, 'total[gt]=1&total[lt]=20&name[nin]=b')).toEqual([0]);
    expect(await idsFor(OrderQuery, 'tags[exists]=false', scope)).toEqual([1]);
    expect(await idsFor(OrderQuery, `tenant=${String(theirs)}`, scope)).toEqual([]);
    expect(await idsFor(OrderQuery, 'name=a', { $or: [scope, { name: 'b' }] })).toEqual([0]);
  });

  it('refuses a scope that would match more than was meant', async () => {
    const { idsFor } = await holding({ n: 'a' });
    for (const scope of [{ tenant: undefined }, { tenant: { $in: [undefined] } }, { tennant: 'x' }])
      await expect(idsFor(OrderQuery, '', scope)).rejects.toThrow(MappingError);
    for (const scope of [null, Promise.resolve({}), ours, []])
      await expect(idsFor(OrderQuery, '', scope as never)).rejects.toThrow(DefinitionError);
  });

  it('refuses an undefined in place of the scope, or of a condition', async () => {
    const { collection } = await holding({ n: 'a' });
    const query = ask(OrderQuery);
    await expect(mongo.findPage(collection, query, undefined as never)).rejects.toThrow(
      'To list all documents',
    );
    query.filter.name = undefined;
    await expect(mongo.findPage(collection, query)).rejects.toThrow('is undefined in a filter');
    query.filter.name = 'a' as never;
    await expect(mongo.findPage(collection, query)).rejects.toThrow(MappingError);
  });

  it('takes a scope on keys that the listed class lacks', async () => {
    class Trash {
      @Field() @stored('gone') @Optional() isDeleted?: boolean;
    }
    class Summary extends pickOf(Order, ['id', 'name']) {}
    const { idsFor } = await holding(
      ...[{ tenant_id: ours }, { tenant_id: ours, gone: true }, { tenant_id: theirs }].map((each) => ({
        n: 'a',
        ...each,
      })),
    );
    const [Query, tenant] = [queryOf(Summary), String(ours)];
    const kept = mongo.filter(Trash, { isDeleted: { $ne: true } });
    expect(await idsFor(Query, '', { tenant, name: 'a' })).toEqual([0, 1]);
    expect(await idsFor(Query, '', mongo.filter(Order, { tenant }))).toEqual([0, 1]);
    expect(await idsFor(Query, '', { tenant, $and: [kept] })).toEqual([0]);
    for (const scope of [{ gone: true }, Object.assign(kept, { tenant: undefined })])
      await expect(idsFor(Query, '', scope)).rejects.toThrow(MappingError);
  });

  it('counts an empty list as no value', async () => {
    const { idsFor } = await holding({ n: 'a', tags: ['x'] }, { n: 'a', tags: [] }, { n: 'a' });
    expect(await idsFor(OrderQuery, 'tags[exists]=false')).toEqual([1, 2]);
    expect(await idsFor(OrderQuery, 'tags[exists]=true')).toEqual([0]);
  });

  describeReplicaSet('with options', () => {
    it('runs in a session and under a collation, and refuses a limit', async () => {
      const { collection } = await holding({ n: 'a' }, { n: 'a' }, { n: 'b' });
      const query = ask(OrderQuery, 'name=A&total=true');
      const session = collection.db.client.startSession();
      session.startTransaction();
      await collection.deleteOne({ _id: 0 as never }, { session });
      const options = { session, collation: { locale: 'en', strength: 2 } };
      const page = await mongo.findPage(collection, query, {}, options);
      await session.endSession();
      expect([page.items.map(({ id }) => id), page.total]).toEqual([[1], 1]);
      await expect(mongo.findPage(collection, query, {}, { limit: 1 })).rejects.toThrow('the option limit');
    });
  });

  it('takes the text of prefix and contains as text', async () => {
    const names = ['a.c', 'abc', 'xa.c', '(a|b)*', 'a\\E$', '[^é]{2} #+?', 'A.C'];
    const { idsFor } = await holding(...names.map((n) => ({ n })));
    for (const text of [...names, '.', '^', '\\', '.*', 'a'])
      for (const [operator, method] of [
        ['prefix', 'startsWith'],
        ['contains', 'includes'],
      ] as const)
        expect(await idsFor(OrderQuery, `name[${operator}]=${encodeURIComponent(text)}`)).toEqual(
          names.flatMap((name, id) => (name[method](text) ? [id] : [])),
        );
  });

  describeReplicaSet('with an index', () => {
    it('reads only the keys that have the prefix', async () => {
      const { idsFor, collection, last } = await holding(
        ...Array.from({ length: 50 }, (_, at) => ({ n: `a.(${at}` })),
      );
      await collection.createIndex({ n: 1 });
      expect(await idsFor(OrderQuery, 'name[prefix]=a.(49')).toEqual([49]);
      const { executionStats } = await collection.find(last.filter, {}).explain('executionStats');
      expect(executionStats.totalKeysExamined).toBeLessThan(3);
    });
  });
});

describe('a filter on a field with a default', () => {
  class Part {
    @Field(t.int) @stored('q') @Optional(2) count!: number;
  }
  class Thing extends Base {
    @Field(t.int) @stored('l') @Alias('old', { in: 'mongo' }) @Optional(2) level!: number;
    @Field(t.int) @Nullable() @Optional(2) open!: number | null;
    @Field(t.decimal) @Optional('2.0') price!: string;
    @Field([t.int]) @Optional([2]) marks!: number[];
    @Field(Part) @Alias('piece', { in: 'mongo' }) @Nullable() @Optional() part?: Part | null;
    @Field(Part) @Optional(() => Object.assign(new Part(), { count: 3 })) main!: Part;
    @Field([Part]) @Alias('pieces', { in: 'mongo' }) @Optional() parts?: Part[];
    @Field(Part) @Flatten({ prefix: 'f_', in: 'mongo' }) @Optional() flat?: Part;
  }
  const paths = [
    'level',
    'open',
    'price',
    'marks',
    'part.count',
    'main.count',
    'parts.count',
    'flat.count',
  ] as const;
  class ThingQuery extends queryOf(Thing, { filter: paths }) {}
  const TESTS: Record<string, (values: number[], given: number) => boolean> = {
    eq: (values, given) => values.includes(given),
    in: (values, given) => values.includes(given),
    ne: (values, given) => !values.includes(given),
    nin: (values, given) => !values.includes(given),
    gt: (values, given) => values.some((value) => value > given),
    lte: (values, given) => values.some((value) => value <= given),
  };

  it.each(paths)('finds by %s what a read would show', async (path) => {
    const all = (n: number) => ({
      l: n,
      open: n,
      price: n,
      marks: [n],
      part: { q: n },
      main: { q: n },
      parts: [{ q: n }],
      f_q: n,
    });
    const { idsFor, collection } = await holding(
      ...[{}, all(1), all(2), all(3), { open: null, part: null, parts: [] }],
      ...[
        { part: {}, main: {}, parts: [{}, { q: 3 }] },
        { old: 3 },
        { piece: {}, pieces: [{}] },
        { marks: [] },
      ],
    );
    const things = mongo.deserialize([Thing], await collection.find({}, {}).toArray());
    const where = (test: (values: number[]) => boolean) =>
      things.flatMap((thing) => {
        const values = path
          .split('.')
          .reduce<any[]>((held, key) => held.flatMap((each) => each[key] ?? []), [thing]);
        return test(values.map(Number)) ? [thing.id] : [];
      });
    for (const [operator, test] of Object.entries(TESTS))
      for (const given of [1, 2, 3])
        expect([operator, given, await idsFor(ThingQuery, `${path}[${operator}]=${given}`)]).toEqual([
          ...[operator, given],
          where((values) => test(values, given)),
        ]);
    for (const exists of [true, false])
      expect(await idsFor(ThingQuery, `${path}[exists]=${exists}`)).toEqual(
        where(({ length }) => length > 0 === exists),
      );
  });
});

describe('subtypes', () => {
  @Subtypes(() => ({ cat: Cat, dog: Dog }), { tag: 'kind' })
  class Pet extends Base {
    @Field() @Optional('Rex') name!: string;
  }
  class Cat extends Pet {
    @Field(t.int) @Optional(9) lives!: number;
  }
  class Dog extends Pet {}
  const pets = () => holding({ kind: 'cat' }, { kind: 'dog' }, { kind: 'cat', lives: 1, name: 'Tom' });

  it('keep their defaults to themselves', async () => {
    const { idsFor } = await pets();
    const Query = queryOf(Pet, { filter: ['lives' as 'name', 'name'] });
    expect(await idsFor(Query, 'lives=9')).toEqual([0]);
    expect(await idsFor(Query, 'lives[ne]=9')).toEqual([1, 2]);
    expect(await idsFor(Query, 'name[prefix]=R')).toEqual([0, 1]);
  });

  it('are listed alone, and fetched with their tag', async () => {
    const { idsFor, collection, last } = await pets();
    expect(await idsFor(queryOf(Cat), '')).toEqual([0, 2]);
    const { items } = await mongo.findPage(collection, ask(queryOf(Pet), 'fields=name'));
    expect(items.map((item) => item.constructor)).toEqual([Cat, Dog, Cat]);
    expect(last.projection).toEqual({ _id: 1, name: 1, kind: 1 });
  });
});

describe('fields', () => {
  class Person extends Base {
    @Field() @stored('n') @Alias('old', { in: 'mongo' }) name!: string;
    @Field(t.int) @Optional(1) level!: number;
    @Field() isPrivate!: boolean;
    @Field() @OmitIf((_, self: Person) => self.isPrivate) city!: string;
    @Field() @Output((self: Person) => `${self.name}!`) @Optional() shout?: string;
    @Field() @Ignore({ in: 'mongo' }) @Optional() extra?: string;
    @Field(String) get label(): string {
      return `${this.name} ${this.level}`;
    }
  }
  class PersonQuery extends queryOf(Person, { sort: ['level', 'isPrivate'] }) {}
  const people = () => holding({ old: 'Ada', level: 5, isPrivate: false, city: 'Oslo' });

  it('fetch their keys and those of the sort, and the others get no default', async () => {
    const { collection, last } = await people();
    const page = await mongo.findPage(collection, ask(PersonQuery, 'fields=name&sort=isPrivate'));
    expect(last.projection).toEqual({ _id: 1, isPrivate: 1, n: 1, old: 1 });
    expect(page.items[0]).toBeInstanceOf(Person);
    expect(page.items[0]!.level).toBeUndefined();
    expect(serialize(page, { as: pageOf(Person) })).toEqual({ items: [{ name: 'Ada' }] });
    expect(() => mongo.serialize(page.items[0]!)).toThrow();
  });

  it.each([
    ['label', 'Ada 5'],
    ['city', 'Oslo'],
    ['shout', 'Ada!'],
  ])('fetch all for the code behind %s', async (field, value) => {
    const { collection, last } = await people();
    const page = await mongo.findPage(collection, ask(PersonQuery, `fields=${field}`));
    expect([serialize(page), last.projection]).toEqual([{ items: [{ [field]: value }] }, undefined]);
  });

  it('fetch what the handler needs too, and do not send it', async () => {
    const { collection } = await people();
    const page = await mongo.findPage(collection, ask(PersonQuery, 'fields=name'), {}, { needs: ['level'] });
    expect([page.items[0]!.level, serialize(page)]).toEqual([5, { items: [{ name: 'Ada' }] }]);
  });

  it('fetch all for a creator', async () => {
    @Creator(({ id, a, b }: Made) => Object.assign(new Made(), { id, a: a + b, b }))
    class Made extends Base {
      @Field() a!: string;
      @Field() b!: string;
    }
    const { collection } = await holding({ a: 'x', b: 'y' });
    expect(serialize(await mongo.findPage(collection, ask(queryOf(Made), 'fields=a')))).toEqual({
      items: [{ a: 'xy' }],
    });
  });

  it('that are not stored cannot be listed for a filter, whatever the request', async () => {
    const { idsFor } = await people();
    await expect(idsFor(queryOf(Person, { filter: ['extra'] }), '')).rejects.toThrow(
      'Person: extra is not stored',
    );
  });
});
