// Nest on Fastify with one list route, either written by hand or made by queryOf and findPage, on the driver or on Mongoose.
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

async function ours() {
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
  const [run, orders] =
    library === 'driver'
      ? [mongo.findPage, await collection()]
      : [findPage, await modelOf(mongooseSchema(Order))];
  return {
    imports: [StrictJsonModule.forRoot({ sealed: true })],
    type: m.queryOf(Order, { filter: ['status', 'amount'], sort: ['createdAt'] }),
    returns: Returns(m.pageOf(Order)),
    list: (query) => run(orders, query, { tenant }),
  };
}

async function byHand() {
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
      const [time, id] = JSON.parse(Buffer.from(query.after, 'base64url').toString());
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
      items: fields
        ? items.map((item) => Object.fromEntries(fields.map((name) => [name, item[name]])))
        : items,
      next: last && Buffer.from(JSON.stringify([last.created_at, last._id])).toString('base64url'),
    };
  }
  return { list };
}

const { imports, type = Object, returns, list } = await (side === 'ours' ? ours() : byHand());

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
// Most apps have an interceptor of their own, so both sides get one.
app.useGlobalInterceptors({ intercept: (_, next) => next.handle() });
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.send(await app.getUrl());
