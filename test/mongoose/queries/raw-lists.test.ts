import {
  Alias,
  applyPatch,
  Field,
  Formerly,
  Optional,
  Rename,
  Rest,
  stringify,
  t,
  WriteOnly,
} from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { mongo, useMongoose } from '../../support/mongoose.js';

const database = useMongoose();
const inMongo = { in: 'mongo' } as const;

class Line {
  @Field(String) sku!: string;
  @Field(t.int) @Optional(1) quantity!: number;
}
class Order {
  @Field(t.int) @Rename('_id', inMongo) id!: number;
  @Field(String) @Alias('label', inMongo) title!: string;
  @Field(t.int) @Rename('stage_no', inMongo) @Formerly(Boolean, Number) stage!: number;
  @Field(String) @WriteOnly() token!: string;
  @Field([Line]) lines!: Line[];
  get heading() {
    return this.title.toUpperCase();
  }
}
const STORED = [
  { _id: 1, title: 'Café', stage_no: 2, token: 'a', lines: [{ sku: 'x' }], __v: 0 },
  { _id: 2, label: 'Old', stage_no: true, token: 'b', lines: [], other: 1 },
];

let count = 0;
/** A model that holds those documents, and says of each `find` whether it asked for bytes. */
async function holding(type: any = Order, options: object = {}, prepare = (_: any) => {}) {
  const schema = mongooseSchema(type, {}, { compile: true, ...options });
  prepare(schema);
  const model: any = database.connection.model(`RawList${count++}`, schema);
  await model.collection.insertMany(STORED);
  const [find, asked] = [model.collection.find.bind(model.collection), [] as boolean[]];
  model.collection.find = (filter: object, given: any) => (
    asked.push(given.raw === true),
    find(filter, given)
  );
  return { model, asked };
}

describeReplicaSet('a lean list', () => {
  it.each(['', 'title stage', '-lines', 'lines.sku'])(
    'is read from bytes as from documents, with select(%j)',
    async (fields) => {
      const [fast, plain] = [await holding(), await holding(Order, { compile: false })];
      const seen = async ({ model }: typeof fast) => {
        const orders = await model.find().select(fields).sort('id').lean();
        return orders.map((order: any) => ({
          isOrder: order instanceof Order,
          texts: [stringify(order), JSON.stringify(order), Object.keys(order)],
          stored: [order._id, order.stage_no, order.__v],
          update:
            fields === '' && mongo.diff(Order, { id: order.id }, order, applyPatch(order, { title: 'New' })),
        }));
      };
      expect(await seen(fast)).toEqual(await seen(plain));
      expect([fast.asked, plain.asked]).toEqual([[true], [false]]);
    },
  );

  it('fails for an unreadable document, with its id and its path', async () => {
    const { model, asked } = await holding();
    await model.collection.insertOne({ ...STORED[0], _id: 3, lines: [{ sku: 7 }] });
    await expect(model.find().lean()).rejects.toThrow(/_id 3 cannot be read:\n.*lines\[0\]\.sku/s);
    expect(asked).toEqual([true]);
  });

  it('is decoded by the driver where anything else looks into its documents, or decodes them otherwise', async () => {
    class Open extends Order {
      @Rest(t.unknown, inMongo) others!: Record<string, unknown>;
    }
    const hooked = await holding(Order, {}, (schema) => schema.post('find', () => {}));
    const [usual, open, lenient] = [
      await holding(),
      await holding(Open),
      await holding(Order, { onUnreadable() {} }),
    ];
    for (const { model } of [hooked, open, lenient]) expect(await model.find().lean()).toHaveLength(2);
    await usual.model.find();
    await usual.model.find().lean({ transform() {} });
    await usual.model.find().setOptions({ promoteLongs: false }).lean();
    expect([hooked, open, lenient, usual].flatMap(({ asked }) => asked)).toEqual(Array(6).fill(false));
  });

  it('stays bytes where the app has asked for those', async () => {
    const { model } = await holding();
    expect(await model.find().setOptions({ raw: true }).lean()).toEqual([
      expect.any(Buffer),
      expect.any(Buffer),
    ]);
  });
});
