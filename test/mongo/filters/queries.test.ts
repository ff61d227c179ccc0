import { Ajv } from 'ajv';
import { Decimal128, Long, ObjectId } from 'mongodb';
import {
  Alias,
  deserialize,
  Field,
  Flatten,
  MinLength,
  Nullable,
  Optional,
  Rename,
  StrictUnknown,
  Subtypes,
  t,
  WriteOnly,
  type JsonValue,
} from 'strict-mapper';
import { mongoMapper, operators } from 'strict-mapper/mongo';
import { useDatabase } from '../../support/database.js';
import { faults, model, thrown } from '../../support/outcomes.js';
import { EveryType } from '../every-type.js';

const mongo = mongoMapper();
const database = useDatabase();
const hex = '65f000000000000000000001';

class Line {
  @Field() @Rename('s', { in: 'mongo' }) sku!: string;
  @Field(t.int) count!: number;
}
class Order {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @Optional() id?: string;
  @Field()
  @MinLength(3)
  @Rename(['who', 'name'], { in: 'mongo' })
  @Alias('customer', { in: 'mongo' })
  name!: string;
  @Field([Line]) @Rename('l', { in: 'mongo' }) @Optional([]) lines!: Line[];
  @Field([String]) @Optional([]) tags!: string[];
  @Field(t.decimal) @Optional() total?: string;
  @Field(BigInt) @Optional() serial?: bigint;
  @Field(Date) @Nullable() @Optional() paid?: Date | null;
  @Field(t.json) @Optional() data?: JsonValue;
  @Field(t.record(String)) @Optional() labels?: Record<string, string>;
  @Field() @Flatten({ prefix: 'gift_' }) @Optional() gift?: Line;
  @Field(t.int) @WriteOnly() @Optional() pin?: number;
}

