import fc from 'fast-check';
import { Binary, Decimal128, Double } from 'mongodb';
import { deserialize, Field, InputError, Optional, Rename, t } from 'strict-mapper';
import { mongoMapper, operators } from 'strict-mapper/mongo';
import { useDatabase } from '../../support/database.js';
import { cases, RUNS } from '../../support/generated-models.js';
import { thrown } from '../../support/outcomes.js';
import { store } from '../../support/stored.js';

const mongo = mongoMapper();
const database = useDatabase();

class Size {
  @Field() w!: number;
  @Field() h!: number;
  @Field() @Optional() unit?: string;
}
class Part {
  @Field() size!: Size;
  @Field() @Optional() sku?: string;
}
class Box {
  @Field() @Optional() size?: Size;
  @Field([Part]) @Optional() parts?: Part[];
  @Field(t.record(Number)) @Optional() scores?: Record<string, number>;
  @Field() @Optional() deletedAt?: Date;
  @Field([t.nullable(Number)]) @Optional() marks?: (number | null)[];
  @Field() @Rename('5', { in: 'mongo' }) @Optional() name?: string;
  @Field(t.decimal) @Optional() price?: string;
  @Field(t.bytes) @Optional() data?: Uint8Array;
  @Field(t.unknown) @Optional() any?: unknown;
}
const [size, other] = [
  { w: 1, h: 2 },
  { w: 1, h: 3 },
];

describe('a filter on an object, which MongoDB would compare in stored key order', () => {
  const document = {
    size: { h: 2, w: 1, more: 0 },
    parts: [{ sku: 'a', size: { h: 2, w: 1 } }, { size: { h: 3, w: 4 } }],
    scores: { b: 2, a: 1 },
  };

  it.each<[any, boolean]>([
    [{ size }, true],
    [{ size: other }, false],
    [{ size: { ...size, unit: 'cm' } }, false],
    [{ size: { $eq: size, $exists: true } }, true],
    [{ size: { $ne: size } }, false],
    [{ size: { $in: [other, size] } }, true],
    [{ size: { $nin: [other, size] } }, false],
    [{ size: { $not: { $in: [other] } } }, true],
    [{ size, 'size.w': 5 }, false],
    [{ parts: { size, sku: 'a' } }, true],
    [{ parts: { size } }, false],
    [{ parts: [{ size, sku: 'a' }, { size: { w: 4, h: 3 } }] }, true],
    [{ parts: [{ size, sku: 'a' }] }, false],
    [{ parts: { $all: [{ size: { w: 4, h: 3 } }] } }, true],
    [{ parts: { $elemMatch: { $eq: { size, sku: 'a' } } } }, true],
    [{ 'parts.size': size }, true],
    [{ 'parts.size': other }, false],
    [{ scores: { a: 1, b: 2 } }, true],
    [{ scores: { a: 1 } }, false],
    [{ scores: { $a: 1, b: 2 } }, false],
  ])('%j matches: %s', async (filter, expected) => {
    expect(await (await store(database, Box, document)).finds(filter)).toBe(expected);
  });

  it('finds the document of any value that was read, after dotted updates have put its keys in their own order', async () => {
    const collection = database.collection();
    let found = 0;
    await fc.assert(
      fc.asyncProperty(cases(), async ({ type, valid: [input] }) => {
        const filters = [];
        try {
          await collection.deleteMany({});
          const { filter, update } = mongo.update(type, {}, deserialize(type, input) as never);
          await collection.updateOne(filter, update, { upsert: true });
          const read = mongo.deserialize(type, await collection.findOne()) as any;
          for (let index = 0; index < 10; index++)
            if (read[`p${index}`] !== undefined)
              filters.push(mongo.filter(type, { [`p${index}`]: read[`p${index}`] }));
        } catch (error: any) {
          // BSON cannot hold every generated value, nor MongoDB address every generated key.
          if (error instanceof InputError || /cannot address|cannot hold the key/.test(error.message)) return;
          throw error;
        }
        for (const filter of filters)
          expect([filter, await collection.countDocuments(filter)]).toEqual([filter, 1]);
        found += filters.length;
      }),
      RUNS,
    );
    expect(found).toBeGreaterThan(RUNS.numRuns / 3);
  });
});

