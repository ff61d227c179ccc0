import * as mongodb from 'mongodb';
import {
  DefinitionError,
  Field,
  Index,
  InputError,
  MappingError,
  omitOf,
  Optional,
  Output,
  queryOf,
  Rename,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { checksumOf } from '../../../src/mongo/pages/cursor.js';
import { describeReplicaSet, useDatabase } from '../../support/database.js';
import { allPages, ask, assertEachOnce, RowQuery } from '../../support/pages.js';

const database = useDatabase();
const mongo = mongoMapper();
const asId = Rename('_id', { in: 'mongo' });

class Note {
  @Field(t.int) @asId id!: number;
  @Field() text!: string;
  @Field(t.int) @Optional() rank?: number;
}
class NoteQuery extends queryOf(Note, { sort: ['text', 'rank'] }) {}

async function notes(values: object[]) {
  const collection = database.collection();
  await collection.insertMany(values.map((each, _id) => ({ _id, text: 'a', ...each })) as never[]);
  const page = (text: string, scope: object = {}) => mongo.findPage(collection, ask(NoteQuery, text), scope);
  return { collection, page };
}
const idsOf = (items: { id: unknown }[]) => items.map(({ id }) => id);
const refusal = { issues: [{ code: 'invalid_format', path: ['after'] }] };

describe('a cursor', () => {
  it('is there only while more follows, also after an offset', async () => {
    const { page } = await notes([{}, {}, {}, {}]);
    const first = await page('limit=2&offset=1&total=true');
    expect([idsOf(first.items), first.total]).toEqual([[1, 2], 4]);
    const last = await page(`limit=1&total=true&after=${first.next}`);
    expect([idsOf(last.items), last.next, last.total]).toEqual([[3], undefined, 4]);
  });

  it('is refused if it was changed or cut, or is of another sort or collection', async () => {
    const [{ page }, other] = [await notes([{}, {}]), await notes([{}, {}])];
    const next = (await page('limit=1&sort=text')).next!;
    const spoilt = [...next].flatMap((letter, at) => [
      next.slice(0, at) + (letter === 'A' ? 'B' : 'A') + next.slice(at + 1),
      next.slice(0, at) || `${next}A`,
    ]);
    const calls = [
      ...spoilt.map((after) => () => page(`sort=text&after=${after}`)),
      ...['', 'sort=-text', 'sort=rank', 'sort=text,rank'].map((sort) => () => page(`${sort}&after=${next}`)),
      () => other.page(`sort=text&after=${next}`),
    ];
    for (const call of calls) {
      const error = await call().catch((thrown: unknown) => thrown);
      expect(error).toBeInstanceOf(InputError);
      expect(error).toMatchObject(refusal);
    }
  });

  it('takes only scalars, even with the right checksum', async () => {
    const { page, collection } = await notes([{}, { text: 'b' }]);
    const owner = JSON.stringify([collection.collectionName, ['text', 1], ['_id', 1]]);
    const madeUp = (parts: unknown) => {
      const body = Buffer.from(JSON.stringify(parts)).toString('base64url');
      return page(`sort=text&after=${checksumOf(owner + body)}${body}`);
    };
    expect(idsOf((await madeUp(['sa', 'n0'])).items)).toEqual([1]);
    expect(idsOf((await madeUp(['s{"$gt":""}', 'n0'])).items)).toEqual([]);
    // A UUID and an MD5 sum of one byte, and other values that no document has.
    for (const odd of ['bBAE=', 'bBQE=', 'dNaN', 'd-Infinity', 'nNaN', 't-8640000000000000', 's\0', 'T', '0'])
      expect((await madeUp([odd, odd])).next).toBeUndefined();
    const values = [
      { $gt: '' },
      ['sa'],
      null,
      '',
      'x',
      'o12',
      'l1e9',
      `l${2n ** 63n}`,
      'dx',
      't1e99',
      'n',
      'bCQE=',
      's\ud800',
    ];
    for (const parts of [
      ...values.map((each) => [each, 'n0']),
      {},
      [],
      ['sa'],
      ['sa', 'n0', 'n0'],
      ['@'],
      ['@', 'x', ''],
    ])
      await expect(madeUp(parts)).rejects.toMatchObject(refusal);
  });

  it('finds its place again among texts that are too long for it', async () => {
    const long = (end: string) => ({ text: 'é'.repeat(9000) + end });
    const { page, collection } = await notes(['c', 'a', 'b', 'a', 'd'].map(long));
    expect(idsOf(await allPages((after) => page(`sort=-text&limit=1${after}`)))).toEqual([4, 0, 2, 3, 1]);
    const text = `sort=text&after=${(await page('sort=text&limit=2')).next}`;
    await expect(page(text, { id: { $nin: [2, 3] } })).rejects.toMatchObject(refusal);
    await collection.updateOne({ _id: 3 } as never, { $set: { text: '0' } });
    expect(idsOf((await page(text)).items)).toEqual([2, 0, 4]);
    await collection.deleteOne({ _id: 2 } as never);
    await expect(page(text)).rejects.toThrow('after has expired');
  });

  it.each(['rank', '-rank'])('goes on past unreadable documents, sorted by %s', async (sort) => {
    const ranks = [1, 'x', NaN, { a: 1 }, 2, NaN, true, Infinity, 3, 'y', { a: 2 }, null];
    const { collection, page } = await notes(ranks.map((rank) => ({ rank })));
    await expect(page('')).rejects.toThrow(MappingError);
    for (const fields of ['', '&fields=id,rank']) {
      const reported: unknown[] = [];
      const lenient = mongoMapper({ onUnreadable: (_, { _id }) => reported.push(_id) });
      const items = await allPages((after) =>
        lenient.findPage(collection, ask(NoteQuery, `sort=${sort}&limit=1${fields}${after}`)),
      );
      expect(idsOf(items)).toEqual(sort === 'rank' ? [0, 4, 8] : [8, 4, 0]);
      expect(reported).toHaveLength(9);
      expect(new Set(reported).size).toBe(9);
    }
  });

  it('is not taken from a document that has a list for its sort value', async () => {
    const { collection } = await notes([{ rank: 1 }, { rank: [2] }, { rank: 3 }]);
    const lenient = mongoMapper({ onUnreadable: () => undefined });
    const all = (limit: number) =>
      allPages((after) => lenient.findPage(collection, ask(NoteQuery, `sort=rank&limit=${limit}${after}`)));
    expect(idsOf(await all(2))).toEqual([0, 2]);
    await expect(all(1)).rejects.toThrow('mongo.audit');
  });
});

describe('an _id that not every client sees', () => {
  const decorators = { 'write-only': WriteOnly(), 'in a view': Views('admin'), masked: Output(() => 'x') };
  it.each(Object.entries(decorators))('is in no cursor if it is %s', async (_, hide) => {
    class Account {
      @Field() @asId @hide id!: string;
      @Field() @Index({ unique: true }) handle!: string;
      @Field() city!: string;
    }
    const collection = database.collection();
    await collection.insertMany(
      ['c', 'a', 'b'].map((handle, at) => ({ _id: `secret${at}`, handle, city: 'Oslo' })) as never[],
    );
    const Query = queryOf(Account, { sort: ['city'] });
    const page = (after: string) => mongo.findPage(collection, ask(Query, `sort=city&limit=1${after}`));
    expect((await allPages(page)).map(({ handle }) => handle)).toEqual(['a', 'b', 'c']);
    expect(Buffer.from((await page('')).next!.slice(14), 'base64url').toString()).toBe('["sOslo","sa"]');
    const refused = mongo.findPage(collection, ask(queryOf(omitOf(Account, ['handle']))));
    await expect(refused).rejects.toThrow(DefinitionError);
    await expect(refused).rejects.toThrow('@Index({ unique: true })');
  });
});

describeReplicaSet('following next', () => {
  it('gives each match once and in order, while others are inserted and deleted', async () => {
    const collection = database.collection();
    await assertEachOnce(mongodb as never, collection as never, (query) => mongo.findPage(collection, query));
  }, 120_000);

  it('works under a text search and under a collation', async () => {
    const { page, collection } = await notes(['x b', 'x a', 'y', 'x a'].map((text) => ({ text })));
    await collection.createIndex({ text: 'text' });
    expect(
      idsOf(await allPages((after) => page(`sort=text&limit=1${after}`, { $text: { $search: 'x' } }))),
    ).toEqual([1, 3, 0]);
    const collated = await database.db.createCollection('collated', {
      collation: { locale: 'en', strength: 1 },
    });
    await collated.insertMany(['b', 'A', 'a', 'B', 'á'].map((text, _id) => ({ _id, text })) as never[]);
    const items = await allPages((after) =>
      mongo.findPage(collated, ask(NoteQuery, `sort=text&limit=1${after}`)),
    );
    expect(idsOf(items)).toEqual([1, 2, 4, 0, 3]);
  });
});

describeReplicaSet('with a fitting index', () => {
  let collection: mongodb.Collection;
  beforeAll(async () => {
    collection = database.collection();
    const rows = Array.from({ length: 4200 }, (_, at) => ({
      g: at % 2,
      ...[{}, { w: null }, { w: 'a' }, { w: 'b' }, { w: `c${at}` }][at % 5],
      ...[{}, { score: null }, { score: 1 }][at % 3],
      at: new Date(at >> 3),
    }));
    await collection.insertMany(rows);
    const keys = [
      { w: 1, _id: 1 },
      { at: 1, _id: 1 },
      { w: 1, score: -1, _id: -1 },
    ];
    await collection.createIndexes(keys.map((key) => ({ key: { g: 1, ...key } as never })));
  });

  it.each(['word', '-word', '-at', 'word,-score', '-word,score'])(
    'no page by %s examines more documents than the first, up to the thousandth',
    async (sort) => {
      const examined: number[] = [];
      const watched = {
        collectionName: collection.collectionName,
        countDocuments: () => Promise.resolve(0),
        find: (filter: object, options: object) => ({
          async toArray() {
            const { executionStats } = await collection.find(filter, options).explain('executionStats');
            examined.push(examined.pop()! + Number(executionStats.totalDocsExamined));
            expect(executionStats.totalKeysExamined).toBeLessThan(20);
            return collection.find(filter, options).toArray();
          },
        }),
      };
      // Pages of two, with a long stride between those that are watched.
      for (let [after, seen] = ['', 0]; seen <= 2000; seen += 100) {
        examined.push(0);
        const page = (source: typeof watched, limit: number) =>
          mongo.findPage(source, ask(RowQuery, `sort=${sort}&limit=${limit}${after}`), { group: 1 });
        expect((await page(watched, 2)).items).toHaveLength(2);
        after = `&after=${(await page(collection, 100)).next}`;
      }
      expect(examined).toEqual(Array(21).fill(3));
    },
  );
});