describe('filter', () => {
  it('gives stored names and BSON values', () => {
    expect(
      mongo.filter(Order, {
        id: { $in: [hex] },
        name: { $regex: '^A', $options: 'i', $not: { $eq: 'x' } },
        'gift.sku': 'g',
        $or: [{ total: { $gte: '1.50' } }, { serial: { $lt: 5n } }, { paid: null }],
        lines: { $elemMatch: { sku: 'a', count: { $gt: 1 } }, $size: 2 },
        'lines.0.sku': { $exists: true },
        tags: { $all: ['a'], $elemMatch: { $ne: 'b' } },
      }),
    ).toStrictEqual({
      _id: { $in: [new ObjectId(hex)] },
      $and: [
        {
          $or: [
            { 'who.name': { $regex: '^A', $options: 'i', $not: { $eq: 'x' } } },
            { 'who.name': { $exists: false }, customer: { $regex: '^A', $options: 'i', $not: { $eq: 'x' } } },
          ],
        },
      ],
      gift_s: 'g',
      $or: [
        { total: { $gte: Decimal128.fromString('1.50') } },
        { serial: { $lt: Long.fromInt(5) } },
        { paid: null },
      ],
      l: { $elemMatch: { s: 'a', count: { $gt: 1 } }, $size: 2 },
      'l.0.s': { $exists: true },
      tags: { $all: ['a'], $elemMatch: { $ne: 'b' } },
    });
  });

  it.each<[any, string]>([
    [{ nmae: 'x' }, 'unknown_key nmae'],
    [{ name: undefined }, 'missing name'],
    [{ id: { $in: [undefined] } }, 'missing id.$in[0]'],
    [{ id: 'abc' }, 'invalid_format id'],
    [{ name: 5 }, 'invalid_type name'],
    [{ name: null }, 'invalid_type name'],
    [{ name: {} }, 'invalid_type name'],
    [{ name: /x/ }, 'invalid_type name'],
    [{ 'lines.sk': 'x' }, 'unknown_key ["lines.sk"]'],
    [{ $where: '1' }, 'unknown_key $where'],
    [{ name: { $function: {} } }, 'unknown_key name.$function'],
    [{ $or: [] }, 'too_small $or'],
    [{ name: { $size: 1 } }, 'custom name.$size'],
    [{ id: { $regex: 'a' } }, 'custom id.$regex'],
    [{ 'labels.$ne': 'x' }, 'invalid_format ["labels.$ne"]'],
    [undefined, 'invalid_type'],
    [{ data: operators({ $all: [{ $elemMatch: {} }] }) }, 'invalid_format data.$all[0].$elemMatch'],
  ])('throws on %j, where dropping it would widen a delete', (filter, issue) => {
    expect(thrown(() => mongo.filter(Order, filter))).toEqual([issue]);
  });

  it('does not echo a write-only value, and wants the parts of a flattened field', () => {
    expect(() => mongo.filter(Order, { pin: 'hunter2' as any })).toThrow(
      /^pin must be an integer, got a string$/,
    );
    expect(faults(() => mongo.filter(Order, { gift: { $exists: true } }))[0]).toMatch(
      'Name one of its parts',
    );
  });

  it('takes a value that looks like an operator for a value', async () => {
    const orders = database.collection();
    await orders.insertMany(
      mongo.serialize(
        deserialize(
          [Order],
          [
            { name: 'one', data: { $ne: null }, labels: { $gt: '' } },
            { name: 'two', data: { n: 5 }, labels: { a: 'b' } },
          ],
        ),
      ),
    );
    const names = async (filter: object) =>
      mongo.deserialize([Order], await orders.find(filter).toArray()).map(({ name }) => name);
    expect(await names(mongo.filter(Order, { data: { $ne: null } }))).toEqual(['one']);
    expect(await names(mongo.filter(Order, { labels: { $gt: '' } }))).toEqual(['one']);
    expect(await names(mongo.filter(Order, { 'data.n': operators({ $gt: 3 }) }))).toEqual(['two']);
    expect(
      await names(mongo.filter(Order, { labels: { $exists: true }, 'labels.a': { $in: ['b'] } })),
    ).toEqual(['two']);
  });

  it('reaches the fields of subtypes, and keeps a subtype to its own documents', () => {
    @Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'type' })
    abstract class Payment {}
    class Card extends Payment {
      @Field() @Rename('n', { in: 'mongo' }) number!: string;
    }
    class Cash extends Payment {}
    expect(mongo.filter(Card, {})).toEqual({ type: 'card' });
    expect(mongo.filter(Payment, { type: 'card', number: '1' } as any)).toEqual({ type: 'card', n: '1' });
    expect(mongo.update(Payment, {}, new Cash()).update).toEqual({ $set: { type: 'cash' } });
  });
});

describe('sort and projection', () => {
  it('are taken by the driver as they are', async () => {
    const orders = database.collection();
    await orders.insertMany(
      mongo.serialize(
        deserialize(
          [Order],
          ['bbb', 'ccc', 'aaa'].map((name) => ({ name, tags: ['t'] })),
        ),
      ),
    );
    const found = await orders
      .find(
        {},
        { sort: mongo.sort(Order, { name: 'desc', id: 1 }), projection: mongo.projection(Order, ['name']) },
      )
      .toArray();
    expect(mongo.deserialize([Order], found).map(({ name, tags }) => [name, tags])).toEqual([
      ['ccc', []],
      ['bbb', []],
      ['aaa', []],
    ]);
  });

  it('cover aliases and parts, and refuse what would widen them', () => {
    expect(mongo.projection(Order, ['name', 'gift', 'lines.sku', 'lines'])).toEqual({
      'who.name': 1,
      customer: 1,
      gift_s: 1,
      gift_count: 1,
      l: 1,
    });
    expect(thrown(() => mongo.projection(Order, []))).toEqual(['too_small']);
    expect(thrown(() => mongo.sort(Order, { $natural: 1, name: { $meta: 'x' } } as any))).toEqual([
      'unknown_key $natural',
      'invalid_value name',
    ]);
  });
});

