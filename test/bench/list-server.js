// Nest on Fastify with one list route, on the driver or on Mongoose. `ours` has queryOf and findPage, `byHand` is written
// by hand in the same app with the same class, and `bare` is written by hand with no mapper at all.
// It tells its parent where it listens.
import { BadRequestException, Controller, Get, Module, Query } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { MongoClient, ObjectId } from 'mongodb';
import mongoose from 'mongoose';
import * as m from '../../dist/esm/core/index.js';
import { mongoMapper } from '../../dist/esm/mongo/index.js';
import { findPage, mongooseSchema } from '../../dist/esm/mongoose/index.js';
import { Returns, StrictJsonModule } from '../../dist/esm/nest/index.js';

const [side, library, uri, dbName, tenant] = process.argv.slice(2);
const STATUSES = ['new', 'paid', 'sent'];
const collection = async () => (await MongoClient.connect(uri)).db(dbName).collection('orders');
const modelOf = async (schema) =>
  (await mongoose.createConnection(uri, { dbName }).asPromise()).model('Order', schema);

const { Field, t } = m;
const stored = (name) => m.Rename(name, { in: 'mongo' });
const Customer = m.decorate(class Customer {}, { name: [Field(String)], city: [Field(String)] });
const Order = m.decorate(class Order {}, {
  id: [Field(t.objectId), stored('_id'), m.ReadOnly()],
  tenant: [Field(t.objectId), stored('tenant_id'), m.ServerOnly()],
  status: [m.Enum(STATUSES)],
  amount: [Field(Number)],
  customer: [Field(Customer)],
  tags: [Field([String])],
  note: [Field(String)],
  createdAt: [m.CreatedAt(), stored('created_at')],
});
const mongo = mongoMapper();
const mapped = () => (library === 'driver' ? collection() : modelOf(mongooseSchema(Order)));
const sealed = () => [StrictJsonModule.forRoot({ sealed: true })];
const cursorOf = (...values) => Buffer.from(JSON.stringify(values)).toString('base64url');
const valuesIn = (cursor) => JSON.parse(Buffer.from(cursor, 'base64url').toString());
const picked = (item, fields) => Object.fromEntries(fields.map((name) => [name, item[name]]));

async function ours() {
  const [run, orders] = [library === 'driver' ? mongo.findPage : findPage, await mapped()];
  return {
    imports: sealed(),
    type: m.queryOf(Order, { filter: ['status', 'amount'], sort: ['createdAt'] }),
    returns: Returns(m.pageOf(Order)),
    list: (query) => run(orders, query, { tenant }),
  };
}

async function byHand() {
  const orders = await mapped();
  const Part = m.partialOf(Order);
  const Range = m.decorate(class Range {}, { gte: [Field(Number), m.Optional()] });
  const OrderQuery = m.decorate(class OrderQuery {}, {
    status: [Field([t.enum(STATUSES)]), m.Optional()],
    amount: [Field(Range), m.Optional()],
    sort: [m.Enum(['createdAt', '-createdAt']), m.Optional()],
    fields: [Field([t.enum(['id', 'status', 'amount', 'createdAt'])]), m.Optional()],
    limit: [Field(t.int), m.Min(1), m.Max(100), m.Optional(20)],
    after: [Field(String), m.Optional()],
  });
  const OrderPage = m.decorate(class OrderPage {}, {
    items: [Field([Part])],
    next: [Field(String), m.Optional()],
  });
  async function find(filter, paths, sort, limit) {
    if (library !== 'driver') return orders.find(filter, paths, { sort, limit }).lean();
    const options = {
      projection: paths && mongo.projection(Order, paths),
      sort: mongo.sort(Order, sort),
      limit,
    };
    return mongo.deserialize(
      [paths ? Part : Order],
      await orders.find(mongo.filter(Order, filter), options).toArray(),
    );
  }
  async function list({ status, amount, sort, fields, limit, after }) {
    const [way, beyond] = sort === '-createdAt' ? [-1, '$lt'] : [1, '$gt'];
    const filter = { tenant, amount: { $gte: amount?.gte ?? 0 } };
    if (status) filter.status = { $in: status };
    if (after) {
      const [time, id] = valuesIn(after);
      const at = new Date(time);
      filter.$or = [{ createdAt: { [beyond]: at } }, { createdAt: at, id: { [beyond]: id } }];
    }
    const found = await find(
      filter,
      fields && [...fields, 'createdAt'],
      { createdAt: way, id: way },
      limit + 1,
    );
    const [items, last] = [found.slice(0, limit), found.length > limit ? found[limit - 1] : undefined];
    return {
      items: fields ? items.map((item) => picked(item, fields)) : items,
      next: last && cursorOf(last.createdAt, last.id),
    };
  }
  return { imports: sealed(), type: OrderQuery, returns: Returns(OrderPage), list };
}

