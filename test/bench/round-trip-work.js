// What an app does with its database, with a model and by hand. Each side gives the text of its answer.
import mongoose from 'mongoose';
import * as m from '../../dist/esm/core/index.js';
import { mongoMapper } from '../../dist/esm/mongo/index.js';
import { mongooseSchema } from '../../dist/esm/mongoose/index.js';

const { Field, t } = m;
const { ObjectId } = mongoose.Types;
const stored = (name) => m.Rename(name, { in: 'mongo' });
const Line = m.decorate(class Line {}, { sku: [Field(String)], quantity: [Field(t.int), m.Min(1)] });
const Order = m.decorate(class Order {}, {
  id: [Field(t.objectId), stored('_id'), m.ReadOnly()],
  title: [Field(String), m.MaxLength(100)],
  email: [Field(String)],
  token: [Field(String), m.WriteOnly()],
  isPaid: [Field(Boolean), stored('is_paid')],
  status: [m.Enum(['new', 'sent'])],
  total: [Field(t.int), m.Min(0)],
  lines: [Field([Line])],
  customer: [Field(t.objectId), stored('customer_id')],
  placedAt: [Field(Date), stored('placed_at')],
});

const required = (type, rules) => ({ type, required: true, ...rules });
const plainSchema = () =>
  new mongoose.Schema({
    title: required(String, { maxLength: 100 }),
    email: required(String),
    token: required(String),
    is_paid: required(Boolean),
    status: required(String, { enum: ['new', 'sent'] }),
    total: required(Number, { min: 0 }),
    lines: [
      new mongoose.Schema({ sku: required(String), quantity: required(Number, { min: 1 }) }, { _id: false }),
    ],
    customer_id: required(mongoose.Schema.Types.ObjectId),
    placed_at: required(Date),
  });

const idAt = (index) => index.toString(16).padStart(24, '0');
const inputAt = (index) => ({
  title: `Order ${index}`,
  email: `user${index}@example.com`,
  token: 'x'.repeat(60),
  isPaid: index % 2 === 0,
  status: 'new',
  total: index,
  lines: [1, 2, 3].map((quantity) => ({ sku: `sku-${quantity}`, quantity })),
  customer: idAt(index + 1000),
  placedAt: new Date(1.7e12 + index * 1e7),
});
const toStored = (input) => ({
  title: input.title,
  email: input.email,
  token: input.token,
  is_paid: input.isPaid,
  status: input.status,
  total: input.total,
  lines: input.lines,
  customer_id: new ObjectId(input.customer),
  placed_at: input.placedAt,
});
const toAnswer = (order) => ({
  id: order._id.toString(),
  title: order.title,
  email: order.email,
  isPaid: order.is_paid,
  status: order.status,
  total: order.total,
  lines: order.lines.map((line) => ({ sku: line.sku, quantity: line.quantity })),
  customer: order.customer_id.toString(),
  placedAt: order.placed_at,
});
const toSummary = (order) => ({
  id: order._id.toString(),
  title: order.title,
  isPaid: order.is_paid,
  total: order.total,
});

/** Each row's label and target. */
export const ROUND_TRIPS = {
  leanList: ['A lean list of 100, to text', 1],
  selectedList: ['The same with `select`', 1],
  hydratedList: ['A hydrated list of 100', 1.1],
  leanOne: ['`findById`, lean', 1.15],
  hydratedOne: ['`findById`, hydrated', 1.2],
  update: ['`updateOne`', 1.3],
  create: ['`create`', 1.3],
  rawList: ['A list of 100 on the driver, through `readBson`', 0.55],
};

/** Fills a new database, and gives the two sides of each row, ours first. `close` removes it. */
export async function openRoundTrips(uri) {
  const connection = await mongoose
    .createConnection(uri, { dbName: `round_trips_${process.pid}` })
    .asPromise();
  const Orders = connection.model('Order', mongooseSchema(Order), 'orders');
  const Plain = connection.model('Plain', plainSchema(), 'orders');
  const collection = connection.db.collection('orders');
  const mongo = mongoMapper();
  await Promise.all([Orders.init(), Plain.init()]);
  await collection.insertMany(
    Array.from({ length: 100 }, (_, index) => ({
      _id: new ObjectId(idAt(index)),
      ...toStored(inputAt(index)),
      __v: 0,
    })),
  );

  const [id, input] = [idAt(7), inputAt(7)];
  const text = JSON.stringify;
  // A new document's id differs between the sides.
  const withoutId = (answer) => answer.slice(answer.indexOf(','));
  const sides = {
    leanList: [
      async () => m.stringify(await Orders.find({ status: 'new' }).limit(100).lean()),
      async () => text((await Plain.find({ status: 'new' }).limit(100).lean()).map(toAnswer)),
    ],
    selectedList: [
      async () =>
        m.stringify(await Orders.find({ status: 'new' }).select('title isPaid total').limit(100).lean()),
      async () =>
        text(
          (await Plain.find({ status: 'new' }).select('title is_paid total').limit(100).lean()).map(
            toSummary,
          ),
        ),
    ],
    hydratedList: [
      async () => m.stringify(await Orders.find({ status: 'new' }).limit(100)),
      async () => text((await Plain.find({ status: 'new' }).limit(100)).map(toAnswer)),
    ],
    leanOne: [
      async () => m.stringify(await Orders.findById(id).lean()),
      async () => text(toAnswer(await Plain.findById(id).lean())),
    ],
    hydratedOne: [
      async () => m.stringify(await Orders.findById(id)),
      async () => text(toAnswer(await Plain.findById(id))),
    ],
    update: [
      async () => text(await Orders.updateOne({ id }, { $set: { title: 'Order 7', isPaid: false } })),
      async () => text(await Plain.updateOne({ _id: id }, { $set: { title: 'Order 7', is_paid: false } })),
    ],
    create: [
      async () => withoutId(m.stringify(await Orders.create(input))),
      async () => withoutId(text(toAnswer(await Plain.create(toStored(input))))),
    ],
    rawList: [
      async () =>
        m.stringify(
          (await collection.find({ status: 'new' }, { raw: true, limit: 100 }).toArray()).map((bytes) =>
            mongo.readBson(Order, bytes),
          ),
        ),
      async () => text((await collection.find({ status: 'new' }, { limit: 100 }).toArray()).map(toAnswer)),
    ],
  };
  const close = async () => {
    await connection.dropDatabase();
    await connection.close();
  };
  return { sides, close };
}
