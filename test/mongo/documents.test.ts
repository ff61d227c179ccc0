import { readFileSync } from 'node:fs';
import * as bson6 from 'bson6';
import { BSON, Decimal128, Double, Int32, Long, ObjectId } from 'mongodb';
import mongoose from 'mongoose';
import {
  CreatedAt,
  deserialize,
  Field,
  Optional,
  parse,
  ReadOnly,
  Rename,
  Rest,
  serialize,
  StrictUnknown,
  t,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { useDatabase } from '../support/database.js';
import { model, places, thrown } from '../support/outcomes.js';
import { EveryType, Point } from './every-type.js';

const mongo = mongoMapper();
const database = useDatabase();
// Never edit these to make a test pass: they are what users have stored.
const golden = (name: string) => readFileSync(new URL(`golden/${name}.json`, import.meta.url), 'utf8');
const json = JSON.parse(golden('every-type'));
const stored = () => BSON.EJSON.parse(golden('every-type.stored'), { relaxed: false });

describe('every type', () => {
  it('is written as the golden files say', () => {
    const instance = parse(EveryType, golden('every-type'));
    expect(serialize(instance)).toStrictEqual(json);
    const bytes = BSON.serialize(mongo.serialize(instance));
    expect(
      BSON.EJSON.serialize(BSON.deserialize(bytes, { promoteValues: false }), { relaxed: false }),
    ).toEqual(JSON.parse(golden('every-type.stored')));
  });

  it('is read from the golden stored form, made by either major version of bson', () => {
    expect(serialize(mongo.deserialize(EveryType, stored()))).toStrictEqual(json);
    const older = bson6.deserialize(BSON.serialize(stored()), { promoteValues: false });
    expect(older._id).not.toBeInstanceOf(ObjectId);
    expect(serialize(mongo.deserialize(EveryType, older))).toStrictEqual(json);
    expect(mongo.deserialize(EveryType, older).driverId).toBeInstanceOf(ObjectId);
  });

  it.each([
    {},
    { promoteValues: false },
    { promoteLongs: false },
    { useBigInt64: true },
    { promoteBuffers: true },
  ])('comes back whole from the driver with %j', async (options) => {
    const collection = database.collection();
    await collection.insertOne(mongo.serialize(deserialize(EveryType, json)));
    const [found] = await collection.find({}, options).toArray();
    expect(found).not.toHaveProperty('absent');
    expect(serialize(mongo.deserialize(EveryType, found))).toStrictEqual(json);
  });
});

describe('references, unknown values and timestamps', () => {
  class Linked {
    @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
    @Field(t.ref(() => Linked)) parent!: string | Linked;
    @Field(t.unknown) anything!: unknown;
    @CreatedAt() createdAt!: Date;
  }

  it('are read and written as the golden files say', () => {
    const bytes = BSON.serialize(BSON.EJSON.parse(golden('linked.stored'), { relaxed: false }));
    const instance = mongo.deserialize(Linked, BSON.deserialize(bytes));
    expect(serialize(instance)).toEqual(JSON.parse(golden('linked')));
    expect(BSON.serialize(mongo.serialize(instance))).toEqual(bytes);
  });
});

describe('documents', () => {
  @StrictUnknown()
  class User {
    @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
    @Field() @Rename('user_name', { in: 'mongo' }) name!: string;
    @Field([Point]) @Optional([]) points!: Point[];
    @Field(t.map(String, Point)) @Optional() named?: Map<string, Point>;
    @Field(t.decimal) @Optional() price?: string;
    @Field(t.uuid) @Optional() key?: string;
    @Field(t.bytes) @Optional() photo?: Uint8Array;
    @Field(BigInt) @Optional() visits?: bigint;
  }

  it('have the very same id as the API, and may leave it to the database', async () => {
    const users = database.collection();
    const user = deserialize(User, { name: 'Ada' });
    expect(mongo.serialize([user])).toStrictEqual([{ user_name: 'Ada', points: [] }]);
    const { insertedId } = await users.insertOne(mongo.serialize(user));
    const found = mongo.deserialize(User, await users.findOne());
    expect(serialize(found)).toStrictEqual({ id: insertedId.toHexString(), name: 'Ada', points: [] });
    expect(mongo.serialize(found)._id).toStrictEqual(insertedId);
    expect(thrown(() => mongo.serialize({ owner: user }, { as: model({ owner: [Field(User)] }) }))).toEqual([
      'missing owner._id',
    ]);
  });

  it('give issues by stored path when they were altered by hand', () => {
    const altered = { _id: '65f000000000000000000001', user_name: 5, points: [{ x: '1' }], price: '1.5' };
    expect(places(mongo.tryDeserialize(User, altered))).toEqual([
      'invalid_type _id',
      'invalid_type user_name',
      'invalid_type points[0].x',
      'invalid_type price',
    ]);
  });

  it('have numbers read wherever they fit exactly, and never rounded', () => {
    const five = [new Int32(5), new Double(5), Long.fromInt(5), 5n, Decimal128.fromString('5')];
    expect([
      mongo.deserialize([Number], five),
      mongo.deserialize([t.int], five),
      mongo.deserialize([BigInt], five).map(Number),
    ]).toEqual(Array(3).fill(Array(5).fill(5)));
    const unfit = [
      Long.fromString('9007199254740993'),
      9007199254740993n,
      Decimal128.fromString('0.1234567890123456789012'),
    ];
    for (const type of [Number, t.json])
      expect(places(mongo.tryDeserialize([type], unfit))).toEqual(
        [0, 1, 2].map((index) => `precision_loss [${index}]`),
      );
    expect(places(mongo.tryDeserialize([t.int], [new Double(1.5), Decimal128.fromString('NaN')]))).toEqual([
      'invalid_type [0]',
      'invalid_type [1]',
    ]);
  });

  it('are refused where BSON would change them', () => {
    expect(thrown(() => mongo.serialize([2n ** 63n], { as: [BigInt] }))).toEqual(['precision_loss [0]']);
    expect(thrown(() => mongo.serialize([`0.${'1'.repeat(35)}`], { as: [t.decimal] }))).toEqual([
      'precision_loss [0]',
    ]);
    expect(
      thrown(() =>
        mongo.serialize(['\ud800', { 'a\0': 1 }, { _bsontype: 'x' }, { $ref: 'a', $id: 1 }], {
          as: [t.json],
        }),
      ),
    ).toHaveLength(4);
  });

  it('keep undeclared BSON values in a rest that is scoped to them, and out of the API', () => {
    const Legacy = model({ a: [Field(Number)], others: [Rest({ in: 'mongo' })] });
    const document = { a: 1, _id: new ObjectId(), at: [new Date(0)] };
    const legacy = mongo.deserialize(Legacy, document);
    expect([mongo.serialize(legacy), serialize(legacy)]).toEqual([document, { a: 1 }]);
  });

  it('read alike from Mongoose, hydrated or lean, with none of its internals', async () => {
    const connection = await mongoose
      .createConnection(database.connection.uri, { dbName: database.db.databaseName })
      .asPromise();
    try {
      const point = new mongoose.Schema({ x: Number });
      const schema = new mongoose.Schema(
        {
          user_name: { type: String, get: () => 'changed' },
          points: [point],
          named: { type: Map, of: point },
          price: 'Decimal128',
          key: 'UUID',
          photo: Buffer,
          visits: BigInt,
        },
        { toObject: { getters: true, transform: () => ({}) } },
      );
      const Users: any = connection.model('User', schema);
      const sent = {
        name: 'Ada',
        points: [{ x: 1 }],
        named: { a: { x: 2 } },
        price: '1.10',
        key: '2eb8aa08-aa98-11ea-b4aa-73b441d16380',
        photo: 'AQI=',
        visits: '9007199254740993',
      };
      const { id } = await Users.create(mongo.serialize(deserialize(User, sent)));
      const [hydrated, lean] = [
        await Users.findOne(mongo.filter(User, { id })),
        await Users.findOne().lean(),
      ];
      expect(lean.__v).toBe(0);
      expect(mongo.deserialize(User, hydrated)).toEqual(mongo.deserialize(User, lean));
      expect(serialize(mongo.deserialize(User, hydrated))).toStrictEqual({ id, ...sent });
      expect(mongo.deserialize([Point], hydrated.points)).toEqual([{ x: 1 }]);
      expect(mongo.deserialize(t.record(Point), hydrated.named)).toEqual({ a: { x: 2 } });
      const { filter, update } = mongo.patch(User, { id }, { name: 'Grace', visits: 2n ** 62n });
      await Users.updateOne(filter, update);
      expect(mongo.deserialize(User, await Users.findOne())).toMatchObject({
        name: 'Grace',
        visits: 2n ** 62n,
      });
    } finally {
      await connection.close();
    }
  });
});

describe('a Long that the driver turns into a number', () => {
  it('is read as a bigint up to the largest, which is one past the safe integers', () => {
    const mapper = mongoMapper();
    for (const digits of ['9007199254740992', '-9007199254740992']) {
      const { value } = BSON.deserialize(BSON.serialize({ value: Long.fromString(digits) }));
      expect([typeof value, mapper.deserialize(BigInt, value)]).toEqual(['number', BigInt(digits)]);
    }
    expect(mapper.tryDeserialize(BigInt, 2 ** 53 + 2).ok).toBe(false);
  });
});
