import { parse } from 'node:querystring';
import fc from 'fast-check';
import type { Collection, mongo as Driver } from 'mongoose';
import { Alias, deserialize, Field, Nullable, Optional, queryOf, Rename, t, type Page } from 'strict-mapper';
import { RUNS } from './generated-models.js';

const stored = (name: string) => Rename(name, { in: 'mongo' });

/** An instance of a query class, as `@Query()` would give it for this query string. */
export function ask<Q>(type: new () => Q, text = ''): Q {
  return deserialize(type, { ...parse(text) }, { from: 'form' });
}

/** The items of all pages, by following `next`. */
export async function allPages<T>(
  find: (after: string) => Promise<Page<T>>,
  between?: () => Promise<unknown>,
) {
  const items: T[] = [];
  for (let [after, count] = ['', 0]; count < 500; count++) {
    const { items: some, next } = await find(after);
    items.push(...some);
    if (next === undefined) return items;
    after = `&after=${next}`;
    await between?.();
  }
  throw new Error('The pages do not end.');
}

class Place {
  @Field() @stored('town') @Optional() city?: string;
}

/** A class with a sort key of each kind. */
export class Row {
  @Field(t.objectId) @stored('_id') id!: string;
  @Field(t.int) @stored('g') group!: number;
  @Field(String) @stored('w') @Nullable() @Optional() word?: string | null;
  @Field(Number) @Nullable() @Optional(7) score!: number | null;
  @Field(BigInt) @Optional() big?: bigint;
  @Field(t.decimal) @Optional() price?: string;
  @Field(Date) @Nullable() @Optional() at?: Date | null;
  @Field(t.uuid) @Optional() key?: string;
  @Field(Boolean) @Optional() flag?: boolean;
  @Field(t.union(String, Number, Boolean)) @Optional() mixed?: string | number | boolean;
  @Field(Place) @stored('p') @Nullable() @Optional() place?: Place | null;
  @Field() @Alias('label', { in: 'mongo' }) @Optional() title?: string;
}

const STORED_AS = {
  ...{ id: '_id', word: 'w', score: 'score', big: 'big', price: 'price', at: 'at', key: 'key' },
  ...{ flag: 'flag', mixed: 'mixed', 'place.city': 'p.town', title: 'title' },
};
const SORTED = Object.keys(STORED_AS) as (keyof typeof STORED_AS)[];

export class RowQuery extends queryOf(Row, { filter: ['group'], sort: SORTED }) {}

function documents({ ObjectId, Long, Decimal128, UUID }: typeof Driver) {
  const digits = ['9007199254740994', '9007199254740993', '-9223372036854775808', '3'];
  const decimals = ['0.1', '0.10', '0.1000000000000000000000000000000001', '-5', '1E+30'];
  const record = {
    _id: fc.uint8Array({ minLength: 12, maxLength: 12 }).map((bytes) => new ObjectId(bytes)),
    g: fc.constantFrom(1, 1, 2),
    w: fc.constantFrom(null, '', 'a', 'A', 'a\0', '$gt', 'é', '\uffff', '😀', 'x'.repeat(2000)),
    score: fc.constantFrom(null, -0, 0, 0.1, 0.30000000000000004, 7, 1e21),
    big: fc.constantFrom(...digits.map((text) => Long.fromString(text))),
    price: fc.constantFrom(0.1, 2, ...decimals.map((text) => Decimal128.fromString(text))),
    at: fc.constantFrom(null, new Date(-1), new Date(0), new Date(1), new Date(1.7e12)),
    key: fc.constantFrom(
      ...['0', '7', 'f'].map((digit) => new UUID(`${digit}0000000-0000-4000-8000-000000000000`)),
    ),
    flag: fc.boolean(),
    mixed: fc.constantFrom(1, 10, '1', '', true, false),
    p: fc.constantFrom(null, {}, { town: 'Oslo' }, { town: 'Rome' }),
    title: fc.constantFrom('a', 'b'),
    label: fc.constantFrom('a', 'c'),
  };
  const one = fc.record(record, { requiredKeys: ['_id', 'g'], noNullPrototype: true });
  return fc.uniqueArray(one, { minLength: 8, maxLength: 30, selector: ({ _id }) => String(_id) });
}

/** The property that following `next` gives each match once and in the server's own order, while others come and go. */
export async function assertEachOnce(
  bson: typeof Driver,
  collection: Pick<Collection, 'find' | 'insertMany' | 'insertOne' | 'deleteOne' | 'deleteMany'>,
  find: (query: RowQuery) => Promise<Page<Row>>,
) {
  const sorts = fc.uniqueArray(fc.tuple(fc.constantFrom(...SORTED), fc.boolean()), {
    maxLength: 3,
    selector: ([path]) => path,
  });
  const scene = fc.record({
    all: documents(bson),
    sort: sorts,
    limit: fc.integer({ min: 1, max: 4 }),
    seed: fc.nat(),
  });
  const property = fc.asyncProperty(scene, async ({ all, sort, limit, seed }) => {
    const order = Object.fromEntries(sort.map(([path, isDown]) => [STORED_AS[path], isDown ? -1 : 1]));
    if (!('_id' in order)) order._id = sort.at(-1)?.[1] ? -1 : 1;
    await collection.deleteMany({});
    await collection.insertMany(all);
    const expected = (await collection.find({ g: 1 }, { sort: order as never }).toArray()).map(({ _id }) =>
      String(_id),
    );
    const [late, doomed] = [0, 1].map((rest) => all.filter((_, index) => (index + seed) % 5 === rest));
    const unsteady = [...late!, ...doomed!].map(({ _id }) => String(_id));
    await collection.deleteMany({ _id: { $in: late!.map(({ _id }) => _id) } });
    const keys = sort.map(([path, isDown]) => (isDown ? '-' : '') + path).join();
    const text = `group=1&limit=${limit}${keys && `&sort=${keys}`}${seed % 3 === 0 ? '&fields=id' : ''}`;
    const items = await allPages(
      (after) => find(ask(RowQuery, text + after)),
      async () => {
        if (late!.length > 0) await collection.insertOne(late!.pop()!);
        if (doomed!.length > 0) await collection.deleteOne({ _id: doomed!.pop()!._id });
      },
    );
    const ids = items.map(({ id }) => id);
    expect(ids).toEqual(expected.filter((id) => !unsteady.includes(id) || ids.includes(id)));
  });
  await fc.assert(property, RUNS);
}