async function bare() {
  const paths = {
    ...{ tenant_id: 'ObjectId', status: String, amount: Number, customer: { name: String, city: String } },
    ...{ tags: [String], note: String, created_at: Date },
  };
  const orders = library === 'driver' ? await collection() : await modelOf(new mongoose.Schema(paths));
  const find = (filter, { projection, ...options }) =>
    library === 'driver'
      ? orders.find(filter, { projection, ...options }).toArray()
      : orders.find(filter, projection, options).lean();
  const KEYS = new Map(
    Object.entries({ id: '_id', status: 'status', amount: 'amount', createdAt: 'created_at' }),
  );
  const itemOf = (order) => ({
    id: order._id.toString(),
    status: order.status,
    amount: order.amount,
    customer: order.customer && { name: order.customer.name, city: order.customer.city },
    tags: order.tags,
    note: order.note,
    createdAt: order.created_at,
  });
  async function list(query) {
    const [limit, least] = [Number(query.limit ?? 20), Number(query['amount[gte]'] ?? 0)];
    const [statuses, fields] = [query.status?.split(','), query.fields?.split(',')];
    const isKnown =
      (statuses ?? []).every((each) => STATUSES.includes(each)) &&
      (fields ?? []).every((each) => KEYS.has(each));
    if (!isKnown || !(limit >= 1 && limit <= 100) || Number.isNaN(least)) throw new BadRequestException();
    const [way, beyond] = query.sort === '-createdAt' ? [-1, '$lt'] : [1, '$gt'];
    const filter = { tenant_id: new ObjectId(tenant), amount: { $gte: least } };
    if (statuses) filter.status = { $in: statuses };
    if (query.after) {
      const [time, id] = valuesIn(query.after);
      const at = new Date(time);
      filter.$or = [
        { created_at: { [beyond]: at } },
        { created_at: at, _id: { [beyond]: new ObjectId(id) } },
      ];
    }
    const projection =
      fields && Object.fromEntries([...fields, 'createdAt'].map((name) => [KEYS.get(name), 1]));
    const found = await find(filter, { projection, sort: { created_at: way, _id: way }, limit: limit + 1 });
    const last = found.length > limit ? found[limit - 1] : undefined;
    const items = found.slice(0, limit).map(itemOf);
    return {
      items: fields ? items.map((item) => picked(item, fields)) : items,
      next: last && cursorOf(last.created_at, last._id),
    };
  }
  return { list };
}

const { imports, type = Object, returns, list } = await { ours, byHand, bare }[side]();

class Orders {
  list(query) {
    return list(query);
  }
}
Reflect.defineMetadata('design:paramtypes', [type], Orders.prototype, 'list');
Query()(Orders.prototype, 'list', 0);
for (const decorator of [returns, Get()])
  decorator?.(Orders.prototype, 'list', Object.getOwnPropertyDescriptor(Orders.prototype, 'list'));
Controller()(Orders);

class App {}
Module({ imports, controllers: [Orders] })(App);

const app = await NestFactory.create(App, new FastifyAdapter(), { logger: ['error'] });
// Most apps have an interceptor of their own, so each side gets one.
app.useGlobalInterceptors({ intercept: (_, next) => next.handle() });
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.send(await app.getUrl());
