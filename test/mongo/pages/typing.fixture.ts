import type { Collection } from 'mongodb';
import type { Model } from 'mongoose';
import { Field, queryOf, type Page } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { findPage } from 'strict-mapper/mongoose';

class Order {
  @Field() tenant!: string;
  @Field() total!: number;
}
class OrderQuery extends queryOf(Order, { filter: ['total'], sort: ['total'] }) {}

declare const collection: Collection;
declare const model: Model<Order>;
const [mongo, query] = [mongoMapper(), new OrderQuery()];

export const pages: Page<Order>[] = [
  await mongo.findPage(collection, query, { tenant: 'a' }),
  await findPage(model, query, { total: { $gt: 1 } }),
];
// @ts-expect-error -- an item has the listed class's type
export const fromDriver: string = (await mongo.findPage(collection, query)).items[0]!.total;
// @ts-expect-error -- an item has the model's type
export const fromModel: string = (await findPage(model, query)).items[0]!.total;
await mongo.findPage(collection, query, mongo.filter(Order, { tenant: 'a' }), {
  maxTimeMS: 9,
  needs: ['total'],
});
await findPage(model, query, { tenant: 'a', deleted: true }, { session: null, needs: ['total'] });
// @ts-expect-error -- no such property
await mongo.findPage(collection, query, {}, { needs: ['totl'] });
// @ts-expect-error -- a scope that is missing would list everything
await mongo.findPage(collection, query, undefined);
// @ts-expect-error -- likewise
await findPage(model, query, undefined);
// @ts-expect-error -- not the property's type
await mongo.findPage(collection, query, { tenant: 1 });
// @ts-expect-error -- not the property's type
await findPage(model, query, { tenant: 1 });