describe('a filter', () => {
  it.each<[string, object, any, boolean]>([
    [
      '$all works on a path through a list',
      { parts: [{ sku: 'a' }, { sku: 'b' }] },
      { 'parts.sku': { $all: ['b', 'a'] } },
      true,
    ],
    ['$type tells a double from a decimal', { price: new Double(1) }, { price: { $type: 'decimal' } }, false],
    [
      'numbers of two types are equal if their values are',
      { price: new Double(2.5) },
      { price: '2.50' },
      true,
    ],
    ['the double 9.99 is not the decimal 9.99', { price: 9.99 }, { price: '9.99' }, false],
    [
      'decimals are ordered by value',
      { price: Decimal128.fromString('10') },
      { price: { $gt: '9.5' } },
      true,
    ],
    ['a stored expression is found by $eq, and not run', { any: 'abc' }, { any: /b/ }, false],
    ['the flag s lets a dot match a line break', { 5: 'a\nb' }, { name: { $regex: /a.b/s } }, true],
    [
      'the flag g, which the driver would send as s, does not',
      { 5: 'a\nb' },
      { name: { $regex: /a.b/g } },
      false,
    ],
    ['$not takes an expression with its flags', { 5: 'A\nb' }, { name: { $not: /a.b/is } }, false],
    ['PCRE needs \\u escapes written out', { 5: 'é' }, { name: { $regex: /^\u00e9$/ } }, true],
  ])('holds that %s', async (_, document, filter, expected) => {
    expect(await (await store(database, Box, document)).finds(filter)).toBe(expected);
  });

  it('holds that binary data is equal only with its subtype', async () => {
    const { read, finds } = await store(database, Box, { data: new Binary(Uint8Array.of(1), 128) });
    expect([await finds({ data: (await read()).data }), await finds({ data: Uint8Array.of(1) })]).toEqual([
      true,
      false,
    ]);
  });

  it.each<[any, string]>([
    [{ name: { $type: 'text' } }, 'invalid_type name.$type'],
    [{ name: { $regex: /a/y } }, 'custom name.$regex'],
    [{ name: { $all: ['a'] } }, 'custom name.$all'],
    [{ any: operators({ $in: [/a/] }) }, 'invalid_type any.$in[0]'],
  ])('refuses %j', (filter, issue) => {
    expect(thrown(() => mongo.filter(Box, filter))).toEqual([issue]);
  });
});

describe("a filter under nulls: 'absent', where $exists alone would be true of a null", () => {
  const lenient = mongoMapper({ nulls: 'absent' });

  it.each<[string, object, boolean]>([
    ['deletedAt', { deletedAt: null }, false],
    ['deletedAt', {}, false],
    ['deletedAt', { deletedAt: new Date(1) }, true],
    ['marks', { marks: null }, false],
    ['marks', { marks: [null] }, true],
    ['parts.sku', { parts: [{ sku: null }] }, false],
    ['parts.sku', { parts: [{ sku: null }, { sku: 'a' }] }, true],
  ])('says of %s in %j what a read does', async (path, document, exists) => {
    const { finds } = await store(database, Box, document, lenient);
    expect([
      await finds({ [path]: { $exists: true } }),
      await finds({ [path]: { $exists: false } }),
      await finds({ [path]: { $not: { $exists: true } } }),
    ]).toEqual([exists, !exists, !exists]);
  });

  it('takes null for absent, and keeps another $ne beside it', async () => {
    const { finds } = await store(database, Box, { deletedAt: null }, lenient);
    expect([
      await finds({ deletedAt: null }),
      await finds({ deletedAt: { $exists: true, $ne: new Date(1) } }),
    ]).toEqual([true, false]);
  });
});

describe('sort and projection', () => {
  it('hold that a sort goes by its keys in order, though JavaScript lists a numeric key first', async () => {
    const boxes = database.collection();
    await boxes.insertMany([
      { price: 2, 5: 'a' },
      { price: 1, 5: 'b' },
    ]);
    const found = await boxes.find({}, { sort: mongo.sort(Box, { price: 1, name: 1 }) }).toArray();
    expect(found.map(({ price }) => price)).toEqual([1, 2]);
  });

  it('hold that a projection cannot name an item of a list', () => {
    expect(thrown(() => mongo.projection(Box, ['marks.0', 'parts.0.sku', 'scores.0']))).toEqual([
      'custom [0]',
      'custom [1]',
    ]);
  });
});