describe('validator', () => {
  // From MongoDB's manual for $jsonSchema: draft 4, less $ref, $schema, default, definitions, format, id and the type "integer", plus bsonType.
  const ALLOWED = new Set(
    (
      'additionalItems additionalProperties allOf anyOf bsonType dependencies description enum exclusiveMaximum exclusiveMinimum items maximum maxItems maxLength ' +
      'maxProperties minimum minItems minLength minProperties multipleOf not oneOf pattern patternProperties properties required title type uniqueItems'
    ).split(' '),
  );
  const ALIASES = [
    'double',
    'string',
    'object',
    'array',
    'binData',
    'objectId',
    'bool',
    'date',
    'null',
    'int',
    'long',
    'decimal',
    'number',
  ];
  const aliasOf = (value: any): string => {
    if (typeof value === 'number') return (value | 0) === value ? 'int' : 'double';
    if (typeof value !== 'object' || value === null)
      return value === null ? 'null' : typeof value === 'boolean' ? 'bool' : 'string';
    const bson = { ObjectId: 'objectId', Long: 'long', Decimal128: 'decimal', Binary: 'binData' }[
      value._bsontype as string
    ];
    return bson ?? (Array.isArray(value) ? 'array' : value instanceof Date ? 'date' : 'object');
  };
  function checkDialect(schema: any) {
    expect(Object.keys(schema).filter((keyword) => !ALLOWED.has(keyword))).toEqual([]);
    expect(ALIASES).toEqual(expect.arrayContaining([schema.bsonType ?? []].flat()));
    expect([schema.type, schema.required?.length]).toEqual([
      undefined,
      schema.required && Math.max(1, schema.required.length),
    ]);
    const inner = [
      Object.values(schema.properties ?? {}),
      schema.items,
      schema.additionalItems,
      schema.additionalProperties,
      schema.not,
      schema.anyOf,
      schema.oneOf,
      schema.allOf,
    ];
    for (const each of inner.flat()) if (typeof each === 'object') checkDialect(each);
  }
  const Tree: any = model(
    { on: [Field(t.enum([true, 1])), Optional(true)], children: [Field(() => [Tree]), Nullable()] },
    [StrictUnknown({ in: 'mongo' })],
  );

  it('uses only what MongoDB documents', () => {
    for (const type of [EveryType, Order, Tree]) checkDialect(mongo.validator(type).$jsonSchema);
    expect(mongo.validator(Tree).$jsonSchema).toEqual({
      bsonType: 'object',
      properties: {
        _id: {},
        on: { enum: [true, 1] },
        children: { bsonType: ['array', 'null'], items: { bsonType: 'object' } },
      },
      required: ['children'],
      additionalProperties: false,
    });
  });

  it('accepts what is written, and refuses what could not be read', async () => {
    const validator = mongo.validator(Order);
    const ajv = new Ajv({ strictTypes: false }).addKeyword({
      keyword: 'bsonType',
      validate: (types: string | string[], value: unknown) => [types].flat().includes(aliasOf(value)),
    });
    const collection = await database.db.createCollection('validated', { validator });
    // The stand-in enforces no validator, so there Ajv does.
    const accepts = async (document: object) =>
      database.connection.isStandIn
        ? ajv.validate(validator.$jsonSchema, document)
        : collection.insertOne(document).then(
            () => true,
            () => false,
          );
    const good = mongo.serialize(
      deserialize(Order, {
        name: 'Ada',
        lines: [{ sku: 'a', count: 2 ** 40 }],
        total: '1.5',
        serial: '1',
        paid: null,
        gift_sku: 'g',
        gift_count: 1,
      }),
    );
    const documents = [
      { ...good },
      { customer: 'x' },
      {},
      { ...good, total: '1.5' },
      { ...good, l: [{ s: 'a', count: 1.5 }] },
      { ...good, paid: '2026' },
      { customer: 'x', gift_s: 'g' },
    ];
    expect(await Promise.all(documents.map(accepts))).toEqual([
      true,
      true,
      false,
      false,
      false,
      false,
      false,
    ]);
  });
});
